-- Bad arguments are refused with the value and a hint, and change nothing.
\set SHOW_CONTEXT never

CREATE FUNCTION pg_temp.try(call text, OUT code text, OUT message text, OUT hinted boolean)
LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE 'SELECT FROM ' || call;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS code = RETURNED_SQLSTATE, message = MESSAGE_TEXT, hint = PG_EXCEPTION_HINT;
    hinted = hint <> '';
END $$;

SELECT count(*) FROM prm_generate_schema(seed => 1);
SELECT count(*) FROM prm_populate(100, seed => 1);
SELECT prm_export() || fingerprint AS before FROM prm_runs \gset
\pset format unaligned

SELECT arguments, t.* FROM unnest(ARRAY[
    'NULL', '0', '-1', '5001', '4, -1', '4, 5001', 'max_fks => 0', 'max_fks => -1',
    '600, max_fks => NULL', 'shape => ''ring''', 'shape => NULL',
    'attribute_lambda => ''NaN''', 'state_lambda => ''Infinity''', 'state_lambda => -1',
    '100, attribute_lambda => 1000, state_lambda => 1000',
    'attribute_lambda => 9, state_lambda => 900, seed => 1',
    'max_parents => 65', 'n_cross_dependencies => 1000', '4, 0, n_cross_dependencies => 1',
    'chain_weight => ''long''', 'aggregators => ''{}''', 'aggregators => ''{sum}''',
    'aggregators => ''{NULL}''', 'concentration => 0', 'min_strength => 0.51', 'unlogged => NULL'
]) arguments, pg_temp.try(format('prm_generate_schema(%s, model => ''m'', seed => 1)',
    replace(arguments, ', seed => 1', ''))) t;

SELECT name, t.* FROM unnest(ARRAY[NULL, '', repeat('x', 64), 'pg_x', 'public', 'prm']) name,
    pg_temp.try(format('prm_generate_schema(model => %L)', name)) t;
SELECT * FROM pg_temp.try($$prm_generate_schema(model => 'public', replace => true)$$);

SELECT arguments, t.* FROM unnest(ARRAY[
    'NULL', '-1', '1.5', '''NaN''', '''Infinity''', '1e300', '10, 0', '10, -1', '10, ''NaN''',
    'model => ''nothing''', 'model => ''public''', 'discount => 1', 'discount => -0.1', 'skew => -1',
    'skeleton => ''tree''', 'alpha => 1, skew => 1', 'skeleton => ''uniform'', discount => 0',
    'skeleton => ''uniform'', skew => 1', 'skeleton => ''crp'', table_rows => ''{}''',
    'table_rows => ''[1]''', 'table_rows => ''7''', 'table_rows => ''{"x": 1}''',
    'table_rows => ''{"class0": "1"}''', 'table_rows => ''{"class0": 0.5}''',
    'table_rows => ''{"class0": 1e999}''', 'table_rows => ''{"class1": 0}''',
    'table_rows => ''{"class1": 2}'', parts => 3',
    'parts => 0', 'parts => NULL', 'parts => 2, part => 3', 'part => 0'
]) arguments, pg_temp.try(format('prm_populate(%s)', arguments)) t;

SELECT call, t.code, t.hinted FROM unnest(ARRAY[
    'prm_populate(1e10)', 'prm_populate(9e15, skew => 1)', 'prm_export(''yaml'')', 'prm_export(NULL)',
    'prm_drop_model(''public'')', 'prm_generate_cpds(''nothing'')', 'prm_update(NULL)',
    'prm_generate_dependencies(n_cross_dependencies => 20)', 'prm_import(NULL::text)'
]) call, pg_temp.try(call) t;

BEGIN READ ONLY;
SELECT t.* FROM unnest(ARRAY[
    'prm_generate_schema()', 'prm_generate_dependencies()', 'prm_generate_cpds()', 'prm_populate()',
    'prm_drop_model()', 'prm_update(prm_export()::jsonb)', 'prm_import(prm_export())'
]) call, pg_temp.try(call) t;
COMMIT;

SELECT model, prm_export() || fingerprint = :'before' AS unchanged FROM prm_models LEFT JOIN prm_runs USING (model);
SELECT prm_drop_model();
