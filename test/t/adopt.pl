# Hard schemas fill, and every constraint holds when the server checks it anew.
use strict;
use warnings;

use List::Util qw(sum0);
use PostgreSQL::Test::Utils;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('adopt', conf => 'client_min_messages = warning');
my $database;

sub query
{
	my ($sql) = @_;

	return $node->safe_psql($database, $sql);
}

sub load_schema
{
	my ($name, $path) = @_;

	$node->safe_psql('postgres', "CREATE DATABASE $name");
	$database = $name;
	return query(slurp_file($path) . ";\nCREATE EXTENSION prmbench SCHEMA public");
}

# A restore builds every index, checks every row and validates every key.
sub restores
{
	my ($name) = @_;
	my $dump = $node->basedir . '/dump';

	$node->safe_psql('postgres',
		'DROP DATABASE IF EXISTS restored; CREATE DATABASE restored');
	run_log([ 'pg_dump', '-Fc', '-f', $dump, $node->connstr($database) ]);
	return command_ok(
		[ 'pg_restore', '--exit-on-error', '-d', $node->connstr('restored'), $dump ],
		$name);
}

sub fills
{
	my ($model, $arguments, $name) = @_;

	is(
		query(
			"SELECT min(n_rows) > 0 FROM prm_populate(model => '$model', replace => true, $arguments)"
		),
		't',
		"$database: $name");
	return is(
		query(
			"SELECT string_agg(attribute, ' ') FROM prm_verify('$model', 1e-6) WHERE NOT ok"
		),
		'',
		'with rows that follow the model');
}

