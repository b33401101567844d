# Planner statistics for a sharded population, at a cost that does not grow with it.
#
# Before version 16, ANALYZE fetches every row of a foreign table.  There, large
# partitions point at samples on the workers while it runs, and are then given their
# true sizes, which only a superuser can do.
package Prmbench::Statistics;

use strict;
use warnings;

use Digest::SHA 'sha256_hex';
use List::Util qw(min sum0);
use Prmbench::Exit;
use Prmbench::Session;
use Prmbench::Worker;

# ANALYZE wants 300 rows per unit of the target.  Given no more than that, it would
# believe it had seen the whole table, and take chance repeats for common values.
my $ROWS_PER_TARGET = 450;

my $ROWS_PER_SAMPLED_PAGE = 10;

sub new
{
	my ($class, $target) = @_;
	my ($server) = $target->{session}->rows(
		"SELECT current_setting('server_version_num')::int >= 160000 AS samples_remotely,
			current_setting('is_superuser')::boolean AS is_superuser,
			current_setting('default_statistics_target')::int * $ROWS_PER_TARGET AS sample_rows");

	return bless {
		%$server,
		target => $target,
		workers => $target->{workers},
		classes => $target->{model}{classes},
		scratch => 'prmbench_sample_' . substr(sha256_hex($target->{model}{name}), 0, 16)
	}, $class;
}

sub needs_sample
{
	my ($self, $class) = @_;

	return !$self->{samples_remotely}
	  && grep { $_->sizes->{ $class->{name} }{n_rows} > $self->{sample_rows} }
	  @{ $self->{workers} };
}

sub is_sampled
{
	my ($self, $class) = @_;

	return $self->{is_superuser} && $self->needs_sample($class);
}

sub drop_statement
{
	my ($self) = @_;

	return
	  "SET client_min_messages = warning; DROP SCHEMA IF EXISTS $self->{scratch} CASCADE";
}

# Some pages, then some of their rows, so that the worker reads little too.
sub sample_statement
{
	my ($self, $worker, $class) = @_;
	my $size = $worker->sizes->{ $class->{name} };
	my $share = $self->{sample_rows} / ($size->{n_rows} || 1);
	my $page_share =
	  min(1, $self->{sample_rows} / $ROWS_PER_SAMPLED_PAGE / ($size->{n_pages} || 1));

	return sprintf
	  'CREATE UNLOGGED TABLE %s AS SELECT * FROM %s TABLESAMPLE SYSTEM (%g) WHERE random() < %g',
	  qualified($self->{scratch}, $class->{name}), $worker->table($class),
	  100 * $page_share,
	  $share / $page_share;
}

sub take_samples
{
	my ($self) = @_;
	my @classes = grep { $self->needs_sample($_) } @{ $self->{classes} } or return;

	return warning(
		'ANALYZE will fetch every row; on this server only a superuser can sample them')
	  if !$self->{is_superuser};
	all_at_once(
		$self->{workers},
		sub {
			my ($worker) = @_;

			return join ";\n", $self->drop_statement, "CREATE SCHEMA $self->{scratch}",
			  (map { $self->sample_statement($worker, $_) } @classes), '\echo';
		});
	return;
}

# Returns the failures, which show the workers that are gone.
sub drop_samples
{
	my ($self) = @_;

	return map {
		my $worker = $_;

		attempt(sub { $worker->execute($self->drop_statement) })
	} grep { $_->is_idle } @{ $self->{workers} };
}

# A key column's distinct values on these workers, in the form of pg_stats: as minus
# their share of the rows.  Parts have no key in common, so their counts add up.
sub n_distinct
{
	my ($column, @sizes) = @_;
	my $n_values = sum0 map {
		my $n = $_->{n_distinct}{$column} // 0;

		$n < 0 ? -$n * $_->{n_rows} : $n
	} @sizes;

	return -min(1, $n_values / (sum0(map { $_->{n_rows} } @sizes) || 1));
}

# The statements before and after ANALYZE that give a relation the key counts of these tables.
sub count_keys
{
	my ($relation, $option, $class, @sizes) = @_;
	my @keys = ($class->{key}, map { $_->{name} } @{ $class->{slots} });
	my $alter = sub { "ALTER TABLE $relation ALTER " . identifier($_[0]) };

	return (
		[
			map {
				sprintf '%s SET (%s = %g)', $alter->($_), $option, n_distinct($_, @sizes)
			} @keys
		],
		[ map { $alter->($_) . " RESET ($option)" } @keys ]);
}

# Likewise, with their size.
sub resize
{
	my ($relation, $option, $class, @sizes) = @_;
	my ($before, $after) = count_keys($relation, $option, $class, @sizes);

	return (
		$before,
		[
			@$after,
			sprintf "UPDATE pg_class SET reltuples = %d,
				relpages = CASE relkind WHEN 'f' THEN least(%d, 2147483647) ELSE relpages END
				WHERE oid = %s::regclass",
			sum0(map { $_->{n_rows} } @sizes), sum0(map { $_->{n_pages} } @sizes),
			literal($relation)
		]);
}

sub analyze_samples
{
	my ($self, $class) = @_;
	my $target = $self->{target};
	my @sizes = map { $_->sizes->{ $class->{name} } } @{ $self->{workers} };
	my @steps =
	  [ resize($target->table($class), 'n_distinct_inherited', $class, @sizes) ];

	for my $worker (@{ $self->{workers} })
	{
		my $partition = $target->partition($class, $worker);
		my @point_at =
		  map {
			[       "ALTER FOREIGN TABLE $partition OPTIONS (SET schema_name "
				  . literal($_)
				  . ')' ]
		  } $self->{scratch}, $target->{model}{name};

		push @steps, \@point_at,
		  [ resize($partition, 'n_distinct', $class, $sizes[ $worker->{number} - 1 ]) ];
	}
	return (map { @{ $_->[0] } } @steps), 'ANALYZE ' . $target->table($class),
	  map { @{ $_->[1] } } @steps;
}

sub analyze_tables
{
	my ($self, $class) = @_;
	my $table = $self->{target}->table($class);
	my ($before, $after) = count_keys($table, 'n_distinct_inherited', $class,
		map { $_->sizes->{ $class->{name} } } @{ $self->{workers} });

	return @$before, "ANALYZE $table", @$after;
}

# Within the transaction that created the tables, so that nobody sees the samples.
sub analyze
{
	my ($self) = @_;
	my $target = $self->{target};

	$target->{session}->execute(join ";\n", $self->is_sampled($_)
		? $self->analyze_samples($_)
		: $self->analyze_tables($_))
	  for @{ $self->{classes} };
	return;
}

1;
