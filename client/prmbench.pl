#!/usr/bin/perl
# The client.  A command is a module with usage(), options() and run().
use strict;
use warnings;

use FindBin '$RealBin';
use lib "$RealBin/lib";

use Getopt::Long qw(:config bundling no_ignore_case no_auto_abbrev);
use Prmbench::Dump;
use Prmbench::Exit;
use Prmbench::Import;
use Prmbench::Report;
use Prmbench::Shard;

our $VERSION = 'devel';

my @COMMANDS = qw(import dump report shard);
my @OPTIONS = qw(dbname|d=s host|h=s port|p=s username|U=s no-password|w password|W
  model|m=s help|? version|V);

sub module_of
{
	my ($command) = @_;

	return 'Prmbench::' . ucfirst $command;
}

sub help
{
	my $commands = join "\n", map { module_of($_)->usage } @COMMANDS;

	return <<"END";
prmbench moves models and data sets between files and PostgreSQL servers.

Usage:
$commands
General options:
  -m, --model=NAME         the model (default: prm)
  -V, --version            show the version, then exit
  -?, --help               show this help, then exit

Connection options, as in psql; the PG* variables apply too:
  -d, --dbname=DBNAME      database name or connection string
  -h, --host=HOSTNAME      server host or socket directory
  -p, --port=PORT          server port
  -U, --username=NAME      user name
  -w, --no-password        never prompt for a password
  -W, --password           always prompt for a password

Exit status: 0 done, 1 failed, 2 wrong usage, 3 no connection.
END
}

sub parse_options
{
	my ($options, $order, @specifications) = @_;
	local $SIG{__WARN__} = sub { usage_error(lcfirst $_[0] =~ s/\n//r) };

	Getopt::Long::Configure($order);
	GetOptions($options, @specifications);
	return;
}

# General options may come before the command or after it.
sub main
{
	my %options = (model => 'prm');

	# The arguments may hold passwords, so they leave the process list.
	local $0 = 'prmbench';

	parse_options(\%options, 'require_order', @OPTIONS);
	my $command = shift @ARGV;
	if (defined $command)
	{
		usage_error(qq(unknown command "$command")) if !grep { $_ eq $command } @COMMANDS;
		parse_options(\%options, 'permute', @OPTIONS, module_of($command)->options);
	}
	return print help() if $options{help};
	return print "prmbench $VERSION\n" if $options{version};
	usage_error('no command given') if !defined $command;
	return module_of($command)->run(\%options, @ARGV);
}

run_and_exit(\&main);
