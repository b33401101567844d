-- Each limit in docs/limits.md lets the last value through, and refuses the next.
\pset format unaligned
SET client_min_messages = warning;

CREATE FUNCTION pg_temp.outcome(call text, OUT result text) LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE 'SELECT count(*) FROM ' || call;
    RAISE SQLSTATE 'P0000' USING MESSAGE = 'undo';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    result = CASE WHEN SQLERRM = 'undo' THEN 'ok'
        ELSE SQLSTATE || ' ' || left(SQLERRM, 110) || CASE hint WHEN '' THEN ' (no hint)' ELSE '' END END;
END $$;

-- n copies of a piece of JSON, with # for their numbers.
CREATE FUNCTION pg_temp.list(n integer, piece text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(replace(piece, '#', i::text), ',') FROM generate_series(1, n) i);

-- The members of a class or attribute, n in all, spread over classes of 1000.
CREATE FUNCTION pg_temp.spread(n integer, key text, piece text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(format('{"name": "c%s", "%s": [%s]}', first, key,
    pg_temp.list(least(1000, n - first), piece)), ',') FROM generate_series(0, n - 1, 1000) first);

CREATE FUNCTION pg_temp.classes(what text, n integer) RETURNS text LANGUAGE sql
RETURN CASE what
    WHEN 'classes' THEN pg_temp.list(n, '{"name": "c#"}')
    WHEN 'slots' THEN pg_temp.spread(n, 'slots', '{"name": "s#", "references": "c0"}')
    WHEN 'attributes' THEN pg_temp.spread(n, 'attributes', '{"name": "a#", "states": [0]}')
    WHEN 'name' THEN format('{"name": "%s"}', repeat('x', n))
    ELSE format('{"name": "c", "slots": [{"name": "s", "references": "c"}], "attributes": [%s]}', CASE what
        WHEN 'columns' THEN pg_temp.list(n - 2, '{"name": "a#", "states": [0]}')
        WHEN 'states' THEN format('{"name": "a", "states": [%s]}', pg_temp.list(n, '#'))
        WHEN 'parents' THEN format('%s, {"name": "b", "states": [0], "parents": [%s]}',
            pg_temp.list(n, '{"name": "a#", "states": [0]}'), pg_temp.list(n, '{"attribute": "a#"}'))
        WHEN 'steps' THEN format('{"name": "a", "states": [0]},
            {"name": "b", "states": [0], "parents": [{"attribute": "a", "chain": [%s]}]}', pg_temp.list(n, '"s"'))
        -- 2000 + 2000 * 2498 cells, and the rest.
        WHEN 'cells' THEN format('{"name": "a", "states": [%s]}, {"name": "c", "states": [%s]},
            {"name": "b", "states": [%s], "parents": [{"attribute": "a"}]}',
            pg_temp.list(2000, '#'), pg_temp.list(n - 2000 * 2499, '#'), pg_temp.list(2498, '#'))
    END)
END;

SELECT what, n, pg_temp.outcome(format('prm_document_dependencies(%L)',
    format('{"prmbench": 1, "classes": [%s]}', pg_temp.classes(what, n))))
FROM (VALUES ('classes', 5000), ('slots', 50000), ('attributes', 100000), ('name', 63), ('columns', 1600),
        ('states', 32767), ('parents', 64), ('steps', 5000), ('cells', 5000000)) limits(what, most),
    generate_series(most, most + 1) n;

SELECT count(*) FROM prm_generate_schema(2, seed => 1, attribute_lambda => 0, state_lambda => 0);
SELECT count(*) FROM prm_populate(200, seed => 1);

SELECT format(call, value) AS call, pg_temp.outcome(format(call, value))
FROM (VALUES
        ('prm_generate_schema(1, %s, ''m'', 1)', '{5000,5001}'::text[]),
        ('prm_generate_schema(1, 0, ''m'', 1, max_parents => 0, attribute_lambda => %s)', '{1000,1001}'),
        ('prm_generate_schema(1, 0, ''m'', 1, max_parents => 0, state_lambda => %s)', '{1000,1001}'),
        ('prm_generate_dependencies(max_parents => %s)', '{64,65}'),
        ('prm_generate_cpds(concentration => %s)', '{1e-6,9e-7,1e9,1000000001}'),
        ('prm_generate_cpds(min_strength => %s)', '{0.5,0.501}'),
        ('prm_populate(10, %s)', '{1e15,1000000000000001}'),
        ('prm_populate(10, skew => %s)', '{100,101}'),
        ('prm_populate(9e15, parts => 9000000, part => 1, table_rows => ''{"class0": %s, "class1": 9e6}'')',
            '{9000000,9000000000000001}'),
        ('prm_populate(2e7, parts => %s, part => 1)', '{9000000,9000001}'),
        ('prm_score(prior => %s)', '{1e-9,9e-10,1e6,1000001}'),
        ('prm_generate_workload(%s, seed => 1)', '{10000,10001}'),
        ('prm_generate_workload(3, %s, seed => 1)', '{20,21}')) calls(call, choices),
    unnest(choices) value;

-- Too large to try on the near side.
SET prmbench.memory_limit = '100GB';
SELECT pg_temp.outcome($$prm_populate(table_rows => '{"class0": 2000000001}')$$);
RESET prmbench.memory_limit;
SELECT pg_temp.outcome($$prm_import(repeat(' ', 256 * 1024 * 1024 + 1), 'm')$$);
SELECT count(*) FROM prm_generate_schema(12, model => 'dense', seed => 1, max_fks => NULL);
SELECT count(*) FROM prm_populate(24, model => 'dense', seed => 1, skeleton => 'uniform');
SELECT pg_temp.outcome($$prm_learn(11, 'dense')$$);

SELECT prm_drop_model(), prm_drop_model('dense');
