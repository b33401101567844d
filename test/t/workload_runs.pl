# Running a workload: timeouts and cancels, standbys, and restored dumps.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $node = start_node(
	'primary',
	allows_streaming => 1,
	conf => "jit = off\nclient_min_messages = warning");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# All votes are on one movie, so a join through it never ends, and others are tiny.
import_file($node, 'examples/movies.json', 'seed => 1');
query(
	q{SELECT prm_populate(table_rows => '{"movie": 1, "viewer": 2000, "vote": 4000}', seed => 1,
		skeleton => 'uniform');
	SELECT prm_generate_workload(12, 8, seed => 1, max_rows => NULL)});
my $endless = 'true_rows > 1e9';
my $n_endless = query("SELECT count(*) FROM prm_queries WHERE $endless");
cmp_ok($n_endless, '>', 1, 'some queries would run for minutes at least');

is(
	query(
		"SELECT count(q_error), count(*) FILTER (WHERE $endless AND timed_out AND execution_ms IS NULL),
			every(count_ok AND execution_ms > 0) FILTER (WHERE true_rows < 1e4)
		FROM prm_run_workload(execute => true, timeout => '1 s');
		SELECT sum(n_queries) FROM prm_workload_summary"),
	"12|$n_endless|t\n12",
	'they time out, and the others are kept');
is(
	query(
		q{SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;
		SELECT count(*) FROM generate_series(1, 10) i,
			prm_run_workload(execute => true, timeout => i * interval '700 us');
		SELECT 'awake' FROM pg_sleep(0.05)}),
	"120\nawake",
	'a timer that fires at any moment leaves nothing behind');
fails_with(
	$node,
	"SET statement_timeout = 300; SELECT prm_run_workload(execute => true, timeout => $_)",
	57014,
	'statement timeout',
	"statement_timeout ends a run with timeout $_") for "'1 min'", 'NULL';

my $error = '';
my $runner = IPC::Run::start(
	[
		'psql', '-X',
		'-d', $node->connstr('postgres'),
		'-c', 'SELECT prm_run_workload(execute => true)'
	],
	'2>',
	\$error);
$node->poll_query_until(
	'postgres',
	q{SELECT pg_cancel_backend(pid) FROM pg_stat_activity
	WHERE query LIKE 'SELECT prm_run%' AND backend_type = 'client backend' AND now() > query_start + '0.3 s'}
);
$runner->finish;
like($error, qr/canceling statement due to user request/, 'and so does a cancel');

my $queries = 'SELECT * FROM prm_queries; SELECT * FROM prm_workload_summary';
my $run = 'SELECT true_rows, count_ok FROM prm_run_workload(execute => true)';
query(
	q{SELECT prm_generate_workload(20, seed => 1, max_rows => 1e4); SELECT prm_run_workload();
	DELETE FROM prm.vote WHERE id % 3 = 0});

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
is($standby->safe_psql('postgres', $queries),
	query($queries), 'a standby shows the workload');
is(
	$standby->safe_psql('postgres', $run),
	query('SELECT true_rows, true FROM prm_queries'),
	'and recounts and runs it');
$standby->stop;

my $dump = $node->basedir . '/dump.sql';
system_or_bail('pg_dump', '-f', $dump, '-d', $node->connstr('postgres'));
query('CREATE DATABASE restored');
$node->safe_psql('restored', slurp_file($dump));
is($node->safe_psql('restored', $queries), query($queries), 'a dump holds the workload');
is($node->safe_psql('restored', $run), query($run), 'which runs once restored');

done_testing();
