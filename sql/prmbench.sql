\echo Use "CREATE EXTENSION prmbench" to load this file. \quit

/*
 * The catalog.  Only the C code writes it, as the extension's owner; users read
 * the views.  As with pg_statistic, the tables have no row security, which
 * would break the dumps of the few roles that may read them.
 */

CREATE TYPE prm_table_ref;
CREATE FUNCTION prm_table_ref_in(cstring) RETURNS prm_table_ref
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE;
CREATE FUNCTION prm_table_ref_out(prm_table_ref) RETURNS cstring
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE;
CREATE FUNCTION prm_table_ref_recv(internal) RETURNS prm_table_ref
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE;
CREATE FUNCTION prm_table_ref_send(prm_table_ref) RETURNS bytea
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE;
CREATE TYPE prm_table_ref (INPUT = prm_table_ref_in, OUTPUT = prm_table_ref_out,
    RECEIVE = prm_table_ref_recv, SEND = prm_table_ref_send, LIKE = oid);
CREATE CAST (prm_table_ref AS oid) WITHOUT FUNCTION;
CREATE CAST (oid AS prm_table_ref) WITHOUT FUNCTION AS ASSIGNMENT;

COMMENT ON TYPE prm_table_ref IS 'internal: a table, dumped by its name, that may be gone';
COMMENT ON FUNCTION prm_table_ref_in IS 'internal: I/O';
COMMENT ON FUNCTION prm_table_ref_out IS 'internal: I/O';
COMMENT ON FUNCTION prm_table_ref_recv IS 'internal: I/O';
COMMENT ON FUNCTION prm_table_ref_send IS 'internal: I/O';

CREATE TABLE prm_catalog_model (
    model text PRIMARY KEY,
    origin text NOT NULL,
    seed bigint,
    schema_seed bigint,
    dependency_seed bigint,
    document jsonb NOT NULL
);

CREATE TABLE prm_catalog_class (
    model text,
    class_number integer,
    relation prm_table_ref NOT NULL,
    n_rows bigint NOT NULL DEFAULT 0,
    PRIMARY KEY (model, class_number)
);

CREATE TABLE prm_catalog_run (
    model text PRIMARY KEY,
    arguments jsonb NOT NULL,
    seed bigint NOT NULL,
    skeleton_seed bigint NOT NULL,
    version text NOT NULL,
    document jsonb NOT NULL,
    timings jsonb NOT NULL,
    fingerprint text NOT NULL
);

CREATE TABLE prm_catalog_workload (
    model text PRIMARY KEY,
    seed bigint NOT NULL,
    document jsonb NOT NULL,
    q_errors float8[]
);

-- Compressing a large model takes seconds, in which no cancel is noticed.
ALTER TABLE prm_catalog_model ALTER document SET STORAGE EXTERNAL;
ALTER TABLE prm_catalog_run ALTER document SET STORAGE EXTERNAL;

COMMENT ON TABLE prm_catalog_model IS 'internal: see the view prm_models';
COMMENT ON TABLE prm_catalog_class IS 'internal: see the view prm_classes';
COMMENT ON TABLE prm_catalog_run IS 'internal: see the view prm_runs';
COMMENT ON TABLE prm_catalog_workload IS 'internal: see the view prm_queries';

CREATE FUNCTION prm_follow_schemas() RETURNS event_trigger
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_follow_schemas IS
    'internal: drops or renames a model along with its schema';

CREATE EVENT TRIGGER prm_schema_dropped ON sql_drop
    WHEN TAG IN ('DROP SCHEMA', 'DROP OWNED', 'DROP EXTENSION')
    EXECUTE FUNCTION prm_follow_schemas();
CREATE EVENT TRIGGER prm_schema_named ON ddl_command_end
    WHEN TAG IN ('CREATE SCHEMA', 'ALTER SCHEMA')
    EXECUTE FUNCTION prm_follow_schemas();
ALTER EVENT TRIGGER prm_schema_dropped ENABLE ALWAYS;
ALTER EVENT TRIGGER prm_schema_named ENABLE ALWAYS;

/* Models */

