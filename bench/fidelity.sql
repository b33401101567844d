-- Total-variation distances between the tables of two models of one schema.
-- The bins come from the original rows, and owe nothing to the models' states:
-- quintiles for numbers and dates, else the ten commonest values and the rest.

-- An expression for the bin of a column of the table with this alias.
CREATE FUNCTION bin(relation regclass, name text, type text, alias text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    bounds text;
BEGIN
    IF (SELECT typcategory IN ('N', 'D') FROM pg_type WHERE oid = type::regtype) THEN
        EXECUTE format('SELECT percentile_disc(''{0.2,0.4,0.6,0.8}''::float8[])
            WITHIN GROUP (ORDER BY %I) FROM %s', name, relation) INTO bounds;
        RETURN format('width_bucket(%s.%I, %L::%s[])', alias, name, bounds, type);
    END IF;
    EXECUTE format('SELECT ARRAY(SELECT %I::text FROM %s WHERE %1$I IS NOT NULL
        GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 10)', name, relation) INTO bounds;
    RETURN format('CASE WHEN %s.%I IS NOT NULL THEN coalesce(array_position(%L::text[], %1$s.%2$I::text), 0) END',
        alias, name, bounds);
END $$;

-- A query for the cell of each row, with @ for the schema.
CREATE VIEW probe AS
WITH attribute AS (
    SELECT class_name, attribute, format('@.%I', class_name) AS source,
        bin(relation, attribute, type, 'a') AS a, bin(relation, attribute, type, 'b') AS b
    FROM prm_attributes JOIN prm_classes USING (model, class_name) WHERE model = 'prm'),
link AS (
    SELECT o.relname AS owner, t.relname AS target, o_column.attname AS name,
        format('a.%I = b.%I', o_column.attname, t_column.attname) AS condition, t_column.attname AS key
    FROM pg_constraint
        JOIN pg_class o ON o.oid = conrelid JOIN pg_class t ON t.oid = confrelid
        JOIN pg_attribute o_column ON (o_column.attrelid, o_column.attnum) = (conrelid, conkey[1])
        JOIN pg_attribute t_column ON (t_column.attrelid, t_column.attnum) = (confrelid, confkey[1])
    WHERE connamespace = 'public'::regnamespace AND cardinality(conkey) = 1)
SELECT 1 AS place, 'single columns' AS kind, format('SELECT %s, 0 FROM %s a', a, source) AS query
FROM attribute
UNION ALL
SELECT 2, 'pairs within a table', format('SELECT %s, %s FROM %s a', x.a, y.a, x.source)
FROM attribute x JOIN attribute y ON x.class_name = y.class_name AND x.attribute < y.attribute
UNION ALL
SELECT 3, 'pairs across a key',
    format('SELECT %s, %s FROM %s a JOIN %s b ON %s', x.a, y.b, x.source, y.source, condition)
FROM link JOIN attribute x ON x.class_name = owner JOIN attribute y ON y.class_name = target
UNION ALL
SELECT 4, 'fan-outs',
    format('SELECT floor(ln(1.5 + count(a.%I)) / ln(2)), 0 FROM @.%I b LEFT JOIN @.%I a ON %s GROUP BY b.%I',
        name, target, owner, condition, key)
FROM link;

-- NULL where the original has no rows.
CREATE FUNCTION distance(query text, model text, OUT distance float8) LANGUAGE plpgsql AS $$
DECLARE
    shares text = 'SELECT (x, y)::text AS cell, count(*) / sum(count(*)) OVER () AS share
        FROM (%s) q(x, y) GROUP BY x, y';
BEGIN
    EXECUTE format('SELECT sum(abs(coalesce(p.share, 0) - coalesce(q.share, 0))) / 2
        FROM (%s) p FULL JOIN (%s) q USING (cell) HAVING count(p.share) > 0',
        format(shares, regexp_replace(query, '(FROM|JOIN) @', '\1 public', 'g')),
        format(shares, regexp_replace(query, '(FROM|JOIN) @', '\1 ' || model, 'g'))) INTO distance;
END $$;
