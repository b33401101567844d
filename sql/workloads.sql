-- Workloads: their life cycle, bad input, and the statistics that are suggested.
\set SHOW_CONTEXT never
\pset format unaligned
\set movies `cat examples/movies.json`

CREATE FUNCTION pg_temp.answer(query text, OUT answer numeric) LANGUAGE plpgsql
AS $$ BEGIN EXECUTE query INTO answer; END $$;
CREATE TEMP VIEW checked AS
SELECT count(*) AS queries, count(*) FILTER (WHERE true_rows = pg_temp.answer(query)) AS exact
FROM prm_queries;

SELECT count(*) FROM prm_import(:'movies');
SELECT prm_generate_workload();
SELECT prm_run_workload();
SELECT prm_export_workload();
SELECT count(*) FROM prm_populate(900, seed => 1, skeleton => 'uniform');

\set VERBOSITY terse
SELECT 'SELECT prm_' || call FROM unnest(ARRAY[
    'generate_workload(0)', 'generate_workload(10001)', 'generate_workload(NULL)',
    'generate_workload(1, -1)', 'generate_workload(1, 21)', 'generate_workload(max_rows => 0)',
    'generate_workload(max_rows => 1.5)', 'generate_workload(max_rows => ''NaN'')',
    'generate_workload(max_rows => ''Infinity'')', 'generate_workload(model => ''none'')',
    'run_workload(timeout => ''0'')', 'run_workload(timeout => ''-1 day'')',
    'run_workload(execute => NULL)', 'run_workload(NULL)', 'export_workload(''csv'')',
    'suggest_statistics(''none'')'
]) call \gexec
\set VERBOSITY default

-- The view shows what was returned, and the recorded seed draws it again.
CREATE TEMP TABLE drawn AS SELECT * FROM prm_generate_workload(30, 2);
TABLE drawn EXCEPT SELECT query_id, kind, n_joins, query, true_rows FROM prm_queries;
SELECT DISTINCT seed FROM prm_queries \gset
TABLE drawn EXCEPT SELECT * FROM prm_generate_workload(30, 2, 'prm', :seed);
SELECT query_id, kind, n_joins, query, true_rows = pg_temp.answer(query) AS exact
FROM prm_generate_workload(6, 2, seed => 1);
SELECT query FROM prm_export_workload() LIMIT 1;
SELECT query FROM prm_export_workload('pgbench') LIMIT 2;

-- Only a read-write transaction records its run, and a new workload has none.
SELECT count(*) FROM prm_generate_workload(60, seed => 1);
BEGIN READ ONLY;
SELECT count(*), every(count_ok) FROM prm_run_workload(execute => true);
SELECT prm_generate_workload();
ROLLBACK;
SELECT count(*) FROM prm_workload_summary;
CREATE TEMP TABLE run AS SELECT * FROM prm_run_workload();
SELECT every(planning_ms > 0), count(execution_ms), count(count_ok), count(timed_out) FROM run;
SELECT sum(n_queries), every(ARRAY[q50, q90, q99, q_max] = expected)
FROM prm_workload_summary FULL JOIN (
    SELECT kind, n_joins,
        percentile_cont('{0.5, 0.9, 0.99, 1}'::float8[]) WITHIN GROUP (ORDER BY q_error) AS expected
    FROM run GROUP BY 1, 2) r USING (kind, n_joins);
SELECT count(*) FROM prm_generate_workload(60, seed => 1);
SELECT count(*) FROM prm_workload_summary;

-- Answers follow the rows, however those change.
UPDATE prm.vote SET rating = 1 WHERE id < 50;
TABLE checked;
SELECT every(count_ok) FROM prm_run_workload(execute => true);
SELECT every(count_ok) FROM prm_run_workload(execute => true);
UPDATE prm.vote SET movie_id = 1 WHERE id < 20;
TABLE checked;
SELECT count(*) FROM prm_populate(600, seed => 2, skeleton => 'uniform');
TABLE checked;
BEGIN;
TRUNCATE prm.movie, prm.viewer, prm.vote;
SELECT max(true_rows), every(q_error = estimated_rows) FROM prm_run_workload();
ROLLBACK;
BEGIN;
SELECT count(*) FROM prm_generate_dependencies(seed => 1);
SELECT count(*) FROM prm_run_workload();
ROLLBACK;

-- They do not include a table's heirs.
CREATE TABLE late_vote () INHERITS (prm.vote);
INSERT INTO late_vote TABLE prm.vote;
TABLE checked;
DROP TABLE late_vote;

-- An altered table is an error, except to the view, which has other models to show.
ALTER TABLE prm.viewer RENAME age TO years;
SELECT prm_run_workload();
\echo :LAST_ERROR_SQLSTATE
\set VERBOSITY terse
SELECT prm_generate_workload();
SELECT prm_suggest_statistics();
SELECT count(query), count(true_rows) FROM prm_queries;
ALTER TABLE prm.viewer RENAME years TO age;
BEGIN;
DROP TABLE prm.vote;
SELECT count(query), count(true_rows) FROM prm_queries;
ROLLBACK;

