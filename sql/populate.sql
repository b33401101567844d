-- Populations: seeds, parts, the two write paths, and tables that users changed.
\set SHOW_CONTEXT never
\getenv source PG_ABS_SRCDIR
\cd :source
\set movies `cat examples/movies.json`
SELECT count(*) FROM prm_import(:'movies');

CREATE FUNCTION pg_temp.digest() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT md5(string_agg(r, ' ' ORDER BY r COLLATE "C")) FROM (
        SELECT (id, genre, acclaimed)::text FROM prm.movie UNION ALL
        SELECT (id, age, subscriber)::text FROM prm.viewer UNION ALL
        SELECT (id, movie_id, viewer_id, rating)::text FROM prm.vote) s(r));
END $$;

-- The seed promise: these values must never change.
\pset format unaligned
\pset tuples_only on
SELECT format('SELECT sum(n_rows) FROM prm_populate(5000, %s)', options),
    'SELECT arguments, fingerprint, pg_temp.digest() FROM prm_runs'
FROM unnest(ARRAY[
    'seed => 0', 'seed => 4294967296', 'alpha => 5, discount => 0.5, seed => -1',
    'skeleton => ''uniform'', seed => 0', 'skeleton => ''zipf'', seed => 0',
    'skew => 1.3, table_rows => ''{"movie": 100}'', parts => 3, seed => 0'
]) options \gexec

-- So must the fitted skeleton, distinct pairs, numbered keys and values within states.
SELECT count(*) FROM prm_import('{"prmbench": 1, "classes": [
    {"name": "shop", "rows": 10, "key": ["code"],
     "columns": [{"name": "code", "type": "text", "numbering": {"pattern": "%A%d-%x%n"}}],
     "attributes": [{"name": "size", "type": "numeric(5,2)", "cpd": [[0.2, 0.7, 0.1]],
        "states": [1, {"from": 0, "below": 9}, null]}]},
    {"name": "route", "rows": 30, "key": ["a", "b"],
     "columns": [{"name": "a", "type": "text"}, {"name": "b", "type": "text"}],
     "slots": [
        {"name": "a", "references": "shop", "columns": ["a"], "referenced_columns": ["code"], "fan_out": [[1, 8], [11, 2]]},
        {"name": "b", "references": "shop", "columns": ["b"], "referenced_columns": ["code"], "fan_out": [[0, 4], [5, 6]]}],
     "attributes": [{"name": "note", "type": "text", "states": [{"other": ["x", "y", "z"]}], "cpd": [[1]]}]}]}', 'fitted');
SELECT * FROM prm_populate(400, model => 'fitted', seed => 0);
SELECT arguments, fingerprint, (SELECT md5(string_agg(r, ' ' ORDER BY r COLLATE "C"))
    FROM (SELECT s::text FROM fitted.shop s UNION ALL SELECT r::text FROM fitted.route r) s(r))
FROM prm_runs WHERE model = 'fitted';
SELECT prm_drop_model('fitted');
\pset tuples_only off

-- The tables have statistics, and the catalog their sizes.
SELECT class_name, n_rows, reltuples, (SELECT count(*) FROM pg_stats WHERE tablename = class_name) AS columns
FROM prm_classes JOIN pg_class ON oid = relation;

-- skeleton_seed holds the links while the values vary.
CREATE TEMP TABLE before AS TABLE prm.vote;
SELECT count(*) FROM prm_populate(5000, skew => 1.3, table_rows => '{"movie": 100}', parts => 3,
    seed => 9, skeleton_seed => 0);
SELECT bool_and((a.movie_id, a.viewer_id) = (b.movie_id, b.viewer_id)) AS same_links,
    bool_and(a.rating = b.rating) AS same_values
FROM before a FULL JOIN prm.vote b USING (id);

-- Parts have their own keys, no link crosses them, and each can be made alone.
SELECT * FROM prm_populate(1001, skeleton => 'uniform', parts => 3, seed => 1);
SELECT min(id), count(*), bool_and(movie_id / 1000000000000 = id / 1000000000000) AS closed
FROM prm.vote GROUP BY id / 1000000000000 ORDER BY 1;
CREATE TEMP TABLE second AS SELECT * FROM prm.vote WHERE id / 1000000000000 = 1;
SELECT * FROM prm_populate(1001, skeleton => 'uniform', parts => 3, part => 2, seed => 1);
SELECT count(*) FROM second NATURAL JOIN prm.vote;

SELECT * FROM prm_populate(0);
SELECT * FROM prm_populate(2, skeleton => 'uniform');