CREATE FUNCTION prm_generate_schema(
    n_classes integer DEFAULT 4,
    max_chain_length integer DEFAULT 3,
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    replace boolean DEFAULT false,
    shape text DEFAULT 'dag',
    max_fks integer DEFAULT 3,
    attribute_lambda float8 DEFAULT 1,
    state_lambda float8 DEFAULT 1,
    index_fks boolean DEFAULT false,
    unlogged boolean DEFAULT false,
    max_parents integer DEFAULT 3,
    n_cross_dependencies integer DEFAULT NULL,
    chain_weight text DEFAULT 'by_length',
    aggregators text[] DEFAULT '{mode,median,avg}',
    concentration float8 DEFAULT 1,
    min_strength float8 DEFAULT 0)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_generate_schema IS
    'draw a random model, and create its empty tables in a new schema';

CREATE FUNCTION prm_generate_dependencies(
    max_chain_length integer DEFAULT 3,
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    max_parents integer DEFAULT 3,
    n_cross_dependencies integer DEFAULT NULL,
    chain_weight text DEFAULT 'by_length',
    aggregators text[] DEFAULT '{mode,median,avg}',
    concentration float8 DEFAULT 1,
    min_strength float8 DEFAULT 0)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_generate_dependencies IS
    'redraw a model''s dependencies and CPDs, keeping its tables';

CREATE FUNCTION prm_generate_cpds(
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    concentration float8 DEFAULT 1,
    min_strength float8 DEFAULT 0)
RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_generate_cpds IS
    'redraw a model''s CPDs, keeping its dependencies and tables';

CREATE FUNCTION prm_drop_model(
    model text DEFAULT 'prm',
    if_exists boolean DEFAULT false)
RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_drop_model IS
    'drop a model, its schema and the tables that it created';

