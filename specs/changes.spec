# Changes to one model take turns, and changes to different models do not wait.

# A brace would end the block, so documents have angle brackets instead.
setup
{
	SET client_min_messages = warning;
	CREATE FUNCTION coin(p float8) RETURNS jsonb RETURN format(translate('<"prmbench": 1, "classes": [
		<"name": "a", "attributes": [<"name": "x", "states": [0, 1], "cpd": [[%s, %s]]>]>,
		<"name": "b", "slots": [<"name": "a_id", "references": "a">],
		 "attributes": [<"name": "y", "states": [0, 1], "cpd": [[0.5, 0.5]]>]>]>',
		'<>', E'\173\175'), 1 - p, p)::jsonb;
	CREATE FUNCTION fill(n int, model text DEFAULT 'prm') RETURNS numeric
		RETURN (SELECT sum(n_rows) FROM prm_populate(n, model => model, seed => 1, skeleton => 'uniform'));
	SELECT FROM prm_import(coin(0));
}

teardown
{
	DROP SCHEMA IF EXISTS prm, other CASCADE;
	DROP FUNCTION coin, fill;
}

session s1
step s1_begin		{ BEGIN; }
step s1_fill		{ SELECT fill(20); }
step s1_update		{ SELECT prm_update(coin(1)); }
step s1_create		{ SELECT count(*) FROM prm_import(coin(0), 'other'); }
step s1_replace		{ SELECT count(*) FROM prm_import(coin(1), replace => true); }
step s1_drop		{ SELECT prm_drop_model(); }
step s1_drop_table	{ DROP TABLE prm.b; }
step s1_rename		{ ALTER SCHEMA prm RENAME TO other; }
step s1_commit		{ COMMIT; }
step s1_rollback	{ ROLLBACK; }

session s2
setup				{ SET client_min_messages = warning; }
step s2_snapshot	{ BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM prm_models; }
step s2_fill		{ SELECT fill(60); }
step s2_update		{ SELECT prm_update(coin(1)); }
step s2_create		{ SELECT count(*) FROM prm_import(coin(1), 'other'); }
step s2_replace		{ SELECT count(*) FROM prm_import(coin(1), 'other', replace => true); }
step s2_use_other
{
	SELECT fill(60, 'other'), (SELECT count(*) FROM prm_generate_workload(3, 1, 'other', 1)),
		(SELECT count(*) FROM prm_run_workload('other')), prm_drop_model('other');
}
step s2_drop		{ SELECT prm_drop_model(); }
step s2_drop_schema	{ DROP SCHEMA prm CASCADE; }
step s2_rename		{ ALTER SCHEMA prm RENAME TO other; }
step s2_end			{ COMMIT; }

# x is 0 in rows made from coin(0), and 1 in those from coin(1).
step rows
{
	SELECT count(*), min(x), max(x), (SELECT n_rows FROM prm_classes WHERE class_name = 'a'),
		(SELECT rows_match_model FROM prm_models)
	FROM prm.a;
}
step catalog
{
	SELECT ARRAY(SELECT model FROM prm_catalog_model ORDER BY 1) AS models,
		ARRAY(SELECT DISTINCT model FROM prm_catalog_class ORDER BY 1) AS classes,
		ARRAY(SELECT model FROM prm_catalog_run ORDER BY 1) AS runs;
}

# Two populations: the second replaces the first.
permutation s1_begin s1_fill s2_fill s1_commit rows

# A population and an update.
permutation s1_begin s1_fill s2_update s1_commit rows
permutation s1_begin s1_update s2_fill s1_commit rows
permutation s1_begin s1_replace s2_fill s1_commit rows

# A population and a drop.
permutation s1_begin s1_fill s2_drop s1_commit catalog
permutation s1_begin s1_fill s2_drop_schema s1_commit catalog
permutation s1_begin s1_drop s2_fill s1_commit catalog
permutation s1_begin s1_drop s2_fill s1_rollback rows
permutation s1_begin s1_drop_table s2_drop s1_commit catalog

# A population and a rename.
permutation s1_begin s1_fill s2_rename s1_commit catalog
permutation s1_begin s1_rename s2_fill s1_commit catalog

# Two new models of one name.
permutation s1_begin s1_create s2_create s1_commit catalog
permutation s1_begin s1_create s2_replace s1_commit catalog
permutation s1_begin s1_create s2_create s1_rollback catalog

# A snapshot cannot change a model that has changed since, but can any other.
permutation s2_snapshot s1_fill s2_fill s2_end rows
permutation s2_snapshot s1_update s2_update s2_end
permutation s2_snapshot s1_create s2_fill s2_end

# Two models side by side.
permutation s1_begin s1_fill s2_create s2_use_other s1_drop s2_create s1_commit catalog
