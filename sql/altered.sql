-- Whatever is done to a model's tables, each function works or names the change.
\set SHOW_CONTEXT never
\pset format unaligned
\set movies `cat examples/movies.json`
SET client_min_messages = error;
SELECT count(*) FROM prm_import(:'movies');
SELECT count(*) FROM prm_populate(60, seed => 1, skeleton => 'uniform');
SELECT count(*) FROM prm_generate_workload(5, seed => 1);
CREATE SCHEMA elsewhere;

-- Each outcome of the calls after a change, which is then undone.
CREATE FUNCTION after(change text) RETURNS TABLE (outcome text, n_calls bigint)
LANGUAGE plpgsql AS $$
DECLARE
    call text;
    outcomes text[];
BEGIN
    EXECUTE change;
    -- These need no table.
    PERFORM prm_export(), prm_generate_cpds(seed => 1), (SELECT count(*) FROM prm_classes),
        (SELECT count(true_rows) FROM prm_queries), (SELECT count(*) FROM prm_export_workload());
    FOREACH call IN ARRAY ARRAY['verify()', 'dependency_strength()', 'ground_network()', 'score()',
        'learn(1)', 'export(''bif'')', 'clone(''copy'')', 'run_workload(execute => true)',
        'generate_workload(5, seed => 1)', 'suggest_statistics()', 'populate(60, 5, seed => 1)']
    LOOP
        BEGIN
            EXECUTE 'SELECT prm_' || call;
            outcomes = outcomes || 'works'::text;
        EXCEPTION WHEN OTHERS THEN
            outcomes = outcomes || (SQLSTATE || ' ' || SQLERRM);
        END;
    END LOOP;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    RETURN QUERY SELECT o, count(*) FROM unnest(outcomes) o GROUP BY o ORDER BY o;
END $$;
\pset tuples_only

SELECT after('ALTER TABLE prm.movie RENAME TO film');
SELECT after('ALTER TABLE prm.movie SET SCHEMA elsewhere');
SELECT after('DROP TABLE prm.vote');
SELECT after('ALTER TABLE prm.vote RENAME TO old; CREATE TABLE prm.vote (LIKE prm.old)');
SELECT after('DROP TABLE prm.vote; CREATE VIEW prm.vote AS SELECT 1 AS id');
SELECT after('ALTER TABLE prm.movie RENAME genre TO kind');
SELECT after('ALTER TABLE prm.vote DROP movie_id');
SELECT after('ALTER TABLE prm.vote ALTER rating TYPE text');
SELECT after('ALTER TABLE prm.vote ALTER id TYPE integer');
SELECT after('ALTER TABLE prm.vote DROP rating, ADD rating smallint GENERATED ALWAYS AS (1) STORED');

SELECT after('ALTER SCHEMA prm RENAME TO moved; ALTER SCHEMA moved RENAME TO prm');
SELECT after('ALTER TABLE prm.vote DROP rating, ADD rating smallint NOT NULL DEFAULT 1');
SELECT after('ALTER TABLE prm.vote ADD note text, ADD stamp serial');
SELECT after('ALTER TABLE prm.vote DROP CONSTRAINT vote_pkey, DROP CONSTRAINT vote_movie_id_fkey');
SELECT after('ALTER TABLE prm.vote ALTER rating DROP NOT NULL, SET UNLOGGED');
SELECT after('ALTER TABLE prm.vote ALTER id ADD GENERATED ALWAYS AS IDENTITY');
SELECT after('ALTER TABLE prm.movie ALTER genre TYPE text COLLATE "POSIX"');
SELECT after('CREATE INDEX ON prm.vote USING hash (rating); CLUSTER prm.vote USING vote_pkey');
SELECT after('CREATE TABLE prm.child () INHERITS (prm.vote); INSERT INTO prm.child VALUES (1, 0, 0, 9)');
SELECT after('CREATE TABLE prm.votes (LIKE prm.vote) PARTITION BY LIST (rating);
    ALTER TABLE prm.votes ATTACH PARTITION prm.vote DEFAULT');

-- A constraint that the rows cannot meet stops only a population.
SELECT after('ALTER TABLE prm.vote ADD note text NOT NULL DEFAULT ''''; ALTER TABLE prm.vote ALTER note DROP DEFAULT');

-- A table that was moved out is no longer the model's to drop.
ALTER TABLE prm.vote SET SCHEMA elsewhere;
SELECT prm_drop_model();
DROP SCHEMA prm CASCADE;
SELECT count(*), (SELECT count(*) FROM prm_catalog_model) FROM elsewhere.vote;
DROP SCHEMA elsewhere CASCADE;
DROP FUNCTION after;