CREATE FUNCTION prm_adopt_schema(
    schemas text[] DEFAULT '{public}',
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    tables regclass[] DEFAULT NULL,
    column_states jsonb DEFAULT NULL,
    replace boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_adopt_schema IS 'make a random model of tables that exist already';

CREATE FUNCTION prm_clone(
    target text,
    model text DEFAULT 'prm',
    replace boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_clone IS 'copy a model onto empty copies of its tables, in a new schema';

/* Rows */

CREATE FUNCTION prm_populate(
    n float8 DEFAULT 10000,
    alpha float8 DEFAULT NULL,
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    discount float8 DEFAULT NULL,
    skeleton text DEFAULT NULL,
    skew float8 DEFAULT NULL,
    table_rows jsonb DEFAULT NULL,
    skeleton_seed bigint DEFAULT NULL,
    parts integer DEFAULT 1,
    part integer DEFAULT NULL,
    replace boolean DEFAULT false)
RETURNS TABLE (class_name text, n_rows bigint)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_populate IS
    'replace the rows of a model''s tables with about n rows sampled from it';

/* Documents */

CREATE FUNCTION prm_import(
    document text, model text DEFAULT 'prm', seed bigint DEFAULT NULL,
    replace boolean DEFAULT false, index_fks boolean DEFAULT false, unlogged boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME', 'prm_import_text' LANGUAGE C;
COMMENT ON FUNCTION prm_import(text, text, bigint, boolean, boolean, boolean) IS
    'create a model and its empty tables from a document';

CREATE FUNCTION prm_import(
    document bytea, model text DEFAULT 'prm', seed bigint DEFAULT NULL,
    replace boolean DEFAULT false, index_fks boolean DEFAULT false, unlogged boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME', 'prm_import_bytea' LANGUAGE C;
COMMENT ON FUNCTION prm_import(bytea, text, bigint, boolean, boolean, boolean) IS
    'create a model and its empty tables from the bytes of a file';

CREATE FUNCTION prm_import(
    document json, model text DEFAULT 'prm', seed bigint DEFAULT NULL,
    replace boolean DEFAULT false, index_fks boolean DEFAULT false, unlogged boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME', 'prm_import_text' LANGUAGE C;
COMMENT ON FUNCTION prm_import(json, text, bigint, boolean, boolean, boolean) IS
    'create a model and its empty tables from a model document';

CREATE FUNCTION prm_import(
    document jsonb, model text DEFAULT 'prm', seed bigint DEFAULT NULL,
    replace boolean DEFAULT false, index_fks boolean DEFAULT false, unlogged boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME', 'prm_import_jsonb' LANGUAGE C;
COMMENT ON FUNCTION prm_import(jsonb, text, bigint, boolean, boolean, boolean) IS
    'create a model and its empty tables from a model document';

CREATE FUNCTION prm_import(
    document xml, model text DEFAULT 'prm', seed bigint DEFAULT NULL,
    replace boolean DEFAULT false, index_fks boolean DEFAULT false, unlogged boolean DEFAULT false)
RETURNS TABLE (class_name text, n_attributes integer, n_slots integer, n_dependencies integer)
AS 'MODULE_PATHNAME', 'prm_import_text' LANGUAGE C;
COMMENT ON FUNCTION prm_import(xml, text, bigint, boolean, boolean, boolean) IS
    'create a model and its empty tables from XMLBIF or ProbModelXML';

CREATE FUNCTION prm_update(
    document jsonb,
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL)
RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_update IS
    'take a model''s parents and CPDs from a document, keeping its tables';

CREATE FUNCTION prm_export(
    format text DEFAULT 'json',
    model text DEFAULT 'prm')
RETURNS text
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_export IS 'a model as json, pgmx, bif, xmlbif, dot, sql or sdv';

/* Ground truth */

CREATE FUNCTION prm_verify(
    model text DEFAULT 'prm',
    significance float8 DEFAULT 0.001)
RETURNS TABLE (class_name text, attribute text, n_rows bigint, p_value float8, ok boolean)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_verify IS 'test each attribute''s stored values against its CPD';

CREATE FUNCTION prm_dependency_strength(model text DEFAULT 'prm')
RETURNS TABLE (class_name text, attribute text, label text, mutual_information float8,
    p_value float8, detectable boolean)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_dependency_strength IS
    'how strongly each dependency shows in the rows, given the other parents';

CREATE FUNCTION prm_ground_network(
    model text DEFAULT 'prm',
    max_edges float8 DEFAULT 1e6)
RETURNS TABLE (class_name text, key text, attribute text, parent_class text, parent_key text,
    parent_attribute text, label text)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_ground_network IS 'the edges of the ground Bayesian network of the rows';

CREATE FUNCTION prm_score(
    document jsonb DEFAULT NULL,
    model text DEFAULT 'prm',
    prior float8 DEFAULT 1)
RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_score IS
    'the relational Bayesian Dirichlet score of a structure on a model''s rows';

CREATE FUNCTION prm_learn(
    max_chain_length integer DEFAULT 3,
    model text DEFAULT 'prm',
    max_parents integer DEFAULT 3,
    aggregators text[] DEFAULT '{mode,min,max,median,avg}',
    prior float8 DEFAULT 1,
    structure jsonb DEFAULT NULL)
RETURNS jsonb
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_learn IS 'learn dependencies and CPDs from a model''s rows, as a document';

CREATE FUNCTION prm_compare(
    document jsonb,
    model text DEFAULT 'prm')
RETURNS TABLE (level text, n_true integer, n_found integer, n_matched integer,
    "precision" float8, recall float8, f1 float8)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_compare IS
    'precision, recall and F1 of a document''s dependencies against the model''s';

/* Workloads */

CREATE FUNCTION prm_generate_workload(
    n_queries integer DEFAULT 100,
    max_joins integer DEFAULT 4,
    model text DEFAULT 'prm',
    seed bigint DEFAULT NULL,
    max_rows float8 DEFAULT 1e7)
RETURNS TABLE (query_id integer, kind text, n_joins integer, query text, true_rows numeric)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_generate_workload IS
    'draw join queries for a model''s rows, count them exactly, and keep them';

CREATE FUNCTION prm_run_workload(
    model text DEFAULT 'prm',
    execute boolean DEFAULT false,
    timeout interval DEFAULT '1 min')
RETURNS TABLE (query_id integer, kind text, n_joins integer, true_rows numeric,
    estimated_rows float8, q_error float8, planning_ms float8, execution_ms float8,
    count_ok boolean, timed_out boolean)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_run_workload IS
    'hold the planner''s estimates against the true counts, and optionally run the queries';

CREATE FUNCTION prm_export_workload(
    format text DEFAULT 'sql',
    model text DEFAULT 'prm')
RETURNS TABLE (query_id integer, kind text, n_joins integer, query text)
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION prm_export_workload IS
    'a model''s queries with unqualified table names, as sql or as pgbench scripts';

CREATE FUNCTION prm_suggest_statistics(model text DEFAULT 'prm')
RETURNS SETOF text
AS 'MODULE_PATHNAME' LANGUAGE C ROWS 10;
COMMENT ON FUNCTION prm_suggest_statistics IS
    'the CREATE STATISTICS statements that dependencies within a table call for';

/* Views */

CREATE FUNCTION prm_workload_queries(model text, workload jsonb)
RETURNS TABLE (query_id integer, kind text, n_joins integer, query text)
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE ROWS 100;
COMMENT ON FUNCTION prm_workload_queries IS 'internal: a stored workload as SQL, for prm_queries';

CREATE FUNCTION prm_workload_counts(model text, workload jsonb)
RETURNS numeric[]
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE;
COMMENT ON FUNCTION prm_workload_counts IS
    'internal: a stored workload''s answers on the rows as they are now, for prm_queries';

CREATE FUNCTION prm_document_dependencies(document jsonb)
RETURNS TABLE (class_name text, attribute text, parent_class text, parent_attribute text,
    chain jsonb, chain_length integer, aggregate text, label text, parent_number integer)
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE ROWS 20;
COMMENT ON FUNCTION prm_document_dependencies IS
    'the dependencies in a model document, as in prm_dependencies';

CREATE FUNCTION prm_document_cpds(document jsonb)
RETURNS TABLE (class_name text, attribute text, parent_states jsonb, state jsonb, probability float8)
AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE ROWS 200;
COMMENT ON FUNCTION prm_document_cpds IS
    'the probabilities in a model document, as in prm_cpds';

-- From here on, functions and operators are chosen by their arguments' types,
-- and one that somebody has put in the extension's schema could fit better.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Every other view reads through this one, which alone decides who sees what.
CREATE VIEW @extschema@.prm_catalog_visible WITH (security_barrier) AS
SELECT m.*, pg_get_userbyid(n.nspowner) AS owner, r.arguments, r.seed AS run_seed,
    r.skeleton_seed, r.version, r.document AS run_document, r.timings, r.fingerprint,
    w.seed AS workload_seed, w.document AS workload, w.q_errors,
    ARRAY(SELECT c FROM @extschema@.prm_catalog_class c
        WHERE c.model = m.model ORDER BY c.class_number) AS classes
FROM @extschema@.prm_catalog_model m
    JOIN pg_namespace n ON n.nspname = m.model
    LEFT JOIN @extschema@.prm_catalog_run r USING (model)
    LEFT JOIN @extschema@.prm_catalog_workload w USING (model)
WHERE (pg_has_role(n.nspowner, 'USAGE')
        OR has_table_privilege(m.tableoid, 'SELECT'))
    -- An old snapshot can see a dropped model beside a new schema of its name.
    AND n.oid = ALL (SELECT oid FROM pg_namespace WHERE nspname = n.nspname);
COMMENT ON VIEW @extschema@.prm_catalog_visible IS
    'internal: the models that the current role may read';

CREATE VIEW @extschema@.prm_models AS
SELECT model, owner, origin, seed,
    coalesce(run_document = document, false) AS rows_match_model,
    schema_seed, dependency_seed
FROM @extschema@.prm_catalog_visible;
COMMENT ON VIEW @extschema@.prm_models IS 'the models that you can read';

CREATE VIEW @extschema@.prm_classes AS
SELECT m.model, d.class ->> 'name' AS class_name,
    (SELECT oid::regclass FROM pg_class WHERE oid = d.relation::oid) AS relation, d.n_rows,
    ARRAY(SELECT jsonb_array_elements_text(CASE WHEN d.class ? 'columns'
        THEN jsonb_path_query_array(d.class, '$.columns[*].name')
        ELSE (d.class -> 'key') || jsonb_path_query_array(d.class, '$.slots[*].name') END)) AS key_columns
FROM @extschema@.prm_catalog_visible m,
    ROWS FROM (jsonb_array_elements(m.document -> 'classes'), unnest(m.classes))
        AS d(class, model, class_number, relation, n_rows);
COMMENT ON VIEW @extschema@.prm_classes IS
    'each class, its table, and the rows that the last population gave it';

CREATE VIEW @extschema@.prm_slots AS
SELECT model, class ->> 'name' AS class_name, slot ->> 'name' AS slot,
    slot ->> 'references' AS referenced_class,
    ARRAY(SELECT jsonb_array_elements_text(
        coalesce(slot -> 'columns', jsonb_build_array(slot -> 'name')))) AS columns
FROM @extschema@.prm_catalog_visible,
    jsonb_array_elements(document -> 'classes') class,
    jsonb_array_elements(class -> 'slots') slot;
COMMENT ON VIEW @extschema@.prm_slots IS 'each reference slot (foreign key)';

CREATE VIEW @extschema@.prm_attributes AS
SELECT model, class ->> 'name' AS class_name, attribute ->> 'name' AS attribute,
    attribute ->> 'type' AS type, attribute -> 'states' AS states
FROM @extschema@.prm_catalog_visible,
    jsonb_array_elements(document -> 'classes') class,
    jsonb_array_elements(class -> 'attributes') attribute;
COMMENT ON VIEW @extschema@.prm_attributes IS 'each attribute, its column type and its states';

CREATE VIEW @extschema@.prm_dependencies AS
SELECT model, d.*
FROM @extschema@.prm_catalog_visible, @extschema@.prm_document_dependencies(document) d;
COMMENT ON VIEW @extschema@.prm_dependencies IS
    'each parent of each attribute: the true structure';

CREATE VIEW @extschema@.prm_cpds AS
SELECT model, c.*
FROM @extschema@.prm_catalog_visible, @extschema@.prm_document_cpds(document) c;
COMMENT ON VIEW @extschema@.prm_cpds IS
    'the probability of each state, given each configuration of the parents';

CREATE VIEW @extschema@.prm_runs AS
SELECT model, arguments, run_seed AS seed, skeleton_seed, version,
    run_document AS document, timings, fingerprint
FROM @extschema@.prm_catalog_visible
WHERE arguments IS NOT NULL;
COMMENT ON VIEW @extschema@.prm_runs IS
    'the last population of each model, and how to repeat it';

-- OFFSET 0 keeps the counts in an InitPlan, so that a model's tables are read
-- once, and only if true_rows is asked for.
CREATE VIEW @extschema@.prm_queries AS
SELECT m.model, q.*, m.workload_seed AS seed
FROM @extschema@.prm_catalog_visible m, LATERAL (
    SELECT *, (SELECT @extschema@.prm_workload_counts(m.model, m.workload))[query_id] AS true_rows
    FROM @extschema@.prm_workload_queries(m.model, m.workload) OFFSET 0) q;
COMMENT ON VIEW @extschema@.prm_queries IS
    'each query of a model''s workload, and its answer on the rows as they are now';

CREATE VIEW @extschema@.prm_workload_summary AS
SELECT model, query ->> 'kind' AS kind, jsonb_array_length(query -> 'joins') AS n_joins,
    count(*) AS n_queries,
    percentile_cont(0.5) WITHIN GROUP (ORDER BY q_error) AS q50,
    percentile_cont(0.9) WITHIN GROUP (ORDER BY q_error) AS q90,
    percentile_cont(0.99) WITHIN GROUP (ORDER BY q_error) AS q99,
    max(q_error) AS q_max
FROM @extschema@.prm_catalog_visible,
    ROWS FROM (jsonb_array_elements(workload -> 'queries'), unnest(q_errors)) AS q(query, q_error)
WHERE q_errors IS NOT NULL
GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
COMMENT ON VIEW @extschema@.prm_workload_summary IS
    'q-errors of the last prm_run_workload(), by kind of query and number of joins';

/* Dumps and privileges, whatever the installing role's default privileges are */

DO $$
DECLARE
    relation record;
    grantee text;
BEGIN
    FOR relation IN
        SELECT c.oid::regclass AS name, c.relkind, c.relname, c.relacl, c.relowner
        FROM pg_depend d
            JOIN pg_extension e ON d.refclassid = 'pg_extension'::regclass AND d.refobjid = e.oid
            JOIN pg_class c ON d.classid = 'pg_class'::regclass AND d.objid = c.oid
        WHERE e.extname = 'prmbench'
    LOOP
        FOR grantee IN
            SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
            FROM aclexplode(relation.relacl) a WHERE a.grantee <> relation.relowner
        LOOP
            EXECUTE format('REVOKE ALL ON %s FROM %s', relation.name, grantee);
        END LOOP;

        IF relation.relkind = 'r' THEN
            PERFORM pg_extension_config_dump(relation.name, '');
            EXECUTE format('GRANT SELECT ON %s TO pg_database_owner', relation.name);
        ELSIF relation.relname <> 'prm_catalog_visible' THEN
            EXECUTE format('GRANT SELECT ON %s TO PUBLIC', relation.name);
        END IF;
    END LOOP;
END
$$;
