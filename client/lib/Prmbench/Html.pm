# Text in HTML, and graphs laid out by Graphviz.
package Prmbench::Html;

use strict;
use warnings;

use Exporter 'import';
use Prmbench::Exit;
use Prmbench::Files;

our @EXPORT = qw(escape grouped graph_figure);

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

# A wide graph is scaled to the page, with a switch to scroll it at full size.
sub graph_figure
{
	my ($dot, $directory, @options) = @_;

	write_file("$directory/graph.dot", $dot);
	system {'dot'} 'dot', '-Tsvg', '-Gbgcolor=transparent', '-Gnslimit=5', @options, '-o',
	  "$directory/graph.svg", "$directory/graph.dot";
	fail('could not lay out a graph; the report needs "dot", from Graphviz') if $? != 0;

	my $svg = read_file("$directory/graph.svg") =~
	  s/\A.*?(?=<svg)|<!--.*?-->|<title>.*?<\/title>//gsr =~ s/<g \Kid="\w+" //gr;
	my ($width) = $svg =~ /width="(\d+)pt"/;
	my $switch =
	  $width > 1000 ? '<input type="checkbox" aria-label="Full size"> Full size' : '';

	return qq(<figure class="graph">$switch<div>$svg</div></figure>);
}

1;
