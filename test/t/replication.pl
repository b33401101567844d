# Standbys and logical subscribers get the rows.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PrmTest;
use Test::More;

my $primary = start_node('primary', allows_streaming => 1, extra => ['--data-checksums']);
$primary->safe_psql('postgres',
	'CREATE EXTENSION amcheck; CREATE EXTENSION pg_visibility');
import_file($primary, 'examples/movies.json', 'index_fks => true');

$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

for my $n (300000, 20000)
{
	$primary->safe_psql('postgres', "SELECT prm_populate($n, seed => $n)");
	$primary->wait_for_catchup($standby);
	is(
		table_digest($standby, 'prm'),
		table_digest($primary, 'prm'),
		"a standby has the $n rows");
	is(damage($standby), '0|0', 'in sound tables');
}
like(
	$standby->safe_psql(
		'postgres', 'SET enable_seqscan = off; SET enable_bitmapscan = off;
		EXPLAIN ANALYZE SELECT id FROM prm.vote WHERE id <= 5000'),
	qr/Index Only Scan.*rows=5000.*Heap Fetches: 0/s,
	'and the visibility map');
is(
	$standby->safe_psql('postgres', 'SELECT prm_export()'),
	$primary->safe_psql('postgres', 'SELECT prm_export()'),
	'a standby can read models');
fails_with($standby, 'SELECT prm_populate()', 25006, 'prm_populate', 'but not fill them');

$standby->promote;
$standby->safe_psql('postgres',
	'INSERT INTO prm.vote SELECT id + 100000, movie_id, viewer_id, rating FROM prm.vote');
is(damage($standby), '0|0', 'a promoted standby can write to the tables');
$standby->stop;

my $by_pages = table_digest($primary, 'prm');
$primary->append_conf('postgresql.conf', 'wal_level = logical');
$primary->restart;
my $subscriber = start_node('subscriber');
import_file($subscriber, 'examples/movies.json', 'seed => 1');
$primary->safe_psql('postgres', 'CREATE PUBLICATION models FOR TABLES IN SCHEMA prm');
$subscriber->safe_psql('postgres',
	"CREATE SUBSCRIPTION models CONNECTION ${\ literal($primary->connstr('postgres'))} PUBLICATION models"
);
$subscriber->wait_for_subscription_sync($primary, 'models');

for my $case ([ 3000, 'new rows' ], [ 20000, 'rows of a table that cannot be truncated' ])
{
	$primary->safe_psql('postgres',
		"SELECT prm_populate($case->[0], seed => $case->[0])");
	$primary->wait_for_catchup('models');
	is(
		table_digest($subscriber, 'prm'),
		table_digest($primary, 'prm'),
		"a subscriber gets $case->[1]");
	is(damage($primary), '0|0', 'from sound tables');
	$primary->safe_psql('postgres',
		'CREATE TABLE IF NOT EXISTS note (movie bigint REFERENCES prm.movie)');
}
is(table_digest($primary, 'prm'), $by_pages, 'tuples and pages hold the same rows');

done_testing();
