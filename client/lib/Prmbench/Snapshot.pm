# A model and its tables, as one read-only transaction sees them.
package Prmbench::Snapshot;

use strict;
use warnings;

use parent 'Prmbench::Session';

use Prmbench::Exit;
use Prmbench::Session;

# The views whose rows each table holds, under these keys.
my @PARTS = qw(slots attributes dependencies);

sub list_tables
{
	my ($self) = @_;

	return $self->rows(
		"SELECT class_name AS name, relation::text, relkind, n_rows AS n_populated, key_columns,
			ARRAY(SELECT attname FROM pg_index
				JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
				WHERE indrelid = relation AND indisprimary ORDER BY attnum) AS key
		FROM (SELECT *, row_number() OVER () AS place FROM prm_classes WHERE $self->{here}) c
			LEFT JOIN pg_class ON oid = relation
		ORDER BY place");
}

# prm_populate() replaces tables as TRUNCATE does, which no snapshot hides, so
# the locks must come before the snapshot.
sub begin
{
	my ($self) = @_;
	my @locked = $self->list_tables or fail(qq(model "$self->{name}" does not exist));
	my $relations = sub {
		join ', ', map { $_->{relation} // '' } @_;
	};

	defined $_->{relation}
	  or fail(qq(the table of class "$_->{name}" is gone))
	  for @locked;
	$self->execute(
		'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL row_security = off');
	$self->execute("LOCK TABLE $_->{relation} IN ACCESS SHARE MODE")
	  for grep { $_->{relkind} ne 'f' } @locked;

	my @tables = $self->list_tables;
	fail(qq(model "$self->{name}" was replaced meanwhile; try again))
	  if $relations->(@tables) ne $relations->(@locked);
	return @tables;
}

# "model" is the name as an SQL literal, and "here" the condition for its rows in a view.
sub new
{
	my ($class, $options) = @_;
	my $self = $class->SUPER::new($options);

	$self->{name} = $options->{model};
	$self->{model} = literal($self->{name});
	$self->{here} = "model = $self->{model}";
	$self->{tables} = [ $self->begin ];
	for my $table (@{ $self->{tables} })
	{
		$self->{table_of}{ $table->{name} } = $table;
		$table->{source} = ($table->{relkind} eq 'p' ? '' : 'ONLY ') . $table->{relation};
		$table->{n_rows} = $self->value("SELECT count(*) FROM $table->{source}");
		$table->{$_} = [] for @PARTS;
	}
	for my $kind (@PARTS)
	{
		push @{ $self->{table_of}{ $_->{class_name} }{$kind} }, $_
		  for $self->rows("SELECT * FROM prm_$kind WHERE $self->{here}");
	}

	# As text, since Perl's numbers need not hold a 64-bit seed.
	($self->{run}) = $self->rows(
		"SELECT arguments::text, version, fingerprint, rows_match_model
		FROM prm_runs JOIN prm_models USING (model) WHERE $self->{here}");
	return $self;
}

sub all
{
	my ($self, $part) = @_;

	return map { @{ $_->{$part} } } @{ $self->{tables} };
}

sub export
{
	my ($self, $format) = @_;

	return $self->value("prm_export('$format', $self->{model})");
}

1;
