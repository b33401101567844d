# One of several connections that work at once.  Its messages bear its name.
package Prmbench::Worker;

use strict;
use warnings;

use parent 'Prmbench::Session';

use Exporter 'import';
use IO::Handle;
use IO::Select;
use Prmbench::Conninfo;
use Prmbench::Exit;

our @EXPORT = qw(all_at_once);

# In seconds; libpq's own default is to wait for as long as TCP does.
my $CONNECT_TIMEOUT = 30;

# Parameters that postgres_fdw refuses, or that mean nothing on another machine.
my @CLIENT_ONLY = qw(client_encoding fallback_application_name passfile service);

sub new
{
	my ($class, $number, $parameters) = @_;
	my $place = format_conninfo($parameters, qw(service host hostaddr port dbname));
	my $self = bless {
		number => $number,
		name => "worker $number ($place)",
		parameters => $parameters,
		errors => IO::Handle->new,
		unfinished_line => ''
	}, $class;
	local $ENV{PGCONNECT_TIMEOUT} = $ENV{PGCONNECT_TIMEOUT} // $CONNECT_TIMEOUT;

	$self->start($parameters, $self->{errors}, '--no-password');
	return $self;
}

sub about
{
	my ($self, $message) = @_;

	return "$self->{name}: $message";
}

sub tell_user
{
	my ($self, $message) = @_;

	return progress("worker $self->{number}: $message");
}

# The parameters by which another server reaches this one, with the defaults that
# psql has found.
sub address
{
	my ($self) = @_;
	my ($found) =
	  $self->rows(
		"SELECT :'HOST' AS host, :'PORT' AS port, :'DBNAME' AS dbname, :'USER' AS user");
	my %address = (password => $ENV{PGPASSWORD}, %{ $self->{parameters} });

	$address{$_} = $found->{$_} for grep { !length $address{$_} } keys %$found;
	delete @address{ @CLIENT_ONLY, grep { !length $address{$_} } keys %address };
	return \%address;
}

# Pass on what psql has written, in whole lines.  Returns false at its end.
sub relay_messages
{
	my ($self) = @_;
	my $n_bytes = sysread $self->{errors}, my $bytes, 8192;

	$self->{unfinished_line} .= $bytes if $n_bytes;
	$self->tell_user($1) while $self->{unfinished_line} =~ s/\A(.*)\n//;
	return $n_bytes;
}

# Relay messages until one of the workers has answered or ended, and return it.
sub first_to_answer
{
	my (@workers) = @_;
	my $answered;

	until ($answered)
	{
		my %ready = map { fileno($_) => 1 }
		  IO::Select->new(map { @$_{qw(output errors)} } @workers)->can_read;

		for my $worker (@workers)
		{
			next if $ready{ fileno $worker->{errors} } && $worker->relay_messages;
			$answered //= $worker if $ready{ fileno $worker->{output} };
		}
	}
	return $answered;
}

sub answer
{
	my ($self) = @_;

	first_to_answer($self);
	return $self->SUPER::answer;
}

# Run $script_of->(WORKER) on each worker, and $finish->(WORKER, ANSWER) as each
# ends.  One that fails does not stop the others, whose work is worth keeping.
sub all_at_once
{
	my ($workers, $script_of, $finish) = @_;
	my @running = @$workers;
	my @failures;

	$_->submit($script_of->($_)) for @running;
	while (@running)
	{
		my $worker = first_to_answer(@running);

		@running = grep { $_ != $worker } @running;
		push @failures,
		  attempt(
			sub { my $answer = $worker->answer; $finish->($worker, $answer) if $finish });
	}
	return if !@failures;
	die {
		status => $failures[0]{status},
		message => join("\n", map { $_->{message} } @failures)
	};
}

1;
