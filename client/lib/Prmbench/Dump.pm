# prmbench dump: a data set that needs no PostgreSQL.
package Prmbench::Dump;

use strict;
use warnings;

use JSON::PP;
use Prmbench::Exit;
use Prmbench::Files;
use Prmbench::Session;
use Prmbench::Snapshot;
use Prmbench::Workload;

sub usage
{
	return
	  "  prmbench dump DIR        write the tables as CSV, with their DDL and model\n";
}

sub options
{
	return;
}

# Safe on any file system, also one that ignores case.
sub file_name
{
	my ($name, $taken) = @_;
	my $stem = $name =~ s/(^-|[^\w-])/sprintf '%%%02X', ord $1/gear;
	my $n = ++$taken->{ lc $stem };

	return $n > 1 ? "$stem~$n.csv" : "$stem.csv";
}

# The columns of schema.sql.  As text, a boolean is "true" and not "t".
sub table_query
{
	my ($table) = @_;
	my @key = map { identifier($_) } @{ $table->{key} };
	my @columns = (
		(map { identifier($_) } @{ $table->{key_columns} }),
		map { identifier($_->{attribute}) . ($_->{type} eq 'boolean' ? '::text' : '') }
		  @{ $table->{attributes} });

	return sprintf 'SELECT %s FROM %s %s', join(', ', @columns), $table->{source},
	  @key ? 'ORDER BY ' . join ', ', @key : '';
}

sub write_tables
{
	my ($snapshot, $directory) = @_;
	my %taken;

	for my $table (@{ $snapshot->{tables} })
	{
		warning(
			qq("$table->{name}" has $table->{n_rows} rows, but was populated with $table->{n_populated})
		) if $snapshot->{run} && $table->{n_rows} != $table->{n_populated};
		$table->{file} = file_name($table->{name}, \%taken);
		$snapshot->copy_to_csv(table_query($table), "$directory/$table->{file}");
	}
	return;
}

# The model that made the rows, even if it has been redrawn since.
sub document
{
	my ($snapshot) = @_;

	return $snapshot->export('json')
	  if !$snapshot->{run} || $snapshot->{run}{rows_match_model};
	return $snapshot->value(
		"SELECT jsonb_pretty(document) FROM prm_runs WHERE $snapshot->{here}")
	  . "\n";
}

sub manifest
{
	my ($snapshot) = @_;
	my $run = $snapshot->{run} // {};
	my $json = JSON::PP->new->canonical->indent->space_after->indent_length(2);
	my @tables =
	  map { { name => $_->{name}, file => $_->{file}, rows => 0 + $_->{n_rows} } }
	  @{ $snapshot->{tables} };
	my $arguments = $run->{arguments} // 'null';

	return $json->encode(
		{
			model => $snapshot->{name},
			tables => \@tables,
			%$run{qw(version fingerprint)}
		}) =~ s/\A\{/{\n  "arguments": $arguments,/r;
}

sub is_free
{
	my ($path) = @_;

	return 1 if !-e $path;
	opendir my $directory, $path or return 0;
	return !grep { !/\A\.\.?\z/ } readdir $directory;
}

sub run
{
	my (undef, $options, @arguments) = @_;
	my $target = only_argument('directory', @arguments);

	is_free($target) or fail(qq("$target" exists and is not an empty directory));
	my $staging = staging_directory($target);
	my $directory = "$staging/dump";
	my $snapshot = Prmbench::Snapshot->new($options);

	fail(qq(model "$options->{model}" has no rows; call prm_populate() first))
	  if !$snapshot->{run} && !grep { $_->{n_rows} } @{ $snapshot->{tables} };
	mkdir $directory or fail(qq(could not create "$directory": $!));
	write_tables($snapshot, $directory);
	write_file("$directory/schema.sql", $snapshot->export('sql'));
	write_file("$directory/model.json", document($snapshot));
	write_file("$directory/manifest.json", manifest($snapshot));
	write_workload($snapshot, $directory) if has_workload($snapshot);
	publish($directory, $target);
	return;
}

1;
