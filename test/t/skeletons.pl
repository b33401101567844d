# Links follow the distributions of their skeletons.
use strict;
use warnings;

use List::Util qw(sum0);
use POSIX qw(lgamma);
use PrmOracle;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('skeletons');

sub import_schema
{
	my ($model, %slots) = @_;
	my @classes = map {
		{
			name => $_,
			slots => [ map { { name => $_, references => s/_.*//r } } @{ $slots{$_} } ]
		}
	} sort keys %slots;

	return $node->safe_psql('postgres',
			'SELECT prm_import('
		  . json_literal({ prmbench => 1, classes => \@classes })
		  . ", '$model')");
}

sub populate
{
	my ($arguments) = @_;

	return { map { @$_ } rows($node, "SELECT * FROM prm_populate($arguments)") };
}

import_schema('one', child => ['parent_id'], parent => []);
import_schema('two', child => [qw(parent_a parent_b)], parent => []);

# Pitman's formula for the number of tables that n customers open.
sub expected_parents
{
	my ($n, $alpha, $discount) = @_;

	return sum0(map { $alpha / ($alpha + $_) } 0 .. $n - 1) if $discount == 0;
	return $alpha / $discount * (
		exp(
			lgamma($alpha + $discount + $n) -
			  lgamma($alpha + $discount) +
			  lgamma($alpha) -
			  lgamma($alpha + $n)) - 1);
}

# Parts are independent, so one population gives many samples.
for my $case (
	[ 1, 0, 2000 ],
	[ 30, 0, 2000 ],
	[ 5, 0.5, 500 ],
	[ 5, 0.5, 8000 ],
	[ 2, 0.8, 2000 ])
{
	my ($alpha, $discount, $n) = @$case;
	my $parts = 100;

	populate("$n * $parts, $alpha, 'one', 1, discount => $discount, parts => $parts");
	my @excess = map { $_->[1] - expected_parents($_->[0], $alpha, $discount) } rows(
		$node, 'SELECT count(*), count(DISTINCT parent_id) FROM one.child
		GROUP BY id / 1000000000000');
	my $deviation = sqrt(sum0(map { $_**2 } @excess));

	near(
		sum0(@excess), 0,
		4 * $deviation,
		"alpha $alpha, discount $discount: the expected parents in $n rows");
}

for my $discount (0.3, 0.6)
{
	my ($few, $many) = map { populate("$_, 20, 'one', 1, discount => $discount") } 1e5,
	  1e6;

	near(log($many->{parent} / $few->{parent}) / log($many->{child} / $few->{child}),
		$discount, 0.04, "parents grow as the power $discount of their children");

	# In the limit a share d * G(k - d) / (G(1 - d) * k!) of parents has k children.
	my %degrees = map { @$_ } rows(
		$node, 'SELECT least(n, 6), count(*)
		FROM (SELECT count(*) AS n FROM one.child GROUP BY parent_id) s GROUP BY 1');
	my %law = map {
		$_ => $discount *
		  exp(lgamma($_ - $discount) - lgamma(1 - $discount) - lgamma($_ + 1))
	} 1 .. 5;
	$law{6} = 1 - sum0(values %law);
	fits(\%degrees, \%law, 'and their degrees follow the power law');
}

# The second child has two parents to choose from, with a link each, and its
# second slot sees the link that its first has just made.
for my $discount (0, 0.5)
{
	my $new = (1 + $discount) / 2;
	my %expected;

	for my $first (1, 2, 'new')
	{
		my @degrees =
		  $first eq 'new' ? (1, 1, 1) : (1 + ($first == 1), 1 + ($first == 2));
		my $chance = $first eq 'new' ? $new : (1 - $new) / 2;
		my $link = $first eq 'new' ? 3 : $first;

		$expected{ "$link " . (@degrees + 1) } = $chance * $new;
		$expected{"$link $_"} =
		  $chance *
		  (1 - $new) *
		  ($degrees[ $_ - 1 ] - $discount) /
		  (3 - $discount * @degrees)
		  for 1 .. @degrees;
	}
	populate("80000, 1, 'two', 1, discount => $discount, parts => 20000");
	fits(
		{
			map { @$_ } rows(
				$node, q{SELECT parent_a - id + 2 || ' ' || parent_b - id + 2, count(*)
				FROM two.child WHERE id % 1000000000000 = 2 GROUP BY 1})
		},
		\%expected,
		"with discount $discount, links follow the in-degree over all slots");
}

import_schema('roots', a => ['z_id'], b => ['z_id'], c => ['z_id'], z => []);
my $sizes = populate("30000, 5, 'roots', 1");
cmp_ok(sum0(values %$sizes) - 30000, '<=', 1, 'rounds stop once there are n objects');
delete $sizes->{z};
fits($sizes, { a => 1, b => 1, c => 1 }, 'roots are chosen uniformly');

sub fan_outs
{
	my ($options) = @_;

	populate(
		qq{model => 'one', seed => 1, table_rows => '{"parent": 200, "child": 200000}', $options}
	);
	return rows($node,
		'SELECT parent_id, count(*) FROM one.child GROUP BY 1 ORDER BY 2 DESC');
}

fits(
	{ map { @$_ } fan_outs("skeleton => 'uniform'") },
	{ map { $_ => 1 } 1 .. 200 },
	'uniform links are uniform');

for my $skew (0.5, 1, 1.7)
{
	my @ranked = fan_outs("skew => $skew");
	my (%counts, %weights);

	# Sorting by count would flatter the tail, so ranks past the tenth are pooled.
	for my $rank (1 .. 200)
	{
		$counts{ $rank > 10 ? 11 : $rank } += $ranked[ $rank - 1 ][1] // 0;
		$weights{ $rank > 10 ? 11 : $rank } += $rank**-$skew;
	}
	fits(\%counts, \%weights, "zipf links follow rank^-$skew");
	near(sum0(map { $_->[0] } @ranked[ 0 .. 49 ]) / 50,
		100.5, 28, 'whatever the key order');
}

import_schema(
	'tall',
	h0 => [],
	h1 => [qw(h0_id h1b_id)],
	h1b => ['h1_id'],
	map { ("h$_" => [ 'h' . ($_ - 1) . '_id' ]) } 2 .. 5);
is_deeply(
	populate("6010, model => 'tall', skeleton => 'zipf'"),
	{ h0 => 10, h1 => 40, h1b => 40, h2 => 160, h3 => 640, h4 => 2560, h5 => 2560 },
	'zipf shares are 4^min(h, 4), with cycles collapsed');
for my $n (7, 8, 100, 1001)
{
	is(sum0(values %{ populate("$n, model => 'tall', skeleton => '$_'") }),
		$n, "$_ shares add up to $n")
	  for qw(uniform zipf);
}
is(orphan_count($node, 'tall'), 0, 'a cycle of slots has no orphans');

# A key that is itself a nullable foreign key is missing from some rows.
$node->safe_psql(
	'postgres', q{CREATE SCHEMA club;
	CREATE TABLE club.person (id int PRIMARY KEY);
	CREATE TABLE club.card (holder int UNIQUE REFERENCES club.person, gold bool NOT NULL);
	CREATE TABLE club.visit (holder int NOT NULL REFERENCES club.card (holder), late bool NOT NULL);
	SELECT prm_adopt_schema('{club}', 'cards', 1)});
for my $change ('SET NOT NULL', 'DROP NOT NULL')
{
	$node->safe_psql(
		'postgres',
		"TRUNCATE club.person CASCADE; ALTER TABLE club.visit ALTER holder $change;
		SELECT prm_adopt_schema('{club}', 'cards', 1, replace => true)");
	populate("30000, model => 'cards', seed => 1");
	is(
		$node->safe_psql(
			'postgres', "SELECT count(*), bool_and(ok) FROM prm_verify('cards')"),
		'2|t',
		"rows link only to keys that are there: $change");
}
$node->safe_psql(
	'postgres', q{CREATE SCHEMA ring;
	CREATE TABLE ring.t (id int PRIMARY KEY, a int UNIQUE REFERENCES ring.t, b int NOT NULL REFERENCES ring.t (a));
	SELECT prm_adopt_schema('{ring}', 'rings', 1)});
fails_with(
	$node, "SELECT prm_populate(1000, model => 'rings', seed => 1)",
	'23502',
	'column "b" of class "t"',
	'within a cycle, such a null is refused and not copied');

done_testing();
