# On adopted tables too, every query selects exactly the rows that were counted.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $node = start_node('adopted', conf => "jit = off\nclient_min_messages = warning");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# The texts are run as a user would, under settings other than the extension's.
sub check_workload
{
	my ($model, $name) = @_;

	query("SELECT prm_generate_workload(500, 3, '$model', 1, 50000)");
	is(
		query(
			"SET timezone = 'Asia/Tokyo'; SET datestyle = 'SQL, DMY';
			SELECT query, true_rows, answer(query) FROM prm_queries
			WHERE model = '$model' AND (true_rows = 0 OR true_rows IS DISTINCT FROM answer(query))"
		),
		'',
		"$name: counts are exact");
	is(
		query(
			"SELECT count(*) FROM prm_run_workload('$model', execute => true) WHERE count_ok"
		),
		500,
		'and the workload runs');
	return query("SELECT query FROM prm_queries WHERE model = '$model'");
}

query(
	q{CREATE FUNCTION answer(query text, OUT answer numeric) LANGUAGE plpgsql
	AS $$ BEGIN EXECUTE query INTO answer; END $$;
	CREATE SCHEMA types; CREATE EXTENSION citext SCHEMA types; CREATE EXTENSION hstore SCHEMA types;
	CREATE SCHEMA shop; CREATE SCHEMA "old shop";
	SET search_path = shop;

	CREATE TABLE region (country char(3), number smallint, climate types.citext, notes json,
		PRIMARY KEY (country, number));
	CREATE TABLE customer (email types.citext PRIMARY KEY, country varchar(5), region bigint,
		sponsor types.citext REFERENCES customer, name text, age integer, joined timestamptz,
		FOREIGN KEY (country, region) REFERENCES region);
	CREATE TABLE "old shop".customer (id integer PRIMARY KEY, email types.citext REFERENCES customer, score real,
		tags types.hstore);
	CREATE TABLE sale (id integer PRIMARY KEY, email types.citext NOT NULL REFERENCES customer,
		amount numeric(8, 2), day date, channel text) PARTITION BY HASH (id);
	CREATE TABLE sale_0 PARTITION OF sale FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE sale_1 PARTITION OF sale FOR VALUES WITH (MODULUS 2, REMAINDER 1);

	INSERT INTO region SELECT chr(65 + i % 3), i / 3, (ARRAY['Wet', 'wet', 'DRY', 'dry', 'cold', NULL])[1 + i % 6],
		to_json(i % 2) FROM generate_series(0, 29) i;
	INSERT INTO customer SELECT 'c' || i, chr(65 + i % 3) || ' ', nullif(i % 11, 10), 'C' || nullif(i / 4, 0),
		nullif(chr(65 + i % 7 + 32 * (i % 2)), 'A'), CASE WHEN i % 9 > 0 THEN i * 7 % 90 END,
		timestamptz '2020-01-01 00:00+00' + i * interval '7 hours'
	FROM generate_series(1, 400) i;
	INSERT INTO "old shop".customer SELECT i, 'c' || nullif(i % 50, 0), i % 70 / 10.0,
		types.hstore('tag', chr(65 + i % 5)) FROM generate_series(1, 200) i;
	INSERT INTO sale SELECT i, 'C' || 1 + i * i % 397, CASE WHEN i % 3 = 0 THEN 9.99 ELSE i / 7.0 END,
		date '2021-01-01' + nullif(i % 300, 0), CASE WHEN i % 2 = 0 THEN 'web' ELSE 'shop ' || i END
	FROM generate_series(1, 1500) i;
	CREATE TABLE public.lapsed () INHERITS (customer);
	INSERT INTO public.lapsed TABLE customer;
	RESET search_path});

# Where the server has ICU, strings also get collations that differ from C.
query(
	q{CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
	ALTER TABLE shop.customer ALTER name TYPE text COLLATE caseless;
	ALTER TABLE shop.sale ALTER channel TYPE text COLLATE "und-x-icu"}
) if query("SELECT count(*) FROM pg_collation WHERE collname = 'und-x-icu'");

query(q{SELECT prm_adopt_schema('{shop, "old shop"}', 'sales', 1)});
my $texts = check_workload('sales', 'states as found');
like($texts, $_, "some query has $_")
  for qr/IS NULL/, qr/ONLY shop\.customer/, qr/"old shop"\.customer/, qr/shop\.sale /,
  qr/sponsor OPERATOR\(types\.=\)/, qr/\.region = t\d\.number/, qr/joined >= /,
  qr/tags OPERATOR\(types\.#>=#\)/;
unlike($texts, qr/notes/, 'none compares json');

query(
	q{SELECT prm_adopt_schema('{shop, "old shop"}', 'sales', 1, replace => true, column_states => '{
		"shop.customer": {
			"name": [null, "b", "B", {"other": ["x"]}],
			"age": [50, {"from": 60, "to": 70}, 10, {"from": 10, "below": 30}, 30, 65, {"other": [0]}, null]},
		"sale": {
			"amount": [{"from": 100, "to": 300}, 9.99, {"from": 0, "below": 50}, 50, {"from": 50.01, "below": 100}, 100],
			"channel": ["web",  {"other": ["x"]}]}}');
	SELECT prm_update(prm_learn(model => 'sales'), 'sales')});
$texts = check_workload('sales', 'overlapping states, and learnt dependencies');
like($texts, $_, "some query has $_") for qr/age IS NOT NULL AND NOT/, qr/amount < /;
is(query('SELECT count(DISTINCT kind) FROM prm_queries'), 3, 'all kinds occur');
query("SELECT prm_generate_dependencies(0, 'sales', 1)");
cmp_ok(
	query(
		"SELECT * FROM prm_suggest_statistics('sales') \\gexec\nSELECT count(*) FROM pg_statistic_ext"
	),
	'>', 0,
	'the suggested statistics can be created');

# pgbench has to spell the same types and states.
my $scripts = PostgreSQL::Test::Utils::tempdir;
query(
	q{CREATE VIEW shop."shop.customer" AS TABLE ONLY shop.customer;
	CREATE VIEW shop."old shop.customer" AS TABLE "old shop".customer});
append_to_file("$scripts/all.sql",
	"SET search_path = shop;\n"
	  . query("SELECT query FROM prm_export_workload('pgbench', 'sales') LIMIT 200"));
$node->command_ok([ qw(pgbench -n -t 1 -M), $_, '-f', "$scripts/all.sql", 'postgres' ],
	"pgbench runs the scripts, $_")
  for qw(simple prepared);

for my $name (qw(chinook northwind))
{
  SKIP:
	{
		my $file = shared_file("databases/$name.sql") // skip "no $name.sql", 2;

		query("CREATE SCHEMA $name; SET search_path = $name;\n" . slurp_file($file));
		query(
			"SELECT prm_adopt_schema('{$name}', 'of_$name', 1);
			SELECT prm_update(prm_learn(1, 'of_$name'), 'of_$name')");
		check_workload("of_$name", $name);
	}
}

done_testing();
