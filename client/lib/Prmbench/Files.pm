# Reading files, and writing ones that appear only when complete.
package Prmbench::Files;

use strict;
use warnings;

use Exporter 'import';
use File::Basename;
use File::Spec;
use File::Temp;
use Prmbench::Exit;

our @EXPORT = qw(read_file write_file staging_directory publish);

# "-" is the standard input.
sub read_file
{
	my ($path) = @_;
	my ($mode, $source) = $path eq '-' ? ('<&', \*STDIN) : ('<', $path);

	open my $file, $mode, $source or fail(qq(could not open "$path": $!));
	binmode $file;
	my $bytes = do { local $/ = undef; <$file> }
	  // fail(qq(could not read "$path": $!));
	close $file;
	return $bytes;
}

sub write_file
{
	my ($path, $bytes) = @_;

	open my $file, '>:raw', $path or fail(qq(could not create "$path": $!));
	print {$file} $bytes and close $file or fail(qq(could not write "$path": $!));
	return;
}

# A directory beside the target, removed when the object goes.
sub staging_directory
{
	my ($target) = @_;
	my $parent = dirname(File::Spec->rel2abs($target));

	fail(qq(could not create "$target": "$parent" is not a writable directory))
	  if !-d $parent || !-w $parent;
	return File::Temp->newdir('.prmbench-XXXXXX', DIR => $parent);
}

sub publish
{
	my ($staged, $target) = @_;

	rename $staged, $target or fail(qq(could not create "$target": $!));
	return;
}

1;
