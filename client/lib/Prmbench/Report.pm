# prmbench report: one page about a model and its rows, with nothing to fetch.
package Prmbench::Report;

use strict;
use warnings;

use File::Basename;
use List::Util 'sum0';
use Prmbench::Estimates;
use Prmbench::Exit;
use Prmbench::Files;
use Prmbench::Graphs;
use Prmbench::HeatMap;
use Prmbench::Html;
use Prmbench::Plot;
use Prmbench::Session;
use Prmbench::Snapshot;
use Prmbench::Workload;

sub usage
{
	return <<'END';
  prmbench report FILE     write an HTML page about the model and its rows
      --no-verify          leave out prm_verify(), which reads all rows into memory
END
}

sub options
{
	return 'no-verify';
}

sub details
{
	my ($snapshot, $summary, $body) = @_;
	my $open = is_large($snapshot) ? '' : ' open';

	return "<details$open><summary>$summary</summary>$body</details>\n";
}

sub fan_out_figure
{
	my ($snapshot, $slot) = @_;
	my ($from, $to) =
	  @{ $snapshot->{table_of} }{ @$slot{qw(class_name referenced_class)} };
	my $columns = join ', ', map { identifier($_) } @{ $slot->{columns} };
	my @points = map { [ @$_{qw(degree n)} ] } $snapshot->rows(
		"SELECT degree, sum(count(*)) OVER (ORDER BY degree DESC) AS n
		FROM (SELECT count(*) AS degree FROM $from->{source}
			WHERE num_nulls($columns) = 0 GROUP BY $columns) d
		GROUP BY degree ORDER BY degree");

	return
	  sprintf
	  '<figure><figcaption>%s &rarr; %s</figcaption>%s<p>%s of %s rows referenced, at most %s times.</p></figure>',
	  escape("$from->{name}.$slot->{slot}"), escape($to->{name}),
	  log_log_plot('references, k', 'rows with at least k', @points),
	  map { grouped($_) } @points ? $points[0][1] : 0, $to->{n_rows},
	  @points ? $points[-1][0] : 0;
}

sub fan_out_section
{
	my ($snapshot) = @_;
	my @figures = map { fan_out_figure($snapshot, $_) } $snapshot->all('slots');

	return '<p>The model has no slots.</p>' if !@figures;
	return details(
		$snapshot,
		'How often rows are referenced, per slot',
		qq(<div class="cards">@figures</div>));
}

sub cpd_section
{
	my ($snapshot) = @_;
	my $maps = heat_maps($snapshot);

	return join '',
	  '<p>A row is one configuration of the numbered parents; a column is a state.</p>',
	  map { details($snapshot, escape($_), qq(<div class="cards">$maps->{$_}</div>)) }
	  grep { $maps->{$_} } map { $_->{name} } @{ $snapshot->{tables} };
}

sub test_table
{
	my (@tests) = @_;

	return join '', '<table class="list"><tr><th>Attribute<th>Rows<th>p-value<th>Result',
	  (
		map {
			sprintf '<tr><td>%s<td>%s<td>%s<td>%s',
			  escape("$_->{class_name}.$_->{attribute}"),
			  grouped($_->{n_rows}),
			  defined $_->{p_value} ? sprintf('%.3g', $_->{p_value}) : '',
			  !defined $_->{ok} ? 'not tested'
			  : $_->{ok} ? 'passed'
			  : '<b class="bad">failed</b>'
		} @tests),
	  '</table>';
}

sub verification_section
{
	my ($snapshot, $options) = @_;

	return '<p>Left out on request.</p>' if $options->{'no-verify'};
	return '<p>The tables are empty.</p>'
	  if !grep { $_->{n_rows} } @{ $snapshot->{tables} };

	my @tests = $snapshot->rows("SELECT * FROM prm_verify($snapshot->{model})");
	my @failed = grep { defined $_->{ok} && !$_->{ok} } @tests;
	my $verdict = sprintf '%d of %d attributes pass', scalar(grep { $_->{ok} } @tests),
	  scalar @tests;

	warning("only $verdict verification") if @failed;
	return
	  sprintf
	  '<p><b class="%s">%s</b> the test of their values against their CPD, which one in a thousand fails by chance.</p>%s%s',
	  @failed ? 'bad' : 'good', $verdict, @failed ? test_table(@failed) : '',
	  details($snapshot, 'All attributes', test_table(@tests));
}

sub workload_section
{
	my ($snapshot) = @_;
	my @figures = estimate_figures($snapshot);

	return
	  '<p>A dot is a query: the planner&rsquo;s estimate against its true count. Below each plot are the q-errors.</p>'
	  . qq(<div class="cards">@figures</div>);
}

sub summary
{
	my ($snapshot) = @_;
	my $run = $snapshot->{run};
	my %counts = (
		tables => scalar @{ $snapshot->{tables} },
		rows => sum0(map { $_->{n_rows} } @{ $snapshot->{tables} }),
		map { $_ => scalar $snapshot->all($_) } qw(slots attributes));

	return join '', '<p class="counts">',
	  (map { '<span><b>' . grouped($counts{$_}) . "</b> $_</span>" }
		  qw(tables rows slots attributes)),
	  '</p>',
	  $run ? '<p>Populated with <code>' . escape($run->{arguments}) . '</code></p>' : (),
	  $run && !$run->{rows_match_model}
	  ? '<p class="bad">The model has changed since.</p>'
	  : ();
}

sub page
{
	my ($snapshot, $options, $directory) = @_;
	my @sections = (
		[ Schema => schema_graph($snapshot, $directory) ],
		[ Dependencies => dependency_graph($snapshot, $directory) ],
		[ 'Fan-out' => fan_out_section($snapshot) ],
		[ CPDs => cpd_section($snapshot) ],
		[ Verification => verification_section($snapshot, $options) ],
		has_workload($snapshot) ? [ Workload => workload_section($snapshot) ] : ());
	my $title = 'Model ' . escape($snapshot->{name});

	return join "\n", '<!DOCTYPE html>', '<html lang="en"><meta charset="utf-8">',
	  '<meta name="viewport" content="width=device-width">', "<title>$title</title>",
	  '<style>', read_file(dirname(__FILE__) . '/report.css'), '</style>',
	  '<nav><b>prmbench</b>', (map { qq(<a href="#$_->[0]">$_->[0]</a>) } @sections),
	  '</nav>',
	  "<main><h1>$title</h1>", summary($snapshot),
	  (map { qq(<section id="$_->[0]"><h2>$_->[0]</h2>$_->[1]</section>) } @sections),
	  "</main></html>\n";
}

sub run
{
	my (undef, $options, @arguments) = @_;
	my $target = only_argument('file', @arguments);

	fail(qq("$target" exists and is not a regular file)) if -e $target && !-f $target;
	my $staging = staging_directory($target);
	write_file("$staging/report.html",
		page(Prmbench::Snapshot->new($options), $options, $staging));
	publish("$staging/report.html", $target);
	return;
}

1;
