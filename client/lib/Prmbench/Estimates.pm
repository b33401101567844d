# The planner's errors on a workload, as a plot and a table for each kind of query.
package Prmbench::Estimates;

use strict;
use warnings;

use Exporter 'import';
use List::Util qw(max uniq);
use POSIX qw(ceil log10);

our @EXPORT = qw(estimate_figures);

my ($LEFT, $RIGHT, $MIDDLE, $HALF_HEIGHT) = (56, 296, 85, 75);
my $MAX_GRID_LINES = 3;    # on either side of the middle

# Each kind has its queries as [joins, log10(estimate / truth)].
sub kinds
{
	my ($snapshot) = @_;

	return $snapshot->rows(
		"SELECT kind, count(*) AS n_queries,
			percentile_cont('{0.5, 0.9, 0.99, 1}'::float8[]) WITHIN GROUP (ORDER BY q_error) AS quantiles,
			jsonb_agg(ARRAY[n_joins, log(q_error) * sign(estimated_rows - true_rows)]
				ORDER BY query_id) AS points
		FROM prm_run_workload($snapshot->{model}) GROUP BY kind ORDER BY kind");
}

# All plots share their axes, so that the kinds can be compared.
sub axes
{
	my (@points) = @_;
	my $decades = max 1, map { ceil abs $_->[1] } @points;
	my $step = ceil $decades / $MAX_GRID_LINES;

	return {
		n_columns => 1 + max(map { $_->[0] } @points),
		step => $step,
		n_steps => ceil($decades / $step)
	};
}

sub x_of
{
	my ($axes, $joins) = @_;

	return sprintf '%.0f', $LEFT + ($RIGHT - $LEFT) * ($joins + 0.5) / $axes->{n_columns};
}

sub y_of
{
	my ($axes, $decades) = @_;

	return sprintf '%.0f',
	  $MIDDLE - $HALF_HEIGHT * $decades / ($axes->{step} * $axes->{n_steps});
}

sub factor
{
	my ($decades) = @_;
	my $size = abs $decades > 3 ? '1e' . abs $decades : 10**abs $decades;

	return $decades == 0 ? 'exact' : ($decades > 0 ? '&times;' : '&divide;') . $size;
}

# Steps of the golden ratio spread a column's points evenly, and always alike.
sub dot
{
	my ($axes, $point, $number) = @_;
	my $turn = $number * 0.618034;

	return sprintf '<circle cx="%s" cy="%s" r="2"/>',
	  x_of($axes, $point->[0] + 0.6 * ($turn - int($turn) - 0.5)),
	  y_of($axes, $point->[1]);
}

sub plot
{
	my ($axes, @points) = @_;
	my @lines = map { $_ * $axes->{step} } -$axes->{n_steps} .. $axes->{n_steps};
	my @columns =
	  grep { $axes->{n_columns} < 12 || $_ % 2 == 0 } 0 .. $axes->{n_columns} - 1;

	return join '', '<svg class="plot estimates" viewBox="0 0 300 198">', (
		map {
			sprintf
			  qq(<path d="M$LEFT,%sH$RIGHT"/><text x="35" y="%1\$s" dy="4">%s</text>),
			  y_of($axes, $_),
			  factor($_)
		} @lines),
	  (map { sprintf '<text x="%s" y="175">%s</text>', x_of($axes, $_), $_ } @columns),
	  uniq(map { dot($axes, $points[$_], $_) } 0 .. $#points),
	  '<text x="176" y="193">joins</text>',
	  '<text transform="rotate(-90)" x="-85" y="11">estimate against truth</text></svg>';
}

sub estimate_figures
{
	my ($snapshot) = @_;
	my @kinds = kinds($snapshot);
	my $axes = axes(map { @{ $_->{points} } } @kinds);

	return map {
		sprintf
		  '<figure><figcaption>%s (%d)</figcaption>%s<p>Median %.3g, 90%% %.3g, 99%% %.3g, worst %.3g.</p></figure>',
		  @$_{qw(kind n_queries)}, plot($axes, @{ $_->{points} }), @{ $_->{quantiles} }
	} @kinds;
}

1;
