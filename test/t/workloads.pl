# Counts are the server's own, kinds are what they claim, and estimates are EXPLAIN's.
use strict;
use warnings;

use JSON::PP;
use List::Util qw(all any uniq);
use PrmTest;
use Test::More;

my $node = start_node('workloads', conf => "jit = off\nclient_min_messages = warning");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

query(
	q{CREATE FUNCTION answer(query text, OUT answer numeric) LANGUAGE plpgsql
	AS $$ BEGIN EXECUTE query INTO answer; END $$});

# A query as its text shows it: joins [from, slot, to], and [alias, "class.attribute"].
sub parse
{
	my ($kind, $sql) = @_;
	my %class_of = reverse $sql =~ /prm\.(\w+) AS (t\d+)/g;
	my (@joins, @columns);

	push @joins, [ $1, $2, $3 ] while $sql =~ /(t\d+)\.(\w+_id) = (t\d+)\.id/g;
	push @columns, "$1 $class_of{$1}.$2" while $sql =~ /(t\d+)\.(att\d+)/g;
	return {
		kind => $kind,
		class_of => \%class_of,
		joins => \@joins,
		columns => [ map { [split] } uniq @columns ]
	};
}

# The aliases that a chain leads to from one of them.
sub follow
{
	my ($query, $alias, $step, @rest) = @_;

	return $alias if !defined $step;
	return map { follow($query, $_, @rest) } map {
		my ($from, $slot, $to) = @$_;
		!ref $step
		  ? ($from eq $alias && $slot eq $step ? $to : ())
		  : (    $to eq $alias
			  && $slot eq $step->{inverse}
			  && $query->{class_of}{$from} eq $step->{of})
		  ? $from
		  : ()
	} @{ $query->{joins} };
}

sub spans_dependency
{
	my ($query, $dependency) = @_;
	my ($child, $parent, $chain) = @$dependency;
	my %ends = map { $_ => 1 } map { follow($query, $_->[0], @{ decode_json($chain) }) }
	  grep { $_->[1] eq $child } @{ $query->{columns} };

	return any { $ends{ $_->[0] } && $_->[1] eq $parent } @{ $query->{columns} };
}

sub ancestors
{
	my ($attribute, @dependencies) = @_;

	return uniq $attribute, map { ancestors($_->[1], @dependencies) }
	  grep { $_->[0] eq $attribute } @dependencies;
}

sub is_of_its_kind
{
	my ($query, @dependencies) = @_;
	my @ancestors = map { ancestors($_->[1], @dependencies) } @{ $query->{columns} };
	my @referenced = map { $_->[2] } @{ $query->{joins} };

	return any { spans_dependency($query, $_) } @dependencies
	  if $query->{kind} eq 'correlated';
	return @{ $query->{columns} } >= 2 && @ancestors == uniq @ancestors
	  if $query->{kind} eq 'independent';
	return @referenced > uniq @referenced;
}

my (%kinds, %joins, %forms);
for my $seed (1 .. 30)
{
	my $skeleton = (qw(uniform crp zipf))[ $seed % 3 ];
	my $max_joins = 1 + $seed % 5;
	my $max_rows = $seed % 2 ? 20000 : 200;

	query(
		"SELECT prm_generate_schema(2 + $seed % 7, seed => $seed, replace => true, attribute_lambda => 2,
			state_lambda => 2, unlogged => true, index_fks => true);
		SELECT prm_populate(800, seed => $seed, skeleton => '$skeleton')");
	my @queries = rows($node,
		"SELECT *, answer(query) FROM prm_generate_workload(40, $max_joins, seed => $seed, max_rows => $max_rows)"
	);
	my @dependencies = rows(
		$node,
		q{SELECT class_name || '.' || attribute, parent_class || '.' || parent_attribute, chain
		FROM prm_dependencies});
	my @parsed = map { parse(@$_[ 1, 3 ]) } @queries;

	is_deeply(
		[ map { $_->[4] } @queries ],
		[ map { $_->[5] } @queries ],
		"model $seed: counts are exact");
	is(scalar(uniq map { $_->[3] } @queries), 40, 'all queries are there, and distinct');
	ok(
		(all { $_->[4] >= 1 && $_->[4] <= $max_rows && $_->[2] <= $max_joins } @queries),
		'within the limits');
	is_deeply(
		[ map { $_->[2] } @queries ],
		[ map { scalar @{ $_->{joins} } } @parsed ],
		'n_joins counts the joins');
	is_deeply([ grep { !is_of_its_kind($_, @dependencies) } @parsed ],
		[], 'each is of its kind');

	$kinds{ $_->[1] }++ for @queries;
	$joins{ $_->[2] }++ for @queries;
	$forms{$_}++ for map { $_->[3] =~ /att\d+ (\S+)/g } @queries;
}
is_deeply([ sort keys %kinds ], [qw(correlated fanout independent)], 'all kinds occur');
is_deeply([ sort keys %joins ], [ 0 .. 5 ], 'and all numbers of joins');
is_deeply([ sort keys %forms ], [qw(<= = >= IN)], 'and all forms of predicate');

