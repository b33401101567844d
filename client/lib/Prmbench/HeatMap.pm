# A model's CPDs as shaded tables.
package Prmbench::HeatMap;

use strict;
use warnings;

use Exporter 'import';
use JSON::PP;
use List::Util 'min';
use Prmbench::Html;

our @EXPORT = qw(heat_maps);

my ($MAX_ROWS, $MAX_STATES) = (64, 24);

# The first rows of each CPD, in order.
sub cpd_rows
{
	my ($snapshot) = @_;

	return $snapshot->rows(
		"SELECT * FROM (
			SELECT class_name, attribute, parent_states AS parents, min(place) AS place,
				(array_agg(round(probability::numeric, 4) ORDER BY place))[:$MAX_STATES] AS cells,
				rank() OVER (cpd ORDER BY min(place)), count(*) OVER cpd AS n_rows
			FROM (SELECT *, row_number() OVER () AS place FROM prm_cpds WHERE $snapshot->{here}) c
			GROUP BY 1, 2, 3 WINDOW cpd AS (PARTITION BY class_name, attribute)) r
		WHERE rank <= $MAX_ROWS ORDER BY place");
}

sub state_cell
{
	my ($state) = @_;
	my $text = JSON::PP->new->canonical->allow_nonref->encode($state);

	return '<th><i>none</i></th>' if $text eq '{"none":true}';
	return '<th>' . escape(ref $state || !defined $state ? $text : $state) . '</th>';
}

sub probability_cell
{
	my ($p) = @_;

	return sprintf '<td style="--p:%s"%s title="%1$s">%.2f</td>', $p,
	  $p > 0.6 ? ' class="dark"' : '', $p;
}

sub heat_map
{
	my ($attribute, $parents, $rows) = @_;
	my @states = @{ $attribute->{states} };
	my $n_shown = min(scalar @states, $MAX_STATES);
	my $html =
	  '<figure><figcaption>' . escape($attribute->{attribute}) . '</figcaption><ol>';

	$html .= '<li><code>' . escape($_->{label}) . '</code></li>' for @$parents;
	$html .= join '', '</ol><div class="scroll"><table class="cpd"><tr>',
	  (map { qq(<th class="parent">$_.</th>) } 1 .. @$parents),
	  (map { state_cell($_) } @states[ 0 .. $n_shown - 1 ]), '</tr>';
	$html .= join '', '<tr>', (map { state_cell($_) } @{ $_->{parents} }),
	  (map { probability_cell($_) } @{ $_->{cells} }), "</tr>\n"
	  for @$rows;
	$html .= '</table></div>';
	$html .= sprintf '<p>The first %d of %s rows and %d of %s states.</p>', scalar @$rows,
	  grouped($rows->[0]{n_rows}), $n_shown, grouped(scalar @states)
	  if @$rows < $rows->[0]{n_rows} || $n_shown < @states;
	return "$html</figure>";
}

# For each class, the markup of its attributes' maps.
sub heat_maps
{
	my ($snapshot) = @_;
	my (%rows, %parents, %maps);

	push @{ $rows{ $_->{class_name} }{ $_->{attribute} } }, $_ for cpd_rows($snapshot);
	push @{ $parents{ $_->{class_name} }{ $_->{attribute} } }, $_
	  for $snapshot->all('dependencies');
	for my $attribute ($snapshot->all('attributes'))
	{
		my ($class, $name) = @$attribute{qw(class_name attribute)};

		$maps{$class} .=
		  heat_map($attribute, $parents{$class}{$name} // [], $rows{$class}{$name});
	}
	return \%maps;
}

1;
