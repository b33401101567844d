# One connection, through a psql that reads statements from a pipe.  psql prints
# the server's messages itself, and exits at the first error.
package Prmbench::Session;

use strict;
use warnings;

use Exporter 'import';
use FindBin '$RealBin';
use IPC::Open3;
use JSON::PP;
use Prmbench::Conninfo;
use Prmbench::Exit;

our @EXPORT = qw(literal identifier qualified);

# psql's exit status for a connection that failed or was lost.
my $BAD_CONNECTION = 2;

sub literal
{
	my ($text) = @_;

	return "E'" . ($text =~ s/([^\w \x80-\xff])/sprintf '\\x%02x', ord $1/gear) . "'";
}

sub identifier
{
	my ($name) = @_;

	return '"' . ($name =~ s/"/""/gr) . '"';
}

sub qualified
{
	my (@names) = @_;

	return join '.', map { identifier($_) } @names;
}

sub new
{
	my ($class, $options) = @_;
	my $self = bless {}, $class;

	$self->start(
		parse_conninfo($options->{dbname} // '', '--dbname'),
		'>&STDERR',
		(
			map { "--$_=$options->{$_}" }
			grep { defined $options->{$_} } qw(host port username)),
		(map { "--$_" } grep { $options->{$_} } qw(no-password password)));
	return $self;
}

# Run psql, with its messages going to $errors as in open3().  The password goes
# through the environment, which other users cannot read.
sub start
{
	my ($self, $parameters, $errors, @switches) = @_;
	my $conninfo =
	  format_conninfo($parameters, grep { $_ ne 'password' } sort keys %$parameters);
	my @command = (
		qw(psql --no-psqlrc --quiet --no-align --tuples-only --set=ON_ERROR_STOP=1),
		(length $conninfo ? "--dbname=$conninfo" : ()), @switches);
	local %ENV = (
		PGAPPNAME => 'prmbench',
		%ENV,
		PATH => join(':', $ENV{PATH} // (), $RealBin),
		length $parameters->{password} ? (PGPASSWORD => $parameters->{password}) : ());

	$self->{pid} =
	  eval { open3($self->{input}, $self->{output}, $errors, @command) }
	  // fail(
		$!{ENOENT} ? 'could not run psql; is it on the PATH?' : "could not run psql: $!");
	binmode $_ for @$self{qw(output input)};
	$self->execute(
		"\\encoding UTF8\nSET DateStyle = ISO; SET IntervalStyle = postgres;
		SET extra_float_digits = 3; SET idle_in_transaction_session_timeout = 0;
		SET idle_session_timeout = 0");
	$self->rows(
		"SELECT set_config('search_path', concat_ws(', ', extnamespace::regnamespace,
			nullif(current_setting('search_path'), '')), false)
		FROM pg_catalog.pg_extension WHERE extname = 'prmbench'")
	  or fail(
		$self->about(
			'the extension is not in this database; run CREATE EXTENSION prmbench'));
	return;
}

# A message about this connection, for a subclass that has several to tell apart.
sub about
{
	my (undef, $message) = @_;

	return $message;
}

# Send a script that prints one line.
sub submit
{
	my ($self, $script) = @_;

	connection_error($self->about('no connection to the server')) if !$self->{pid};
	$self->{busy} = 1;
	print { $self->{input} } "$script\n";
	return;
}

# Wait for that line.
sub answer
{
	my ($self) = @_;
	my $line = readline $self->{output};

	$self->{busy} = 0;
	return $line if defined $line;

	waitpid delete $self->{pid}, 0;
	connection_error($self->about('no connection to the server'))
	  if $? >> 8 == $BAD_CONNECTION;
	return fail($self->about('stopped by the error above'));
}

sub is_idle
{
	my ($self) = @_;

	return $self->{pid} && !$self->{busy};
}

sub exchange
{
	my ($self, $script) = @_;

	$self->submit($script);
	return $self->answer;
}

sub execute
{
	my ($self, $sql) = @_;

	return $self->exchange("$sql;\n\\echo");
}

sub as_bytes
{
	my ($value) = @_;

	return [ map { as_bytes($_) } @$value ] if ref $value eq 'ARRAY';
	return { map { $_ => as_bytes($value->{$_}) } keys %$value } if ref $value eq 'HASH';
	utf8::encode($value) if utf8::is_utf8($value);
	return $value;
}

# Each row is a hash.
sub rows
{
	my ($self, $query) = @_;
	my $json = $self->exchange("SELECT coalesce(jsonb_agg(q), '[]') FROM ($query) q;");
	my @rows = @{ as_bytes(decode_json($json)) };

	return @rows;
}

sub value
{
	my ($self, $expression) = @_;

	return ($self->rows("SELECT ($expression) AS value"))[0]{value};
}

# The path must be absolute: psql would run one that starts with a bar.
sub copy_to_csv
{
	my ($self, $query, $path) = @_;
	my $escaped = $path =~ s/(\W)/sprintf '\\%03o', ord $1/gear;

	return $self->exchange(
		"COPY ($query) TO STDOUT (FORMAT csv, HEADER) \\g '$escaped'\n\\echo");
}

# The interrupt makes psql cancel a statement that is still running.
sub DESTROY
{
	my ($self) = @_;
	local ($?, $!) = (0, 0);

	return if !$self->{pid};
	kill 'INT', $self->{pid} if $self->{busy};
	close $_ for grep { defined } @$self{qw(input output errors)};
	waitpid $self->{pid}, 0;
	return;
}

1;
