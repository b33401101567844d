-- Whatever rows the server took can be read back, each key with its own row.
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

DROP FUNCTION adopted;
