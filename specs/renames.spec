# No lock keeps a schema's name, so a table's name can come to mean another
# table while a reader waits.  That table's values must not be taken for ours.

# A brace would end the block, so documents have angle brackets instead.
setup
{
	SET client_min_messages = warning;
	SELECT FROM prm_import(translate('<"prmbench": 1, "classes": [
		<"name": "a", "attributes": [<"name": "x", "states": ["yes", "no"]>]>,
		<"name": "b", "slots": [<"name": "a_id", "references": "a">],
		 "attributes": [<"name": "y", "states": [0, 1]>]>]>',
		'<>', E'\173\175'));
}

teardown
{
	DROP SCHEMA prm, other CASCADE;
}

session s1
step s1_lock	{ BEGIN; LOCK prm.b; }
step s1_swap
{
	ALTER SCHEMA prm RENAME TO other;
	CREATE SCHEMA prm;
	ALTER TABLE other.b SET SCHEMA prm;
	CREATE TABLE prm.a AS SELECT 1::bigint AS id, 1::bigint AS x;
	COMMIT;
}

session s2
step s2_export	{ SELECT length(prm_export('bif')); }

permutation s1_lock s2_export s1_swap
