# Log-log plots as SVG.
package Prmbench::Plot;

use strict;
use warnings;

use Exporter 'import';
use List::Util qw(max uniq);
use POSIX qw(ceil log10);

our @EXPORT = qw(log_log_plot);

my ($LEFT, $RIGHT, $TOP, $BOTTOM) = (52, 280, 10, 160);

sub power_of_ten
{
	my ($exponent) = @_;

	return 10**($exponent % 3) . ('', qw(k M G T P E))[ $exponent / 3 ];
}

# Points are [x, y], both at least 1; the axes' titles are markup.
sub log_log_plot
{
	my ($x_title, $y_title, @points) = @_;
	my $x_decades = max 1, map { ceil log10 $_->[0] } @points;
	my $y_decades = max 1, map { ceil log10 $_->[1] } @points;
	my $x = sub { sprintf '%.0f', $LEFT + ($RIGHT - $LEFT) * $_[0] / $x_decades };
	my $y = sub { sprintf '%.0f', $BOTTOM - ($BOTTOM - $TOP) * $_[0] / $y_decades };
	my @pixels = uniq map { $x->(log10 $_->[0]) . ',' . $y->(log10 $_->[1]) } @points;
	my $svg = '<svg class="plot" viewBox="0 0 300 198">';

	$svg .= sprintf qq(<path d="M%s,${TOP}V$BOTTOM"/><text x="%1\$s" y="175">%s</text>),
	  $x->($_), power_of_ten($_)
	  for 0 .. $x_decades;
	$svg .=
	  sprintf qq(<path d="M$LEFT,%sH$RIGHT"/><text x="34" y="%1\$s" dy="4">%s</text>),
	  $y->($_), power_of_ten($_)
	  for 0 .. $y_decades;
	$svg .= qq(<polyline points="@pixels"/>);
	$svg .= sprintf '<circle cx="%s" cy="%s" r="2"/>', split /,/ for @pixels;
	return qq($svg<text x="166" y="193">$x_title</text>)
	  . qq{<text transform="rotate(-90)" x="-85" y="11">$y_title</text></svg>};
}

1;
