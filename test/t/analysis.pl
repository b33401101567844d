# The tests of fit are calibrated and have power, and the learner finds the truth.
use strict;
use warnings;

use JSON::PP;
use List::Util qw(sum0);
use POSIX qw(lgamma);
use PrmOracle;
use PrmProbe;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('analysis', conf => "jit = off\nclient_min_messages = warning");

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

query(
	q{CREATE FUNCTION p_values(n float8, seed bigint) RETURNS SETOF float8 LANGUAGE sql AS $$
		SELECT prm_populate(n, seed => seed, skeleton => 'uniform');
		SELECT p_value FROM prm_verify() $$});

# On 2k degrees of freedom, the tail at 2m is the chance that Poisson(m) is below k.
load_probe($node);
for my $k (10, 1000, 249_999, 250_000, 950_000, 2_500_000)
{
	for my $m (map { $k + $_ * sqrt $k } -0.97, 0, 3)
	{
		my $exact = sum0 map { exp($_ * log($m) - $m - lgamma($_ + 1)) }
		  grep { $_ >= 0 } $k - 20_000 .. $k - 1;

		near(query("SELECT probe_chi_square_tail(2 * $m, 2 * $k)") / $exact,
			1, 1e-4, "the chi-square tail at 2 * $m on 2 * $k degrees");
	}
}

# From far more cells than rows, through probabilities near 0, to large counts.
for my $case (
	[ 40, 100, 'state_lambda => 4' ],
	[ 2000, 100, 'state_lambda => 4, concentration => 0.3' ],
	[ 60000, 40, 'state_lambda => 0' ])
{
	my ($n, $repeats, $options) = @$case;

	query(
		"SELECT prm_generate_schema(3, attribute_lambda => 5, seed => 1, replace => true, $options)"
	);
	my %bins = map { @$_ } rows(
		$node,
		qq{SELECT width_bucket(p, '{0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98}'::float8[]), count(*)
		FROM generate_series(1, $repeats) seed, p_values($n, seed) p GROUP BY 1});
	my @widths = (2, 8, 20, 20, 20, 20, 8, 2);

	fits(
		\%bins,
		{ map { $_ => $widths[$_] } 0 .. 7 },
		"p-values are uniform on $n good rows");
}