for my $name (qw(keys columns))
{
	load_schema($name, "test/schemas/$name.sql");
	query(
		"CREATE SCHEMA IF NOT EXISTS other; SELECT prm_adopt_schema('{public,other}', seed => 1)"
	);
	fills('prm', "n => 20000, seed => 1", 'every table fills');
	fills('prm', "n => 3000, seed => 2, skeleton => 'uniform'", 'and fills again');

	query("SELECT prm_clone('twin'); SELECT prm_import(prm_export(), 'plain')");
	is(query("SELECT prm_export() = prm_export(model => 'plain')"),
		't', 'its document imports whole');
	fills('twin', "n => 3000, seed => 2, skeleton => 'uniform'", 'a clone fills');
	is(query('SELECT count(DISTINCT fingerprint) FROM prm_runs'), 1,
		'with the same rows');
	query("SELECT prm_populate(3000, model => 'plain')");

	query(
		"SELECT prm_adopt_schema('{public,other}', 'seen', 1);
		SELECT prm_update(prm_learn(1, 'seen'), 'seen'); SELECT prm_clone('grown', 'seen')");
	is(
		query(
			"SELECT min(n_rows) > 0 FROM prm_populate(9000, model => 'grown', seed => 1)"
		),
		't',
		'a model learnt from the rows grows them');
	restores('and every constraint holds');
}

is(
	query(
		q{SELECT string_agg(class_name, ' ') FROM prm_classes WHERE model = 'prm' AND class_name ~ 'stay'}
	),
	'other.stay public.stay',
	'two tables of one name get their schemas');
is(query('SELECT count(DISTINCT tableoid) FROM grown.payment'),
	2, 'a clone has the partitions');

$database = 'keys';
my %sizes = map { split /\|/ } split /\n/,
  query(
	"SELECT * FROM prm_populate(20000, skeleton => 'uniform', replace => true, seed => 1)"
  );
is("@sizes{qw(weekday pair)}", '7 49', 'small keys and sets of pairs cap their tables');
is(sum0(values %sizes), 20000, 'and the rest is passed on');
is(
	query(
		'WITH RECURSIVE tree AS (SELECT id FROM person WHERE boss IS NULL
			UNION ALL SELECT p.id FROM person p JOIN tree ON p.boss = tree.id)
		SELECT count(*) FROM tree'),
	$sizes{person},
	'a self-reference makes trees');
near(query('SELECT avg((boss IS NULL)::int) FROM person'),
	0.1, 0.04, 'a nullable slot is null in a tenth');

# Only a search that follows the check's own parts finds its one solution.
load_schema('clauses', 'test/schemas/clauses.sql');
query('SELECT prm_adopt_schema(seed => 1)');
is(
	query(
		q{SELECT FROM prm_populate(table_rows => '{"kind": 3, "alias": 600}', seed => 1, skeleton => 'uniform');
	SELECT count(*), count(DISTINCT kind), count(*) FILTER (WHERE kind = 3 AND a IS NULL) > 100 FROM alias}
	) =~ s/\A\s+//r,
	'600|3|t',
	'checks on many columns and on keys are met');

query(
	q{CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE $$no$$; END';
	CREATE TRIGGER refuse BEFORE INSERT ON alias EXECUTE FUNCTION refuse()});
like(
	($node->psql($database, 'SELECT prm_populate(100, replace => true)'))[2],
	qr/HINT: .*prm_clone.*INSERT INTO public\.alias/s,
	"a trigger's refusal names the table and a way out");
is(query('SELECT count(*) FROM alias'), 600, 'and leaves the old rows');

# A model of rows with known proportions, fan-outs and NULLs.
$node->safe_psql('postgres', 'CREATE DATABASE fitted');
$database = 'fitted';
query(
	q{CREATE EXTENSION prmbench;
	CREATE TABLE parent (id integer PRIMARY KEY, kind text, weight float8, name text);
	CREATE TABLE child (parent integer REFERENCES parent, kind text);
	INSERT INTO parent SELECT i, chr(97 + i % 2), CASE WHEN i % 4 > 0 THEN sqrt(i) WHEN i % 8 = 0 THEN 7 END,
		'name ' || i FROM generate_series(1, 400) i;
	INSERT INTO child SELECT id, kind FROM parent, generate_series(1, id % 4 * (id % 4));
	INSERT INTO child SELECT NULL, 'c' FROM generate_series(1, 200);
	SELECT prm_adopt_schema(seed => 1); SELECT prm_update(prm_learn());
	SELECT prm_clone('big'); SELECT prm_populate(100000, model => 'big', seed => 1)});
is(
	query(
		'SELECT n, count(*) FROM (SELECT count(parent) AS n FROM big.parent LEFT JOIN big.child ON id = parent
		GROUP BY id) s GROUP BY n ORDER BY n'),
	"0|5000\n1|5000\n4|5000\n9|5000",
	'the fitted skeleton keeps the fan-outs');
is(query('SELECT count(*), count(parent) FROM big.child'),
	'80000|70000', 'the proportions and the NULLs');
near(
	query(
		'SELECT avg((c.kind = coalesce(p.kind, $$c$$))::int) FROM big.child c LEFT JOIN big.parent p ON id = parent'
	),
	1, 0.001,
	'a learnt model keeps a correlation across a nullable key');
near(query('SELECT avg((weight IS NULL)::int) FROM big.parent'),
	0.125, 0.01, 'the share of NULLs');
near(query('SELECT count(*) FILTER (WHERE weight = 7) / 20000.0 FROM big.parent'),
	51 / 400, 0.01, 'common values');
near(
	query('SELECT avg(weight) FROM big.parent'),
	query('SELECT avg(weight) FROM parent'),
	0.2, 'and quantiles');

# The same aggregate decides a column of 400 rows, and fits one of 6 as well.
query(
	q{CREATE SCHEMA sizes; SET search_path = sizes, public;
	CREATE TABLE large (id integer PRIMARY KEY, top integer);
	CREATE TABLE small (id integer PRIMARY KEY, top integer);
	CREATE TABLE item (large integer NOT NULL REFERENCES large, small integer NOT NULL REFERENCES small, grade integer);
	INSERT INTO large SELECT i, i % 3 FROM generate_series(1, 400) i;
	INSERT INTO small SELECT i, i % 3 FROM generate_series(1, 6) i;
	INSERT INTO item SELECT id, 1 + (id - 1) % 6, top FROM large;
	SELECT prm_adopt_schema('{sizes}', 'by_size', 1)});
is(
	query(
		q{SELECT bool_or('large' IN (class_name, parent_class)), count(*) FILTER (WHERE class_name = 'small' AND aggregate IS NOT NULL)
		FROM prm_document_dependencies(prm_learn(1, 'by_size'))}),
	't|0',
	'a real table takes no aggregate that it has too few rows for');

SKIP:
{
	skip 'the server has no ICU', 1
	  unless query(q{SELECT count(*) FROM pg_collation WHERE collprovider = 'i'});
	is(
		query(
			q{CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
			CREATE SCHEMA cases CREATE TABLE tag (name text COLLATE public.caseless PRIMARY KEY)
				CREATE TABLE use (tag text COLLATE public.caseless REFERENCES tag, b boolean);
			INSERT INTO cases.tag VALUES ('ab'); INSERT INTO cases.use VALUES ('AB'), ('Ab');
			DO 'BEGIN PERFORM prm_adopt_schema(''{cases}'', ''by_case''); END';
			SELECT n_rows FROM prm_verify('by_case')}),
		2,
		'keys match by their collation');
}

for my $name (qw(chinook northwind))
{
  SKIP:
	{
		my $path = shared_file("databases/$name.sql")
		  or skip "no sample database $name", 2;

		load_schema($name, $path);
		query(
			"SELECT prm_adopt_schema(seed => 1); SELECT prm_update(prm_learn(1)); SELECT prm_clone('big')"
		);
		fills('big', 'n => 50000, seed => 1', 'the sample database is learnt and grown');
	}
}

done_testing();
