-- Checks that tie many columns to the value of a key.
CREATE TABLE kind (id integer PRIMARY KEY);
CREATE TABLE alias (
    id serial PRIMARY KEY,
    kind integer NOT NULL REFERENCES kind,
    owner integer REFERENCES kind,
    a integer, b integer, c integer, d integer, e date, f date, g text, h text, total integer NOT NULL,
    CHECK (kind <> 3 OR a IS NULL AND b IS NULL AND c IS NULL AND d IS NULL AND e IS NULL AND f IS NULL AND g = h),
    CHECK (id > 20 OR kind = 2 AND owner IS NULL AND total < 100)
);
