# Chain counts and draws, against a listing of every chain.
use strict;
use warnings;

use JSON::PP;
use PrmProbe;
use PrmStatistics;
use PrmTest;
use Test::More;

my $node = start_node('chains');
load_probe($node);

# Each chain from a class, as [destination, steps as JSON...].
sub list_chains
{
	my ($document, $origin, $max_length) = @_;
	my (@steps, @chains);

	for my $class (@{ $document->{classes} })
	{
		for my $slot (@{ $class->{slots} // [] })
		{
			my $inverse = qq({"inverse": "$slot->{name}", "of": "$class->{name}"});

			push @steps,
			  [ $class->{name}, $slot->{references}, qq("$slot->{name}"), $inverse ],
			  [ $slot->{references}, $class->{name}, $inverse, 'nothing' ];
		}
	}

	my @open = ([ $document->{classes}[$origin]{name} ]);
	while (my $chain = shift @open)
	{
		my ($reached, @taken) = @$chain;

		push @chains, $chain;
		next if @taken == $max_length;
		for my $step (grep { $_->[0] eq $reached } @steps)
		{
			my (undef, $destination, $text, $barred_after) = @$step;

			push @open, [ $destination, @taken, $text ]
			  unless @taken && $taken[-1] eq $barred_after;
		}
	}
	return @chains;
}

sub check_counts
{
	my ($document, $name) = @_;
	my @names = map { $_->{name} } @{ $document->{classes} };
	my (%listed, %counted);

	for my $origin (0 .. $#names)
	{
		$listed{"$origin $_->[0] $#$_"}++ for list_chains($document, $origin, 5);
	}
	for my $row (
		rows(
			$node, qq{
			SELECT o, d, l, n
			FROM generate_series(0, $#names) o, generate_series(0, $#names) d,
				generate_series(0, 5) l,
				probe_chain_count(${\ json_literal($document)}, o, d, l) n
			WHERE n > 0}))
	{
		$counted{"$row->[0] $names[$row->[1]] $row->[2]"} = $row->[3];
	}
	return is_deeply(\%counted, \%listed, "chain counts of $name");
}

sub check_draws
{
	my ($document, $destination, $printed) = @_;
	my $name = $document->{classes}[$destination]{name};
	my @chains = grep { $_->[0] eq $name } list_chains($document, 0, 4);
	my (%of_length, %weights);

	$of_length{$#$_}++ for @chains;
	for my $chain (@chains)
	{
		my ($length, $n) = ($#$chain, $of_length{$#$chain});

		$weights{ '[' . join(', ', @$chain[ 1 .. $length ]) . ']' } =
		  $printed ? exp(-$length / $n) : exp(-$length) / $n;
	}
	my %drawn = map { @$_ } rows(
		$node, qq{
		SELECT probe_chain(${\ json_literal($document)}, 0, $destination, 4, $printed = 1, seed),
			count(*)
		FROM generate_series(1, 10000) seed GROUP BY 1});
	return fits(\%drawn, \%weights,
		"chains to $name follow the weight " . ($printed ? 'printed' : 'by_length'));
}

sub random_schema
{
	my ($n, $seed) = @_;

	return decode_json(
		$node->safe_psql('postgres', "SELECT probe_schema($n, -1, 0, 0, $seed)"));
}

check_counts(random_schema(2 + $_ % 4, $_), "random schema $_") for 1 .. 8;
check_counts(
	{
		prmbench => 1,
		classes => [
			{
				name => 'a',
				slots => [
					map { { name => "to_$_", references => substr $_, 0, 1 } }
					  qw(a b1 b2)
				]
			},
			{ name => 'b', slots => [ { name => 'back', references => 'a' } ] }
		]
	},
	'a schema with a cycle, a self-reference and parallel slots');

for my $seed (1, 2)
{
	for my $destination (0, 3)
	{
		check_draws(random_schema(4, $seed), $destination, $_) for 0, 1;
	}
}

is(
	$node->safe_psql(
		'postgres', q{
		SELECT jsonb_array_length(probe_chain(d, 0, 1, 900, true, 1)::jsonb) > 890,
			probe_chain_count(d, 0, 1, 900)
		FROM probe_schema(20, -1, 0, 0, 1) d}),
	't|Infinity',
	'chains are drawn even when a double cannot hold their number');

done_testing();
