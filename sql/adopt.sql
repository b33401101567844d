-- Adoption: what columns and keys become, and what is refused.
\set SHOW_CONTEXT never
SET DateStyle = 'SQL, DMY';
SET TimeZone = 'Asia/Tokyo';
CREATE SCHEMA shop;
CREATE TYPE shop.size AS ENUM ('S', 'M', 'L');
CREATE DOMAIN shop.percent AS integer NOT NULL CHECK (VALUE BETWEEN 0 AND 100);
CREATE TABLE shop.item (
    id serial PRIMARY KEY,
    code char(8) NOT NULL UNIQUE CHECK (code ~ '^[A-Z]{2}-[0-9]{5}$'),
    size shop.size,
    sold boolean NOT NULL,
    grade text NOT NULL CHECK (grade IN ('a', 'b')),
    stars smallint NOT NULL CHECK (stars BETWEEN 1 AND 5),
    rebate shop.percent,
    price numeric(3, 2) NOT NULL CHECK (price > 0),
    added timestamptz NOT NULL,
    city varchar(3) NOT NULL,
    place point,
    twice numeric GENERATED ALWAYS AS (2 * price) STORED);
CREATE TABLE shop.line (
    item integer REFERENCES shop.item,
    n smallint,
    PRIMARY KEY (item, n));

SELECT * FROM prm_adopt_schema('{shop}', seed => 1);
\pset format unaligned
SELECT attribute, type, states FROM prm_attributes;
SELECT jsonb_pretty(c - 'attributes') FROM jsonb_array_elements(prm_export()::jsonb -> 'classes') c;
SELECT origin, (SELECT count(*) FROM pg_class WHERE relnamespace = 'prm'::regnamespace) FROM prm_models;

-- Rows are never replaced unasked, and the sequence moves past them.
SELECT * FROM prm_populate(500, seed => 1);
SELECT count(*), bool_and(ok) FROM prm_verify();
SELECT nextval('shop.item_id_seq');
SELECT prm_populate(50);
SELECT * FROM prm_populate(50, replace => true);
SELECT nextval('shop.item_id_seq');
SELECT prm_populate(alpha => 5, replace => true);
SELECT prm_populate(skeleton => 'fitted', replace => true);
SELECT prm_populate(parts => 2, replace => true);

-- A clone has its own tables and sequences; dropping a model spares adopted tables.
SELECT * FROM prm_clone('copy');
SELECT * FROM prm_populate(5000, model => 'copy');
SELECT conrelid::regclass, pg_get_constraintdef(oid) FROM pg_constraint
WHERE connamespace = 'copy'::regnamespace AND contype <> 'c' ORDER BY conname;
SELECT nextval(pg_get_serial_sequence('copy.item', 'id')), currval('shop.item_id_seq');
SELECT prm_clone('copy');
SELECT prm_clone('prm', replace => true);
SELECT prm_adopt_schema('{copy}', 'copy', replace => true);
SELECT prm_drop_model('copy'), prm_drop_model();
SELECT count(*) FROM shop.line;
TRUNCATE shop.item, shop.line;

-- A user's states, for an attribute and for a key.
SELECT count(*) FROM prm_adopt_schema(tables => '{shop.item}', column_states => '{"item": {
    "city": ["Ulm"], "id": [7, 5, 3], "price": [{"from": 1, "to": 1.5}], "place": ["(1,2)"]}}');
SELECT * FROM prm_populate(10);
SELECT id, city, price BETWEEN 1 AND 1.5, place FROM shop.item;
SELECT prm_populate(table_rows => '{"item": 4}', replace => true);
SELECT prm_drop_model();

-- A key to a table that is left out takes the keys that are there.
SELECT count(*) FROM prm_adopt_schema(tables => '{shop.line}');
SELECT * FROM prm_populate(3);
SELECT count(*) FROM shop.item;
SELECT prm_drop_model();
TRUNCATE shop.item, shop.line;

-- What cannot be done.
SELECT prm_adopt_schema(tables => '{shop.line}');
CREATE TABLE shop.odd (hash text NOT NULL CONSTRAINT lucky CHECK (md5(hash) LIKE '000000%'));
SELECT prm_adopt_schema('{shop}');
DROP TABLE shop.odd;
CREATE TABLE shop.odd (a integer NOT NULL, b integer NOT NULL, CONSTRAINT far CHECK (a = b + 1000000));
SELECT count(*) FROM prm_adopt_schema('{shop}');
SELECT prm_populate();
SELECT count(*) FROM shop.item;
SELECT count(*) FROM prm_adopt_schema('{shop}', replace => true,
    column_states => '{"odd": {"a": [1000001, 1000002], "b": [1, 2]}}');
SELECT count(*), bool_and(n_rows > 0) FROM prm_populate();
ALTER TABLE shop.odd RENAME TO even;
SELECT prm_verify();

\set VERBOSITY terse
CREATE VIEW shop.seen AS SELECT;
SELECT format('SELECT prm_adopt_schema(model => ''bad'', %s)', arguments) FROM unnest(ARRAY[
    'schemas => ''{nowhere}''', 'schemas => ''{prm}''', 'schemas => ''{NULL}''',
    'tables => ''{shop.seen}''', 'tables => ''{pg_class}''', 'tables => ''{prm_catalog_model}''',
    'tables => ''{0}''',
    'schemas => ''{shop}'', column_states => ''{"item": ["city"]}''',
    'schemas => ''{shop}'', column_states => ''{"item": {"town": [1]}}''',
    'schemas => ''{shop}'', column_states => ''{"line": {"item": [1]}}''',
    'schemas => ''{shop}'', column_states => ''{"item": {"stars": [6]}}''',
    'schemas => ''{shop}'', column_states => ''{"item": {"stars": [1, "1"]}}''',
    'schemas => ''{shop}'', column_states => ''{"item": {"city": [{"from": "a", "to": "b"}]}}'''
]) arguments \gexec

SELECT prm_drop_model();
SET client_min_messages = warning;
DROP SCHEMA shop CASCADE;
