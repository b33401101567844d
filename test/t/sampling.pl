# Rows follow the CPDs, given parent values that plain SQL works out.
use strict;
use warnings;

use PrmOracle;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('sampling', conf => 'jit = off');
my @skeletons = (
	'alpha => 40',
	'alpha => 3, discount => 0.6',
	"skeleton => 'uniform'",
	'skew => 0.7, parts => 2');

# Pearson's statistic, summed over all rows of all CPDs.
sub misfit
{
	my ($model) = @_;
	my $document = model_document($node, $model);
	my ($statistic, $df) = (0, 0);

	for my $class (@{ $document->{classes} })
	{
		for my $attribute (@{ $class->{attributes} })
		{
			my @counts = family_counts($node, $document, $model, $class, $attribute);

			for my $row (grep { $counts[$_] } 0 .. $#counts)
			{
				my $cpd = $attribute->{cpd}[$row];
				my @fit =
				  chi_square($counts[$row], { map { $_ => $cpd->[$_] } 0 .. $#$cpd });

				$statistic += $fit[0];
				$df += $fit[1];
			}
		}
	}
	return ($statistic, $df);
}

my ($statistic, $df) = (0, 0);
for my $seed (1 .. 20)
{
	$node->safe_psql(
		'postgres', qq{
		SELECT prm_generate_schema(2 + $seed % 4, 3, 'm', $seed, replace => true,
			aggregators => '{mode,min,max,median,avg}');
		SELECT prm_populate(2500, model => 'm', seed => $seed, $skeletons[$seed % 4])});
	my @fit = misfit('m');

	cmp_ok(chi_square_tail(@fit), '>', 1e-4, "random model $seed fits its CPDs");
	is(orphan_count($node, 'm'), 0, "and has no orphan keys");
	$statistic += $fit[0];
	$df += $fit[1];
}
near(
	$statistic, $df,
	4 * sqrt(2 * $df),
	"together they fit no better or worse than chance");

$node->safe_psql('postgres', "SELECT prm_generate_cpds('m', 99)");
cmp_ok(chi_square_tail(misfit('m')), '<', 1e-9, 'the same rows do not fit other CPDs');

# Each attribute "copyN" is certain to equal its one parent, with 4 for none.
sub copying_model
{
	my %slots = (a => [], b => ['a'], c => [qw(a b)], d => [qw(b c d)]);
	my %chains = (
		a => [ '<b', '<c', '<b <d', '<c b', '<c b <d', '<c b <d c a', '<b <d c <d b' ],
		b => [ 'a', 'a <b', 'a <c b', 'a <c <d', '<d c a', '<d d <d', '<c a <c b <d' ],
		c => [ '', 'b a', 'b <d c', 'a <b <c', 'b <c a <c b', '<d b <d c <d' ],
		d => [ 'd d', '<d', '<d <d', 'd <d', 'c b <d c a', 'c a <c b <d d <d' ]);
	my @classes;

	for my $name (sort keys %slots)
	{
		my @attributes =
		  ({ name => 'v', states => [ 0 .. 3 ], cpd => [ [ (0.25) x 4 ] ] });

		push @attributes, copying_attributes($name, $_, scalar @attributes)
		  for @{ $chains{$name} };
		push @classes,
		  {
			name => $name,
			slots => [ map { { name => "to_$_", references => $_ } } @{ $slots{$name} } ],
			attributes => \@attributes
		  };
	}
	return { prmbench => 1, classes => \@classes };
}

# In a chain, "x" is the slot to class x, and "<x" goes back to class x.
sub copying_attributes
{
	my ($reached, $text, $number) = @_;
	my (@chain, @attributes);

	for my $step (split ' ', $text)
	{
		my $next = substr $step, -1;

		push @chain,
		  $step =~ /</ ? { inverse => "to_$reached", of => $next } : "to_$next";
		$reached = $next;
	}
	for my $aggregate ($text =~ /</ ? qw(mode min max median avg) : undef)
	{
		push @attributes,
		  {
			name => 'copy' . $number++,
			states => [ 0 .. 4 ],
			parents =>
			  [ { chain => \@chain, attribute => 'v', aggregate => $aggregate } ],
			cpd => [ map { [ (0) x $_, 1, (0) x (4 - $_) ] } 0 .. ($aggregate ? 4 : 3) ]
		  };
	}
	return @attributes;
}

$node->safe_psql('postgres',
	'SELECT prm_import(' . json_literal(copying_model()) . ", 'copy')");
my $document = model_document($node, 'copy');
for my $options (
	q{skeleton => 'uniform', table_rows => '{"a": 150, "b": 200, "c": 300, "d": 400}'},
	q{table_rows => '{"a": 10, "b": 40, "c": 300, "d": 300}'})
{
	my (@wrong, %seen);

	$node->safe_psql('postgres',
		"SELECT prm_populate(model => 'copy', seed => 1, $options)");
	for my $class (@{ $document->{classes} })
	{
		for my $attribute (grep { @{ $_->{parents} } } @{ $class->{attributes} })
		{
			my @counts = family_counts($node, $document, 'copy', $class, $attribute);

			for my $row (grep { $counts[$_] } 0 .. $#counts)
			{
				$seen{$row} = 1;
				push @wrong, "$class->{name}.$attribute->{name}"
				  if join(',', keys %{ $counts[$row] }) ne $row;
			}
		}
	}
	is("@wrong", '', "every copy equals its parent, with $options");
	is(scalar keys %seen, 5, 'all states and the empty set occur');
}

done_testing();
