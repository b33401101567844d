# prmbench shard: each worker makes one part, and postgres_fdw shows them as a whole.
package Prmbench::Shard;

use strict;
use warnings;

use JSON::PP;
use List::Util qw(first sum0);
use Prmbench::Conninfo;
use Prmbench::Exit;
use Prmbench::Part;
use Prmbench::Session;
use Prmbench::Statistics;
use Prmbench::Target;
use Prmbench::Worker;

my $MAX_NAME_BYTES = 63;
my $NUMBER = qr/\A(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?\z/ai;

# The options that go to prm_populate(): the argument, its type, and its form.
my %POPULATION = (
	rows => [ 'n', 'float8', $NUMBER ],
	seed => [ 'seed', 'bigint', qr/\A[-+]?\d+\z/a ],
	alpha => [ 'alpha', 'float8', $NUMBER ],
	discount => [ 'discount', 'float8', $NUMBER ],
	skew => [ 'skew', 'float8', $NUMBER ],
	skeleton => [ 'skeleton', 'text', qr/\A\w+\z/a ]);

sub usage
{
	return <<'END';
  prmbench shard WORKER... populate one part on each worker, a connection string,
                           and show the whole here through postgres_fdw
      --target=SCHEMA      where to create the partitioned tables (required)
      --rows=N             rows in all (required)
      --seed=N, --alpha=X, --discount=X, --skeleton=NAME, --skew=X
                           as in prm_populate()
      --replace            replace the rows and tables of another population
      --index-fks          index the foreign keys on the workers
      --unlogged           create unlogged tables on the workers
END
}

sub options
{
	return qw(target=s replace index-fks unlogged), map { "$_=s" } keys %POPULATION;
}

# No message quotes a value: an option that lacks its own has taken a worker's string.
sub check_usage
{
	my ($options, @workers) = @_;

	length $options->{$_} or usage_error("option --$_ is required") for qw(target rows);
	for my $name (grep { defined $options->{$_} } sort keys %POPULATION)
	{
		usage_error("invalid value for option --$name")
		  if $options->{$name} !~ $POPULATION{$name}[2];
	}
	usage_error('--rows must be a whole number')
	  if $options->{rows} != int $options->{rows};
	usage_error("--target must have at most $MAX_NAME_BYTES bytes")
	  if length $options->{target} > $MAX_NAME_BYTES;
	usage_error("--target must not be the model's own schema")
	  if $options->{target} eq $options->{model};
	usage_error('expected one or more workers')
	  if !@workers || grep { $_ eq '' } @workers;
	return;
}

# As text in the server's spelling, so that 1e6 and 1000000 ask for the same.
sub read_arguments
{
	my ($coordinator, $options, $n_parts) = @_;
	my %arguments = (parts => "$n_parts");

	for my $option (grep { defined $options->{$_} } keys %POPULATION)
	{
		my ($name, $type) = @{ $POPULATION{$option} };

		$arguments{$name} =
		  $coordinator->value(literal($options->{$option}) . "::${type}::text");
	}
	return \%arguments;
}

# Give a class of the document its columns in SQL, as the coordinator's table has them.
sub define_columns
{
	my ($class, $table) = @_;
	my @columns =
	  ($class->{key}, map { $_->{name} } map { @$_ } @$class{qw(slots attributes)});

	$class->{definition} = join ', ', map {
		identifier($_) . ' '
		  . ($table->{types}{$_}
			  // fail(qq(the table of class "$class->{name}" has lost column "$_")))
	} @columns;
	return;
}

sub read_model
{
	my ($coordinator, $options) = @_;
	my $name = literal($options->{model});
	my $document = $coordinator->value("prm_export('json', $name)");
	my $classes = JSON::PP->new->decode($document)->{classes};
	my %referenced = map { $_->{references} => 1 } map { @{ $_->{slots} } } @$classes;
	my %tables = map { $_->{class_name} => $_ } $coordinator->rows(
		"SELECT class_name, relpersistence,
			(SELECT jsonb_object_agg(attname, format_type(atttypid, atttypmod) ||
					CASE WHEN attnotnull THEN ' NOT NULL' ELSE '' END)
				FROM pg_attribute WHERE attrelid = relation) AS types
		FROM prm_classes LEFT JOIN pg_class ON oid = relation WHERE model = $name");

	for my $class (@$classes)
	{
		fail(qq(cannot shard class "$class->{name}": its keys come from an adopted table))
		  if $class->{columns};
		$class->{is_referenced} = $referenced{ $class->{name} };
		define_columns($class, $tables{ $class->{name} });
	}
	return {
		name => $options->{model},
		document => $document,
		classes => $classes,
		index_fks => $options->{'index-fks'},
		unlogged => $options->{unlogged}
		  || !grep { $_->{relpersistence} ne 'u' } values %tables
	};
}

# That of an earlier run with these arguments, so that this one can finish it.
sub choose_seed
{
	my ($coordinator, $workers, $arguments) = @_;
	my $begun = first
	{
			 $_->{made_with}
		  && $_->was_made_with({ %$arguments, seed => $_->{made_with}{seed} })
	} @$workers;

	return $begun
	  ? $begun->{made_with}{seed}
	  : $coordinator->value('hashtextextended(gen_random_uuid()::text, 0)::text');
}

sub unfinished_workers
{
	my ($workers, $arguments, $replace) = @_;

	all_at_once(
		[ grep { $_->{has_model} } @$workers ],
		sub { $_[0]->count_script },
		sub { $_[0]->note_counts($_[1]) });
	my @unfinished = grep { !$_->is_finished($arguments) } @$workers;
	my $occupied = first { $_->{n_rows} } @unfinished;

	fail($occupied->about('its tables hold other rows; use --replace to replace them'))
	  if $occupied && !$replace;
	return @unfinished;
}

# $before_commit runs whenever a part is about to become visible.
sub populate
{
	my ($workers, $arguments, $before_commit) = @_;

	$_->tell_user("making part $_->{number} of $arguments->{parts}") for @$workers;
	all_at_once(
		$workers,
		sub { $_[0]->populate_script($arguments) },
		sub {
			my ($worker, $n_rows) = @_;

			$before_commit->();
			$worker->commit($arguments);
			$worker->tell_user(sprintf 'done, %d rows', $n_rows);
		});
	return;
}

sub publish_tables
{
	my ($target, $arguments) = @_;
	my $statistics = Prmbench::Statistics->new($target);
	my $failure = attempt(
		sub {
			$statistics->take_samples;
			$target->{session}->execute('BEGIN');
			$target->create($arguments);
			$statistics->analyze;
			$target->{session}->execute('COMMIT');
		});
	my @lost = $statistics->drop_samples;

	# A worker that is gone explains the failure better than postgres_fdw does.
	die $lost[0] // $failure if $failure;
	warning($_->{message}) for @lost;
	return;
}

# The old tables go as the first new part is committed.  So they never show parts of
# two populations, and are still there if the workers refuse the arguments.
sub build
{
	my ($target, $unfinished, $arguments) = @_;
	my $coordinator = $target->{session};
	my $dropped;
	my $commit_drop = sub { $dropped //= $coordinator->execute('COMMIT') };

	$target->rehearse($arguments);
	$coordinator->execute('BEGIN');
	$target->drop or $commit_drop->();
	populate($unfinished, $arguments, $commit_drop);
	$commit_drop->();
	publish_tables($target, $arguments);
	return;
}

sub print_sizes
{
	my ($target, $arguments) = @_;

	for my $name (map { $_->{name} } @{ $target->{model}{classes} })
	{
		printf "%s.%s: %d rows\n", $target->{schema}, $name,
		  sum0 map { $_->sizes->{$name}{n_rows} } @{ $target->{workers} };
	}
	print "seed: $arguments->{seed}\n";
	return;
}

sub run
{
	my (undef, $options, @strings) = @_;

	check_usage($options, @strings);
	my @parameters =
	  map { parse_conninfo($strings[ $_ - 1 ], "worker $_") } 1 .. @strings;
	my $coordinator = Prmbench::Session->new($options);

	$coordinator->execute('SET client_min_messages = warning');
	my $arguments = read_arguments($coordinator, $options, scalar @strings);
	my $model = read_model($coordinator, $options);
	my @workers =
	  map { Prmbench::Part->new($_, $parameters[ $_ - 1 ], $model) } 1 .. @strings;
	my $target =
	  Prmbench::Target->new($coordinator, $options->{target}, $model, \@workers);

	$arguments->{seed} //= choose_seed($coordinator, \@workers, $arguments);
	my $has_tables = $target->is_finished($arguments);
	fail(
		qq(schema "$options->{target}" holds another population; use --replace to replace it)
	) if !$has_tables && !$options->{replace} && $target->old_tables;
	my @unfinished = unfinished_workers(\@workers, $arguments, $options->{replace});

	$_->tell_user("has part $_->{number} already")
	  for grep { $_->is_finished($arguments) } @workers;
	if ($has_tables)
	{
		populate(\@unfinished, $arguments, sub { });
	}
	else
	{
		build($target, \@unfinished, $arguments);
	}
	return print_sizes($target, $arguments);
}

1;
