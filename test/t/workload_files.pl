# The client's workload files run elsewhere, and its report plots the q-errors.
use strict;
use warnings;

use File::Spec;
use JSON::PP;
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('files', conf => 'client_min_messages = warning');
my $scratch = File::Spec->rel2abs(PostgreSQL::Test::Utils::tempdir);
my @server = ('-h', $node->host, '-p', $node->port);

sub client
{
	my (@arguments) = @_;

	return command_ok([ 'prmbench', @server, '-d', 'postgres', @arguments ],
		"prmbench $arguments[0]");
}

sub sqlite_counts
{
	my ($directory) = @_;
	my $tables = decode_json(slurp_file("$directory/manifest.json"))->{tables};
	my (undef, $output, $errors) = run_program(
		[qw(sqlite3 -bail)], join "\n",
		".cd '$directory'",
		'.read schema.sql',
		(map { ".import --csv --skip 1 $_->{file} $_->{name}" } @$tables),
		'.read workload.sql');

	return $output . $errors;
}

import_file($node, 'examples/movies.json', q{'movies'});
import_bytes($node, awkward_document(), 'awkward');
$node->safe_psql('postgres',
	q{SELECT prm_generate_schema(5, 3, 'drawn', 1, attribute_lambda => 2)});

for my $model (qw(movies drawn awkward))
{
	my $directory = "$scratch/$model";
	local $ENV{PGOPTIONS} = "-c search_path=$model,public";

	# The counts in the files are those of the rows beside them, not the stored ones.
	$node->safe_psql(
		'postgres',
		"SELECT prm_populate(900, model => '$model', seed => 1, skeleton => 'uniform');
		SELECT prm_generate_workload(30, model => '$model', seed => 1);
		SELECT prm_populate(1200, model => '$model', seed => 2, skeleton => 'uniform')");
	client('dump', $directory, '-m', $model);

	my @lines = map { [ split /\|\|/ ] } split /\n/,
	  slurp_file("$directory/workload.ceb");
	my $counts = join "\n", map { $_->[0] } @lines;

	is_deeply(
		[ map { scalar @$_ } @lines ],
		[ (2) x 30 ],
		"$model: a count and a query on each line");
	is($node->safe_psql('postgres', join "\n", map { $_->[1] } @lines),
		$counts, 'which agree');
	is($node->safe_psql('postgres', slurp_file("$directory/workload.sql")),
		$counts, 'as does the plain SQL');
	is(sqlite_counts($directory), "$counts\n", 'in SQLite too') if $model eq 'drawn';

	my @scripts = map { ('-f', $_) } glob "$directory/pgbench/*.sql";
	for my $protocol (qw(simple prepared))
	{
		my ($status, $output) = run_program(
			[
				'pgbench', @server, qw(-n -t 400 --random-seed=1 -D x=1 -M),
				$protocol, @scripts, 'postgres'
			]);

		is(
			"$status " . (() = $output =~ /^ - [1-9]\d* transactions/mg),
			'0 30',
			"pgbench runs every script by the $protocol protocol");
	}
}

my (undef, undef, $sent) = run_program(
	[
		'env', 'PGOPTIONS=-c search_path=drawn',
		'pgbench', @server,
		qw(-n --debug -t 50 --random-seed=1 -f),
		"$scratch/drawn/pgbench/01-correlated.sql", 'postgres'
	]);
my %statements = map { $_ => 1 } $sent =~ /sending (SELECT .*)/g;
cmp_ok(scalar keys %statements, '>', 2, 'a script varies its constants');

client('report', "$scratch/report.html", qw(-m movies));
my @figures = slurp_file("$scratch/report.html") =~
  /<figcaption>(\w+) \((\d+)\)<\/figcaption><svg class="plot estimates".*?<circle.*?worst ([\d.]+)\./g;
is_deeply(
	\@figures,
	[
		map { ($_->[0], $_->[1], sprintf '%.3g', $_->[2]) } rows(
			$node,
			q{SELECT kind, count(*), max(q_error) FROM prm_run_workload('movies') GROUP BY 1 ORDER BY 1}
		)
	],
	'the report has a plot for each kind, with its q-errors');

done_testing();
