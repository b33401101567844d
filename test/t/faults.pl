# A cancel, a timeout, a killed backend or a crash, in any phase of any function,
# leaves the tables and the catalog as they were.
use strict;
use warnings;

use IPC::Run;
use List::Util 'first';
use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $node = start_node(
	'faults',
	extra => ['--data-checksums'],
	conf => "wal_level = replica\nrestart_after_crash = on\nautovacuum = off");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# A session stops for good at the gate that test.gate names.  There are gates in
# the DDL, in the catalog, and in whatever a table can run.
my $movies = literal(slurp_file('examples/movies.json'));
query(
	qq{
	CREATE EXTENSION amcheck; CREATE EXTENSION pg_visibility;
	CREATE FUNCTION gate(name text, value bigint DEFAULT 0) RETURNS bigint IMMUTABLE LANGUAGE plpgsql AS '
	BEGIN
		IF name = current_setting(''test.gate'', true) THEN
			RAISE INFO ''at the gate'';
			PERFORM pg_sleep(1e6);
		END IF;
		RETURN value;
	END';
	CREATE FUNCTION ddl_gate() RETURNS event_trigger LANGUAGE plpgsql
	AS 'BEGIN PERFORM public.gate(tg_tag); END';
	CREATE EVENT TRIGGER gate ON ddl_command_end EXECUTE FUNCTION ddl_gate();
	CREATE FUNCTION row_gate() RETURNS trigger LANGUAGE plpgsql
	AS 'BEGIN PERFORM public.gate(tg_op || '' '' || tg_table_name); RETURN NULL; END';
	SELECT format('CREATE TRIGGER gate AFTER INSERT OR UPDATE OR DELETE ON prm_catalog_%s
		FOR EACH ROW EXECUTE FUNCTION row_gate()', unnest('{model, run, workload}'::text[])) \\gexec
	CREATE FUNCTION movies() RETURNS jsonb RETURN ${movies}::jsonb});

my $populate = q{prm_populate(30000, 100, model => '@')};
my $replace = q{prm_generate_schema(model => '@', replace => true)};
my $trigger =
  'CREATE TRIGGER gate AFTER INSERT OR TRUNCATE ON @.vote EXECUTE FUNCTION row_gate()';

# The planner works out this predicate for whoever reads the table.
my $on_reading = q{CREATE INDEX ON @.vote (id) WHERE gate('reading') = 0};

# Each has a model of its own, so that one fault can strike them all.  The
# columns are the call, its gate, and what puts the gate there; @ is the model.
my @cases = (
	[ $populate, 'TRUNCATE vote', $trigger ],
	[ $populate, 'INSERT vote', $trigger ],
	[ $populate, 'index', q{CREATE INDEX ON @.vote (gate('index', id))} ],
	[
		$populate, 'analyze',
		q{CREATE STATISTICS @.s ON (gate('analyze', id)) FROM @.vote}
	],
	[ $populate, 'INSERT prm_catalog_run' ],
	[
		$populate,
		'INSERT prm_catalog_run',
		'CREATE TABLE @.note (vote bigint REFERENCES @.vote)'
	],
	(
		map { [ $replace, $_ ] } 'DROP TABLE',
		'CREATE TABLE',
		'ALTER TABLE',
		'INSERT prm_catalog_model'),
	[
		q{prm_import(movies(), model => '@', replace => true)},
		'INSERT prm_catalog_model'
	],
	[ q{prm_drop_model(model => '@')}, 'DROP SCHEMA' ],
	[ q{prm_update(movies(), model => '@')}, 'UPDATE prm_catalog_model' ],
	[ q{prm_generate_dependencies(model => '@')}, 'UPDATE prm_catalog_model' ],
	[ q{prm_clone('copy', model => '@')}, 'ALTER TABLE' ],
	[ q{prm_adopt_schema('{@}', 'adopted')}, 'reading', $on_reading ],
	[ q{prm_adopt_schema('{@}', 'recorded')}, 'INSERT prm_catalog_model' ],
	[ q{prm_learn(model => '@')}, 'reading', $on_reading ],
	[ q{prm_generate_workload(5, model => '@')}, 'UPDATE prm_catalog_workload' ],
	[ q{prm_run_workload(model => '@', execute => true)}, 'UPDATE prm_catalog_workload' ],
	[ q{true_rows FROM prm_queries WHERE model = '@'}, 'reading', $on_reading ]);

query(
	join ";\n",
	map {
		(
			"SELECT prm_import(movies(), 'm$_')",
			"SELECT prm_populate(60, 5, 'm$_', 1)",
			"SELECT prm_generate_workload(3, 2, 'm$_', 1)",
			($cases[$_][2] // '') =~ s/@/m$_/gr)
	} 0 .. $#cases);
my $plain_population =
  first { $cases[$_][0] eq $populate && !$cases[$_][2] } 0 .. $#cases;
my $before = dump_digest($node);

sub wait_for
{
	my ($session, $stream, $pattern) = @_;

	$session->{psql}->pump
	  while $session->{$stream} !~ $pattern && $session->{psql}->pumpable;
	return $session->{$stream} =~ $pattern;
}

# If the session lives on, it ends by showing that it is still in order.
sub start_case
{
	my ($number, $setting, $call) = @_;
	my $session = { output => '', errors => '' };
	my @commands = (
		'SELECT pg_backend_pid()',
		"SET LOCAL test.gate = '$cases[$number][1]'; SET LOCAL $setting;
		SELECT " . ($call // $cases[$number][0]),
		"SELECT current_setting('search_path'), count(*) FROM prm_verify('\@')");

	$session->{psql} = IPC::Run::start(
		[
			'psql', '-XAtq',
			(map { ('-c', s/@/m$number/gr) } @commands), $node->connstr('postgres')
		],
		'>',
		\$session->{output},
		'2>',
		\$session->{errors},
		IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));
	return $session;
}

# How each fault strikes the backends, and what their clients are told.
my %faults = (
	'a cancel' =>
	  [ sub { kill 'INT', @_ }, qr/ERROR:  canceling statement due to user request/ ],
	'pg_terminate_backend()' => [
		sub { query("SELECT pg_terminate_backend(unnest('{${\ join ',', @_}}'::int[]))") }
		,
		qr/FATAL:  terminating connection due to administrator command/
	],
	'SIGKILL' => [ sub { kill 'KILL', $_[0] }, qr/connection to server was lost/ ],
	'an immediate shutdown' => [
		sub { $node->stop('immediate'); $node->start },
		qr/connection to server was lost/
	]);

sub ended_well
{
	my ($session, $message) = @_;

	$session->{psql}->finish;
	return $session->{errors} =~ $message
	  && ($message !~ /canceling/ || $session->{output} =~ /^"\$user", public\|5$/m);
}

sub strike
{
	my ($fault, @sessions) = @_;
	my ($action, $message) = @{ $faults{$fault} };
	my @pids = map { wait_for($_, 'output', qr/^(\d+)\n/) } @sessions;

	$action->(@pids);
	my @wrong = grep { !ended_well($_, $message) } @sessions;

	# The postmaster may not have seen the backend die yet.
	$node->poll_query_until('postgres',
		"SELECT count(*) = 0 FROM pg_stat_activity WHERE pid = $pids[0]");
	return [ map { "$_->{errors}$_->{output}" } @wrong ];
}

sub is_whole
{
	my ($name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	is(dump_digest($node), $before, "$name leaves the rows and the catalog");
	return is(damage($node), '0|0', 'in sound tables');
}

# A timeout is made longer until it is the gate at which it strikes.
my @waiting = 0 .. $#cases;
for (my $timeout = 30; @waiting; $timeout *= 5)
{
	my %sessions = map { $_ => start_case($_, "statement_timeout = $timeout") } @waiting;

	is_deeply(
		[
			map { $_->{errors} }
			  grep { !ended_well($_, qr/canceling statement due to statement timeout/) }
			  values %sessions
		],
		[],
		"a timeout of $timeout ms ends every call");
	@waiting = grep { $sessions{$_}{errors} !~ /at the gate/ } @waiting;
}
is_whole('a timeout');

for my $fault ('a cancel', 'pg_terminate_backend()', 'SIGKILL', 'an immediate shutdown')
{
	my @sessions = map { start_case($_, 'statement_timeout = 0') } 0 .. $#cases;

	is(
		scalar(grep { wait_for($_, 'errors', qr/at the gate/) } @sessions),
		scalar @cases,
		'every call reaches its gate');
	is_deeply(strike($fault, @sessions), [], "$fault ends them all");

	# These phases run nobody's code, so the fault follows their first notice.
	for my $phase ('drawing links', 'drawing values', 'writing rows')
	{
		my $session = start_case(
			$plain_population,
			'prmbench.progress_interval = 1',
			q{prm_populate(1e6, 1e3, '@')});

		ok(
			wait_for($session, 'errors', qr/$phase|at the gate/)
			  && $session->{errors} =~ /$phase/,
			"a population gets to $phase");
		is_deeply(strike($fault, $session), [], "where $fault ends it");
	}
	is_whole($fault);
	next if $fault ne 'pg_terminate_backend()';

	# As with any new table, only a crash leaves the files behind.
	is(
		query(
			q{CHECKPOINT;
			SELECT count(*) FROM pg_ls_dir('base/' || (SELECT oid FROM pg_database WHERE datname = 'postgres')) file
			WHERE pg_filenode_relation(0, substring(file FROM '^\d+')::oid) IS NULL AND file ~ '^\d'}
		),
		0,
		'no file is left over');
}

is(
	query(
		q{SELECT count(DISTINCT model) FROM prm_models, prm_populate(100, 5, model, 2);
		SELECT count(DISTINCT fingerprint) FROM prm_runs}),
	@cases . "\n1",
	'every model can then be populated');

done_testing();
