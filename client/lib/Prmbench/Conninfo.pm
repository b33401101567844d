# libpq's connection strings, taken apart so that a password can travel alone.
# No message here quotes the string, since any piece of it may be a password.
package Prmbench::Conninfo;

use strict;
use warnings;

use Exporter 'import';
use Prmbench::Exit;

our @EXPORT = qw(parse_conninfo format_conninfo);

sub malformed
{
	my ($what, $problem) = @_;

	return usage_error("invalid connection string for $what: $problem");
}

sub parse_pairs
{
	my ($text, $what) = @_;
	my %parameters;

	while ($text !~ /\G\s*\z/gca)
	{
		$text =~ /\G\s*(\w+)\s*=\s*+(?:'((?:[^'\\]|\\.)*)'|(?!')((?:[^\s\\]|\\.)*))/gcas
		  or malformed($what, 'expected keyword=value, with single quotes around spaces');
		my ($keyword, $value) = ($1, $2 // $3);

		$parameters{$keyword} = $value =~ s/\\(.)/$1/gsr;
	}
	return \%parameters;
}

sub parse_hosts
{
	my ($list, $what) = @_;
	my (@hosts, @ports);

	for my $address (split /,/, $list, -1)
	{
		$address =~ /\A(?:\[([^\]]+)\]|([^:\[]*))(?::(\d*))?\z/a
		  or malformed($what, 'expected host:port');
		push @hosts, $1 // $2;
		push @ports, $3 // '';
	}
	return (host => join(',', @hosts), port => join(',', @ports));
}

sub parse_uri
{
	my ($text, $what) = @_;
	my ($user, $password, $hosts, $dbname, $query) = $text =~ m{
		:// (?: ([^:@/]*) (?: :([^@/]*) )? @ )? ([^/?]*) (?: /([^?]*) )? (?: \?(.*) )? \z}xs;

	# libpq would take the rest of such a password for a name, and print it.
	malformed($what, 'write "@" as %40, and "/" in a password as %2F')
	  if $hosts =~ /@/ || $hosts =~ /:/ && ($dbname // '') =~ /@/;
	my %parameters = (
		user => $user,
		password => $password,
		dbname => $dbname,
		parse_hosts($hosts, $what));

	delete @parameters{ grep { !length $parameters{$_} } keys %parameters };
	for my $pair (split /&/, $query // '')
	{
		$pair = 'sslmode=require' if $pair eq 'ssl=true';
		$pair =~ /\A(\w+)=([^=]*)\z/a
		  or malformed($what, 'expected keyword=value after "?"');
		$parameters{$1} = $2;
	}
	for my $value (values %parameters)
	{
		malformed($what, 'write "%" as %25') if $value =~ /%(?:00|(?![[:xdigit:]]{2}))/;
		$value =~ s/%(..)/chr hex $1/ge;
	}
	return \%parameters;
}

# A hash of the parameters in a URI, in keyword=value pairs, or in a database name.
sub parse_conninfo
{
	my ($text, $what) = @_;
	my $parameters =
		$text =~ m{\Apostgres(?:ql)?://} ? parse_uri($text, $what)
	  : $text =~ /=/ ? parse_pairs($text, $what)
	  : { length $text ? (dbname => $text) : () };

	# It has no environment variable, so it would show in psql's arguments.
	malformed($what, 'give sslpassword in a service file')
	  if exists $parameters->{sslpassword};
	return $parameters;
}

# The parameters named, as far as they are given.
sub format_conninfo
{
	my ($parameters, @keywords) = @_;

	return join ' ', map {
		my $value = $parameters->{$_} =~ s/(['\\])/\\$1/gr;

		$value =~ /\A[^\s\\]+\z/ ? "$_=$value" : "$_='$value'"
	} grep { defined $parameters->{$_} } @keywords;
}

1;
