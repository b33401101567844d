# The report's graphs, laid out by Graphviz.  Those of a large model leave out
# the labels of edges, which the other sections give.
package Prmbench::Graphs;

use strict;
use warnings;

use Exporter 'import';
use Prmbench::Exit;
use Prmbench::Files;
use Prmbench::Html;

our @EXPORT = qw(is_large schema_graph dependency_graph);

my $FEW_TABLES = 8;
my $MAX_LISTED_ATTRIBUTES = 12;
my $STYLE = 'node [fontname=Helvetica, fontsize=11, height=0.25];'
  . ' edge [color="#8793a3", fontcolor="#66717f", fontname=Helvetica, fontsize=10, arrowsize=0.7];';

sub is_large
{
	my ($snapshot) = @_;

	return @{ $snapshot->{tables} } > $FEW_TABLES;
}

# A wide graph is scaled to the page, with a switch to scroll it at full size.
sub graph_figure
{
	my ($dot, $directory) = @_;

	write_file("$directory/graph.dot", $dot);
	my @command = (
		qw(dot -Tsvg -Gbgcolor=transparent -Gnslimit=5 -o),
		"$directory/graph.svg", "$directory/graph.dot");

	# The second ranking copes with clusters that the first gives up on.
	system(@command) == 0
	  or system(@command, '-Gnewrank=true') == 0
	  or fail('could not lay out a graph; the report needs "dot", from Graphviz');

	my $svg = read_file("$directory/graph.svg") =~
	  s/\A.*?(?=<svg)|<!--.*?-->|<title>.*?<\/title>//gsr =~ s/<g \Kid="\w+" //gr;
	my ($width) = $svg =~ /width="(\d+)pt"/;
	my $switch =
	  $width > 1000 ? '<input type="checkbox" aria-label="Full size"> Full size' : '';

	return qq(<figure class="graph">$switch<div>$svg</div></figure>);
}

sub table_label
{
	my ($table, @attributes) = @_;
	my @lines =
	  map { escape("$_->{attribute}: " . @{ $_->{states} } . ' states') } @attributes;
	my $n_more = @lines - $MAX_LISTED_ATTRIBUTES;

	splice @lines, $MAX_LISTED_ATTRIBUTES, $n_more, "and $n_more more" if $n_more > 1;
	return
	  sprintf
	  '<table border="1" color="#c5cedb" cellborder="0" cellspacing="0" cellpadding="4">'
	  . '<tr><td bgcolor="#2f6fb5"><font color="white"><b>%s</b><br/>%s rows</font></td></tr>%s</table>',
	  escape($table->{name}), grouped($table->{n_rows}),
	  join '', map { qq(<tr><td align="left">$_</td></tr>) } @lines;
}

sub schema_graph
{
	my ($snapshot, $directory) = @_;
	my $large = is_large($snapshot);
	my $dot = $large ? 'ranksep=0.15; nodesep=0.15;' : 'rankdir=LR;';
	my ($n, %node) = (0);

	$dot .= sprintf "%d [shape=plain, label=<%s>];\n", $node{ $_->{name} } = $n++,
	  table_label($_, $large ? () : @{ $_->{attributes} })
	  for @{ $snapshot->{tables} };
	$dot .= sprintf "%d -> %d [%s];\n", @node{ @$_{qw(class_name referenced_class)} },
	  $large ? '' : 'label=< ' . escape($_->{slot}) . ' >'
	  for $snapshot->all('slots');
	return graph_figure("digraph { $STYLE $dot }", $directory);
}

# Without a box per class, which would stretch every edge across the page.
sub attribute_graph
{
	my ($snapshot) = @_;
	my $dot =
	  'rankdir=LR; ranksep=0.3; nodesep=0.1; node [shape=box, style=rounded, color="#2f6fb5"];';
	my ($n, %node) = (0);

	$dot .= sprintf "%d [label=<<b>%s</b><br/>%s>];\n",
	  $node{ $_->{class_name} }{ $_->{attribute} } = $n++,
	  escape($_->{class_name}), escape($_->{attribute})
	  for $snapshot->all('attributes');
	$dot .= sprintf qq(%d -> %d [color="%s"];\n),
	  $node{ $_->{parent_class} }{ $_->{parent_attribute} },
	  $node{ $_->{class_name} }{ $_->{attribute} },
	  $_->{aggregate} ? '#c2571a' : '#2f6fb5'
	  for $snapshot->all('dependencies');
	return "digraph { $STYLE $dot }";
}

sub dependency_graph
{
	my ($snapshot, $directory) = @_;
	my ($note, $dot) =
	  is_large($snapshot)
	  ? ('The chains are listed with the CPDs.', attribute_graph($snapshot))
	  : ('Dotted lines are slots.', $snapshot->export('dot'));

	return "<p>Arrows go from parent to child, in orange through an aggregate. $note</p>"
	  . graph_figure($dot, $directory);
}

1;
