# The prmbench program: import, dump and report.
use strict;
use warnings;

use File::Spec;
use IPC::Run;
use JSON::PP;
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('client', conf => 'client_min_messages = warning');
my $scratch = File::Spec->rel2abs(PostgreSQL::Test::Utils::tempdir);
my @client = ('prmbench', '-h', $node->host, '-p', $node->port, '-d', 'postgres');

sub exits_with
{
	my ($expected, $pattern, $name, @arguments) = @_;
	my ($status, $output, $errors) = run_program([ @client, @arguments ]);

	return like("$status $output$errors", qr/\A$expected .*$pattern/s, $name);
}

sub sqlite
{
	my ($script) = @_;
	my (undef, $output, $errors) = run_program([qw(sqlite3 -bail)], $script);

	return $output . $errors;
}

exits_with(0, 'dump DIR', 'help', '--help');
exits_with(2, 'unknown command', 'a wrong command', 'frob');
exits_with(2, 'unknown option', "another command's option", qw(dump --replace x));
exits_with(3, 'no connection',
	'no server', '-h', $scratch, qw(import examples/movies.json));
exits_with(1, 'could not open', 'no file', 'import', "$scratch/none");
exits_with(1, 'known format', 'no network', qw(import prmbench.control));
exits_with(1, 'does not exist', 'no model', 'dump', "$scratch/none");
exits_with(0, 'vote: 1 attributes, 2 slots', 'import', qw(import examples/movies.json));
exits_with(
	1,
	'already exists',
	'import does not replace',
	qw(import examples/movies.json));
exits_with(1, 'no rows', 'nothing to dump', 'dump', "$scratch/none");

append_to_file("$scratch/awkward.json", awkward_document());
exits_with(0, '1 slots', 'awkward names',
	'import', "$scratch/awkward.json", '-m', $AWKWARD[0]);

