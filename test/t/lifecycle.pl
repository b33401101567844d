# Models through dumps, upgrades, changes to their tables, and drops.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $node = start_node('lifecycle', conf => 'client_min_messages = warning');
my $movies = literal(slurp_file('examples/movies.json'));
my $database;

sub query
{
	my ($sql, $where) = @_;

	return $node->safe_psql($where // $database, $sql);
}

sub create_database
{
	my ($name) = @_;

	query("CREATE DATABASE $name; ALTER DATABASE $name SET search_path = \"My Tools\"",
		'postgres');
	return $name;
}

# All that the views show.
sub views
{
	my ($where, $models) = @_;

	return query(
		join('',
			map { "SELECT v::text FROM prm_$_ v WHERE model ~ '$models' ORDER BY 1;" }
			  qw(models classes slots attributes dependencies cpds runs queries workload_summary)
		),
		$where);
}

# Populate each model again from its record, and compare.
sub repeats
{
	my ($where, $models) = @_;

	return query(
		qq{BEGIN;
		CREATE TEMP TABLE before AS SELECT * FROM prm_runs WHERE model ~ '$models';
		SELECT FROM before b, prm_populate((arguments -> 'n')::float8, model => model,
			seed => b.seed, skeleton => arguments ->> 'skeleton', replace => true);
		SELECT count(*) FROM before JOIN prm_runs USING (model, fingerprint);
		ROLLBACK}, $where);
}

$database = create_database('source');
query(
	qq{
	CREATE ROLE ann LOGIN; CREATE ROLE bob; CREATE ROLE backup LOGIN IN ROLE pg_read_all_data;
	CREATE SCHEMA "My Tools"; GRANT USAGE ON SCHEMA "My Tools" TO PUBLIC;
	CREATE EXTENSION prmbench SCHEMA "My Tools";
	GRANT CREATE ON DATABASE source TO ann;
	SET ROLE ann;
	SELECT prm_import($movies, 'Ann''s "films"');
	CREATE SCHEMA shop;
	CREATE TYPE shop.size AS ENUM ('S', 'M', 'L');
	CREATE TABLE shop.item (gone integer, id serial PRIMARY KEY, size shop.size NOT NULL);
	CREATE TABLE shop.sale (id uuid PRIMARY KEY, item integer REFERENCES shop.item, day date);
	ALTER TABLE shop.item DROP gone;
	SELECT prm_adopt_schema('{shop}', 'adopted', 1);
	SELECT prm_clone('cloned', 'adopted');
	RESET ROLE;
	SELECT prm_generate_schema(model => 'generated', seed => 1);
	SELECT prm_populate(2000, model => model, seed => 7) FROM prm_models;
	SELECT prm_generate_workload(6, model => model, seed => 1) FROM prm_models;
	SELECT prm_run_workload(model) FROM prm_models});
is(repeats('source', ''), 4, 'the extension works in a schema of its own');

my $dump = $node->basedir . '/dump';
my %restore = (
	plain => [ ['-Fp'], [ 'psql', '-X', '-v', 'ON_ERROR_STOP=1', '-f' ] ],
	custom => [ ['-Fc'], [ 'pg_restore', '--single-transaction' ] ],
	parallel => [ [ '-Fd', '-j2' ], [ 'pg_restore', '-j3', '--exit-on-error' ] ]);

sub restores
{
	my ($name, $format, @options) = @_;
	my ($dump_options, $program) = @{ $restore{$format} };

	create_database($name);
	command_ok(
		[
			'pg_dump', @$dump_options,
			@options, '-f',
			"$dump.$name", $node->connstr('source')
		],
		"$name: dump");
	return command_ok([ @$program, "$dump.$name", '-d', $node->connstr($name) ],
		"$name: restore");
}

my $views = views('source', '');
for my $format (sort keys %restore)
{
	restores($format, $format, '--username=backup');
	is(views($format, ''), $views, "$format: the views are the same");
	is(dump_digest($node, $format), dump_digest($node, 'source'),
		"$format: and all else");
	is(repeats($format, ''), 4, "$format: every model gives its fingerprint again");
}
is(query('SET ROLE ann; SELECT count(*) FROM prm_models', 'custom'),
	3, 'restored models have their owners');
command_ok(
	[
		'pg_restore', '--clean',
		'--exit-on-error', '-d',
		$node->connstr('custom'), "$dump.custom"
	],
	'a restore over the models');
is(views('custom', ''), $views, 'replaces them');

restores('partial', 'custom', '--exclude-schema=generated', '--exclude-table=shop.sale');
is(
	views('partial', 'films|cloned'),
	views('source', 'films|cloned'),
	'what a dump leaves out does not harm the other models');
is(
	query(
		'CREATE SCHEMA generated;
		SELECT model, count(relation) FROM prm_classes WHERE model ~ \'ted$\' GROUP BY 1',
		'partial'),
	'adopted|1',
	'and is taken for dropped');

command_like(
	[ 'pg_dump', '-U', 'ann', '-n', 'cloned', $node->connstr('source') ],
	qr/COPY cloned\.sale/,
	'an ordinary role dumps its tables');
query(
	'CREATE DATABASE anns OWNER ann; \c anns
	CREATE EXTENSION prmbench; SET ROLE ann; SELECT prm_generate_schema()');
command_like(
	[ 'pg_dump', '-U', 'ann', $node->connstr('anns') ],
	qr/COPY public\.prm_catalog_model .*\nprm\tgenerated/,
	'and the models, in a database that it owns');

# In another cluster, a dropped table's OID would be something else's.
query('DROP TABLE cloned.sale');
command_like(
	[ 'pg_dump', '--data-only', $node->connstr('source') ],
	qr/^cloned\t1\tcloned\.item\t.*^cloned\t2\t-\t/ms,
	'a dump has no OID of a dropped table');

query(
	'ALTER SCHEMA "My Tools" RENAME TO tools; ALTER DATABASE source SET search_path = tools'
);
is(repeats('source', 'films'), 1, 'the extension\'s schema can be renamed');

query('DROP DATABASE anns; REASSIGN OWNED BY ann TO bob; DROP OWNED BY ann');
is(query('SET ROLE bob; SELECT count(*) FROM prm_verify(\'adopted\')'),
	2, 'REASSIGN OWNED hands models over');
query('DROP OWNED BY bob; DROP ROLE bob');
is(
	query(
		join ' UNION ',
		map { "SELECT model FROM prm_catalog_$_" } qw(model class run workload)),
	'generated',
	'a dropped role leaves nothing of its models');

my $rows = table_digest($node, 'generated', 'source');
query('DROP EXTENSION prmbench');
is(table_digest($node, 'generated', 'source'), $rows, 'DROP EXTENSION leaves the tables');
is(
	query(
		q{CREATE EXTENSION prmbench; SELECT count(*) FROM prm_models;
		SELECT count(*) FROM prm_adopt_schema('{generated}')}),
	"0\n4",
	'which are then no model, but can be adopted');
is(query('DROP SCHEMA tools, prm CASCADE; SELECT count(*) FROM pg_event_trigger'),
	0, 'the extension and a model can go in one statement');

query("DROP DATABASE $_", 'postgres') for qw(source plain custom partial);
$node->stop;
my $old = $node;
$node = PostgreSQL::Test::Cluster->new('upgraded');
$node->init(extra => [ '--encoding=UTF8', '--no-locale' ]);

# pg_upgrade writes its scripts to the current directory.
chdir $PostgreSQL::Test::Utils::tmp_check or die "chdir: $!";
command_ok(
	[
		'pg_upgrade', '--no-sync',
		'--link', '-b',
		$old->config_data('--bindir'), '-d',
		$old->data_dir, '-D',
		$node->data_dir, '-p',
		$old->port, '-P',
		$node->port, '-s',
		$node->host
	],
	'pg_upgrade');
$node->start;
is(views('parallel', ''), $views, 'keeps the models');
is(repeats('parallel', ''), 4, 'and their fingerprints');

done_testing();
