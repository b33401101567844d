# A publication of all tables carries the models along with their rows.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $publisher = start_node('publisher', allows_streaming => 'logical');
my $subscriber = start_node('subscriber');

# So that the tables get other OIDs there.
$subscriber->safe_psql('postgres', 'CREATE TABLE earlier ()');

sub models
{
	my ($node) = @_;

	return $node->safe_psql('postgres', join ';',
		map { "SELECT * FROM prm_$_ ORDER BY 1, 2" } qw(models classes runs), 'verify()');
}

import_file($publisher, 'examples/movies.json', 'seed => 1');
$publisher->safe_psql('postgres',
	'SELECT prm_populate(500, seed => 1); CREATE PUBLICATION whole FOR ALL TABLES');

my ($tables) = run_command(
	[ qw(pg_dump --schema-only --no-publications), $publisher->connstr('postgres') ]);
$subscriber->safe_psql('postgres', $tables);
$subscriber->safe_psql(
	'postgres',
	"CREATE SUBSCRIPTION whole CONNECTION ${\ literal($publisher->connstr('postgres'))}
	PUBLICATION whole WITH (binary)");
$subscriber->wait_for_subscription_sync($publisher, 'whole');
is(models($subscriber), models($publisher), 'the first copy brings the model');

$publisher->safe_psql('postgres',
	'SELECT prm_generate_cpds(seed => 2); SELECT prm_populate(700, seed => 2)');
$publisher->wait_for_catchup('whole');
is(models($subscriber), models($publisher), 'and changes follow');

my $file = literal($publisher->basedir . '/classes');
$publisher->safe_psql('postgres', "COPY prm_catalog_class TO $file (FORMAT binary)");
is(
	$subscriber->safe_psql(
		'postgres', qq{
		CREATE TEMP TABLE copied (LIKE prm_catalog_class);
		COPY copied FROM $file (FORMAT binary);
		SELECT relation::oid::regclass FROM copied ORDER BY class_number}),
	"prm.movie\nprm.viewer\nprm.vote",
	'a binary copy refers to tables by name');

done_testing();
