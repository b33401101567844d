# prmbench import: the server recognizes and decodes the file.
package Prmbench::Import;

use strict;
use warnings;

use MIME::Base64;
use Prmbench::Exit;
use Prmbench::Files;
use Prmbench::Session;

sub usage
{
	return <<'END';
  prmbench import FILE     create a model from JSON, BIF, XMLBIF or ProbModelXML
      --replace            drop a model of that name first
      --seed=N             seed for the CPDs that a document leaves out
      --index-fks          index the foreign keys
      --unlogged           create unlogged tables
END
}

sub options
{
	return qw(replace seed=i index-fks unlogged);
}

sub run
{
	my (undef, $options, @arguments) = @_;
	my $bytes = encode_base64(read_file(only_argument('file', @arguments)), '');
	my $arguments = join ', ', "decode('$bytes', 'base64')", literal($options->{model}),
	  (defined $options->{seed} ? literal($options->{seed}) : 'NULL'),
	  map { $options->{$_} ? 'true' : 'false' } qw(replace index-fks unlogged);

	printf "%s: %d attributes, %d slots, %d dependencies\n",
	  @$_{qw(class_name n_attributes n_slots n_dependencies)}
	  for Prmbench::Session->new($options)->rows("SELECT * FROM prm_import($arguments)");
	return;
}

1;
