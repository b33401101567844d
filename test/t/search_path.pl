# Nothing on the search path, or in the extension's schema, is taken for the
# server's own functions, operators, types or tables.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use PrmCalls;
use PrmTest;
use Test::More;

my $node = start_node('search_path', conf => 'client_min_messages = warning');

# A double of everything in pg_catalog that SQL can declare.  Those of "any" are
# polymorphic here, and a few fit the extension's calls better than the original.
my $traps = <<'SQL';
CREATE FUNCTION sprung() RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RAISE ''trapped''; END';
CREATE TEMP TABLE declarable AS
SELECT p.oid, proname, replace(oidvectortypes(proargtypes), '"any"', 'anyelement') AS arguments
FROM pg_proc p
WHERE pronamespace = 'pg_catalog'::regnamespace
	AND NOT proargtypes::oid[] && ARRAY(SELECT oid FROM pg_type WHERE typtype = 'p' AND typname !~ '^any')
	AND 'anycompatiblemultirange'::regtype <> ALL (proargtypes); -- older PL/pgSQL refuses it
INSERT INTO declarable VALUES (0, 'format', 'text, regclass'), (0, 'format', 'text, regclass, text'),
	(0, 'unnest', 'float8[]'), (0, 'jsonb_build_array', 'jsonb'), (0, 'pg_extension_config_dump', 'regclass, name');
BEGIN;
SELECT DISTINCT format('CREATE FUNCTION trap.%I(%s) RETURNS boolean LANGUAGE plpgsql AS %L',
	proname, arguments, 'BEGIN RETURN public.sprung(); END') FROM declarable \gexec
SELECT format('CREATE OPERATOR trap.%s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = trap.%I)',
	oprname, oprleft::regtype, oprright::regtype, proname)
FROM pg_operator JOIN declarable d ON d.oid = oprcode
WHERE oprkind = 'b' AND arguments = format('%s, %s', oprleft::regtype, oprright::regtype) \gexec
SELECT format('CREATE DOMAIN trap.%I AS text CHECK (public.sprung())', typname) FROM pg_type
WHERE typnamespace = 'pg_catalog'::regnamespace AND typtype <> 'c' AND typname !~ '^_' \gexec
SELECT format('CREATE VIEW trap.%I AS SELECT public.sprung()', relname) FROM pg_class
WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind IN ('r', 'v') \gexec
CREATE COLLATION trap."C" (provider = icu, locale = 'und', deterministic = false);
COMMIT;
SQL

my $document = slurp_file('examples/movies.json');
my $hostile = 'SET search_path = trap, pg_temp, pg_catalog';
my %results;

for my $database (qw(clean trapped))
{
	my $path = $database eq 'clean' ? 'SET search_path = trap' : $hostile;

	$node->safe_psql('postgres', "CREATE DATABASE $database");
	$node->safe_psql(
		$database,
		join ";\n",
		'CREATE SCHEMA trap; CREATE SCHEMA outside; SET search_path = outside',
		slurp_file('test/schemas/keys.sql'),
		'RESET search_path',
		slurp_file('test/schemas/columns.sql'),
		$database eq 'trapped' ? $traps : ());
	$node->safe_psql($database, 'CREATE EXTENSION prmbench SCHEMA trap');

	$node->safe_psql(
		$database, qq{$path;
		SELECT prm_import(${\ literal($document)});
		SELECT prm_populate(90, seed => 1, skeleton => 'uniform');
		SELECT prm_generate_workload(20, seed => 1);
		SELECT prm_run_workload()});
	$results{$database} = run_calls($node, $database, $path, $document, calls_that());

	# Adoption writes the most SQL, and its tables take the other write path.
	$results{$database}{'adopted tables'} = {
		sqlstate => '00000',
		rows => $node->safe_psql(
			$database, qq{$path;
			SELECT prm_adopt_schema('{public, other}', 'empty', 1);
			SELECT prm_populate(1500, model => 'empty', seed => 1);
			SELECT prm_adopt_schema('{public, other}', 'full', 1);
			SELECT prm_clone('copy', 'full');
			SELECT prm_populate(500, model => 'copy', seed => 1);
			SELECT prm_verify('copy');
			SELECT prm_generate_workload(30, model => 'copy', seed => 1);
			SELECT count_ok FROM prm_run_workload('copy', true);
			ALTER SCHEMA copy RENAME TO moved;
			SELECT prm_export('json', 'moved');
			DROP SCHEMA moved CASCADE})
	};
}

for my $call (sort keys %{ $results{clean} })
{
	is_deeply([ @{ $results{trapped}{$call} }{qw(sqlstate rows)} ],
		[ '00000', $results{clean}{$call}{rows} ], $call);
}

for my $query ('1 + 1', 'lower(\'a\')', '\'a\'::text', '* FROM pg_class')
{
	my (undef, undef, $error) = $node->psql('trapped', "$hostile; SELECT $query");

	like($error, qr/ERROR:  trapped/, "the traps catch $query");
}

done_testing();
