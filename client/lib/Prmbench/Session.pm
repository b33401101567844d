# One connection, through a psql that reads statements from a pipe.  psql prints
# the server's messages itself, and exits at the first error.
package Prmbench::Session;

use strict;
use warnings;

use Exporter 'import';
use FindBin '$RealBin';
use IPC::Open2;
use JSON::PP;
use Prmbench::Exit;

our @EXPORT = qw(literal identifier);

# psql's exit status for a connection that failed or was lost.
my $BAD_CONNECTION = 2;

sub literal
{
	my ($text) = @_;

	return "E'" . ($text =~ s/([^\w ])/sprintf '\\x%02x', ord $1/gear) . "'";
}

sub identifier
{
	my ($name) = @_;

	return '"' . ($name =~ s/"/""/gr) . '"';
}

sub new
{
	my ($class, $options) = @_;
	my $self = bless {}, $class;
	my @command = (
		qw(psql --no-psqlrc --quiet --no-align --tuples-only --set=ON_ERROR_STOP=1),
		(
			map { "--$_=$options->{$_}" }
			grep { defined $options->{$_} } qw(dbname host port username)),
		(map { "--$_" } grep { $options->{$_} } qw(no-password password)));
	local $ENV{PGAPPNAME} = $ENV{PGAPPNAME} // 'prmbench';
	local $ENV{PATH} = join ':', $ENV{PATH} // (), $RealBin;

	$self->{pid} = eval { open2($self->{output}, $self->{input}, @command) }
	  // fail('could not run psql; is it on the PATH?');
	binmode $_ for @$self{qw(output input)};
	$self->execute(
		"\\encoding UTF8\nSET DateStyle = ISO; SET IntervalStyle = postgres;
		SET extra_float_digits = 3; SET idle_in_transaction_session_timeout = 0");
	$self->rows(
		"SELECT set_config('search_path', concat_ws(', ', extnamespace::regnamespace,
			nullif(current_setting('search_path'), '')), false)
		FROM pg_catalog.pg_extension WHERE extname = 'prmbench'"
	) or fail('the extension is not in this database; run CREATE EXTENSION prmbench');
	return $self;
}

# Send a script that prints one line, and return that.
sub exchange
{
	my ($self, $script) = @_;

	$self->{busy} = 1;
	print { $self->{input} } "$script\n";
	my $line = readline $self->{output};
	$self->{busy} = 0;
	return $line if defined $line;

	waitpid delete $self->{pid}, 0;
	connection_error('no connection to the server') if $? >> 8 == $BAD_CONNECTION;
	return fail('stopped by the error above');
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
	close $self->{$_} for qw(input output);
	waitpid $self->{pid}, 0;
	return;
}

1;
