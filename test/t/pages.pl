# Pages that prmbench writes itself are as good as the server's own.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use PrmOracle;
use PrmTest;
use Test::More;

my $node = start_node(
	'pages',
	extra => ['--data-checksums'],
	conf => "wal_level = replica\nmax_wal_size = 4GB\nautovacuum = off");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

sub crash
{
	$node->stop('immediate');
	return $node->start;
}

sub is_sound
{
	my ($name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	return is(damage($node), '0|0', $name);
}

query('CREATE EXTENSION amcheck; CREATE EXTENSION pg_visibility');
import_file($node, 'examples/movies.json', 'index_fks => true');
my $raw = grep { $node->pg_version->major == $_ } 15, 17;

my (undef, undef, $log) =
  $node->psql('postgres', 'SET client_min_messages = debug1; SELECT prm_populate(1000)');
like(
	$log,
	$raw ? qr/prm.vote directly, as pages/ : qr/prm.vote directly, as tuples/,
	'pages are written only on a server whose layout is known');

# Sizes around a full heap page, a full leaf, and a full second level.
for my $n (0, 1, 136, 137, 364, 365, 366, 367, 731, 103295, 103296, 103661, 250000)
{
	query(qq{SELECT prm_populate(seed => $n, table_rows => '{"vote": $n}')});
	is_sound("a table of $n rows is sound");
}
is(
	query(
		q{SELECT all_frozen = pg_relation_size('prm.vote') / 8192, all_visible = all_frozen
		FROM pg_visibility_map_summary('prm.vote')}),
	't|t',
	'every page is frozen and all-visible');
like(
	query(
		'SET enable_seqscan = off; SET enable_bitmapscan = off;
		EXPLAIN ANALYZE SELECT id FROM prm.vote WHERE id > 1000'),
	qr/Index Only Scan.*rows=249000.*Heap Fetches: 0/s,
	'an index-only scan needs no VACUUM');
is(query('SELECT id FROM prm.vote ORDER BY id DESC OFFSET 249999'), 1, 'a backward scan');
fails_with($node, 'INSERT INTO prm.vote SELECT * FROM prm.vote WHERE id = 366',
	23505, 'vote_pkey', 'the primary key is enforced');
fails_with($node, 'UPDATE prm.vote SET movie_id = -1 WHERE id = 1',
	23503, 'movie_id', 'and so are the foreign keys');

query(
	'DELETE FROM prm.vote WHERE id % 3 = 0 OR id BETWEEN 5000 AND 120000;
	INSERT INTO prm.vote SELECT g, 1, 1, 1 FROM generate_series(-3000, 300000, 3) g;
	UPDATE prm.vote SET rating = 2 WHERE id % 7 = 0');
is_sound('sound after inserts, updates and deletes');
query('VACUUM prm.vote');
is_sound('and after VACUUM');

query(
	'ALTER TABLE prm.viewer SET (fillfactor = 50); SELECT prm_populate(1e5, 1e4, seed => 1, parts => 3)'
);
is_sound('sound with parts, a fillfactor and rows of varying width');

# By the last page in use: the server may extend a file ahead of need.
is(
	query(
		q{CREATE TABLE twin WITH (fillfactor = 50) AS SELECT * FROM prm.viewer;
		SELECT abs((max(ctid)::text::point)[0] * 8192 / pg_relation_size('prm.viewer') - 1) < 0.02
		FROM twin}
	),
	't',
	'pages are as full as the server makes them');

my $digest = table_digest($node, 'prm');
query('BEGIN; SELECT prm_populate(5000); ROLLBACK');
is(table_digest($node, 'prm'), $digest, 'ROLLBACK brings back the old rows');
query(
	'BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM prm.vote;
	SELECT prm_populate(5000); SELECT prm_populate(1e5, 1e4, seed => 1, parts => 3);
	SAVEPOINT s; SELECT prm_populate(7000); ROLLBACK TO s; COMMIT');
is(table_digest($node, 'prm'), $digest, 'REPEATABLE READ, repeated calls and savepoints');
is_sound('leave sound tables');

for my $wal_level (qw(replica minimal))
{
	$node->append_conf('postgresql.conf', "wal_level = $wal_level\nmax_wal_senders = 0");
	$node->restart;

	# Below wal_skip_threshold a commit logs the file; above it, it syncs it.
	for my $n (2000, 300000)
	{
		query("SELECT prm_populate($n)");
		$digest = table_digest($node, 'prm');
		crash();
		is(table_digest($node, 'prm'),
			$digest, "wal_level $wal_level: $n rows survive a crash");
		is_sound('soundly');
	}
}

# A table that is new in the transaction is truncated in place.
query(
	q{BEGIN; SELECT prm_generate_schema(model => 'fresh', seed => 1);
	SELECT prm_populate(1e5, model => 'fresh'); SELECT count(*) FROM fresh.class0 WHERE id = 7;
	SELECT prm_populate(3e4, model => 'fresh'); COMMIT;
	SELECT prm_generate_schema(model => 'fleeting', seed => 1, unlogged => true);
	SELECT prm_populate(model => 'fleeting')});
$digest = table_digest($node, 'fresh');
is_sound('new and unlogged tables are sound');
crash();
is(table_digest($node, 'fresh'),
	$digest, 'tables filled twice as they were made survive a crash');
is(query('SELECT count(*) FROM fleeting.class0'), 0, 'unlogged ones are reset');
is_sound('and both are sound');

query(
	'SELECT prm_import('
	  . json_literal(
		{
			prmbench => 1,
			classes => [
				{
					name => 'wide',
					attributes => [ { name => 'pad', states => [ 'x' x 1500 ] } ]
				},
				{
					name => 'toasted',
					attributes => [ { name => 'pad', states => [ 'x' x 9e5 ] } ]
				}
			]
		})
	  . q{, 'large');
	SELECT prm_populate(model => 'large', table_rows => '{"wide": 700000, "toasted": 20}')});
is(
	query(
		q{SELECT pg_relation_size('large.wide') > 2 ^ 30, count(*), max(id),
			(SELECT sum(length(pad)) FROM large.toasted)
		FROM large.wide}),
	't|700000|700000|18000000',
	'a file over 1GB, and values that need TOAST');
is_sound('are sound');

$node->stop;
command_like(
	[ 'pg_checksums', '--check', $node->data_dir ],
	qr/Bad checksums: +0/,
	'all checksums are right');

done_testing();
