# Messages and exit codes.  All text in the client is bytes, in UTF-8.
package Prmbench::Exit;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT = qw(run_and_exit fail usage_error connection_error warning only_argument);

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
		my $status = 128 + $_;
		sub { die { status => $status, message => 'interrupted' } }
	} 1, 2, 15;
	local $SIG{PIPE} = sub { };

	exit 0 if eval { $main->(); 1 };
	my $error = ref $@ ? $@ : { status => 1, message => $@ =~ s/\n\z//r };
	print STDERR "prmbench: error: $error->{message}\n";
	exit $error->{status};
}

1;
