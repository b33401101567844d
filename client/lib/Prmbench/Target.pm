# The coordinator's side of a sharded population: foreign servers, and a partitioned
# table per class.  Comments tell them from the user's own objects.
package Prmbench::Target;

use strict;
use warnings;

use Digest::SHA 'sha256_hex';
use JSON::PP;
use List::Util 'first';
use Prmbench::Exit;
use Prmbench::Session;

my $MARK = 'prmbench shard: ';
my $KEYS_PER_PART = 1_000_000_000_000;
my $MAX_NAME_BYTES = 63;

sub new
{
	my ($class, $session, $schema, $model, $workers) = @_;

	return bless {
		session => $session,
		schema => $schema,
		model => $model,
		workers => $workers,
		addresses => [ map { $_->address } @$workers ]
	}, $class;
}

sub table
{
	my ($self, $class) = @_;

	return qualified($self->{schema}, $class->{name});
}

sub partition
{
	my ($self, $class, $worker) = @_;

	return $self->{partitions}{ $class->{name} }{ $worker->{number} };
}

# The tables that an earlier run has left here.
sub old_tables
{
	my ($self) = @_;

	return $self->{session}->rows(
		"SELECT c.oid::regclass::text AS relation, comment,
			(SELECT count(*) FROM pg_inherits WHERE inhparent = c.oid) AS n_partitions
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace,
			obj_description(c.oid, 'pg_class') AS comment
		WHERE nspname = ${\ literal($self->{schema})} AND relkind = 'p'
			AND starts_with(comment, '$MARK')");
}

# The arguments, and a hash of all else that decides which rows the tables show.
sub table_comment
{
	my ($self, $arguments) = @_;
	my $json = JSON::PP->new->canonical;
	my @source = (
		@{ $self->{model} }{qw(name document)},
		map { [ @$_{qw(host hostaddr port dbname)} ] } @{ $self->{addresses} });

	return $MARK
	  . $json->encode(
		{
			arguments => $arguments,
			source => substr(sha256_hex($json->encode(\@source)), 0, 16)
		});
}

sub is_finished
{
	my ($self, $arguments) = @_;
	my $comment = $self->table_comment($arguments);

	return @{ $self->{model}{classes} } ==
	  grep { $_->{comment} eq $comment && $_->{n_partitions} == @{ $self->{workers} } }
	  $self->old_tables;
}

sub server_comment
{
	my ($self) = @_;

	return literal("${MARK}a worker of schema " . identifier($self->{schema}));
}

# Returns whether there were tables.  A user's view stops this.  Servers outlive DROP
# SCHEMA; with no foreign table left, CASCADE takes only their user mappings.
sub drop
{
	my ($self) = @_;
	my $tables = join ', ', map { $_->{relation} } $self->old_tables;

	$self->{session}->execute("DROP TABLE $tables RESTRICT") if $tables;
	$self->{session}->execute(
		"SELECT format('DROP SERVER %I CASCADE', srvname) FROM pg_foreign_server s
		WHERE obj_description(oid, 'pg_foreign_server') = ${\ $self->server_comment}
			AND pg_has_role(srvowner, 'USAGE')
			AND NOT EXISTS (SELECT FROM pg_foreign_table WHERE ftserver = s.oid) \\gexec\n");
	return $tables ne '';
}

# STEM_NUMBER, quoted; cut to fit between two characters, and numbered further if taken.
sub free_name
{
	my ($stem, $number, $taken) = @_;
	my ($name, $n_tried);

	do
	{
		my $suffix = "_$number" . ($n_tried++ ? "_$n_tried" : '');
		my $room = $MAX_NAME_BYTES - length $suffix;

		$name = ($stem =~ /\A(.{0,$room})(?![\x80-\xbf])/s)[0] . $suffix;
	} while $taken->{$name}++;
	return identifier($name);
}

sub option_list
{
	my (%options) = @_;

	return 'OPTIONS ('
	  . join(', ',
		map { identifier($_) . ' ' . literal($options{$_}) } sort keys %options)
	  . ')';
}

# As COPY data, a password stays out of pg_stat_activity and the statement log.
sub set_password
{
	my ($self, $server, $password) = @_;
	my $line = join "\t", map { s/(\W)/sprintf '\\%03o', ord $1/gear } $server, $password;

	$self->{session}->execute(
		"CREATE TEMPORARY TABLE prmbench_login (server text, password text);
		\\set VERBOSITY terse
		COPY pg_temp.prmbench_login FROM STDIN;\n$line\n\\.
		DO \$\$ BEGIN EXECUTE (
			SELECT format('ALTER USER MAPPING FOR CURRENT_USER SERVER %s OPTIONS (password %L)',
				server, password) FROM pg_temp.prmbench_login); END \$\$;
		\\set VERBOSITY default
		DROP TABLE pg_temp.prmbench_login");
	return;
}

# Scan all workers at once, and not in round trips of 100 rows.  Without the workers'
# estimates, postgres_fdw prices their joins as nested loops and keeps them here; but
# it cannot read the plan of a table with a line break in its name.
sub server_options
{
	my ($self) = @_;
	my $breaks_plans = grep { $_->{name} =~ /\n/ } @{ $self->{model}{classes} };

	return (
		async_capable => 'true',
		fetch_size => 10_000,
		use_remote_estimate => $breaks_plans ? 'false' : 'true');
}

sub create_servers
{
	my ($self) = @_;
	my $session = $self->{session};
	my %taken =
	  map { $_->{srvname} => 1 } $session->rows('SELECT srvname FROM pg_foreign_server');

	$session->execute('CREATE EXTENSION IF NOT EXISTS postgres_fdw');
	for my $number (map { $_->{number} } @{ $self->{workers} })
	{
		my %address = %{ $self->{addresses}[ $number - 1 ] };
		my ($user, $password) = delete @address{qw(user password)};
		my $server = $self->{servers}{$number} =
		  free_name($self->{schema}, $number, \%taken);

		$session->execute(
			"CREATE SERVER $server FOREIGN DATA WRAPPER postgres_fdw
				${\ option_list($self->server_options, %address)};
			COMMENT ON SERVER $server IS ${\ $self->server_comment};
			CREATE USER MAPPING FOR CURRENT_USER SERVER $server ${\ option_list(user => $user)}");
		$self->set_password($server, $password) if defined $password;
	}
	return;
}

# Every key and slot of a row lies in its part's range, so any of them would do.  The
# planner sends a join to the workers only if it equates both tables' partition keys,
# and nothing joins on the key of a class that nothing references.
sub partition_key
{
	my ($self, $class) = @_;
	my $slot = first { !$_->{nullable} } @{ $class->{slots} };

	return identifier($slot && !$class->{is_referenced} ? $slot->{name} : $class->{key});
}

sub create_table
{
	my ($self, $class, $comment, $taken) = @_;
	my $table = $self->table($class);
	my $source =
	  option_list(schema_name => $self->{model}{name}, table_name => $class->{name});
	my @statements = (
		"CREATE TABLE $table ($class->{definition})
			PARTITION BY RANGE (${\ $self->partition_key($class)})",
		"COMMENT ON TABLE $table IS ${\ literal($comment)}");

	for my $number (map { $_->{number} } @{ $self->{workers} })
	{
		my ($first, $end) = map { $_ * $KEYS_PER_PART + 1 } $number - 1, $number;
		my $partition = $self->{partitions}{ $class->{name} }{$number} =
		  identifier($self->{schema}) . '.' . free_name($class->{name}, $number, $taken);

		push @statements, "CREATE FOREIGN TABLE $partition PARTITION OF $table
			FOR VALUES FROM ($first) TO ($end) SERVER $self->{servers}{$number} $source";
	}
	$self->{session}->execute(join ";\n", @statements);
	return;
}

# The caller has begun a transaction.
sub create
{
	my ($self, $arguments) = @_;
	my $session = $self->{session};
	my $schema = identifier($self->{schema});
	my $comment = $self->table_comment($arguments);
	my $oid = 'to_regnamespace(' . literal($schema) . ')';
	my %taken = map { $_->{name} => 1 } @{ $self->{model}{classes} };

	$self->drop;
	$session->execute("CREATE SCHEMA $schema") if !defined $session->value($oid);
	$taken{ $_->{relname} } = 1
	  for $session->rows("SELECT relname FROM pg_class WHERE relnamespace = $oid");
	$self->create_servers;
	$self->create_table($_, $comment, \%taken) for @{ $self->{model}{classes} };
	return;
}

# An address such as "localhost" can lead the coordinator to another server, so it
# looks there for the backend that serves this program.
sub check_reaches
{
	my ($self, $worker) = @_;
	my $probe = qualified($self->{schema}, 'prmbench probe');
	my ($backend) = $worker->rows(
		'SELECT pid, backend_start FROM pg_stat_get_activity(pg_backend_pid())');
	my $found;
	my $failure = attempt(
		sub {
			$self->{session}->execute(
				"CREATE FOREIGN TABLE $probe (pid integer, backend_start timestamptz)
				SERVER $self->{servers}{$worker->{number}}
				OPTIONS (schema_name 'pg_catalog', table_name 'pg_stat_activity')");
			$found =
			  $self->{session}
			  ->value(sprintf 'SELECT true FROM %s WHERE pid = %d AND backend_start = %s',
				$probe, $backend->{pid}, literal($backend->{backend_start}));
		});

	connection_error($worker->about('the coordinator could not connect to it'))
	  if $failure;
	fail($worker->about('that address leads the coordinator to a different server'))
	  if !$found;
	$self->{session}->execute("DROP FOREIGN TABLE $probe");
	return;
}

# Find what would fail at the end before the workers spend hours.
sub rehearse
{
	my ($self, $arguments) = @_;

	$self->{session}->execute('BEGIN');
	$self->create($arguments);
	$self->check_reaches($_) for @{ $self->{workers} };
	$self->{session}->execute('ROLLBACK');
	return;
}

1;
