# A thousand cycles of generating, populating and failing do not grow a backend.
use strict;
use warnings;

use PrmTest;
use Test::More;

my $CYCLES = 1000;

my $node = start_node('leaks', conf => "client_min_messages = error\njit = off");

# It fails inside a subtransaction and outside one, while libxml2, the sampler
# and the table writer hold memory.
my $cycle = <<'SQL';
SELECT FROM prm_generate_schema(2, seed => :seed, replace => true);
SELECT FROM prm_populate(50, seed => :seed);
CALL fails($$SELECT prm_import(left(prm_export('pgmx'), -20), 'other')$$, '2200M');
BEGIN;
CREATE UNIQUE INDEX ON prm.class0 ((1)) WHERE id > 60;
SELECT FROM prm_populate(table_rows => '{"class0": 62, "class1": 5}');
\echo failed :SQLSTATE
ROLLBACK;
SQL
my $analysis = <<'SQL';
SELECT FROM prm_verify(), prm_learn(1), prm_generate_workload(2, seed => :seed);
SELECT FROM prm_run_workload(execute => true), prm_queries;
SQL

# Bytes in the catalog caches, which VACUUM FULL flushes; in other contexts; and
# in none, as a library's are.  The server's hash tables are left out, since they
# keep an entry for every foreign key and row type that was ever used.
my $measure = <<'SQL';
VACUUM FULL;
SELECT 'sizes', sum(used_bytes) FILTER (WHERE name = 'CacheMemoryContext'),
	sum(used_bytes) FILTER (WHERE name !~* 'cache|^index info|^smgr|^pgstat'),
	1024 * substring(pg_read_file('/proc/self/status', 0, 9999, true) FROM 'RssAnon:\s*(\d+)')::bigint
		- sum(total_bytes)
FROM pg_backend_memory_contexts;
SQL

$node->safe_psql(
	'postgres', q{
	CREATE PROCEDURE fails(call text, pattern text) LANGUAGE plpgsql AS $$
	BEGIN
		EXECUTE call;
		RAISE 'no error';
	EXCEPTION WHEN OTHERS THEN
		IF SQLSTATE NOT LIKE pattern THEN
			RAISE;
		END IF;
	END $$});

sub cycles
{
	my (@seeds) = @_;

	return join '', map { "\\set seed $_\n$cycle" . ($_ % 10 ? '' : $analysis) } @seeds;
}

my @warm_up = map { -10 * $_ } 1 .. 20;
my (undef, $output, $errors) = $node->psql(
	'postgres',
	cycles(@warm_up) . $measure x 2 . cycles(1 .. $CYCLES) . $measure,
	on_error_stop => 0);
my (undef, $start, $end) = map { [ split /\|/ ] } $output =~ /^sizes\|(.*)/mg;
my ($cache, $contexts, $libraries) =
  map { ($end->[$_] - $start->[$_]) / $CYCLES } 0 .. $#$end;

is(scalar(() = $output =~ /^failed 23505/mg), @warm_up + $CYCLES, 'every cycle fails');
is_deeply([ grep { !/unique index/ } $errors =~ /ERROR: .*/g ], [], 'in no other way');

# The smallest allocation takes 16 bytes.
cmp_ok($contexts, '<', 8, "memory contexts grow by $contexts bytes a cycle");
cmp_ok($cache, '<', 64, "the catalog caches by $cache");
SKIP:
{
	skip 'the resident size is not known', 1 if !defined $libraries;

	# This is coarse, since malloc keeps some of what is freed.
	cmp_ok($libraries, '<', 1024, "and the rest of the process by $libraries");
}

done_testing();
