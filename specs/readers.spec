# Readers of a model wait for nothing; readers of its rows wait for a population
# or a drop, and then hold the rows against the model that goes with them.

# A brace would end the block, so documents have angle brackets instead.
setup
{
	SET client_min_messages = warning;
	CREATE FUNCTION coin(p float8) RETURNS jsonb RETURN format(translate('<"prmbench": 1, "classes": [
		<"name": "a", "attributes": [<"name": "x", "states": [0, 1], "cpd": [[%s, %s]]>]>,
		<"name": "b", "slots": [<"name": "a_id", "references": "a">],
		 "attributes": [<"name": "y", "states": ["yes"], "cpd": [[1]]>]>]>',
		'<>', E'\173\175'), 1 - p, p)::jsonb;
	CREATE FUNCTION fill(n int) RETURNS numeric
		RETURN (SELECT sum(n_rows) FROM prm_populate(n, seed => 1, skeleton => 'uniform'));
	CREATE ROLE regress_reader;
	DO $$ BEGIN EXECUTE format('GRANT CREATE ON DATABASE %I TO regress_reader', current_database()); END $$;
	SELECT FROM prm_import(coin(0));
	SELECT FROM fill(20);
	SELECT FROM prm_generate_workload(3, seed => 1);
}

teardown
{
	DROP SCHEMA IF EXISTS prm, other CASCADE;
	DROP FUNCTION coin, fill;
	DROP OWNED BY regress_reader;
	DROP ROLE regress_reader;
}

session writer
step w_begin	{ BEGIN; }
step w_fill		{ SELECT fill(60); }
step w_update	{ SELECT prm_update(coin(1)); }
step w_replace	{ SELECT count(*) FROM prm_import(coin(1), replace => true); }
step w_drop		{ SELECT prm_drop_model(); }
step w_lock		{ LOCK prm.a; }
step w_commit	{ COMMIT; }

session reader
step r_begin	{ BEGIN; }
step r_snapshot	{ BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM prm_models; }
step r_count	{ SELECT count(*), max(x) FROM prm.a; }
step r_verify	{ SELECT class_name, n_rows, ok FROM prm_verify() WHERE attribute = 'x'; }
step r_model	{ SELECT prm_export()::jsonb #> ARRAY['classes', '0', 'attributes', '0', 'cpd'] AS cpd; }
step r_views
{
	SELECT (SELECT sum(n_rows) FROM prm_classes) AS n_rows,
		(SELECT count(query) FROM prm_queries) AS n_queries;
}
step r_become	{ SET ROLE regress_reader; }
step r_schema	{ CREATE SCHEMA prm; }
step r_import	{ SELECT count(*) FROM prm_import(coin(1)); }
step r_end		{ COMMIT; }
teardown		{ RESET ROLE; }

session third
step t_import	{ SET ROLE regress_reader; SELECT count(*) FROM prm_import(coin(1)); RESET ROLE; }

# Reading the model.
permutation w_begin w_update w_fill r_model r_views w_commit r_model r_views
permutation w_begin w_drop r_model r_views w_commit r_views
permutation r_snapshot w_replace r_model r_views r_end

# Reading the rows.
permutation w_begin w_fill r_count w_commit
permutation w_begin w_update w_fill r_verify w_commit
permutation w_begin w_replace w_fill r_verify w_commit
permutation w_begin w_lock r_verify w_drop w_commit

# A reader holds off a population or a drop, and can go on reading meanwhile.
permutation r_begin r_verify w_fill r_verify r_end r_verify
permutation r_begin r_count w_drop r_model r_verify r_end

# A snapshot keeps the old model, but cannot keep the old rows.
permutation r_snapshot w_update r_verify r_end
permutation r_snapshot w_update w_fill r_count r_verify r_end

# Nor does it show another role's model to one who takes the name afterwards.
permutation r_become r_snapshot w_drop r_schema r_views r_model r_end
permutation r_become r_snapshot w_drop t_import r_model r_end
permutation r_become r_snapshot w_drop r_import r_end
