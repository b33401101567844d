# Documents and programs for the tests of file formats and of the client.
package PrmFiles;

use strict;
use warnings;

use Exporter 'import';
use IPC::Run;
use JSON::PP;
use PrmTest;

our @EXPORT =
  qw(import_sql import_bytes export_text run_program has_program awkward_document @AWKWARD);

# In UTF-8, as all text in these tests.
our @AWKWARD = (
	qq(a"b'c), "../<b>&amp;\\N",
	"two\r\n\\.\nlines", " caf\xc3\xa9 \xe6\x97\xa5 ",
	':x; -- `y`');

sub import_sql
{
	my ($bytes, $model) = @_;

	return sprintf q{SELECT prm_import('\x%s'::bytea, '%s', replace => true)},
	  unpack('H*', $bytes), $model // 'prm';
}

sub export_text
{
	my ($node, $format, $model) = @_;

	return pack 'H*',
	  $node->safe_psql('postgres',
		"SELECT encode(convert_to(prm_export('$format', '$model'), 'UTF8'), 'hex')");
}

# Returns the classes of the model that the bytes give.
sub import_bytes
{
	my ($node, $bytes, $model) = @_;

	$node->safe_psql('postgres',
		'SET client_min_messages = warning; ' . import_sql($bytes, $model));
	return JSON::PP->new->decode(export_text($node, 'json', $model // 'prm'))->{classes};
}

# Returns the exit status, the output and the errors.
sub run_program
{
	my ($command, $input) = @_;
	my ($output, $errors);

	IPC::Run::run($command, \($input // ''), \$output, \$errors);
	return ($? >> 8, $output, $errors);
}

sub has_program
{
	my ($name) = @_;

	return grep { -x "$_/$name" } split /:/, $ENV{PATH};
}

# A chain of classes whose names, columns and states are all awkward.
sub awkward_document
{
	my @classes = map {
		{
			name => $AWKWARD[$_],
			key => $AWKWARD[0],
			slots =>
			  [ $_ ? { name => $AWKWARD[1], references => $AWKWARD[ $_ - 1 ] } : () ],
			attributes => [
				{
					name => $AWKWARD[2],
					states => [ @AWKWARD, '', 'none' ],
					parents => [
						$_ ? { chain => [ $AWKWARD[1] ], attribute => $AWKWARD[2] } : ()
					]
				}
			]
		}
	} 0 .. $#AWKWARD;

	return JSON::PP->new->encode({ prmbench => 1, classes => \@classes });
}

1;
