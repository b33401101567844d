-- A small experiment: how much of the true structure does prm_learn() recover?
-- Put your own learner's document in its place to evaluate that instead.
CREATE EXTENSION IF NOT EXISTS prmbench;

CREATE FUNCTION pg_temp.trial(seed bigint, n float8, skeleton text)
RETURNS TABLE (adjacency float8, oriented float8, exact float8, below_truth boolean, seconds float8)
LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
    learnt jsonb;
BEGIN
    PERFORM prm_generate_schema(model => 'trial', seed => seed, min_strength => 0.25, unlogged => true);
    PERFORM prm_populate(n, model => 'trial', seed => seed, skeleton => skeleton);

    started = clock_timestamp();
    learnt = prm_learn(model => 'trial');
    seconds = extract(epoch FROM clock_timestamp() - started);

    SELECT min(f1) FILTER (WHERE level = 'adjacency'), min(f1) FILTER (WHERE level = 'oriented'),
        min(f1) FILTER (WHERE level = 'exact')
    INTO adjacency, oriented, exact FROM prm_compare(learnt, 'trial');

    -- A lower score than the truth's is the search's fault, not the data's.
    below_truth = prm_score(learnt, 'trial') < prm_score(model => 'trial') - 1e-6;
    PERFORM prm_drop_model('trial');
    RETURN NEXT;
END $$;

\if :{?seeds}
\else
    \set seeds 5
    \set sizes '{2000,20000}'
\endif

SELECT skeleton, n AS rows, round(avg(adjacency)::numeric, 3) AS "adjacency F1",
    round(avg(oriented)::numeric, 3) AS "oriented F1", round(avg(exact)::numeric, 3) AS "exact F1",
    count(*) FILTER (WHERE below_truth) || ' of ' || count(*) AS "below truth",
    round(max(seconds)::numeric, 2) AS "slowest, s"
FROM unnest('{uniform,crp,zipf}'::text[]) skeleton, unnest(:'sizes'::integer[]) n,
    generate_series(1, :seeds) seed, pg_temp.trial(seed, n, skeleton)
GROUP BY skeleton, n ORDER BY skeleton, n;
