# Random schemas follow the distributions that the method promises.
use strict;
use warnings;

use PrmProbe;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('schemas');
load_probe($node);

sub is_acyclic
{
	my ($n, @edges) = @_;

	# Taking away the edges into sinks n times leaves only cycles.
	for (1 .. $n)
	{
		my %has_edges = map { $_->[0] => 1 } @edges;
		@edges = grep { $has_edges{ $_->[1] } } @edges;
	}
	return !@edges;
}

sub is_connected
{
	my ($n, @edges) = @_;
	my %reached = (0 => 1);

	for (1 .. $n)
	{
		@reached{@$_} = (1, 1)
		  for grep { $reached{ $_->[0] } || $reached{ $_->[1] } } @edges;
	}
	return keys %reached == $n;
}

# Every connected DAG within the cap, by trying all sets of edges.
sub all_schemas
{
	my ($n, $cap) = @_;
	my (@pairs, %schemas);

	for my $from (0 .. $n - 1)
	{
		push @pairs, map { [ $from, $_ ] } grep { $_ != $from } 0 .. $n - 1;
	}
	for my $mask (0 .. 2**@pairs - 1)
	{
		my @edges = @pairs[ grep { $mask >> $_ & 1 } 0 .. $#pairs ];
		my %degree;

		next if grep { ++$degree{ $_->[0] } > $cap } @edges;
		next unless is_acyclic($n, @edges) && is_connected($n, @edges);
		$schemas{ join ' ', map { "class$_->[0]>class$_->[1]" } @edges } = 1;
	}
	return \%schemas;
}

sub counts
{
	my ($sql) = @_;

	return { map { @$_ } rows($node, "SELECT x, count(*) FROM ($sql) s(x) GROUP BY x") };
}

sub drawn_schemas
{
	my ($n, $cap, $draws) = @_;

	return counts(
		qq{SELECT string_agg((c ->> 'name') || '>' || (s ->> 'references'), ' '
			ORDER BY c ->> 'name', s ->> 'references')
		FROM generate_series(1, $draws) seed, probe_schema($n, $cap, 0, 0, seed) d,
			jsonb_array_elements(d -> 'classes') c, jsonb_array_elements(c -> 'slots') s
		GROUP BY seed});
}

my $all = all_schemas(4, 3);
is(scalar keys %$all, 446, 'enumeration finds the 446 connected DAGs on 4 nodes');
my $drawn = drawn_schemas(4, -1, 22300);
is(scalar keys %$drawn, 446, 'each of them is drawn');
fits($drawn, $all, 'and all equally often');

fits(drawn_schemas(2, 3, 1000), all_schemas(2, 3), 'uniform on 2 classes');
fits(drawn_schemas(3, 3, 3000), all_schemas(3, 3), 'uniform on 3 classes');
fits(drawn_schemas(4, $_, 10000), all_schemas(4, $_), "uniform with max_fks $_") for 1, 2;

# With one slot each, a schema is a rooted tree.  By Pruefer's code a class has
# Binomial(N - 1, 1/N) referrers, so N(1 - 1/N)^(N - 1) classes have none.
near(
	$node->safe_psql(
		'postgres', q{
		SELECT 40 - avg(n) FROM (
			SELECT count(DISTINCT r) AS n
			FROM generate_series(1, 400) seed,
				jsonb_path_query(probe_schema(40, 1, 0, 0, seed), '$.classes[*].slots[*].references') r
			GROUP BY seed) s}),
	40 * (39 / 40)**39,
	0.4,
	'the chain mixes on 40 classes: as many leaves as a uniform rooted tree has');

for my $lambdas ([ 1, 1 ], [ 3.5, 0.4 ])
{
	my ($attributes, $states) = @$lambdas;
	my $classes = qq{generate_series(1, 2000) seed,
		jsonb_array_elements(probe_schema(3, 3, $attributes, $states, seed) -> 'classes') c};

	fits(
		counts("SELECT jsonb_array_length(c -> 'attributes') FROM $classes"),
		poisson(1, $attributes),
		"attributes per class are 1 + Poisson($attributes)");
	fits(
		counts(
			qq{SELECT jsonb_array_length(a -> 'states')
			FROM $classes, jsonb_array_elements(c -> 'attributes') a}),
		poisson(2, $states),
		"states per attribute are 2 + Poisson($states)");
}

done_testing();
