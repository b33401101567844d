-- Filling, cloning and dropping tables whose triggers, types or partitions get in the way.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only
SET client_min_messages = warning;

CREATE FUNCTION run() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN EXECUTE TG_ARGV[0]; RETURN NULL; END';

-- The result of a query after some statements, which are then undone.
CREATE FUNCTION after(statements text, query text) RETURNS text
LANGUAGE plpgsql SET search_path = s, public AS $$
DECLARE
    result text;
BEGIN
    CREATE SCHEMA s;
    EXECUTE statements;
    EXECUTE query INTO result;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    RETURN result;
WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

SELECT count(*) FROM prm_import($$ {"prmbench": 1, "classes": [
    {"name": "p"},
    {"name": "c", "slots": [{"name": "p_id", "references": "p"}], "attributes": [{"name": "a", "states": [1, 2]}]}
]} $$, 'fixed', seed => 1);
SELECT count(*) FROM prm_populate(20, model => 'fixed', seed => 1, skeleton => 'uniform');
\set refill 'SELECT sum(n_rows) FROM prm_populate(20, model => ''fixed'', seed => 1)'

-- A trigger alters a column that the call has looked at already.
SELECT after(format(
    'CREATE TABLE outside (id bigint REFERENCES fixed.p);
    CREATE TRIGGER t AFTER TRUNCATE ON fixed.c EXECUTE FUNCTION run(%L)', 'ALTER TABLE fixed.p ' || change), :'refill')
FROM unnest(ARRAY['DROP id CASCADE', 'DROP CONSTRAINT p_pkey CASCADE, ALTER id TYPE text']) change;

-- Rows that a trigger links to the old ones, and rows that reach them through a partitioned table.
SELECT after($$CREATE TABLE outside (id bigint REFERENCES fixed.p);
    CREATE TRIGGER t AFTER TRUNCATE ON fixed.c EXECUTE FUNCTION run('INSERT INTO outside VALUES (1)')$$, :'refill');
SELECT after($$CREATE TABLE whole (LIKE fixed.c, PRIMARY KEY (id)) PARTITION BY RANGE (id);
    ALTER TABLE whole ATTACH PARTITION fixed.c DEFAULT;
    CREATE TABLE outside (id bigint REFERENCES whole) PARTITION BY RANGE (id);
    CREATE TABLE outside_rest PARTITION OF outside DEFAULT;
    INSERT INTO outside VALUES (1)$$, :'refill');

-- A column that has become NOT NULL gets no null.
SELECT after($$CREATE TABLE t (b boolean);
    SELECT prm_adopt_schema('{s}', seed => 1);
    ALTER TABLE t ALTER b SET NOT NULL$$, 'SELECT n_rows FROM prm_populate(5000, seed => 1)');

-- Arrays and composites reach a table with a check as they are, whatever the settings.
SELECT after($$CREATE TYPE pair AS (x integer, tags text[]);
    CREATE TABLE t (a text[] NOT NULL, p pair NOT NULL, CHECK (true));
    SELECT prm_adopt_schema('{s}', seed => 1, column_states => '{"t": {"a": ["{NULL}"], "p": ["(,{NULL})"]}}');
    SET LOCAL array_nulls = off;
    SELECT prm_populate(10, seed => 1)$$, 'SELECT count(*) FROM t WHERE num_nulls(a[1], (p).x, (p).tags[1]) = 3');

-- Finding where a sequence goes on takes no memory per row.
SELECT after($$CREATE SEQUENCE numbers;
    CREATE TABLE t (id numeric PRIMARY KEY DEFAULT nextval('numbers'));
    SELECT prm_adopt_schema('{s}', seed => 1);
    SET LOCAL prmbench.memory_limit = '16MB';
    SELECT prm_populate(500000, seed => 1)$$, $$SELECT nextval('numbers')$$);

-- Clones: identity over partitions, a function on the search path, a table with an index's name.
SELECT after(tables || $$; SELECT prm_adopt_schema('{s}', seed => 1); SELECT prm_clone('copy')$$,
    $$SELECT sum(n_rows) FROM prm_populate(20, model => 'copy', seed => 1)$$)
FROM unnest(ARRAY[
    'CREATE TABLE t (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY) PARTITION BY RANGE (id);
        CREATE TABLE t_rest PARTITION OF t DEFAULT',
    'CREATE FUNCTION one() RETURNS integer IMMUTABLE RETURN 1;
        CREATE FUNCTION plus(n integer) RETURNS integer IMMUTABLE LANGUAGE sql AS ''SELECT n + one()'';
        CREATE TABLE t (n smallint, m integer GENERATED ALWAYS AS (plus(n)) STORED)',
    'CREATE TABLE t (id integer CONSTRAINT own PRIMARY KEY); CREATE TABLE t_pkey (id integer)'
]) tables;

-- A partition that a user attached to a clone is not the model's to drop.
SELECT after($$CREATE TABLE t (b boolean NOT NULL) PARTITION BY LIST (b);
    CREATE TABLE t_true PARTITION OF t FOR VALUES IN (true);
    SELECT prm_adopt_schema('{s}', seed => 1); SELECT prm_clone('copy');
    CREATE TABLE mine PARTITION OF copy.t DEFAULT$$, $$SELECT prm_drop_model('copy')$$);

SELECT prm_drop_model('fixed');
DROP FUNCTION after, run;