-- What is stored is checked before it is used.
CREATE FUNCTION pg_temp.run_with(path text[], value jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    UPDATE prm_catalog_workload SET document = jsonb_set(document, '{queries, 0}' || path, value);
    PERFORM prm_run_workload();
    RAISE 'accepted';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END $$;
SELECT pg_temp.run_with(path::text[], value::jsonb) FROM (VALUES
    ('{kind}', '"x; DROP TABLE t"'), ('{class}', '3'), ('{class}', '0'), ('{true_rows}', '"1"'),
    ('{joins, 0, origin}', '1'), ('{joins, 0, slot}', '-1'), ('{joins, 0, slot}', '0.5'),
    ('{joins}', to_json(array_fill(0, '{21}'))::text), ('{predicates, 0, alias}', '5'),
    ('{predicates, 0, attribute}', '0'), ('{predicates, 0, states}', '[3]'),
    ('{predicates, 0, states}', '[0, 0, 0, 0, 0]'), ('{predicates, 0, states}', '["1 OR true"]'),
    ('{predicates, 0}', '{"alias": 0, "attribute": 4, "low": -1, "high": -1}')) v(path, value);
\set VERBOSITY default

-- A workload goes with its model's schema.
ALTER SCHEMA prm RENAME TO "the :movies";
TABLE checked;
SELECT DISTINCT model, substring(query FROM 'FROM (.*?)\.') FROM prm_queries;
SELECT prm_drop_model('the :movies');
SELECT count(*) FROM prm_catalog_workload;

-- A single table: two dependent binary columns make four queries, and one makes none.
SELECT count(*) FROM prm_import('{"prmbench": 1, "classes": [{"name": "t", "attributes": [
    {"name": "a", "states": [0, 1], "cpd": [[0.5, 0.5]]},
    {"name": "b", "states": [0, 1], "parents": [{"attribute": "a"}],
     "cpd": [[0.9, 0.1], [0.1, 0.9]]}]}]}');
SELECT count(*) FROM prm_populate(1000, seed => 1);
SELECT count(*), sum(true_rows) FROM prm_generate_workload(seed => 1);
SET client_min_messages = warning;
SELECT count(*), max(true_rows) <= 100 FROM prm_generate_workload(seed => 1, max_rows => 100);

-- The suggested statistics make the estimates exact.
SELECT min(q_error) > 3 FROM prm_run_workload();
SELECT * FROM prm_suggest_statistics() \gexec
ANALYZE prm.t;
SELECT max(q_error) FROM prm_run_workload();

SELECT count(*) FROM prm_import('{"prmbench": 1, "classes": [{"name": "t", "attributes": [
    {"name": "a", "states": [0, 1]}]}]}', replace => true);
SELECT count(*) FROM prm_populate(10);
SELECT prm_generate_workload();
SELECT count(*) FROM prm_suggest_statistics();

-- Connected columns share one object while their combinations fit its list; a
-- family that another holds gets none; and no object has more than eight columns.
CREATE FUNCTION pg_temp.suggest(parents text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT prm_import(jsonb_build_object('prmbench', 1, 'classes', jsonb_build_array(
        jsonb_build_object('name', 't', 'attributes', jsonb_agg(jsonb_build_object(
            'name', chr(96 + i::int), 'states', '[0, 1]'::jsonb, 'parents',
            (SELECT jsonb_agg(jsonb_build_object('attribute', p)) FROM string_to_table(own, NULL) p))
        )))), replace => true)
    FROM string_to_table(parents, ',') WITH ORDINALITY a(own, i);
    SELECT substring(s FROM ' ON (.*) FROM') FROM prm_suggest_statistics() s $$;
SELECT pg_temp.suggest(',a,b,,d,');
SET default_statistics_target = 4;
SELECT pg_temp.suggest(',a,b,,d,');
SELECT pg_temp.suggest(',a,ab');
RESET default_statistics_target;
SELECT pg_temp.suggest(',,,,,,,,,abcdefghi');

-- Constants and names of every awkward kind, under settings that read them differently.
CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
CREATE DOMAIN feeling AS mood;
CREATE TYPE pair AS (a integer, b integer);
SELECT count(*) FROM prm_import($${"prmbench": 1, "classes": [{"name": "a \"b\"\n:c", "attributes": [
    {"name": "select", "states": ["it's", "back\\slash", "two\nlines", ":scale", "a||b", ""]},
    {"name": "rounded", "type": "numeric(3,1)", "states": [-1.26, 0.14, 7, "NaN"]},
    {"name": "real", "type": "real", "states": [0.1, 0.3, -0.2]},
    {"name": "padded", "type": "char(4)", "states": ["a", "b ", "c"]},
    {"name": "moment", "type": "timestamptz", "states": ["2001-02-03 04:05", "epoch", "infinity"]},
    {"name": "feeling", "type": "feeling", "states": ["glad", "sad", "calm"]},
    {"name": "net", "type": "cidr", "states": ["10/8", "10.1/16", "::1"]},
    {"name": "relation", "type": "regclass", "states": ["pg_class", "pg_type", "pg_proc"]},
    {"name": "list", "type": "integer[]", "states": ["{}", "{1}", "{1,NULL}"]},
    {"name": "point", "type": "point", "states": ["(1, 2)", "(3, 4)"]},
    {"name": "pair", "type": "pair", "states": ["(,)", "(1,2)"]}]}]}$$, seed => 1, replace => true);
SELECT count(*) FROM prm_populate(3000, seed => 1);
SET timezone = 'Asia/Tokyo';
SET datestyle = 'SQL, DMY';
SET standard_conforming_strings = off;
SELECT count(*) FROM prm_generate_workload(400, seed => 1);
TABLE checked;
RESET standard_conforming_strings;
SELECT attribute, EXISTS (SELECT FROM prm_queries WHERE query ~ ('t0\."?' || attribute)) AS used
FROM prm_attributes;
SELECT count(*) FROM prm_queries WHERE query ~ '\n|\|\||:[a-z]';
SELECT prm_drop_model();
DROP TYPE feeling, mood, pair;
