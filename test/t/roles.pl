# Every function and view, for every kind of role, read-only and on a standby.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use PrmCalls;
use PrmTest;
use Test::More;

my $node = start_node('roles', allows_streaming => 1, conf => 'autovacuum = off');

# The domain says who runs its check, as whatever uses the tables does.
my $document =
  slurp_file('examples/movies.json') =~ s/"name": "genre",/$& "type": "outside.genre",/r;
$node->safe_psql(
	'postgres', qq{
	CREATE ROLE ann; CREATE ROLE deputy IN ROLE ann; CREATE ROLE bob; CREATE ROLE landlord;
	CREATE ROLE backup IN ROLE pg_read_all_data; CREATE ROLE boss SUPERUSER;
	ALTER DATABASE postgres OWNER TO landlord;
	GRANT CREATE ON DATABASE postgres TO ann, bob, backup;
	SET ROLE ann;
	CREATE SCHEMA outside CREATE TABLE note (id integer PRIMARY KEY, done boolean);
	GRANT USAGE ON SCHEMA outside TO PUBLIC;
	CREATE FUNCTION outside.tell(text) RETURNS boolean LANGUAGE plpgsql
	AS 'BEGIN RAISE INFO ''run by %'', current_user; RETURN true; END';
	CREATE DOMAIN outside.genre AS text CHECK (outside.tell(VALUE));
	SELECT prm_import(${\ literal($document)});
	SELECT prm_populate(90, seed => 1, skeleton => 'uniform');
	SELECT prm_generate_workload(5, seed => 1);
	SELECT prm_run_workload()});

is_deeply(
	[
		grep {
			my $name = $_->[0];
			!grep { /\b$name\b/ } calls_that()
		} rows(
			$node, q{
			SELECT name FROM pg_depend, pg_identify_object_as_address(classid, objid, 0),
				LATERAL (SELECT object_names[2] AS name) n
			WHERE deptype = 'e' AND name LIKE 'prm%' AND type IN ('function', 'view')
				AND obj_description(objid, classid::regclass::name) NOT LIKE 'internal:%'})
	],
	[],
	'PrmCalls has every function and view');

sub run_all
{
	my ($setup, $server) = @_;

	return run_calls($server // $node, 'postgres', $setup, $document, calls_that());
}

my $as_owner = run_all('SET ROLE ann');
is_deeply(
	[
		grep { $as_owner->{$_}{sqlstate} ne '00000' || $as_owner->{$_}{rows} eq '' }
		  calls_that()
	],
	[],
	'an ordinary role can do everything with its model');

# Each kind of call gives the owner's rows, no rows, or an SQLSTATE.
sub outcomes_are
{
	my ($results, $name, %expected) = @_;
	my (%got, %wanted);

	for my $kind (qw(creates adopts changes reads_model reads_rows needs_nothing shows))
	{
		for my $call (calls_that($kind))
		{
			my ($sqlstate, $rows) = @{ $results->{$call} }{qw(sqlstate rows)};

			$wanted{$call} = $expected{$call} // $expected{$kind} // 'same';
			$got{$call} =
				$sqlstate ne '00000' ? $sqlstate
			  : $rows eq $as_owner->{$call}{rows} ? 'same'
			  : $rows eq '' ? 'no rows'
			  : $rows =~ /\A\n+\z/ ? 'nulls'
			  : $rows;
		}
	}
	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	return is_deeply(\%got, \%wanted, $name);
}

my %as = map { $_ => run_all("SET ROLE $_") } qw(deputy boss bob backup landlord);
my $counts = 'true_rows FROM prm_queries';

outcomes_are($as{deputy}, 'so can a member of that role');
outcomes_are($as{boss}, 'and a superuser');
outcomes_are(
	$as{bob},
	'another role neither sees nor changes it',
	(map { $_ => 42501 } qw(adopts changes reads_model reads_rows)),
	shows => 'no rows');
outcomes_are(
	$as{backup}, 'pg_read_all_data reads it and its rows',
	changes => 42501,
	$counts => 'nulls');
outcomes_are(
	$as{landlord},
	'the owner of the database reads it, but has no right to its tables',
	(map { $_ => 42501 } qw(adopts changes reads_rows)),
	$counts => 'nulls');

my %refused = map { $_ => 25006 } qw(creates adopts changes);
outcomes_are(run_all('SET ROLE ann; SET default_transaction_read_only = on'),
	'a read-only transaction reads', %refused);

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
outcomes_are(run_all("SET ROLE $_", $standby), "so does $_ on a standby", %refused)
  for qw(ann boss);
outcomes_are(
	run_all('SET ROLE bob', $standby),
	'where another role still cannot',
	%refused,
	(map { $_ => 42501 } qw(reads_model reads_rows)),
	shows => 'no rows');

# The functions and views in which the owner's code ran as a role.
sub run_by
{
	my ($results, $role) = @_;
	my %names = map { /(prm_\w+(?:\('bif'\))?)/ => 1 }
	  grep { $results->{$_}{messages} =~ /run by $role/ } calls_that();

	return join ' ', sort map { s/prm_//r } keys %names;
}

is(
	run_by($as{boss}, 'boss'),
	"adopt_schema clone dependency_strength export('bif') ground_network import learn "
	  . 'populate score update verify',
	'a superuser runs the owner\'s code only where it uses the tables or their types');
for my $call (grep { /workload\((?:5|execute)|statistics|true_rows/ } calls_that())
{
	like($as{boss}{$call}{messages}, qr/run by ann/, "$call runs it as the owner");
}
is(join('', map { $as{backup}{$_}{messages} } calls_that(qw(shows reads_model))),
	'', 'no view runs it for pg_read_all_data');

done_testing();
