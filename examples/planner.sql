-- How wrong is the planner, and how much of that can extended statistics fix?
-- This creates a model named "planner", and drops it at the end.
CREATE EXTENSION IF NOT EXISTS prmbench;

SELECT * FROM prm_generate_schema(5, 1, 'planner', seed => 1,
    attribute_lambda => 3, min_strength => 0.4, concentration => 0.5);

CREATE FUNCTION pg_temp.experiment(skeleton text)
RETURNS TABLE (kind text, n_joins integer, query text, before float8, after float8)
LANGUAGE plpgsql AS $$
DECLARE
    command text;
    errors float8[];
BEGIN
    PERFORM prm_populate(1e5, model => 'planner', seed => 1, skeleton => skeleton);
    PERFORM prm_generate_workload(600, 2, 'planner', seed => 1, max_rows => NULL);
    errors = ARRAY(SELECT q_error FROM prm_run_workload('planner') ORDER BY query_id);

    FOR command IN SELECT * FROM prm_suggest_statistics('planner') LOOP
        EXECUTE command;
    END LOOP;
    FOR command IN SELECT 'ANALYZE ' || relation FROM prm_classes WHERE model = 'planner' LOOP
        EXECUTE command;
    END LOOP;
    RETURN QUERY SELECT q.kind, q.n_joins, q.query, errors[query_id], q_error
        FROM prm_run_workload('planner') JOIN prm_queries q USING (query_id) WHERE model = 'planner';

    -- The next experiment starts without them.
    FOR command IN SELECT format('DROP STATISTICS planner.%I', stxname)
        FROM pg_statistic_ext WHERE stxnamespace = 'planner'::regnamespace
    LOOP
        EXECUTE command;
    END LOOP;
END $$;

SELECT * FROM prm_suggest_statistics('planner');

CREATE TEMP TABLE results AS
SELECT * FROM unnest('{uniform,zipf}'::text[]) skeleton, pg_temp.experiment(skeleton);

SELECT skeleton, kind, n_joins AS joins, count(*) AS queries,
    round(percentile_cont(0.5) WITHIN GROUP (ORDER BY before)::numeric, 2) AS median,
    round(percentile_cont(0.9) WITHIN GROUP (ORDER BY before)::numeric, 2) AS q90,
    round(percentile_cont(0.5) WITHIN GROUP (ORDER BY after)::numeric, 2) AS "median after",
    round(percentile_cont(0.9) WITHIN GROUP (ORDER BY after)::numeric, 2) AS "q90 after"
FROM results GROUP BY skeleton, kind, n_joins ORDER BY skeleton, kind, n_joins;

-- What remains: a dependency that crosses a join.
SELECT round(before::numeric, 2) AS before, round(after::numeric, 2) AS after, query
FROM results WHERE skeleton = 'uniform' AND kind = 'correlated' AND n_joins = 1
ORDER BY results.after DESC LIMIT 1 \gx

DROP TABLE results;
DROP FUNCTION pg_temp.experiment;
SELECT prm_drop_model('planner');
