-- The model document: import, export and update.
\set SHOW_CONTEXT never
\getenv source PG_ABS_SRCDIR
\cd :source
\set movies `cat examples/movies.json`
\set paper `cat examples/paper.json`

SELECT * FROM prm_import(:'movies');
SELECT class_name, attribute, type, states FROM prm_attributes;
SELECT parent_states, state, probability FROM prm_cpds WHERE attribute = 'acclaimed';
\pset format unaligned
SELECT prm_export();

-- The paper's five dependencies; CPDs that are left out are drawn.
SELECT count(*) FROM prm_import(:'paper', 'paper', 7);
SELECT label FROM prm_dependencies WHERE model = 'paper';
SELECT model, origin, seed FROM prm_models ORDER BY 1;

-- Export, import, export gives the same text and rows, through every overload.
SELECT prm_export(model => 'paper') AS exported \gset
SELECT count(*) FROM prm_import(:'exported'::json, 'a');
SELECT count(*) FROM prm_import(:'exported'::jsonb, 'b');
SELECT count(*) FROM prm_import('\xefbbbf'::bytea || convert_to(:'exported', 'UTF8'), 'c');
SELECT count(*) FROM prm_import(U&'\FEFF' || replace(:'exported', E'\n', E'\r\n'), 'd');
SELECT count(*) FROM prm_import(decode('fffe' ||
    regexp_replace(encode(convert_to(:'exported', 'UTF8'), 'hex'), '..', '\&00', 'g'), 'hex'), 'e');
SELECT count(*) FROM unnest('{paper,a,b,c,d,e}'::text[]) m, prm_populate(500, model => m, seed => 1);
SELECT count(*), count(DISTINCT fingerprint), bool_and(prm_export(model => model) = :'exported') FROM prm_runs;
SELECT count(prm_drop_model(m)) FROM unnest('{paper,a,b,c,d,e}'::text[]) m;

-- Types come from the states unless they are given, and names are never SQL.
SELECT count(*) FROM prm_import($$ {"prmbench": 1, "classes": [
    {"name": "a\"; DROP TABLE x; --", "key": "Key", "attributes": [
        {"name": "select", "states": ["it's", "\\N", "ü\n"], "cpd": [[1, 0, 0]]},
        {"name": "b", "states": [40000]}, {"name": "c", "states": [3000000000]},
        {"name": "d", "states": [0.50]}, {"name": "e", "type": "DATE", "states": ["2020-02-29"]},
        {"name": "f", "type": "varchar(3)", "states": [7]},
        {"name": "g", "type": "int[]", "states": ["{1,2}"]}]},
    {"name": "t"}, {"name": "t_pkey"}]} $$, 'Odd "name"');
SELECT attribute, type FROM prm_attributes WHERE model <> 'prm';
SELECT count(*) FROM prm_populate(3, model => 'Odd "name"', skeleton => 'uniform');
SELECT to_json(t) FROM "Odd ""name"""."a""; DROP TABLE x; --" t;
ALTER TABLE "Odd ""name"""."a""; DROP TABLE x; --" ADD CHECK (true);
SELECT count(*) FROM prm_populate(3, model => 'Odd "name"', skeleton => 'uniform');
SELECT to_json(t) FROM "Odd ""name"""."a""; DROP TABLE x; --" t;
SELECT prm_drop_model('Odd "name"');

-- An update changes one CPD, and with it only that attribute and its descendants.
SELECT count(*) FROM prm_populate(3000, seed => 1);
CREATE TEMP TABLE viewer AS TABLE prm.viewer;
CREATE TEMP TABLE vote AS TABLE prm.vote;
SELECT prm_update(prm_export()::jsonb);
SELECT rows_match_model FROM prm_models;
SELECT prm_update(jsonb_set(:'movies', '{classes,1,attributes,0,cpd}', '[[0, 0, 1]]'));
SELECT rows_match_model, document = prm_export()::jsonb FROM prm_models JOIN prm_runs USING (model);
SELECT count(*) FROM prm_populate(3000, seed => 1);
SELECT (SELECT count(*) FROM (TABLE vote EXCEPT TABLE prm.vote) s) AS votes_changed,
    (SELECT array_agg(DISTINCT age) FROM prm.viewer) AS ages,
    EXISTS (SELECT id, subscriber FROM viewer EXCEPT SELECT id, subscriber FROM prm.viewer) AS child_changed;