import_file($node, 'examples/movies.json', 'replace => true');
query("SELECT prm_populate(60000, seed => 1, skeleton => 'uniform')");
my $failing = 'SELECT string_agg(attribute, $$ $$) FROM prm_verify() WHERE NOT ok';
is(query($failing), '', 'good rows pass');
is(
	query(
		"BEGIN; UPDATE prm.viewer v SET subscriber = o.subscriber
		FROM prm.viewer o WHERE o.id = v.id % 20000 + 1; $failing; ROLLBACK"),
	'subscriber',
	'a shuffled column is caught, and it alone');
is(
	query(
		"BEGIN; UPDATE prm.viewer SET subscriber = true WHERE id % 20 = 0; $failing; ROLLBACK"
	),
	'subscriber',
	'so is an edit of one row in twenty');

# Conditional mutual information, and the ground network, from plain SQL.
sub entropy
{
	my (@counts) = @_;

	return sum0(map { -$_ * log($_ / sum0(@counts)) } grep { $_ } @counts);
}

sub conditional_entropy
{
	my ($document, $class, $attribute, @parents) = @_;
	my @rows = grep { $_ }
	  family_counts($node, $document, 'm', $class, { %$attribute, parents => \@parents });

	return sum0(map { entropy(values %$_) } @rows) / sum0(map { values %$_ } @rows);
}

for my $seed (1 .. 4)
{
	query(
		"SELECT prm_generate_schema(4, 5, 'm', $seed, replace => true, chain_weight => 'printed');
		SELECT prm_populate(300, model => 'm', seed => $seed, skeleton => 'uniform', parts => 2)"
	);
	my $document = model_document($node, 'm');
	my @measured = map { @$_ }
	  rows($node, "SELECT mutual_information FROM prm_dependency_strength('m')");
	my ($error, @edges) = (0);

	for my $class (@{ $document->{classes} })
	{
		for my $attribute (@{ $class->{attributes} })
		{
			my @parents = @{ $attribute->{parents} };

			for my $parent (@parents)
			{
				my ($pairs, $reached) =
				  chain_sql($document, 'm', $class, $parent->{chain});

				$error += abs(
					conditional_entropy($document, $class, $attribute,
						grep { $_ != $parent } @parents) -
					  conditional_entropy($document, $class, $attribute, @parents) -
					  shift @measured);
				push @edges, "SELECT '$class->{name}', child::text, '$attribute->{name}',
					'$reached->{name}', object::text, '$parent->{attribute}' FROM ($pairs) s";
			}
		}
	}
	near($error, 0, 1e-9, "model $seed: mutual information is the fall in entropy");
	is(
		query(
			"SELECT class_name, key, attribute, parent_class, parent_key, parent_attribute
			FROM prm_ground_network('m') ORDER BY 1, 2, 3, 4, 5, 6"),
		query(join(' UNION ALL ', @edges) . ' ORDER BY 1, 2, 3, 4, 5, 6'),
		'and the ground network has the edges that joins give');
}

is(query('SELECT bool_and(detectable) FROM prm_dependency_strength()'),
	't', 'the dependencies of the movie model are detectable');
query(
	q{SELECT prm_populate(seed => 1, table_rows => '{"viewer": 3}', skeleton => 'uniform')}
);
is(query(q{SELECT detectable FROM prm_dependency_strength() WHERE label LIKE 'MODE%'}),
	'f', 'but not a mode over huge hubs');

query("SELECT prm_populate(60000, seed => 1, skeleton => 'uniform')");
is(
	query(
		q{SELECT prm_learn() AS learnt \gset
		SELECT recall, prm_score(:'learnt') >= prm_score() - 1e-6
		FROM prm_compare(:'learnt') WHERE level = 'adjacency'}),
	'1|t',
	'the learner finds them, and scores no lower than the truth');
is(
	query(
		q{SET prmbench.memory_limit = '6MB'; SELECT prm_learn() AS cramped \gset
		RESET ALL; SELECT prm_learn() = :'cramped'}),
	't',
	'with little memory for its caches, too');
is(
	query(
		q{SELECT max(chain_length), max(parent_number), string_agg(DISTINCT aggregate, ' ')
		FROM prm_document_dependencies(prm_learn(1, max_parents => 1, aggregators => '{avg}'))}
	),
	'1|1|avg',
	'it keeps to its limits');
query('SELECT prm_update(prm_learn())');
is(query($failing), '', 'the rows fit the model learnt from them');

my @scores = map { @$_ } rows(
	$node, q{
	CREATE FUNCTION recover(seed bigint) RETURNS float8 LANGUAGE sql AS $$
		SELECT prm_generate_schema(seed => seed, min_strength => 0.25, replace => true);
		SELECT prm_populate(20000, seed => seed, skeleton => 'uniform');
		SELECT f1 FROM prm_compare(prm_learn()) WHERE level = 'exact' $$;
	SELECT recover(seed) FROM generate_series(101, 110) seed});
cmp_ok(sum0(@scores) / @scores,
	'>=', 0.8, 'it recovers the chains and aggregates of random models');

# With k slots to a class of m attributes, from two classes of one, there are
# k (m + 3) + m + 2 chains and parents: 1,999,999.  A last class adds to those.
sub learn_among
{
	my ($n_more) = @_;
	my $class = sub {
		my ($name, $n_attributes, $n_slots) = @_;

		return {
			name => $name,
			attributes => [ map { { name => "a$_", states => [0] } } 1 .. $n_attributes ],
			slots => [ map { { name => "s$_", references => 't' } } 1 .. $n_slots ]
		};
	};
	my @classes = map { $class->(@$_) } [ 't', 1597, 0 ], [ 'a', 1, 625 ],
	  [ 'b', 1, 624 ], [ 'more', $n_more, 0 ];

	return
		'BEGIN; SELECT FROM prm_import('
	  . literal(encode_json({ prmbench => 1, classes => \@classes }))
	  . q{, 'wide'); SELECT FROM prm_populate(4, model => 'wide', skeleton => 'uniform');
		SELECT prm_learn(1, 'wide', aggregators => '{max}') ? 'classes'; ROLLBACK};
}

is(query(learn_among(1)), 't', 'it tries 2,000,000 chains and parents');
fails_with($node, learn_among(2), '54000', 'more than 2000000 chains', 'and no more');

done_testing();