for my $model ('prm', $AWKWARD[0])
{
	my $name = literal($model);
	my $directory = "$scratch/$model";

	$node->safe_psql('postgres',
		"SELECT prm_populate(3000, 50, $name, 9007199254740993)");
	my $document =
	  $node->safe_psql('postgres', "SELECT prm_export(model => $name)::jsonb");
	$node->safe_psql('postgres', "SELECT prm_generate_cpds($name)");
	exits_with(0, '', "dump of $model", 'dump', $directory, '-m', $model);

	my $manifest = JSON::PP->new->decode(slurp_file("$directory/manifest.json"));
	my @tables = @{ $manifest->{tables} };
	my $load = ".cd '$scratch'\n" . slurp_file("$directory/schema.sql");

	for my $i (0 .. $#tables)
	{
		my $table = '"' . ($tables[$i]{name} =~ s/"/""/gr) . '"';

		append_to_file(
			"$scratch/$i.$$manifest{fingerprint}",
			slurp_file("$directory/$tables[$i]{file}"));
		$load .= ".import --csv $i.$$manifest{fingerprint} t$i\n"
		  . "INSERT INTO $table SELECT * FROM t$i; SELECT count(*) FROM $table;\n";
	}
	is(
		sqlite("${load}PRAGMA foreign_key_check;"),
		$node->safe_psql(
			'postgres', "SELECT n_rows FROM prm_classes WHERE model = $name")
		  . "\n",
		'SQLite has the same counts, and no orphans');

	my $arguments = join ', ', map { "$_ => " . literal($manifest->{arguments}{$_}) }
	  keys %{ $manifest->{arguments} };
	exits_with(
		0, '',
		'the model imports',
		qw(import --replace -m again),
		"$directory/model.json");
	is($node->safe_psql('postgres', "SELECT prm_export(model => 'again')::jsonb"),
		$document, 'as it made the rows');
	$node->safe_psql('postgres', "SELECT prm_populate(model => 'again', $arguments)");
	exits_with(0, '', 'dump of the repetition', 'dump', "$directory/again", qw(-m again));
	is(
		slurp_file("$directory/again/$_->{file}"),
		slurp_file("$directory/$_->{file}"),
		"$_->{file} is reproduced") for @tables;
}
exits_with(
	1,
	'not an empty directory',
	'a dump is not overwritten',
	'dump', "$scratch/prm");

$node->safe_psql('postgres',
	"SELECT prm_generate_schema(60, 3, 'large', 1); SELECT prm_populate(1e4, NULL, 'large', 1)"
);
for my $case (
	[ 'prm', 'pass' ],
	[ 'large', 'class59' ],
	[ $AWKWARD[0], '../&lt;b&gt;&amp;amp;\N' ])
{
	my ($model, $text) = @$case;
	my ($n_slots, $n_attributes) = map {
		$node->safe_psql('postgres',
			"SELECT count(*) FROM $_ WHERE model = " . literal($model))
	} qw(prm_slots prm_attributes);
	my $path = "$scratch/report.html";

	exits_with(0, '', "report of $model", 'report', $path, '-m', $model);
	my $page = slurp_file($path);
	is(scalar(() = $page =~ /class="plot"/g), $n_slots, 'a plot per slot');
	is(scalar(() = $page =~ /class="cpd"/g), $n_attributes, 'a heat map per attribute');
	unlike(
		$page,
		qr/<script|src=|href="[^#]|url\(|\.\.\/<b>/,
		'nothing to fetch, and no name as markup');
	like($page, qr/class="bad">failed/, 'redrawn CPDs fail verification')
	  if $model eq 'prm';
  SKIP:
	{
		skip 'Chromium is not installed', 1 if !has_program('chromium');
		append_to_file(
			$path, '<script>document.title = "overflow " +
			(document.documentElement.scrollWidth > innerWidth) + " " + document.querySelectorAll("main > section").length</script>'
		);
		my (undef, $dom, $errors) = run_program(
			[
				qw(chromium --headless --dump-dom --disable-gpu --disable-quic --no-first-run),
				qw(--disable-background-networking --disable-component-update --disable-sync),
				'--window-size=1280,800',
				"--user-data-dir=$scratch/browser",
				"file://$path"
			]);
		like(
			$dom,
			qr/<title>overflow false 5<.*\Q$text/s,
			'Chromium fits the five sections in its window') or diag $errors;
	}
}

# Start a dump that has to wait for a population; the second result commits that.
sub blocked_dump
{
	my ($directory) = @_;
	my $script = "BEGIN; SELECT FROM prm_populate(500, 5, seed => 5); SELECT 'loaded';\n";
	my $writer = IPC::Run::start([ qw(psql -X -d), $node->connstr('postgres') ],
		\$script, \my $output);

	$writer->pump until ($output // '') =~ /loaded/;
	my $dump = IPC::Run::start([ @client, 'dump', $directory ], '2>', \my $errors);
	$node->poll_query_until('postgres',
		'SELECT count(*) > 0 FROM pg_locks WHERE NOT granted')
	  or die 'the dump did not wait';
	return ($dump, sub { $script .= "COMMIT;\n\\q\n"; $writer->finish });
}

my ($dump, $commit) = blocked_dump("$scratch/waited");
$commit->();
$dump->finish;
is(decode_json(slurp_file("$scratch/waited/manifest.json"))->{arguments}{n},
	500, 'a dump has the arguments of the rows that it waited for');

($dump, $commit) = blocked_dump("$scratch/none");
$dump->signal('TERM');
$dump->finish;
is($dump->result, 143, 'a signal ends a dump');
$commit->();

$node->safe_psql('postgres', 'ALTER TABLE prm.vote DROP COLUMN rating');
exits_with(1, 'rating', 'a dump that fails half-way', 'dump', "$scratch/none");
is_deeply([ grep { /none|prmbench/ } slurp_dir($scratch) ], [],
	'neither leaves anything');

done_testing();
