# Servers and queries for the TAP tests.
package PrmTest;

use strict;
use warnings;

use Digest::MD5 'md5_hex';
use Exporter 'import';
use JSON::PP;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(start_node rows literal json_literal import_file fails_with
  table_digest dump_digest damage shared_file);

# A running server with the extension.  Options go to init(), but for "conf".
sub start_node
{
	my ($name, %options) = @_;
	my $conf = delete $options{conf} // '';
	my $node = PostgreSQL::Test::Cluster->new($name);

	push @{ $options{extra} }, '--encoding=UTF8', '--no-locale';
	$node->init(%options);
	$node->append_conf('postgresql.conf', "log_statement = none\n$conf");
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION prmbench');
	return $node;
}

# The rows of a query, each an array of its columns.
sub rows
{
	my ($node, $sql) = @_;

	return map { [ split /\|/, $_, -1 ] } split /\n/, $node->safe_psql('postgres', $sql);
}

sub literal
{
	my ($text) = @_;

	return "'" . ($text =~ s/'/''/gr) . "'";
}

sub json_literal
{
	my ($value) = @_;

	return literal(JSON::PP->new->canonical->ascii->encode($value));
}

# Import a file's bytes, with more arguments of prm_import() as SQL.
sub import_file
{
	my ($node, $path, $arguments) = @_;
	my $hex = unpack 'H*', slurp_file($path);

	return $node->safe_psql('postgres',
		"SELECT * FROM prm_import('\\x$hex'::bytea, $arguments)");
}

sub fails_with
{
	my ($node, $sql, $sqlstate, $pattern, $name) = @_;
	my (undef, undef, $error) =
	  $node->psql('postgres', $sql, extra_params => [ '-v', 'VERBOSITY=verbose' ]);

	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	return like($error, qr/ERROR:  $sqlstate: .*$pattern/s, $name);
}

# A hash of all rows in a schema's tables, computed by the server alone.
sub table_digest
{
	my ($node, $schema, $database) = @_;

	return $node->safe_psql(
		$database // 'postgres', qq{
		SELECT format('SELECT %L, count(*), sum(hashtextextended(t::text, 0)) FROM %s t',
			relname, oid::regclass)
		FROM pg_class
		WHERE relnamespace = '$schema'::regnamespace AND relkind IN ('r', 'p')
			AND NOT relispartition
		ORDER BY relname \\gexec});
}

# A hash of all that pg_dump sees in a database, whatever the order of the rows.
sub dump_digest
{
	my ($node, $database) = @_;
	my ($dump, $error) =
	  run_command([ 'pg_dump', $node->connstr($database // 'postgres') ]);

	die $error if $error ne '';
	return md5_hex(sort grep { !/^\\(un)?restrict / } split /^/, $dump);
}

# Faults in the heaps and visibility maps of all models' tables, as "N|N".  A bad
# index raises an error.  The extensions amcheck and pg_visibility must be there.
sub damage
{
	my ($node) = @_;

	return $node->safe_psql(
		'postgres', q{
		SELECT count(CASE WHEN pg_is_in_recovery() THEN bt_index_check(indexrelid, true)
			ELSE bt_index_parent_check(indexrelid, true) END) AS checked
		FROM pg_index JOIN prm_classes ON indrelid = relation \gset
		SELECT (SELECT count(*) FROM prm_classes, verify_heapam(relation, check_toast => true)),
			(SELECT count(*) FROM prm_classes, pg_check_frozen(relation)) +
			(SELECT count(*) FROM prm_classes, pg_check_visible(relation)) +
			(SELECT count(*) FROM prm_classes, pg_visibility(relation)
				WHERE all_visible AND NOT pd_all_visible)});
}

# The path of one of the field's sample files, or undef if they are not near.
sub shared_file
{
	my ($name) = @_;

	return -e "../shared/$name" ? "../shared/$name" : undef;
}

1;