# A hub joined to its spokes k times has the sum of the degrees' k-th powers.
query(
	q{SELECT prm_import('{"prmbench": 1, "classes": [{"name": "hub"},
		{"name": "spoke", "slots": [{"name": "hub_id", "references": "hub"}]}]}', replace => true);
	SELECT prm_populate(table_rows => '{"hub": 50, "spoke": 30000}', seed => 1)});
my @powers = rows(
	$node, q{SELECT true_rows,
		(SELECT round(sum(degree ^ n_joins::numeric))
		FROM (SELECT count(*) AS degree FROM prm.spoke GROUP BY hub_id) d)
	FROM prm_generate_workload(100, 20, seed => 1, max_rows => NULL) ORDER BY n_joins});
is(scalar @powers, 19,
	'there is one star for each number of joins, whatever their order');
is_deeply(
	[ map { $_->[0] } @powers ],
	[ map { $_->[1] } @powers ],
	'stars are counted to the last digit');
cmp_ok(length $powers[-1][0], '>', 70, 'of very many');
is(
	query(
		'SELECT max(n_joins) FROM prm_generate_workload(100, 20, seed => 1, max_rows => 1e30)'
	),
	1 + grep({ $_->[0] <= 1e30 } @powers),
	'the cap can be as large');

# A parallel plan shows a worker's share; the serial one has the whole under its aggregate.
import_file($node, 'examples/movies.json', 'replace => true');
query(
	q{SELECT prm_populate(60000, seed => 1, skeleton => 'uniform');
	SELECT prm_generate_workload(30, seed => 1);
	CREATE FUNCTION plan(query text, OUT plan json) LANGUAGE plpgsql
	AS $$ BEGIN EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan; END $$});
my $parallel = 'SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0';
is(query("$parallel; SELECT every(plan(query)::text ~ 'Gather') FROM prm_queries"),
	't', 'plans can be parallel');
is(
	query(
		"$parallel; SELECT estimated_rows, q_error, count_ok FROM prm_run_workload(execute => true)"
	),
	query(
		q{SET max_parallel_workers_per_gather = 0;
		SELECT e, greatest(e / true_rows, true_rows / e), true
		FROM prm_queries, float8(plan(query) #>> '{0, Plan, Plans, 0, Plan Rows}') e}),
	'the estimate is that of the whole join');

# The control is estimated well where correlation is not, until statistics help.
sub worst_errors
{
	return
	  map { @$_ }
	  rows($node, 'SELECT kind, max(q_error) FROM prm_run_workload() GROUP BY kind');
}

query(
	q{SELECT prm_generate_schema(1, seed => 1, replace => true, attribute_lambda => 8, max_parents => 1,
		state_lambda => 0, min_strength => 0.5, concentration => 5);
	SELECT prm_update(jsonb_set(prm_export()::jsonb, '{classes, 0, attributes, 0}',
		'{"name": "att0", "states": [0, 1], "cpd": [[0.5, 0.5]]}'));
	SELECT prm_populate(30000, seed => 1);
	SELECT prm_generate_workload(40, 0, seed => 1)});
my %before = worst_errors();
query("SELECT * FROM prm_suggest_statistics() \\gexec\nANALYZE");
my %after = worst_errors();
cmp_ok($before{independent}, '<', 1.1, 'independent columns are estimated well');
cmp_ok($before{correlated}, '>', 2, 'correlated ones are not');
cmp_ok($after{correlated}, '<', 1.01, 'until they have the suggested statistics');

done_testing();
