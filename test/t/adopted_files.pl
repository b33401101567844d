# Exports, dumps and reports of adopted tables, whose keys are of every kind.
use strict;
use warnings;

use File::Spec;
use JSON::PP;
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('adopted_files', conf => 'client_min_messages = warning');
my $scratch = File::Spec->rel2abs(PostgreSQL::Test::Utils::tempdir);
my @client = ('prmbench', '-h', $node->host, '-p', $node->port, '-d', 'postgres');

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# The server checks each file against the portable DDL and its keys.
sub load_dump
{
	my ($directory, $schema) = @_;
	my $tables = JSON::PP->new->decode(slurp_file("$directory/manifest.json"))->{tables};
	my ($create, @later) = split /^(?=ALTER TABLE)/m, slurp_file("$directory/schema.sql");
	my %file_of = map { $_->{name} => $_->{file} } @$tables;
	my @copies =
	  map { qq(\\copy "$_" FROM '$directory/$file_of{$_}' (FORMAT csv, HEADER)\n) }
	  $create =~ /^CREATE TABLE "(.*)" \($/mg;

	query(join '', "CREATE SCHEMA $schema; SET search_path = $schema;\n",
		$create, @copies, @later);
	return join "\n",
	  map { query(qq(SELECT count(*) FROM $schema."$_->{name}")) } @$tables;
}

for my $name (qw(keys columns))
{
	my $model = "of_$name";

	query("CREATE SCHEMA $name; SET search_path = $name;\n"
		  . slurp_file("test/schemas/$name.sql") =~ s/public\./$name./gr);
	query(
		"SELECT prm_adopt_schema('{$name}', '$model', 1); SELECT prm_populate(2000, NULL, '$model', 1)"
	);

	is_deeply(
		import_bytes($node, export_text($node, 'pgmx', $model), 'copy'),
		JSON::PP->new->decode(export_text($node, 'json', $model))->{classes},
		"$name: ProbModelXML holds the whole model");
	is((run_program([qw(dot -Tsvg)], export_text($node, 'dot', $model)))[0],
		0, 'Graphviz reads its graph');

	command_ok([ @client, 'dump', "$scratch/$name", '-m', $model ], 'it is dumped');
	is(
		load_dump("$scratch/$name", "loaded_$name"),
		query(
			"SELECT format('SELECT count(*) FROM %s %s', CASE relkind WHEN 'r' THEN 'ONLY' END, relation)
			FROM (SELECT *, row_number() OVER () FROM prm_classes WHERE model = '$model') c
				JOIN pg_class ON oid = relation ORDER BY row_number \\gexec"),
		'and loads with the same counts');

	command_ok([ @client, 'report', "$scratch/$name.html", '-m', $model ],
		'it has a report');
	is(
		scalar(() = slurp_file("$scratch/$name.html") =~ /class="plot"/g),
		query("SELECT count(*) FROM prm_slots WHERE model = '$model'"),
		'with a plot per slot');
}

my $keys = JSON::PP->new->decode(export_text($node, 'sdv', 'of_keys'));
is_deeply(
	[ map { $keys->{tables}{$_}{primary_key} } qw(person follows loose) ],
	[ 'id', undef, undef ],
	'SDV gets primary keys of one column');
is_deeply(
	[
		map { "$_->{child_foreign_key} $_->{parent_table_name}" }
		grep { $_->{child_table_name} =~ /^(wish|badge)$/ } @{ $keys->{relationships} }
	],
	['tenant tenant'],
	'and the relationships that end at those');

my $stay = JSON::PP->new->decode(export_text($node, 'sdv', 'of_columns'))->{tables}{stay};
is_deeply(
	[ map { $stay->{columns}{$_}{sdtype} } qw(guest arrives mood) ],
	[qw(id datetime categorical)],
	'its columns have fitting types');

done_testing();
