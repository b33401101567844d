# Long populations report their progress, and short ones keep quiet.
use strict;
use warnings;

use PrmTest;
use Test::More;

my $node = start_node('progress');
import_file($node, 'examples/movies.json', 'seed => 1');

my (undef, undef, $notices) = $node->psql('postgres', 'SELECT prm_populate(1000)');
is($notices, '', 'a short run sends no notice');

# The trigger makes every batch of votes take longer than the interval.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE seen (relation regclass, n_rows bigint);
	CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql AS $$
	BEGIN
		PERFORM pg_sleep(0.02), pg_stat_clear_snapshot();
		INSERT INTO seen SELECT relid, tuples_processed FROM pg_stat_progress_copy;
		RETURN NULL;
	END $$;
	CREATE TRIGGER look BEFORE INSERT ON prm.vote EXECUTE FUNCTION look()});
(undef, undef, $notices) = $node->psql('postgres',
	"SET prmbench.progress_interval = '10ms'; SELECT prm_populate(1e5, 10)");
like(
	$notices,
	qr/NOTICE:  inserting rows: \d+% done, about \d+ s left/,
	'a long one gives its phase, percentage and time left');
is(
	$node->safe_psql(
		'postgres', q{
		SELECT count(DISTINCT n_rows) > 1, max(n_rows) BETWEEN 50000 AND 100000
		FROM seen WHERE relation = 'prm.vote'::regclass}),
	't|t',
	'pg_stat_progress_copy counts the rows');
is(
	$node->safe_psql(
		'postgres', q{
		SELECT (timings -> 'insert')::float8 >= 0.06,
			abs(sum(value::float8) - 2 * (timings -> 'total')::float8) < 0.001
		FROM prm_runs, jsonb_each(timings) GROUP BY timings}),
	't|t',
	'prm_runs has the phases, and they add up');

my (undef, undef, $error) = $node->psql('postgres',
	"DROP TRIGGER look ON prm.vote; SET prmbench.memory_limit = '4MB'; SELECT prm_populate(1e6)"
);
my ($parts) = $error =~ /HINT:  Use parts => (\d+),/;
ok($parts > 1 && $parts < 10, 'too many rows for the memory limit get a number of parts');
is(
	$node->safe_psql(
		'postgres', "SET prmbench.memory_limit = '4MB';
		SELECT sum(n_rows) >= 1e6 FROM prm_populate(1e6, parts => $parts, seed => 1)"),
	't',
	'with which they fit');

done_testing();