-- Whatever a user adds is respected, and the rows stay the same.
SELECT count(*) FROM prm_populate(3000, seed => 1, parts => 2);
SELECT pg_temp.digest() AS plain \gset
CREATE FUNCTION pg_temp.rows_again() RETURNS text LANGUAGE sql
AS 'SELECT prm_populate(3000, seed => 1, parts => 2); SELECT pg_temp.digest()';

ALTER TABLE prm.viewer ADD note text DEFAULT 'new';
SELECT pg_temp.rows_again() = :'plain';
SELECT DISTINCT note FROM prm.viewer;
ALTER TABLE prm.viewer DROP note;
SELECT pg_temp.rows_again() = :'plain';

CREATE TEMP TABLE fired (id bigint);
CREATE FUNCTION pg_temp.fire() RETURNS trigger LANGUAGE plpgsql
AS 'BEGIN INSERT INTO fired VALUES (NEW.id); RETURN NEW; END';
CREATE TRIGGER fire AFTER INSERT ON prm.movie FOR EACH ROW EXECUTE FUNCTION pg_temp.fire();
SELECT pg_temp.rows_again() = :'plain';
SELECT (SELECT count(*) FROM fired) = count(*) FROM prm.movie;
DROP TRIGGER fire ON prm.movie;

CREATE INDEX own ON prm.vote (rating) WHERE rating = 3;
SELECT pg_temp.rows_again() = :'plain';
SET enable_seqscan = off;
SELECT count(*) AS by_index FROM prm.vote WHERE rating = 3 \gset
RESET enable_seqscan;
SELECT count(*) = :by_index FROM prm.vote WHERE rating + 0 = 3;

-- A constraint that the new rows break stops the population, and nothing is lost.
CREATE TABLE allowed (age text PRIMARY KEY);
\set VERBOSITY terse
SELECT format('BEGIN; TRUNCATE prm.vote, prm.viewer; ALTER TABLE prm.%s', change),
    'SELECT prm_populate(seed => 1)', 'ROLLBACK'
FROM unnest(ARRAY['vote ADD CHECK (rating < 3)', 'viewer ADD UNIQUE (age)',
    'viewer ADD FOREIGN KEY (age) REFERENCES allowed']) change \gexec
\set VERBOSITY default
SELECT pg_temp.digest() = :'plain';

-- An outside table stops a population only if one of its rows references the model.
CREATE TABLE review (vote bigint REFERENCES prm.vote ON DELETE CASCADE);
INSERT INTO review VALUES (NULL);
SELECT pg_temp.rows_again() = :'plain';
INSERT INTO review VALUES (1);
SELECT prm_populate();
SELECT count(*) FROM review;
DROP TABLE review, allowed;

-- An inheriting table is not the model's to empty.
CREATE TABLE heir () INHERITS (prm.vote);
INSERT INTO heir VALUES (1, 1, 1, 1);
SELECT count(*) FROM prm_populate();
SELECT count(*) FROM heir;
DROP TABLE heir;

BEGIN;
DECLARE open CURSOR FOR TABLE prm.vote;
SELECT prm_populate();
ROLLBACK;

-- Tables that no longer match.
SET client_min_messages = warning;
SELECT 'BEGIN; ' || change, 'SELECT prm_populate()', 'ROLLBACK' FROM unnest(ARRAY[
    'DROP TABLE prm.vote', 'DROP TABLE prm.vote; CREATE TABLE prm.vote ()',
    'ALTER TABLE prm.vote RENAME TO ballot', 'ALTER TABLE prm.vote SET SCHEMA public',
    'ALTER TABLE prm.vote DROP rating', 'ALTER TABLE prm.vote RENAME rating TO stars',
    'ALTER TABLE prm.vote ALTER rating TYPE numeric', 'ALTER TABLE prm.vote ALTER id TYPE integer'
]) change \gexec
DROP TABLE prm.vote;
SELECT prm_populate();
\echo :LAST_ERROR_SQLSTATE
SELECT prm_drop_model();

-- Slots in a cycle, on both paths.
SELECT count(*) FROM prm_import($$ {"prmbench": 1, "classes": [
    {"name": "person", "slots": [{"name": "boss", "references": "person"}, {"name": "team", "references": "team"}]},
    {"name": "team", "slots": [{"name": "lead", "references": "person"}]}]} $$);
SELECT prm_populate();
SELECT * FROM prm_populate(100000, skeleton => 'uniform', seed => 1);
CREATE TEMP TABLE people AS TABLE prm.person;
ALTER TABLE prm.team ADD CHECK (id > 0);
SELECT * FROM prm_populate(100000, skeleton => 'uniform', seed => 1);
SELECT count(*) FROM people NATURAL JOIN prm.person;
SELECT prm_drop_model();
