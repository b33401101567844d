# A model's workload, as files of a dump.
package Prmbench::Workload;

use strict;
use warnings;

use Exporter 'import';
use Prmbench::Exit;
use Prmbench::Files;

our @EXPORT = qw(has_workload write_workload);

sub has_workload
{
	my ($snapshot) = @_;

	return $snapshot->value("EXISTS (SELECT FROM prm_queries WHERE $snapshot->{here})");
}

# The counts are those of the snapshot's rows, as text: they may have any length.
sub queries
{
	my ($snapshot) = @_;

	return $snapshot->rows(
		"SELECT s.*, p.query AS script, true_rows::text
		FROM prm_export_workload('sql', $snapshot->{model}) s
			JOIN prm_export_workload('pgbench', $snapshot->{model}) p USING (query_id)
			JOIN prm_run_workload($snapshot->{model}) USING (query_id)
		ORDER BY query_id");
}

sub write_workload
{
	my ($snapshot, $directory) = @_;
	my @queries = queries($snapshot);
	my $digits = length scalar @queries;

	write_file(
		"$directory/workload.sql",
		join '',
		map { "-- $_->{query_id}: $_->{kind}, $_->{true_rows} rows\n$_->{query};\n" }
		  @queries);
	write_file("$directory/workload.ceb", join '',
		map { "$_->{true_rows}||$_->{query};\n" } @queries);

	mkdir "$directory/pgbench" or fail(qq(could not create "$directory/pgbench": $!));
	write_file(
		sprintf('%s/pgbench/%0*d-%s.sql', $directory, $digits, @$_{qw(query_id kind)}),
		$_->{script})
	  for @queries;
	return;
}

1;
