-- Every kind of key.
CREATE TABLE person (
    id uuid PRIMARY KEY,
    email varchar(40) NOT NULL,
    handle char(3) NOT NULL UNIQUE,
    boss uuid REFERENCES person CHECK (boss <> id)
);
CREATE UNIQUE INDEX ON person (lower(email));
CREATE TABLE passport (person uuid PRIMARY KEY REFERENCES person, number bytea UNIQUE);
CREATE TABLE badge (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    holder text UNIQUE REFERENCES person (handle)
);
CREATE TABLE follows (
    follower uuid REFERENCES person,
    followed uuid REFERENCES person,
    PRIMARY KEY (follower, followed),
    CHECK (follower <> followed)
);
CREATE TABLE setting (person uuid REFERENCES person, enabled boolean, UNIQUE NULLS NOT DISTINCT (person, enabled));
CREATE TABLE weekday (n smallint PRIMARY KEY CHECK (n BETWEEN 1 AND 7));
CREATE TABLE pair (a integer REFERENCES weekday, b bigint REFERENCES weekday, PRIMARY KEY (a, b));
CREATE TABLE loose (note text);
CREATE TABLE bare ();
CREATE TABLE remark (
    about_person uuid REFERENCES person,
    about_badge integer REFERENCES badge,
    CHECK (num_nonnulls(about_person, about_badge) = 1)
);

-- Keys that share columns.
CREATE TABLE tenant (id serial PRIMARY KEY);
CREATE TABLE customer (
    tenant integer REFERENCES tenant,
    id integer,
    sponsor integer,
    PRIMARY KEY (tenant, id),
    FOREIGN KEY (tenant, sponsor) REFERENCES customer
);
CREATE TABLE product (tenant integer REFERENCES tenant, sku text, PRIMARY KEY (tenant, sku));
CREATE TABLE wish (
    tenant integer REFERENCES tenant,
    customer integer,
    sku text,
    PRIMARY KEY (tenant, customer, sku),
    FOREIGN KEY (tenant, customer) REFERENCES customer,
    FOREIGN KEY (tenant, sku) REFERENCES product
);
CREATE TABLE gift (
    tenant integer,
    customer integer,
    sku text,
    FOREIGN KEY (tenant, customer, sku) REFERENCES wish MATCH FULL
);
CREATE TABLE account (region integer, id integer, parent integer, PRIMARY KEY (region, id),
    FOREIGN KEY (region, parent) REFERENCES account);
CREATE TABLE transfer (
    region integer NOT NULL,
    source integer NOT NULL,
    target integer,
    FOREIGN KEY (region, source) REFERENCES account,
    FOREIGN KEY (region, target) REFERENCES account
);

-- Cycles: neither nullable nor deferrable, and deferred with a shared key.
CREATE TABLE store (id integer PRIMARY KEY, manager integer NOT NULL UNIQUE CHECK (manager > 0));
CREATE TABLE staff (id integer PRIMARY KEY, store integer NOT NULL REFERENCES store);
ALTER TABLE store ADD FOREIGN KEY (manager) REFERENCES staff;
CREATE TABLE hen (id integer PRIMARY KEY);
CREATE TABLE egg (id integer PRIMARY KEY REFERENCES hen INITIALLY DEFERRED);
ALTER TABLE hen ADD FOREIGN KEY (id) REFERENCES egg INITIALLY DEFERRED;
