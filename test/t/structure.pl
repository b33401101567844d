# Random dependencies and CPDs keep their promises.
use strict;
use warnings;

use List::Util qw(max min sum0);
use PrmOracle;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('structure');

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

for my $seed (1 .. 12)
{
	my ($n, $length, $parents) = (3 + $seed, 1 + $seed % 4, 1 + $seed % 3);

	query(
		"SELECT prm_generate_schema($n, $length, 'm', $seed, replace => true,
		max_parents => $parents, n_cross_dependencies => $n - 1, aggregators => '{min,avg}')");
	is(
		query(
			qq{
		WITH RECURSIVE d AS (SELECT * FROM prm_dependencies),
		joined(class) AS (
			SELECT 'class0' UNION
			SELECT CASE class WHEN class_name THEN parent_class ELSE class_name END
			FROM joined JOIN d ON class IN (class_name, parent_class))
		SELECT count(*) FILTER (WHERE class_name <> parent_class),
			(SELECT count(*) FROM joined),
			max(chain_length) <= $length, max(parent_number) <= $parents,
			coalesce(bool_and(aggregate IN ('min', 'avg')), true)
		FROM d}),
		($n - 1) . "|$n|t|t|t",
		"N - 1 dependencies connect $n classes, within the limits");
}

# 25 DAGs on 3 nodes have 0, 1, 2 and 3 edges in the ratio 1 : 6 : 12 : 6.
query(
	'SELECT prm_import(' . json_literal(
		{
			prmbench => 1,
			classes => [
				map {
					{
						name => "c$_",
						attributes =>
						  [ map { { name => $_, states => [ 0, 1 ] } } qw(x y z) ]
					}
				} 1 .. 100
			]
		})
	  . ", 'flat', 1)");
fits(
	{
		map { @$_ } rows(
			$node, q{SELECT n_dependencies, count(*)
			FROM generate_series(1, 20) seed, prm_generate_dependencies(3, 'flat', seed) GROUP BY 1}
		)
	},
	{ 0 => 1, 1 => 6, 2 => 12, 3 => 6 },
	'the DAG within a class is uniform');

# With two states a row is Beta(c, c), whose distribution is known for these.
my %deciles = (
	1 => sub { $_[0] },
	2 => sub { $_[0]**2 * (3 - 2 * $_[0]) },
	0.5 => sub { atan2(sqrt($_[0]), sqrt(1 - $_[0])) / atan2(1, 0) });
for my $concentration (sort keys %deciles)
{
	my $cdf = $deciles{$concentration};

	query("SELECT prm_generate_cpds('flat', 1, concentration => $concentration)");
	fits(
		{
			map { @$_ } rows(
				$node, q{SELECT width_bucket(probability, 0, 1, 10), count(*)
				FROM prm_cpds WHERE model = 'flat' AND state = '0' GROUP BY 1})
		},
		{ map { $_ => $cdf->($_ / 10) - $cdf->(($_ - 1) / 10) } 1 .. 10 },
		"CPD rows are Dirichlet($concentration)");
}

sub distance
{
	my ($p, $q) = @_;

	return sum0(map { abs($p->[$_] - $q->[$_]) } 0 .. $#$p) / 2;
}

# The weakest parent's strength, straight from its definition.
sub weakest
{
	my (%rows, %n_parents, @strengths);

	for my $row (
		rows(
			$node,
			q{SELECT class_name || attribute, parent_states, array_agg(probability ORDER BY state)
			FROM prm_cpds WHERE model = 'm' AND parent_states <> '[]' GROUP BY 1, 2}))
	{
		my @states = split /, /, substr $row->[1], 1, -1;

		for my $p (grep { $states[$_] !~ /none/ } 0 .. $#states)
		{
			push @{ $rows{"$row->[0] $p"}{"@states[grep { $_ != $p } 0 .. $#states]"} },
			  [ split /,/, substr $row->[2], 1, -1 ];
		}
	}
	for my $groups (values %rows)
	{
		my $sum = 0;

		for my $group (values %$groups)
		{
			my @distances;

			for my $one (@$group)
			{
				push @distances, map { distance($one, $_) } @$group;
			}
			$sum += max(@distances);
		}
		push @strengths, $sum / keys %$groups;
	}
	return min(@strengths);
}

query("SELECT prm_generate_schema(20, 3, 'm', 1, replace => true)");
cmp_ok(weakest(), '<', 0.25, 'some parent is weak by chance');
for my $case ([ 0.25, 1 ], [ 0.5, 1 ], [ 0.5, 1e6 ], [ 0.4, 1e-6 ])
{
	query(
		"SELECT prm_generate_cpds('m', 1, min_strength => $case->[0], concentration => $case->[1])"
	);
	cmp_ok(
		weakest(), '>=',
		$case->[0] - 1e-12,
		"min_strength $case->[0] holds at concentration $case->[1]");
}

done_testing();
