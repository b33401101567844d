-- Adopted tables are read and written with the caller's rights, and no more.
\set SHOW_CONTEXT never
\set VERBOSITY terse
\pset format unaligned
CREATE ROLE regress_ann;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_ann;
CREATE SCHEMA clinic;
GRANT USAGE ON SCHEMA clinic TO regress_ann;
CREATE TABLE clinic.ward (id integer PRIMARY KEY, wing text NOT NULL);
CREATE TABLE clinic.patient (id integer PRIMARY KEY, ward integer NOT NULL REFERENCES clinic.ward,
    illness text NOT NULL);
INSERT INTO clinic.ward VALUES (1, 'east'), (2, 'west');
INSERT INTO clinic.patient
SELECT i, 1 + i % 2, CASE WHEN i <= 20 THEN 'cold' WHEN i <= 30 THEN 'flu' ELSE 'secret' END
FROM generate_series(1, 100) i;
ANALYZE clinic.ward, clinic.patient;

-- No right, and then a right to some columns.
SET ROLE regress_ann;
SELECT prm_adopt_schema('{clinic}');
RESET ROLE;
GRANT SELECT ON clinic.ward TO regress_ann;
GRANT SELECT (id, ward) ON clinic.patient TO regress_ann;
SET ROLE regress_ann;
SELECT prm_adopt_schema('{clinic}');

-- With every column, the model has what row security shows: 30 patients.
RESET ROLE;
GRANT SELECT (illness) ON clinic.patient TO regress_ann;
ALTER TABLE clinic.patient ENABLE ROW LEVEL SECURITY;
CREATE POLICY open ON clinic.patient USING (illness <> 'secret');
-- However many it hides.
UPDATE pg_class SET reltuples = 1e12 WHERE oid = 'clinic.patient'::regclass;
SET ROLE regress_ann;
SELECT count(*) FROM prm_adopt_schema('{clinic}', seed => 1);
SELECT attribute, states FROM prm_attributes ORDER BY 1;
SELECT prm_export() || prm_learn() ~ 'secret' AS leaks;
SELECT class_name, n_rows FROM prm_verify() ORDER BY 1;
SET client_min_messages = warning;
SELECT sum(true_rows) AS visible FROM prm_generate_workload(10, 1, seed => 1) \gset
SELECT every(count_ok) FROM prm_run_workload(execute => true);
SET row_security = off;
SELECT prm_verify();
RESET row_security;

-- A superuser's workload on that model has its owner's rights.
RESET ROLE;
ANALYZE clinic.patient;
SELECT sum(true_rows) = :visible AS same FROM prm_generate_workload(10, 1, seed => 1);

-- A policy that hides what a row references.
ALTER TABLE clinic.ward ENABLE ROW LEVEL SECURITY;
CREATE POLICY east ON clinic.ward USING (wing = 'east');
SET ROLE regress_ann;
SELECT prm_verify();
RESET ROLE;
ALTER TABLE clinic.ward DISABLE ROW LEVEL SECURITY;

-- Writing takes INSERT and TRUNCATE on whole tables, and obeys the policies.
GRANT INSERT, TRUNCATE ON clinic.ward TO regress_ann;
GRANT INSERT ON clinic.patient TO regress_ann;
SET ROLE regress_ann;
SELECT prm_populate(50, replace => true);
RESET ROLE;
REVOKE INSERT ON clinic.patient FROM regress_ann;
GRANT INSERT (id, ward), TRUNCATE ON clinic.patient TO regress_ann;
SET ROLE regress_ann;
SELECT prm_populate(50, replace => true);
RESET ROLE;
GRANT INSERT ON clinic.patient TO regress_ann;
ALTER POLICY open ON clinic.patient USING (false);
SET ROLE regress_ann;
SELECT prm_populate(50, replace => true);

-- Rows that the caller cannot see still count as rows.
RESET ROLE;
SELECT count(*) FROM prm_adopt_schema(model => 'patients', tables => '{clinic.patient}');
ALTER SCHEMA patients OWNER TO regress_ann;
SET ROLE regress_ann;
SELECT prm_populate(50, model => 'patients');

-- A right that is revoked is gone at once, and the model stays its owner's.
RESET ROLE;
REVOKE SELECT (illness) ON clinic.patient FROM regress_ann;
SET ROLE regress_ann;
SELECT 'SELECT prm_' || call FROM unnest(ARRAY[
    'verify()', 'learn()', 'ground_network()', 'export(''bif'')', 'run_workload()', 'clone(''copy'')'
]) call \gexec
SELECT count(query) > 0 AS has_texts, count(true_rows) FROM prm_queries;
SELECT prm_drop_model();

RESET ROLE;
SELECT count(*) FROM clinic.patient;
DROP SCHEMA clinic CASCADE;
DROP OWNED BY regress_ann;
DROP ROLE regress_ann;
