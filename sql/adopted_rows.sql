-- Unusual rows, types and constraints in adopted tables.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only
SET client_min_messages = warning;

-- The result of a query after adopting some tables, which is then undone.
CREATE FUNCTION adopted(tables text, query text, states jsonb DEFAULT NULL) RETURNS text
LANGUAGE plpgsql SET search_path = s, public AS $$
DECLARE
    result text;
BEGIN
    CREATE SCHEMA s;
    EXECUTE tables;
    PERFORM prm_adopt_schema('{s}', seed => 1, column_states => states);
    EXECUTE query INTO result;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    RETURN result;
WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

-- The row that a foreign key is found to reference: always the second of two.
SELECT key_type, link_type, adopted(
    format('CREATE TABLE p (id integer PRIMARY KEY, k %s UNIQUE, a boolean);
        CREATE TABLE c (k %s REFERENCES p (k), b boolean);
        INSERT INTO p VALUES (1, %L), (2, %L); INSERT INTO c VALUES (%L)',
        key_type, link_type, first, second, link),
    $$SELECT (SELECT parent_key FROM prm_ground_network()) FROM prm_update(jsonb_set(
        prm_learn(0) #- '{classes, 0, attributes, 0, cpd}', '{classes, 0, attributes, 0, parents}',
        '[{"chain": ["k"], "attribute": "a"}]'))$$)
FROM (VALUES
    ('numeric', 'numeric', '5', '-5', '-5.00'),
    ('numeric', 'numeric', 'NaN', 'Infinity', 'Infinity'),
    ('numeric', 'integer', '5', '6.0', '6'),
    ('bigint', 'smallint', '65535', '-1', '-1'),
    ('float8', 'float8', '1', '0', '-0'),
    ('float8', 'float4', '0.1', '0.10000000149011612', '0.1'),
    ('text', 'char(5)', 'ab   ', 'ab', 'ab'),
    ('char(5)', 'varchar', 'a', 'ab', 'ab '),
    ('date', 'timestamp', '2020-01-02', '2020-01-01', '2020-01-01'),
    ('interval', 'interval', '1 us', '4294.967296 s', '4294.967296 s'),
    ('interval', 'interval', '1 hour', '1 day', '24 hours'),
    ('bigint[]', 'bigint[]', '{1}', '{4294967296}', '{4294967296}'),
    ('jsonb', 'jsonb', '1', '-1', '-1.0'),
    ('varbit', 'varbit', '1', '10', '10'),
    ('boolean', 'boolean', 'false', 'true', 'true')
) t (key_type, link_type, first, second, link);

-- A value without an order goes by its text, whatever the session's formats.
SELECT adopted($$CREATE TYPE visit AS (place point, day date); CREATE TABLE t (v visit);
    INSERT INTO t VALUES (('(1,1)', '2020-01-02')); SET LOCAL DateStyle = 'SQL, DMY'$$,
    'SELECT n_rows FROM prm_verify()');

-- Rows that a NOT VALID check objects to can be read.
SELECT adopted($$CREATE TYPE grade AS ENUM ('c', 'b', 'a', 'x');
    CREATE TABLE t (id integer PRIMARY KEY, boss integer REFERENCES t, b boolean, g grade);
    INSERT INTO t VALUES (1, NULL, false, 'c'), (2, 1, true, 'a');
    ALTER TABLE t ADD CHECK (b) NOT VALID, ADD CHECK (g IN ('a', 'b')) NOT VALID,
        ADD CHECK (boss IS NOT NULL) NOT VALID$$,
    'SELECT json_agg(json_build_array(states, n_rows)) FROM prm_attributes NATURAL JOIN prm_verify()');

-- Statistics of rows that are gone do not count against the memory.
SELECT adopted($$CREATE TABLE t (b boolean) PARTITION BY LIST (b); CREATE TABLE t1 PARTITION OF t DEFAULT;
    UPDATE pg_class SET reltuples = 1e12 WHERE oid = 't'::regclass$$,
    'SELECT n_rows FROM prm_verify()');

-- Values that are not finite have their own states, and end no range.
SELECT adopted($$CREATE TABLE t (d date, f float8);
    INSERT INTO t SELECT date '2020-01-01' + i, i FROM generate_series(1, 100) i;
    INSERT INTO t VALUES ('-infinity', 'NaN'), ('infinity', 'Infinity')$$,
    $$SELECT jsonb_agg(jsonb_path_query_array(states, '$[0, 1, last - 1, last]')) FROM prm_attributes$$);

-- A domain binds the values in a range but not its ends, and a generated column too.
SELECT adopted($$CREATE DOMAIN workday AS date CHECK (extract(isodow FROM VALUE) < 6);
    CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
    CREATE TABLE t (d workday NOT NULL, a integer NOT NULL, b integer NOT NULL,
        c positive GENERATED ALWAYS AS (a - b) STORED)$$,
    'SELECT n_rows FROM prm_populate(200, seed => 1)');

-- Different texts of one value do not number a key: 26 letters, 2 numbers, an error.
SELECT adopted(format('CREATE TABLE t (%s PRIMARY KEY)', id), 'SELECT n_rows FROM prm_populate(200, seed => 1)', states)
FROM (VALUES ('id "char"', NULL::jsonb), ('id numeric CHECK (id IN (0.5, 0.50, 2.5))', NULL),
    ('id integer', '{"t": {"id": [1, 2, "01"]}}')) t (id, states);

-- Foreign keys that fill, and then those that are refused.
CREATE TABLE pairs (a integer, b integer, PRIMARY KEY (a, b));
CREATE TABLE flags AS SELECT true AS b;
ALTER TABLE flags ADD PRIMARY KEY (b);
SELECT adopted(
    format('CREATE DOMAIN required AS integer NOT NULL; CREATE TABLE p (a integer PRIMARY KEY, b integer, UNIQUE (a, b));
        CREATE TABLE t (%s)', definition),
    'SELECT sum(n_rows) FROM prm_populate(200, seed => 1)')
FROM unnest(ARRAY[
    'b boolean REFERENCES flags',
    'a integer, b required, FOREIGN KEY (a, b) REFERENCES pairs',
    'a integer, b integer CONSTRAINT a REFERENCES p, FOREIGN KEY (a, b) REFERENCES pairs',
    'a integer NOT NULL, b integer, FOREIGN KEY (a, b) REFERENCES p (a, b), FOREIGN KEY (a, b) REFERENCES p (a, b) MATCH FULL',
    'a integer NOT NULL, b integer CONSTRAINT a REFERENCES p, FOREIGN KEY (a, b) REFERENCES pairs',
    'a integer NOT NULL, b integer, FOREIGN KEY (a, b) REFERENCES pairs MATCH FULL',
    'a integer, FOREIGN KEY (a, a) REFERENCES p (a, b)'
]) definition;

DROP TABLE pairs, flags;
DROP FUNCTION adopted;
