-- Ordinary roles have their own models, and neither see nor change others'.
\set SHOW_CONTEXT never
CREATE ROLE regress_ann;
CREATE ROLE regress_bob;
CREATE ROLE regress_backup IN ROLE pg_read_all_data;
CREATE ROLE regress_guest;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_ann, regress_bob;

-- The views that show a model.
CREATE FUNCTION visible(model text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    view regclass;
    seen boolean;
    result text = '';
BEGIN
    FOR view IN SELECT oid FROM pg_class
        WHERE relkind = 'v' AND relname LIKE 'prm\_%' AND relname NOT LIKE 'prm\_catalog%' ORDER BY relname
    LOOP
        EXECUTE format('SELECT EXISTS (SELECT FROM %s WHERE model = $1)', view) INTO seen USING model;
        result = result || CASE WHEN seen THEN view || ' ' ELSE '' END;
    END LOOP;
    RETURN result;
END $$;
\pset format unaligned

SET ROLE regress_ann;
SELECT count(*) FROM prm_generate_schema(model => 'ann', seed => 1);
SELECT count(*) FROM prm_populate(1000, model => 'ann');
SELECT owner, visible('ann') FROM prm_models;
SELECT DISTINCT relowner::regrole FROM pg_class WHERE relnamespace = 'ann'::regnamespace;
SET prmbench.memory_limit = '1TB';
TABLE prm_catalog_model;
TABLE prm_catalog_visible;
DELETE FROM prm_models;

SET ROLE regress_bob;
SELECT visible('ann');
\set VERBOSITY terse
SELECT format('SELECT %s model => ''ann'')', call) FROM unnest(ARRAY[
    'prm_export(', 'prm_populate(', 'prm_generate_cpds(', 'prm_generate_dependencies(',
    'prm_generate_schema(replace => true,', 'prm_drop_model(if_exists => true,', 'prm_update(''{}'','
]) call \gexec
SELECT prm_verify(model => 'ann');
\echo :LAST_ERROR_SQLSTATE

-- A cheap function in a query's filter does not get to see hidden rows.
CREATE FUNCTION pg_temp.leak(text) RETURNS boolean LANGUAGE plpgsql COST 0.0001
AS $$ BEGIN RAISE NOTICE 'saw %', $1; RETURN true; END $$;
SELECT count(*) FROM prm_runs WHERE pg_temp.leak(document::text);

-- Nothing on the caller's path runs, least of all with the extension's rights.
CREATE SCHEMA trap;
CREATE FUNCTION trap.equal(text, text) RETURNS boolean LANGUAGE plpgsql
AS $$ BEGIN RAISE 'trapped as %', current_user; END $$;
CREATE OPERATOR trap.= (LEFTARG = text, RIGHTARG = text, FUNCTION = trap.equal);
CREATE FUNCTION trap.unnest(bigint[]) RETURNS SETOF bigint LANGUAGE sql AS 'SELECT 1 / 0';
CREATE TEMP TABLE prm_catalog_model ();
CREATE DOMAIN pg_temp.jsonb AS integer;
SET search_path = trap, pg_temp, pg_catalog, public;
SELECT count(*) FROM prm_generate_schema(model => 'bob', seed => 1);
ALTER TABLE bob.class0 ADD CHECK (true);
SELECT count(*) FROM prm_populate(1000, model => 'bob');
SELECT prm_generate_cpds('bob');
SELECT model FROM prm_models;
RESET search_path;
DROP TABLE pg_temp.prm_catalog_model;

-- Row security applies to what is written.
ALTER TABLE bob.class0 ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
SELECT prm_populate(1000, model => 'bob');

SET ROLE regress_backup;
SELECT visible('ann');
SELECT length(prm_export(model => 'ann')) > 0;
SELECT prm_drop_model('ann');

SET ROLE regress_guest;
SELECT prm_generate_schema(model => 'guest');

-- The model goes with its schema's ownership; the tables' rights are their own.
RESET ROLE;
ALTER SCHEMA ann OWNER TO regress_bob;
SET ROLE regress_ann;
SELECT visible('ann');
SET ROLE regress_bob;
SELECT prm_generate_cpds('ann');
SELECT prm_populate(model => 'ann');

RESET ROLE;
SET client_min_messages = warning;
DROP OWNED BY regress_ann, regress_bob CASCADE;
SELECT count(*) FROM prm_catalog_model;
DROP ROLE regress_ann, regress_bob, regress_backup, regress_guest;
DROP FUNCTION visible;
