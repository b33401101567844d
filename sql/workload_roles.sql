-- Who may see and run a workload, and with whose rights its owner's code runs.
\set SHOW_CONTEXT never
\set VERBOSITY terse
\pset format unaligned
\set movies `cat examples/movies.json`
CREATE ROLE regress_ann;
CREATE ROLE regress_bob;
CREATE ROLE regress_backup IN ROLE pg_read_all_data;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_ann;

SET ROLE regress_ann;
SELECT count(*) FROM prm_import(:'movies');
SELECT count(*) FROM prm_populate(900, seed => 1, skeleton => 'uniform');
SELECT count(*) FROM prm_generate_workload(9, seed => 1);
SELECT count(*) FROM prm_run_workload();
SELECT count(true_rows) FROM prm_queries;
TABLE prm_catalog_workload;

SET ROLE regress_bob;
SELECT (SELECT count(*) FROM prm_queries), (SELECT count(*) FROM prm_workload_summary);
SELECT 'SELECT prm_' || call FROM unnest(ARRAY[
    'generate_workload()', 'run_workload()', 'export_workload()', 'suggest_statistics()',
    'workload_queries(''prm'', ''{}'')', 'workload_counts(''prm'', ''{}'')'
]) call \gexec

-- One who reads all models can run a workload, but leaves no record of it.
SET ROLE regress_ann;
SELECT count(*) FROM prm_generate_workload(9, seed => 1);
SET ROLE regress_backup;
SELECT every(count_ok) FROM prm_run_workload(execute => true);
SELECT count(*) FROM prm_workload_summary;
SELECT prm_generate_workload();

-- The planner calls the function in this index, for whoever reads the table.
SET ROLE regress_ann;
CREATE FUNCTION prm.only_ann() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_user <> 'regress_ann' THEN
        RAISE 'called as another role';
    END IF;
    RETURN true;
END $$;
CREATE INDEX ON prm.vote (id) WHERE prm.only_ann();
\c
SELECT count(*) FROM prm.vote WHERE id = 1;
SELECT count(true_rows) FROM prm_queries;
\c
SELECT every(count_ok) FROM prm_run_workload(execute => true);
\c
SELECT count(*) FROM prm_generate_workload(9, seed => 1);
SELECT current_user = session_user AS rights_are_back;
\c
SET ROLE regress_backup;
SELECT count(query), count(true_rows) FROM prm_queries;

-- Nothing on the caller's path takes the place of an operator or of count().
SET ROLE regress_ann;
CREATE FUNCTION prm.never(bigint, bigint) RETURNS boolean LANGUAGE sql RETURN false;
CREATE OPERATOR prm.= (LEFTARG = bigint, RIGHTARG = bigint, FUNCTION = prm.never);
SET search_path = prm, pg_catalog, public;
SELECT every(count_ok) FROM prm_run_workload(execute => true);
RESET search_path;

RESET ROLE;
SET client_min_messages = warning;
DROP OWNED BY regress_ann CASCADE;
SELECT count(*) FROM prm_catalog_workload;
DROP ROLE regress_ann, regress_bob, regress_backup;
