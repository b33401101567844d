-- Verify, strength, ground network, score, learn and compare, on rows few
-- enough to work out the answers in closed form.
\set SHOW_CONTEXT never
SELECT $$ {"prmbench": 1, "classes": [
    {"name": "team", "attributes": [
        {"name": "big", "states": [false, true], "cpd": [[0.5, 0.5], [0.5, 0.5], [1, 0]], "parents": [
            {"chain": [{"inverse": "team_id", "of": "player"}], "attribute": "tall", "aggregate": "mode"}]}]},
    {"name": "player", "slots": [{"name": "team_id", "references": "team"}], "attributes": [
        {"name": "tall", "states": ["no", "yes"], "cpd": [[0.5, 0.5]]},
        {"name": "post", "states": [1, 2, 3], "parents": [{"attribute": "tall"}],
         "cpd": [[0.4, 0.3, 0.3], [0.3, 0.3, 0.4]]}]}]} $$ AS tiny \gset
SELECT count(*) FROM prm_import(:'tiny');

-- Empty tables.
SELECT * FROM prm_verify();
SELECT * FROM prm_dependency_strength();
SELECT count(*) FROM prm_ground_network();
SELECT prm_score();
SELECT prm_learn();

INSERT INTO prm.team VALUES (30, false), (-5, true), (7, false);
INSERT INTO prm.player VALUES (1, 30, 'no', 1), (2, 30, 'no', 1), (3, 30, 'yes', 3), (4, -5, 'yes', 2);
SELECT class_name, attribute, n_rows, ok FROM prm_verify();
SELECT * FROM prm_ground_network() ORDER BY 1, 2, 5;
SELECT count(*) FROM prm_ground_network(max_edges => 8);
SELECT count(*) FROM prm_ground_network(max_edges => 7);

-- "post" fixes "tall", and each team's mode fixes "big".
SELECT label, round(mutual_information::numeric, 9) AS nats, round(p_value::numeric, 6) AS p, detectable
FROM prm_dependency_strength();
SELECT round(ln(3.0) - 2 * ln(2.0) / 3, 9) AS big, round(ln(2.0), 9) AS post,
    round(exp(-2.0 / 2), 6) AS p_big, round(exp(-3.0 / 2), 6) AS p_post;

-- The score is the log of the rows' probability, one after another, less the
-- chain lengths.  With prior a, a state has (a + its count) / (k a + all counts).
SELECT a, abs(prm_score(prior => a) - (ln(
    0.5 ^ 3                                                         -- big
    * (a * (a + 1)) ^ 2 / (2*a * (2*a + 1) * (2*a + 2) * (2*a + 3)) -- tall
    * a * (a + 1) / (3*a * (3*a + 1)) * a * a / (3*a * (3*a + 1))   -- post
    ) - 1)) < 1e-9 AS agrees
FROM unnest('{1, 0.25, 7}'::float8[]) a;
SELECT abs(prm_score('{"prmbench": 1, "classes": []}') - ln(1 / 12.0 / 30 / 180)) < 1e-9 AS no_parents;

-- With a structure, learning fits the CPDs alone.
SELECT attribute, parent_states, array_agg(round(probability::numeric, 3))
FROM prm_document_cpds(prm_learn(structure => :'tiny')) GROUP BY 1, 2 ORDER BY 1, 2;

-- A learner's document need only name the parents.
\pset format unaligned
CREATE FUNCTION pg_temp.found(team text, player text) RETURNS jsonb LANGUAGE sql RETURN format(
    '{"prmbench": 1, "classes": [{"name": "player", "attributes": [%s]}, {"name": "team", "attributes": [%s]}]}',
    player, team)::jsonb;
\set big '{"name": "big", "parents": [{"chain": [{"inverse": "team_id", "of": "player"}], "attribute": "tall", "aggregate": "median"}]}'
SELECT * FROM prm_compare(:'tiny');
SELECT * FROM prm_compare(pg_temp.found('', ''));
SELECT * FROM prm_compare(pg_temp.found(:'big', '{"name": "tall", "parents": [{"attribute": "post"}]}'));
SELECT * FROM prm_compare(pg_temp.found(replace(:'big', 'median', 'max') || ',' || replace(:'big', 'median', 'min'),
    '{"name": "tall", "parents": [{"chain": ["team_id"], "attribute": "big"}]}'));

-- Bad documents and arguments.
\set VERBOSITY terse
SELECT prm_score(pg_temp.found(:'big', '{"name": "tall", "parents": [{"chain": ["team_id"], "attribute": "big"}]}'));
SELECT prm_compare('{"prmbench": 1, "classes": [{"name": "coach"}]}');
SELECT prm_compare(pg_temp.found('{"name": "small"}', ''));
SELECT prm_compare(pg_temp.found('{"name": "big", "parent": []}', ''));
SELECT prm_learn(structure => pg_temp.found(replace(:'big', 'team_id', 'club_id'), ''));
SELECT prm_compare(pg_temp.found(replace(:'big', ', "aggregate": "median"', ''), ''));
SELECT prm_verify(significance => 2);
SELECT prm_learn(prior => 0);
SELECT prm_ground_network(max_edges => 0.5);

-- Bad rows.  A team without players is never big.
UPDATE prm.team SET big = true WHERE id = 7;
SELECT attribute, p_value, ok FROM prm_verify(significance => 0) WHERE attribute = 'big';
BEGIN;
UPDATE prm.player SET post = 9 WHERE id = 1;
SELECT prm_verify();
ROLLBACK;
ALTER TABLE prm.player DROP CONSTRAINT player_team_id_fkey, ALTER tall DROP NOT NULL;
ALTER TABLE prm.team DROP CONSTRAINT team_pkey;
SELECT 'BEGIN; ' || change, 'SELECT prm_score()', 'ROLLBACK' FROM unnest(ARRAY[
    'UPDATE prm.player SET tall = NULL', 'DELETE FROM prm.team WHERE id = 30', 'UPDATE prm.team SET id = 30'
]) change \gexec
SELECT prm_drop_model();

-- The shapes.
CREATE FUNCTION pg_temp.slots(shape text, n integer) RETURNS text LANGUAGE sql AS $$
    SELECT prm_generate_schema(n, shape => shape, seed => 1, replace => true);
    SELECT replace(string_agg(class_name || '>' || referenced_class, ' '), 'class', '') FROM prm_slots;
$$;
SELECT shape, n, pg_temp.slots(shape, n)
FROM unnest('{tree,star,snowflake,er,layers}'::text[]) shape, unnest('{1,2,9}'::integer[]) n ORDER BY 1, 2;
SELECT prm_generate_schema(shape => 'er', max_fks => 1, replace => true);
SELECT prm_drop_model();
