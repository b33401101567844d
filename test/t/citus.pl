# Tables that Citus has distributed get the rows that plain ones do.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my ($libraries) = run_command([qw(pg_config --pkglibdir)]);
plan skip_all => 'Citus is not installed' if !-e "$libraries/citus.so";

my @nodes = map {
	start_node($_,
		conf =>
		  "shared_preload_libraries = citus\nclient_min_messages = warning\nlock_timeout = 60s"
	)
} qw(coordinator first second);
my ($node, @workers) = @nodes;

sub sql
{
	my ($statements) = @_;

	return $node->safe_psql('postgres', $statements);
}

for my $member (@nodes)
{
	$member->append_conf('postgresql.conf',
		'citus.local_hostname = ' . literal($member->host));
	$member->reload;
	$member->safe_psql('postgres', 'CREATE EXTENSION citus');
}
sql(
	sprintf 'SELECT citus_set_coordinator_host(%s, %d)',
	literal($node->host),
	$node->port);
sql(sprintf 'SELECT citus_add_node(%s, %d)', literal($_->host), $_->port) for @workers;

sub distribute
{
	my ($model) = @_;

	return sql(
		"SET citus.shard_count = 4;
		SELECT create_reference_table('$model.movie');
		SELECT create_reference_table('$model.viewer');
		SELECT create_distributed_table('$model.vote', 'id')");
}

sub digest
{
	my ($model) = @_;

	return sql(
		join ';',
		map {
			"SELECT count(*), sum(hashtext(concat_ws(',', $_->[1]))) FROM $model.$_->[0]"
		} [ movie => 'id, genre, acclaimed' ],
		[ viewer => 'id, age, subscriber' ],
		[ vote => 'id, movie_id, viewer_id, rating' ]);
}

sub same_as_plain
{
	my ($call, $name) = @_;

	return is(sql("SELECT * FROM " . $call =~ s/MODEL/'prm'/r),
		sql("SELECT * FROM " . $call =~ s/MODEL/'plain'/r), $name);
}

sub populates_as_plain
{
	my ($model, $arguments, $name) = @_;

	sql("SELECT prm_populate(model => '$_', $arguments)") for $model, 'plain';
	return is(digest($model), digest('plain'), $name);
}

import_file($node, 'examples/movies.json', "'$_'") for qw(prm plain late);
distribute('prm');

populates_as_plain('prm', 'n => 50000, seed => 1', 'the rows of several batches');
is(sql("SELECT pg_relation_size('prm.vote')"), 0, 'none is in the local shell');
is(
	sql(
		q{SELECT count(DISTINCT nodeport), bool_and(result::float8 > 0)
		FROM run_command_on_placements('prm.vote',
			'SELECT reltuples FROM pg_class WHERE oid = ''%s''::regclass')}),
	'2|t',
	'the shards on both workers have rows and statistics');

populates_as_plain('prm', 'n => 6000, seed => 2, parts => 3', 'new rows, in parts');
same_as_plain('prm_verify(MODEL)', 'the reader sees them');
same_as_plain('prm_learn(2, MODEL)', 'and the learner finds the same');
is(
	sql('SELECT * FROM prm_generate_workload(10, seed => 1)'),
	sql("SELECT * FROM prm_generate_workload(10, 4, 'plain', 1)") =~ s/plain\./prm./gr,
	'a seed gives the same workload');

is(
	sql(
		q{BEGIN; SELECT count(*) FROM prm_populate(100) \gset
		SELECT count(*) FROM prm_populate(300, table_rows => '{"vote": 123}') \gset
		SELECT count(*) FROM prm.vote v JOIN prm.movie m ON m.id = v.movie_id; ROLLBACK}),
	123,
	'a transaction sees its own rows');
is(digest('prm'), digest('plain'), 'a rollback restores the shards');

sql("SELECT prm_populate(500, model => 'late', seed => 3)");
distribute('late');
populates_as_plain('late', 'n => 900, seed => 4', 'tables distributed with rows in them');

# A key from outside rules out TRUNCATE, and its rows are in shards too.
sql(
	"CREATE TABLE review (id int, vote bigint);
	SELECT create_distributed_table('review', 'vote', colocate_with => 'late.vote');
	ALTER TABLE review ADD FOREIGN KEY (vote) REFERENCES late.vote ON DELETE CASCADE;
	INSERT INTO review VALUES (1, 1)");
fails_with(
	$node, "SELECT prm_populate(model => 'late')",
	'23503',
	'rows of table public.review reference them',
	'a row from outside stops a population');
sql('DELETE FROM review');
populates_as_plain('late', 'n => 700, seed => 5', 'an unused key does not');

sql(
	"SET citus.multi_shard_modify_mode = sequential;
	SELECT prm_adopt_schema('{prm}', 'adopted')"
);
fails_with($node, "SELECT prm_populate(model => 'adopted')",
	'55000', 'is not empty', 'the rows of adopted tables are protected');
sql("SELECT prm_populate(800, model => 'adopted', replace => true)");
is(
	sql(
		'SELECT (SELECT count(*) FROM prm.movie) + (SELECT count(*) FROM prm.viewer) +
			(SELECT count(*) FROM prm.vote)'),
	800,
	'unless they are to be replaced');

is(
	sql("SELECT string_agg(relation::text, ' ') FROM prm_classes WHERE model = 'late'"),
	'late.movie late.viewer late.vote',
	'the catalog has followed the tables');

my ($shard) = rows(
	$node, q{SET citus.override_table_visibility = off;
	SELECT shard_name('late.movie', shardid) FROM pg_dist_shard
	WHERE logicalrelid = 'late.movie'::regclass});
fails_with(
	$node, "SELECT prm_adopt_schema(model => 'shard', tables => '{$shard->[0]}')",
	'42809',
	'Adopt its distributed table',
	'a shard cannot be adopted');

import_file($node, 'examples/movies.json', "'unfilled'");
distribute('unfilled');
is(
	sql("SELECT prm_drop_model('unfilled'); SELECT to_regnamespace('unfilled') IS NULL"),
	"\nt", 'a distributed model can be dropped');

done_testing();
