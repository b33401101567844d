# A worker's part of a population: whether it is there, and making it.
#
# prm_runs has a population's arguments with their defaults filled in, and so cannot
# say whether one was left out.  The comment on the model's schema has them as given.
package Prmbench::Part;

use strict;
use warnings;

use parent 'Prmbench::Worker';

use JSON::PP;
use Prmbench::Exit;
use Prmbench::Session;

my $MARK = 'prmbench shard: ';
my $JSON = JSON::PP->new->canonical;

sub new
{
	my ($class, $number, $parameters, $model) = @_;
	my $self = $class->SUPER::new($number, $parameters);

	$self->{model} = $model;
	$self->{here} = 'model = ' . literal($model->{name});
	$self->lock_model;
	$self->inspect;
	return $self;
}

sub lock_model
{
	my ($self) = @_;
	my $key = literal($MARK . $self->{model}{name});

	$self->value("pg_try_advisory_lock(hashtextextended($key, 0))")
	  or fail($self->about('it is listed twice, or another prmbench shard is using it'));
	return;
}

sub inspect
{
	my ($self) = @_;
	my $name = literal($self->{model}{name});
	my ($schema) = $self->rows(
		"SELECT obj_description(oid, 'pg_namespace') AS comment, fingerprint, rows_match_model,
			(SELECT prm_export('json', model) FROM prm_models WHERE $self->{here}) AS document
		FROM pg_namespace
			LEFT JOIN (prm_models JOIN prm_runs USING (model)) ON $self->{here}
		WHERE nspname = $name") or return;

	fail(
		$self->about(
			qq(schema "$self->{model}{name}" holds a different model, or none; drop it there, or rename the model)
		)) if ($schema->{document} // '') ne $self->{model}{document};
	$self->{has_model} = 1;

	my $record =
	  ($schema->{comment} // '') =~ /\A$MARK(.*)/s && eval { $JSON->decode($1) };
	$self->{made_with} = $record->{arguments}
	  if ref $record eq 'HASH'
	  && $schema->{rows_match_model}
	  && ($record->{fingerprint} // '') eq $schema->{fingerprint};
	return;
}

sub table
{
	my ($self, $class) = @_;

	return qualified($self->{model}{name}, $class->{name});
}

# The catalog's counts are not enough: a crash empties unlogged tables.
sub count_script
{
	my ($self) = @_;
	my $counts = join ', ', map {
		sprintf '(%s, (SELECT count(*) FROM %s))', literal($_->{name}), $self->table($_)
	} @{ $self->{model}{classes} };

	return "SELECT sum(n), bool_and(n = n_rows) FROM (VALUES $counts) AS t (class_name, n)
		JOIN prm_classes USING (class_name) WHERE $self->{here};";
}

sub note_counts
{
	my ($self, $answer) = @_;

	@$self{qw(n_rows is_whole)} = $answer =~ /\A(\d+)\|(t?)/;
	return;
}

sub own_arguments
{
	my ($self, $arguments) = @_;

	return { %$arguments, part => "$self->{number}" };
}

sub was_made_with
{
	my ($self, $arguments) = @_;

	return $self->{made_with}
	  && $JSON->encode($self->{made_with}) eq
	  $JSON->encode($self->own_arguments($arguments));
}

sub is_finished
{
	my ($self, $arguments) = @_;

	return $self->{is_whole} && $self->was_made_with($arguments);
}

# Its transaction stays open, for commit().
sub populate_script
{
	my ($self, $arguments) = @_;
	my $model = $self->{model};
	my $own = $self->own_arguments($arguments);
	my $call = join ', ', 'model => ' . literal($model->{name}),
	  map { "$_ => " . literal($own->{$_}) } sort keys %$own;
	my $import = $self->{has_model} ? '' : sprintf
	  'SELECT count(*) FROM prm_import(%s::text, %s, index_fks => %s, unlogged => %s) \\gset',
	  literal($model->{document}), literal($model->{name}),
	  map { $model->{$_} ? 'true' : 'false' } qw(index_fks unlogged);

	return "BEGIN; $import\nSELECT sum(n_rows) FROM prm_populate($call);";
}

sub commit
{
	my ($self, $arguments) = @_;
	my ($record) = $self->rows("SELECT fingerprint FROM prm_runs WHERE $self->{here}");

	$record->{arguments} = $self->own_arguments($arguments);
	$self->execute(
		sprintf 'COMMENT ON SCHEMA %s IS %s; COMMIT',
		identifier($self->{model}{name}),
		literal($MARK . $JSON->encode($record)));
	return;
}

# By class: n_rows, n_pages, and n_distinct by key column, as in pg_stats.
sub sizes
{
	my ($self) = @_;

	return $self->{sizes} //= {
		map { $_->{class_name} => $_ } $self->rows(
			"SELECT class_name, n_rows,
				pg_relation_size(relation) / current_setting('block_size')::int AS n_pages,
				(SELECT jsonb_object_agg(attname, n_distinct) FROM pg_stats
					WHERE schemaname = model AND tablename = class_name
						AND attname = ANY (key_columns)) AS n_distinct
			FROM prm_classes WHERE $self->{here}")
	};
}

1;