SELECT prm_update(jsonb_set(:'movies', '{classes,1,attributes,0,states,0}', '"child"'));
SELECT prm_update(:'movies'::jsonb #- '{classes,1,attributes,1}');
SELECT prm_update(:'paper');

-- Bad documents.
SELECT prm_import('', 'bad');
SELECT prm_import(left(:'movies', 60), 'bad');
SELECT prm_import(E'{"prmbench": 1, "classes": [],\n"classes": []}\n\n', 'bad');
SELECT prm_import('[]'::jsonb, 'bad');
SELECT prm_import('{}', 'bad');
SELECT prm_import('\x7b2200220d'::bytea, 'bad');
\set VERBOSITY sqlstate
SELECT prm_import('{"a":' || repeat('[', 1000000), 'bad');
\set VERBOSITY default

CREATE FUNCTION pg_temp.spoil(document jsonb, path text[], value jsonb) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM prm_import(jsonb_set_lax(document, path, value, true, 'delete_key'), 'bad');
    RETURN 'accepted';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
SELECT pg_temp.spoil(:'movies', string_to_array(path, ' '), value::jsonb) FROM (VALUES
    ('prmbench', '2'), ('colour', '1'), ('classes', '[]'), ('classes', '{}'), ('classes 0', '7'),
    ('classes 0 name', NULL), ('classes 0 name', '""'), ('classes 0 name', '"vote"'),
    ('classes 1 name', to_json(repeat('é', 32))::text), ('classes 0 key', '"genre"'),
    ('classes 0 key', '"xmin"'), ('classes 2 slots 0 references', '"film"'),
    ('classes 0 attributes 0 states', '[]'), ('classes 0 attributes 0 states 1', '"drama"'),
    ('classes 0 attributes 0 states 1', '1'), ('classes 0 attributes 0 states 1', '[]'),
    ('classes 2 attributes 0 states 1', '1.0'), ('classes 0 attributes 0 type', '"integer"'),
    ('classes 0 attributes 0 type', '"varchar(3)"'), ('classes 0 attributes 0 type', '"nothing"'),
    ('classes 0 attributes 0 type', '"text); DROP TABLE x; --"'), ('classes 0 attributes 0 type', '"void"'),
    ('classes 0 attributes 0 cpd 0 0', '0.5'), ('classes 0 attributes 0 cpd 0', '[-0.5, 1, 0.5]'),
    ('classes 0 attributes 0 cpd 0 0', '1e999'), ('classes 0 attributes 0 cpd 0 0', '"0.45"'),
    ('classes 0 attributes 0 cpd 0 0', NULL), ('classes 0 attributes 1 cpd 3', NULL),
    ('classes 0 attributes 0 parents', '[{"attribute": "acclaimed"}]'),
    ('classes 0 attributes 1 parents 0 aggregate', NULL),
    ('classes 0 attributes 1 parents 0 aggregate', '"sum"'),
    ('classes 0 attributes 1 parents 0 attribute', '"genre"'),
    ('classes 0 attributes 1 parents 0 chain 0 inverse', '"viewer_id"'),
    ('classes 0 attributes 1 parents 0 chain 0', '"movie_id"'),
    ('classes 1 attributes 1 parents 0 aggregate', '"mode"'),
    ('classes 1 attributes 1 parents 1', '{"attribute": "age"}'),
    ('classes 2 attributes 0 parents 1 chain', '["movie_id", {"inverse": "movie_id", "of": "vote"}, "movie_id"]')
) AS change(path, value);

-- A catalog that was tampered with is refused as well.
BEGIN;
UPDATE prm_catalog_model SET document = document #- '{classes,0,attributes,0,cpd,0}';
SELECT prm_populate();
ROLLBACK;

SELECT model FROM prm_models;
SELECT prm_drop_model();
