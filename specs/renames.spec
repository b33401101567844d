# No lock keeps a schema's name, so a table's name can come to mean another
# table while a reader waits.  That table's values must not be taken for ours.

# The reader waits for b's partition after it has looked up the name of a.
setup
{
	SET client_min_messages = warning;
	CREATE SCHEMA own
		CREATE TABLE a (id bigint PRIMARY KEY, x text)
		CREATE TABLE b (y boolean) PARTITION BY LIST (y)
		CREATE TABLE b_all PARTITION OF b DEFAULT;
	SELECT FROM prm_adopt_schema(ARRAY['own']);
}

teardown
{
	DROP SCHEMA prm, own, other CASCADE;
}

session s1
step s1_lock	{ BEGIN; LOCK own.b_all; }
step s1_swap
{
	ALTER SCHEMA own RENAME TO other;
	CREATE SCHEMA own;
	CREATE TABLE own.a AS SELECT 1::bigint AS id, 1::bigint AS x;
	CREATE TABLE own.b (y boolean);
	COMMIT;
}

session s2
step s2_verify	{ SELECT count(*) FROM prm_verify(); }

permutation s1_lock s2_verify s1_swap
