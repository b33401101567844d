-- Generating, redrawing and dropping models, and the views on them.
\set SHOW_CONTEXT never

SELECT * FROM prm_generate_schema(seed => 1, index_fks => true);
\d prm.class0
SELECT model, owner = current_user AS mine, origin, seed, rows_match_model FROM prm_models;
SELECT * FROM prm_classes;
SELECT * FROM prm_slots;
SELECT * FROM prm_attributes;
SELECT chain, chain_length, aggregate, label FROM prm_dependencies;

-- Every row of every CPD is a distribution.
SELECT bool_and(abs(total - 1) < 1e-12) FROM
    (SELECT sum(probability) AS total FROM prm_cpds GROUP BY class_name, attribute, parent_states) s;

-- A seed that was picked is on record, and makes the model again.
SELECT count(*) FROM prm_generate_schema(6, model => 'picked');
SELECT count(*) FROM prm_generate_schema(6, 3, 'again', (SELECT seed FROM prm_models WHERE model = 'picked'));
SELECT prm_export(model => 'picked') = prm_export(model => 'again');

-- Redrawing keeps the tables and their rows.
SELECT count(*) FROM prm_populate(100, seed => 1);
SELECT rows_match_model FROM prm_models WHERE model = 'prm';
SELECT string_agg(label, ' ') AS before FROM prm_dependencies WHERE model = 'prm' \gset
SELECT prm_generate_cpds(seed => 2);
SELECT string_agg(label, ' ') = :'before' AS same FROM prm_dependencies WHERE model = 'prm';
SELECT sum(n_dependencies) FROM prm_generate_dependencies(0, seed => 3, max_parents => 0);
SELECT seed, schema_seed, dependency_seed, rows_match_model, EXISTS (TABLE prm.class0) AS has_rows
FROM prm_models WHERE model = 'prm';

-- One class; no cap on chains or keys; unlogged tables.
SELECT n_slots FROM prm_generate_schema(1, replace => true);
SELECT count(*) FROM prm_generate_schema(12, NULL, seed => 1, replace => true, max_fks => NULL,
    chain_weight => 'printed', unlogged => true);
SELECT max(chain_length) FROM prm_dependencies WHERE model = 'prm';
SELECT DISTINCT relpersistence FROM pg_class WHERE relnamespace = 'prm'::regnamespace;

-- Nothing cascades to a user's objects.
CREATE VIEW mine AS TABLE picked.class0;
SELECT prm_drop_model('picked');
SELECT prm_generate_schema(model => 'picked', replace => true);
DROP VIEW mine;
CREATE TABLE picked.notes ();
SELECT prm_drop_model('picked');
DROP TABLE picked.notes;

-- Tables that are gone or renamed do not stand in the way.
SET client_min_messages = warning;
DROP TABLE picked.class0 CASCADE;
ALTER TABLE picked.class1 RENAME TO other;
SELECT class_name, relation FROM prm_classes WHERE model = 'picked' LIMIT 2;
SELECT prm_drop_model('picked');

-- A model follows its schema.
ALTER SCHEMA again RENAME TO moved;
SELECT count(*) FROM prm_populate(1000, model => 'moved');
CREATE SCHEMA IF NOT EXISTS moved;
SELECT model FROM prm_models ORDER BY 1;
DROP SCHEMA moved CASCADE;
CREATE SCHEMA moved;
SELECT model FROM prm_models;
DROP SCHEMA moved;

-- Even if its rows were left behind, a new schema inherits nothing.
ALTER EVENT TRIGGER prm_schema_dropped DISABLE;
DROP SCHEMA prm CASCADE;
ALTER EVENT TRIGGER prm_schema_dropped ENABLE ALWAYS;
CREATE SCHEMA prm;
SELECT count(*) FROM prm_models;
DROP SCHEMA prm;
RESET client_min_messages;
SELECT prm_drop_model(if_exists => true);

BEGIN;
SELECT count(*) FROM prm_generate_schema();
ROLLBACK;
SELECT (SELECT count(*) FROM prm_catalog_model) + (SELECT count(*) FROM prm_catalog_class)
    + (SELECT count(*) FROM prm_catalog_run) AS left_over, to_regnamespace('prm');

-- Every function and relation has a comment.
SELECT pg_describe_object(classid, objid, 0) AS uncommented
FROM pg_depend JOIN pg_extension e ON refobjid = e.oid
WHERE extname = 'prmbench' AND classid IN ('pg_proc'::regclass, 'pg_class'::regclass)
    AND obj_description(objid, classid::regclass::name) IS NULL;
