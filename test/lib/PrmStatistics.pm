# Tests of fit, from the textbook formulas.  They share nothing with the product.
package PrmStatistics;

use strict;
use warnings;

use Exporter 'import';
use List::Util qw(sum0);
use POSIX qw(erfc lgamma);
use Test::More;

our @EXPORT = qw(chi_square chi_square_tail fits near poisson);

# Seeds are fixed, so this is the chance that a correct change breaks one test.
my $SIGNIFICANCE = 1e-4;

# The Wilson-Hilferty approximation.
sub chi_square_tail
{
	my ($statistic, $df) = @_;

	return 1 if $df <= 0;
	my $variance = 2 / (9 * $df);
	return erfc((($statistic / $df)**(1 / 3) - 1 + $variance) / sqrt(2 * $variance)) / 2;
}

# Pearson's statistic and its degrees of freedom, for counts against weights.
# Rare outcomes are pooled, and an impossible one gives infinity.
sub chi_square
{
	my ($counts, $weights) = @_;
	my $scale = sum0(values %$counts) / sum0(values %$weights);
	my @cells = ([ 0, 0 ]);

	return (9**9**9, 1) if grep { !$weights->{$_} } keys %$counts;
	for my $key (sort { $weights->{$a} <=> $weights->{$b} or $a cmp $b } keys %$weights)
	{
		push @cells, [ 0, 0 ] if $cells[-1][1] >= 10;
		$cells[-1][0] += $counts->{$key} // 0;
		$cells[-1][1] += $weights->{$key} * $scale;
	}
	return (0, 0) if $cells[-1][1] < 10;
	return (sum0(map { ($_->[0] - $_->[1])**2 / $_->[1] } @cells), $#cells);
}

sub fits
{
	my ($counts, $weights, $name) = @_;
	my ($statistic, $df) = chi_square($counts, $weights);

	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	return ok(%$counts && chi_square_tail($statistic, $df) > $SIGNIFICANCE, $name)
	  || diag "chi-square $statistic on $df degrees of freedom";
}

sub near
{
	my ($got, $expected, $tolerance, $name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (PackageVars)
	return ok(abs($got - $expected) <= $tolerance, $name)
	  || diag "got $got, expected $expected within $tolerance";
}

# The weights of offset + Poisson(mean).
sub poisson
{
	my ($offset, $mean) = @_;

	return { map { $offset + $_ => exp($_ * log($mean) - $mean - lgamma($_ + 1)) }
		  0 .. 60 };
}

1;
