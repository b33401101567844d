# Text in HTML, and in Graphviz's HTML-like labels.
package Prmbench::Html;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT = qw(escape grouped);

# Graphviz rejects control characters, and a browser would hide them.
sub escape
{
	my ($text) = @_;

	return $text =~ s/([\x00-\x08\x0b-\x1f])/sprintf '\\x%02x', ord $1/ger =~
	  s/([&<>"'\\])/'&#' . ord($1) . ';'/ger;
}

sub grouped
{
	my ($number) = @_;

	return $number =~ s/(?<=\d)(?=(?:\d{3})+\z)/,/gr;
}

1;
