# A call of every function, and a query of every view, on the model "prm".
package PrmCalls;

use strict;
use warnings;

use Exporter 'import';
use PrmTest;

our @EXPORT = qw(calls_that run_calls);

# What each needs, and its SQL.  All results are the same each time, and no name
# in them is the server's own, so that they can be run on any search path.
my @CALLS = (
	[ creates => q{* FROM prm_generate_schema(model => 'new', seed => 1)} ],
	[ creates => q{* FROM prm_import(:'document', 'new', 1)} ],
	[ adopts => q{* FROM prm_adopt_schema('{prm}', 'new', 1)} ],
	[ adopts => q{* FROM prm_clone('new')} ],

	[ changes => q{* FROM prm_generate_schema(seed => 1, replace => true)} ],
	[ changes => q{* FROM prm_import(:'document', replace => true)} ],
	[ changes => q{* FROM prm_adopt_schema('{outside}', seed => 1, replace => true)} ],
	[ changes => q{* FROM prm_generate_dependencies(seed => 1)} ],
	[ changes => q{prm_generate_cpds(seed => 1)} ],
	[ changes => q{prm_update(:'document', seed => 1)} ],
	[ changes => q{* FROM prm_populate(300, seed => 1, replace => true)} ],
	[ changes => q{* FROM prm_generate_workload(5, seed => 2)} ],
	[ changes => q{prm_drop_model(if_exists => true)} ],

	[ reads_model => q{prm_export()} ],
	[ reads_model => q{* FROM prm_compare(:'document')} ],
	[ reads_model => q{* FROM prm_export_workload()} ],

	[ reads_rows => q{prm_export('bif')} ],
	[ reads_rows => q{* FROM prm_verify()} ],
	[ reads_rows => q{* FROM prm_dependency_strength()} ],
	[ reads_rows => q{* FROM prm_ground_network()} ],
	[ reads_rows => q{prm_score()} ],
	[ reads_rows => q{prm_learn(1)} ],
	[ reads_rows => q{true_rows, count_ok FROM prm_run_workload(execute => true)} ],
	[ reads_rows => q{prm_suggest_statistics()} ],

	[ needs_nothing => q{* FROM prm_document_dependencies(:'document')} ],
	[ needs_nothing => q{* FROM prm_document_cpds(:'document')} ],

	map { [ shows => $_ ] } (
		(map { "* FROM prm_$_" } qw(models classes slots attributes dependencies cpds)),
		'arguments, document, fingerprint FROM prm_runs',
		'query FROM prm_queries',
		'true_rows FROM prm_queries',
		'kind, n_queries FROM prm_workload_summary'));

# The calls of these kinds, or all.
sub calls_that
{
	my (@kinds) = @_;
	my %wanted = map { $_ => 1 } @kinds;

	return map { $_->[1] } grep { !%wanted || $wanted{ $_->[0] } } @CALLS;
}

# Run each call in a transaction that is rolled back, all in one connection.
# Returns its "sqlstate", "rows" and "messages", by call.
sub run_calls
{
	my ($node, $database, $setup, $document, @calls) = @_;
	my $script = "SELECT ${\ literal($document)} AS document \\gset\n$setup;\n";

	$script .=
	  "BEGIN; SELECT $_;\n\\echo end of call :SQLSTATE\n\\warn end of call\nROLLBACK;\n"
	  for @calls;
	my (undef, $output, $errors) = $node->psql($database, $script, on_error_stop => 0);
	my @output = split /^end of call (\w+)\n?/m, $output;
	my @errors = split /^end of call\n?/m, $errors;

	return {
		map {
			$calls[$_] => {
				rows => $output[ 2 * $_ ],
				sqlstate => $output[ 2 * $_ + 1 ],
				messages => $errors[$_] // ''
			}
		} 0 .. $#calls
	};
}

1;
