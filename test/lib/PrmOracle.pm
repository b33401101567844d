# What a model means, in plain SQL that shares nothing with the sampler.
package PrmOracle;

use strict;
use warnings;

use Exporter 'import';
use JSON::PP;
use PrmTest;

our @EXPORT = qw(model_document chain_sql family_counts orphan_count);

sub model_document
{
	my ($node, $model) = @_;

	return decode_json(
		$node->safe_psql('postgres', "SELECT prm_export(model => '$model')"));
}

sub named
{
	my ($list, $name) = @_;

	return (grep { $_->{name} eq $name } @$list)[0];
}

# A query for the distinct (child, object) pairs of a chain, and the last class.
sub chain_sql
{
	my ($document, $schema, $class, $chain) = @_;
	my $sql = "SELECT id AS child, id AS object FROM $schema.$class->{name}";

	for my $step (@$chain)
	{
		if (ref $step)
		{
			$class = named($document->{classes}, $step->{of});
			$sql = "SELECT DISTINCT child, t.id AS object FROM ($sql) s
				JOIN $schema.$class->{name} t ON t.$step->{inverse} = s.object";
		}
		else
		{
			$sql = "SELECT DISTINCT child, t.$step AS object FROM ($sql) s
				JOIN $schema.$class->{name} t ON t.id = s.object";
			$class =
			  named($document->{classes}, named($class->{slots}, $step)->{references});
		}
	}
	return ($sql, $class);
}

my %AGGREGATES = (
	'' => 'min(v)',
	min => 'min(v)',
	max => 'max(v)',
	mode => 'mode() WITHIN GROUP (ORDER BY v)',
	median => 'percentile_disc(0.5) WITHIN GROUP (ORDER BY v)',
	avg => 'round(avg(v))',);

# How often each state occurs in each row of an attribute's CPD.  States must be
# the numbers from 0.
sub family_counts
{
	my ($node, $document, $schema, $class, $attribute) = @_;
	my ($row, $joins, $p) = ('0', '', 0);
	my @counts;

	for my $parent (@{ $attribute->{parents} })
	{
		my ($pairs, $reached) = chain_sql($document, $schema, $class, $parent->{chain});
		my $none = @{ named($reached->{attributes}, $parent->{attribute})->{states} };
		my $aggregate = $parent->{aggregate} // '';

		$p++;
		$joins .= " LEFT JOIN (SELECT child, $AGGREGATES{$aggregate} AS v FROM ($pairs) s
			JOIN (SELECT id, $parent->{attribute} AS v FROM $schema.$reached->{name}) t
				ON t.id = s.object
			GROUP BY child) p$p ON p$p.child = c.id";
		$row = "($row) * " . ($none + ($aggregate ne '')) . " + coalesce(p$p.v, $none)";
	}
	$counts[ $_->[0] ]{ $_->[1] } = $_->[2]
	  for rows(
		$node, "SELECT $row, c.$attribute->{name}, count(*)
		FROM $schema.$class->{name} c $joins GROUP BY 1, 2");
	return @counts;
}

sub orphan_count
{
	my ($node, $model) = @_;
	my $count = 0;

	$count += $_->[0] for rows(
		$node, qq{
		SELECT format('SELECT count(*) FROM %1\$I.%2\$I c WHERE NOT EXISTS '
			'(SELECT FROM %1\$I.%4\$I p WHERE p.id = c.%3\$I)',
			model, class_name, slot, referenced_class)
		FROM prm_slots WHERE model = '$model' \\gexec});
	return $count;
}

1;
