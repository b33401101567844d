# Messages and exit codes.  All text in the client is bytes, in UTF-8.
package Prmbench::Exit;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT =
  qw(run_and_exit fail usage_error connection_error warning progress attempt only_argument);

# The exit status after a signal is this plus its number.
my $SIGNALLED = 128;

sub fail
{
	my ($message) = @_;

	die { status => 1, message => $message };
}

sub usage_error
{
	my ($message) = @_;

	die {
		status => 2,
		message => qq($message\nTry "prmbench --help" for more information.)
	};
}

sub connection_error
{
	my ($message) = @_;

	die { status => 3, message => $message };
}

sub warning
{
	my ($message) = @_;

	return print STDERR "prmbench: warning: $message\n";
}

sub progress
{
	my ($message) = @_;

	return print STDERR "$message\n";
}

# Returns the failure that ends the code, if any.  A signal or a bug still unwinds.
sub attempt
{
	my ($code) = @_;

	return if eval { $code->(); 1 };
	die $@ if !ref $@ || $@->{status} > $SIGNALLED;
	return $@;
}

sub only_argument
{
	my ($what, @arguments) = @_;

	usage_error("expected one $what") if @arguments != 1 || $arguments[0] eq '';
	return $arguments[0];
}

# A signal unwinds as an error does, so that destructors clean up.
sub run_and_exit
{
	my ($main) = @_;
	local @SIG{qw(HUP INT TERM)} = map {
		my $status = $SIGNALLED + $_;
		sub { die { status => $status, message => 'interrupted' } }
	} 1, 2, 15;
	local $SIG{PIPE} = sub { };

	exit 0 if eval { $main->(); 1 };
	my $error = ref $@ ? $@ : { status => 1, message => $@ =~ s/\n\z//r };
	print STDERR "prmbench: error: $error->{message}\n";
	exit $error->{status};
}

1;
