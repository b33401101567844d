# prmbench shard, with a coordinator and three workers.
use strict;
use warnings;

use IPC::Run;
use List::Util 'sum';
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $PASSWORD = q{s3cr3t '\\@/:%};

# The low target makes a few thousand rows enough to be sampled.
my $node = start_node('coordinator',
	conf =>
	  "default_statistics_target = 10\nlog_statement = all\nclient_min_messages = warning"
);
my @workers =
  map { start_node("worker$_", conf => 'prmbench.progress_interval = 1') } 1 .. 3;
my @client = ('prmbench', 'shard', '-d', $node->connstr('postgres'));
my $transcript = '';

sub sql
{
	my ($statements) = @_;

	return $node->safe_psql('postgres', $statements);
}

sub on_workers
{
	my ($statements) = @_;

	return map { $_->safe_psql('postgres', $statements) } @workers;
}

sub exits_with
{
	my ($expected, $pattern, $name, @arguments) = @_;
	my ($status, $output, $errors) = run_program([ @client, @arguments ]);

	$transcript .= $output . $errors;
	return like("$status $errors$output", qr/\A$expected .*$pattern/s, $name);
}

sub leaves_nothing
{
	my ($name) = @_;

	return is(sql("SELECT to_regnamespace('big'), count(*) FROM pg_foreign_server"),
		'|0', $name);
}

sub equals_one_server
{
	my ($arguments, $name) = @_;

	sql("SELECT prm_populate($arguments, parts => 3)");
	return is(table_digest($node, 'big'), table_digest($node, 'prm'), $name);
}

sub require_password
{
	my ($server, $role) = @_;

	$server->safe_psql('postgres',
		"CREATE ROLE $role LOGIN PASSWORD " . literal($PASSWORD));
	unlink $server->data_dir . '/pg_hba.conf';
	$server->append_conf('pg_hba.conf',
		"local all $role scram-sha-256\nlocal all all trust");
	$server->reload;
	$server->safe_psql('postgres', "GRANT CREATE ON DATABASE postgres TO $role");
	return;
}

sub percent_encoded
{
	my ($text) = @_;

	return $text =~ s/(\W)/sprintf '%%%02X', ord $1/ger;
}

require_password($_, 'maker') for @workers[ 0, 2 ];
my $escaped = $PASSWORD =~ s/(['\\])/\\$1/gr;
my @strings = (
	$workers[0]->connstr('postgres') . " user = maker password='$escaped'",
	$workers[1]->connstr('postgres'),
	sprintf 'postgresql://maker:%s@%s:%d/postgres',
	map { percent_encoded($_) } $PASSWORD,
	$workers[2]->host,
	$workers[2]->port);
my @job = qw(--target big --rows 30001 --alpha 200 --unlogged);

import_file($node, 'examples/movies.json', "'prm'");

exits_with(2, '--target is required', 'no target', qw(--rows 1 x));
exits_with(2, 'one or more workers', 'no worker', @job);
exits_with(2, 'whole number', 'half a row', qw(--target big --rows 1.5 x));
exits_with(
	2,
	'invalid value for option --seed',
	'a missing value',
	@job, '--seed', @strings);
exits_with(2, 'connection string for worker 1', 'a malformed string', @job, $_)
  for "$strings[1] password=a s3cr3t", "$strings[1] password='s3cr3t",
  map { "postgres://$_/?host=" . $workers[1]->host } 'u:a@s3cr3t@', 'u:1/s3cr3t@';
exits_with(1, 'model "none" does not exist', 'no model', @job, @strings, qw(-m none));

my $elsewhere = $workers[1]->connstr('template1');
exits_with(1, 'worker 2 \(.*template1\): the extension is not',
	'no extension', @job, $strings[0], $elsewhere);
exits_with(3, 'worker 2 \(.*\): no connection',
	'no database', @job, $strings[0], $workers[1]->connstr('none'));
exits_with(
	1,
	'worker 3 \(.*\): it is listed twice',
	'one worker twice',
	@job, @strings[ 0, 1, 0 ]);

$workers[1]->safe_psql('postgres', 'SELECT prm_generate_schema(seed => 1)');
exits_with(
	1,
	'worker 2 \(.*\): .*different model',
	'another model stays, even with --replace',
	@job, '--replace', @strings);
is(join(',', on_workers('SELECT count(*) FROM prm_classes')),
	'0,4,0', 'no worker has changed');
leaves_nothing('nor has the coordinator');

# Worker 2 stalls among its rows, and dies there.
import_file($workers[1], 'examples/movies.json', 'replace => true');
$workers[1]->safe_psql(
	'postgres', q{
	CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
		AS 'BEGIN PERFORM pg_sleep(600); RETURN NULL; END';
	CREATE TRIGGER stall AFTER INSERT ON prm.vote EXECUTE FUNCTION stall()});

sub stalled_run
{
	my ($errors, @arguments) = @_;
	my $run = IPC::Run::start([ @client, @arguments ], '2>', $errors);

	$workers[1]->poll_query_until('postgres',
		"SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
	  or die 'worker 2 did not stall';
	return $run;
}

my $run = stalled_run(\my $errors, @job, @strings, '-d', "$client[-1] password=s3cr3t");
$run->pump until ($errors // '') =~ /worker 3: done/ && $errors =~ /worker 1: done/;
my @processes = grep { index($_, $node->host) >= 0 }
  map {
	eval { slurp_file($_) }
	  // ()
  } glob '/proc/[0-9]*/cmdline';
is(scalar(grep { /--no-psqlrc/ } @processes), 4, 'a stalled worker holds up no other');
is(scalar(grep { /s3cr3t/ } @processes), 0, 'no password is in the process list');
$run->signal('TERM');
$run->finish;
is($run->result, 143, 'a signal ends the run');
like($errors, qr/^worker 2: NOTICE: .*% done/m, 'progress is shown by worker');
$transcript .= $errors;

$run = stalled_run(\$errors, @job, @strings);
$workers[1]->stop('immediate');
$run->finish;
like(
	$run->result . " $errors",
	qr/\A3 .*error: worker 2 \(host=.*\): no connection/s,
	'a worker that dies is named');
leaves_nothing('and leaves nothing on the coordinator');
exits_with(3, 'worker 2 \(.*\): no connection', 'as is one that is down', @job, @strings);

$workers[1]->start;
$workers[1]->safe_psql('postgres', 'DROP TRIGGER stall ON prm.vote');
my $files = "SELECT pg_relation_filenode('prm.vote')";
my @before = on_workers($files);
exits_with(
	0,
	'worker 2: done.*big.vote: \d+ rows',
	'the same command finishes',
	@job, @strings);
is_deeply([ (on_workers($files))[ 0, 2 ] ], [ @before[ 0, 2 ] ], 'and redoes no part');

my ($seed) = $transcript =~ /^seed: (-?\d+)$/m;
equals_one_server("30001, 200, seed => $seed", 'the rows are those of one server');
like(
	($workers[2]->psql('postgres', 'DELETE FROM prm.movie'))[2],
	qr/violates foreign key/,
	'a worker enforces its keys');
is(
	sql(
		"SELECT string_agg(pg_get_partkeydef(partrelid), ' ' ORDER BY partrelid) FROM pg_partitioned_table"
	),
	'RANGE (id) RANGE (id) RANGE (movie_id)',
	'the root is partitioned by its first slot');

my $partitionwise =
  'SET enable_partitionwise_join = on; SET enable_partitionwise_aggregate = on;';
my $plan = sql(
	"$partitionwise EXPLAIN SELECT m.id, count(*) FROM big.vote v
	JOIN big.movie m ON m.id = v.movie_id GROUP BY m.id");
is(scalar(() = $plan =~ /Aggregate on \(\(\S+ \S+\) INNER JOIN/g),
	3, 'so the workers join and group');

my @workload = rows($node,
	'SELECT query, true_rows FROM prm_generate_workload(12, 3, seed => 1, max_rows => 1e5)'
);
my $queries = join ';', map { $_->[0] } @workload;
my @truth = map { $_->[1] } @workload;
my @counts = map { [ split /\n/ ] } on_workers($queries);
is_deeply([ split /\n/, sql($_ . $queries =~ s/\bprm\./big./gr) ],
	\@truth, 'a workload has its answers on the coordinator')
  for '', $partitionwise;
is_deeply(
	[
		map {
			my $q = $_;
			sum map { $_->[$q] } @counts
		} 0 .. $#truth
	],
	\@truth,
	'and they are the sums of those on the workers');

# A share has a standard error of at most 0.5 / sqrt(3000) in ANALYZE's sample.
is(
	sql(
		q{
		SELECT (SELECT reltuples FROM pg_class WHERE oid = 'big.vote'::regclass) = count(*),
			(SELECT reltuples FROM pg_class WHERE oid = 'big.vote_2'::regclass)
				= count(*) FILTER (WHERE tableoid = 'big.vote_2'::regclass),
			(SELECT abs(-n_distinct * count(v.id) / count(DISTINCT viewer_id) - 1) < 0.01
				FROM pg_stats WHERE (schemaname, tablename, attname) = ('big', 'vote', 'viewer_id')),
			(SELECT abs(most_common_freqs[array_position(most_common_vals::text::int[], 3)]
					- avg((rating = 3)::int)) < 0.05
				FROM pg_stats WHERE (schemaname, tablename, attname) = ('big', 'vote', 'rating'))
		FROM big.vote v}),
	't|t|t|t',
	'the statistics describe all rows');
SKIP:
{
	skip 'this server samples foreign tables itself', 1 if $node->pg_version->major >= 16;
	like(
		slurp_file($node->logfile),
		qr/SET schema_name E'prmbench_sample/,
		'though taken from samples');
}
is(join(',', on_workers("SELECT count(*) FROM pg_namespace WHERE nspname ~ 'sample'")),
	'0,0,0', 'which are gone');

sql('CREATE VIEW mine AS TABLE big.vote');
$workers[2]->stop('immediate');
$workers[2]->start;
exits_with(
	0,
	'has part 2 already\nworker 3: making',
	'a part that a crash has emptied is made again',
	@job, @strings);
equals_one_server("30001, 200, seed => $seed", 'as it was');

my @other = (qw(--rows 3e3 --seed -9223372036854775807 --skew 0.5), @strings);
exits_with(1, 'holds another population', 'other tables stay', qw(--target big), @other);
exits_with(
	1,
	'worker 1 \(.*\): its tables hold other rows',
	'so do other rows',
	qw(--target small), @other);
exits_with(
	1,
	'worker 1 \(.*\): its tables hold other rows',
	'a default is another argument',
	qw(--target small --rows 30001 --seed),
	$seed, @strings);
exits_with(1, 'view mine depends', 'and a view', qw(--replace --target big), @other);
sql('DROP VIEW mine');
exits_with(
	1, 'does not use',
	'arguments that the workers refuse',
	qw(--replace --target big --alpha 1), @other);
equals_one_server("30001, 200, seed => $seed", 'none of these has cost a row');
exits_with(0, 'seed: -9223372036854775807',
	'--replace', qw(--replace --target big), @other);
equals_one_server('3000, seed => -9223372036854775807, skew => 0.5',
	'gives the new rows');
is(sql('SELECT count(*) FROM pg_foreign_server'), 3, 'and leaves no old server');

# An ordinary role, with names that need quoting, or leave no room for a suffix.
my $document = awkward_document() =~ s/"\Q$AWKWARD[4]\E"/'"' . "\xc3\xa9" x 31 . '"'/ger;
my @awkward =
  ('-d', "$client[-1] user=owner", '-m', $AWKWARD[0], '--target', $AWKWARD[2]);
sql(
	'CREATE ROLE owner LOGIN; GRANT CREATE ON DATABASE postgres TO owner;
	GRANT USAGE ON FOREIGN DATA WRAPPER postgres_fdw TO owner; SET ROLE owner;'
	  . import_sql($document, $AWKWARD[0] =~ s/'/''/r));
exits_with(
	3,
	'worker 2 \(.*\): the coordinator could not connect',
	'a link that postgres_fdw refuses',
	@awkward, '--rows=500', @strings);
is(join(',', on_workers('SELECT count(*) FROM prm_models')),
	'1,1,1', 'is found before any work');
exits_with(
	0, 'seed: 5', 'awkward names',
	@awkward,
	qw(--rows=500 --seed=5),
	@strings[ 0, 2 ]);
sql(sprintf 'SELECT prm_populate(500, NULL, %s, 5, parts => 2)', literal($AWKWARD[0]));
my ($sharded, $whole) = map {
	sql(
		"SET ROLE owner; SELECT format('SELECT t FROM %s t ORDER BY 1', c.oid::regclass)
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE nspname = ${\ literal($_)} AND relkind IN ('r', 'p') ORDER BY relname \\gexec")
} @AWKWARD[ 2, 0 ];
ok(length $whole > 500 && $sharded eq $whole, 'have the same rows too');

sql(
	"CREATE TABLE own (id integer PRIMARY KEY); SELECT prm_adopt_schema(model => 'adopted')"
);
exits_with(
	1,
	'cannot shard class "own"',
	'an adopted model',
	@job, qw(-m adopted), @strings);

unlike($transcript . $errors . slurp_file($node->logfile),
	qr/s3cr3t/, "no password in the output, or in the coordinator's log");

done_testing();
