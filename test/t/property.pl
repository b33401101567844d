# Random shapes, options and documents go through every step and come back whole.
use strict;
use warnings;

use JSON::PP;
use PrmTest;
use Test::More;

my $node = start_node('property', conf => "client_min_messages = warning\njit = off");

srand 1;

sub pick
{
	my (@choices) = @_;

	return $choices[ rand @choices ];
}

sub query
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

sub random_options
{
	return join ', ', 1 + int rand 7, pick(0 .. 5, 'NULL'),
	  'shape => ' . literal(pick(qw(dag tree star snowflake er layers))),
	  'max_fks => ' . pick(2, 3, 'NULL'), 'max_parents => ' . pick(0 .. 4),
	  'attribute_lambda => ' . pick(0, 1, 3), 'state_lambda => ' . pick(0, 1, 4),
	  'chain_weight => ' . literal(pick(qw(by_length printed))),
	  'aggregators => '
	  . literal(pick('{mode}', '{min,max}', '{mode,min,max,median,avg}')),
	  'concentration => ' . pick(0.001, 1, 50), 'min_strength => ' . pick(0, 0.2, 0.5),
	  'index_fks => ' . pick(qw(true false)), 'unlogged => ' . pick(qw(true false));
}

sub random_states
{
	return pick(
		{ states => [0] },
		{ states => [ JSON::PP::true, JSON::PP::false ] },
		{ states => [ -40000, 0.5, 3e12 ] },
		{ states => [ '', q(it's), "<\x{e9}>", 'none', undef ] },
		{
			states => [ 5, { from => 0, below => 10 }, { from => 10, to => 99 } ],
			type => 'integer'
		},
		{
			states => [ undef, { from => '2020-01-01', to => '2020-12-31' } ],
			type => 'date'
		},
		{ states => [ 'a', { other => [qw(b c)] } ], type => 'varchar(3)' });
}

# Slots go anywhere, so there are cycles, self-references and lone classes.
sub random_document
{
	my $n = 1 + int rand 5;
	my @classes = map {
		{
			name => "Class $_",
			slots => [
				map {
					{
						name => "slot$_",
						references => 'Class ' . pick(1 .. $n),
						nullable => pick(JSON::PP::true, JSON::PP::false)
					}
				} 1 .. rand 3
			],
			attributes => [ map { { name => "a$_", %{ random_states() } } } 1 .. rand 4 ]
		}
	} 1 .. $n;

	return { prmbench => 1, classes => \@classes };
}

# The import gets a CHECK, which sends its rows down the other write path.
sub round_trip
{
	my ($name, $create, @skeletons) = @_;
	my $arguments = join ', ', 'n => ' . pick(200, 3000), 'seed => ' . int(rand 1e9),
	  'parts => ' . pick(1, 1, 3), pick(@skeletons);
	my $format = pick(qw(json pgmx));

	query(
		"$create; SELECT prm_import(prm_export('$format'), 'again', replace => true);
		SELECT format('ALTER TABLE %s ADD CHECK (true)', relation) FROM prm_classes WHERE model = 'again' \\gexec
		SELECT prm_populate($arguments), prm_populate(model => 'again', $arguments)");
	is(
		query(
			"SELECT prm_export() = prm_export(model => 'again'), count(DISTINCT fingerprint),
				(SELECT count(*) FROM prm_verify(significance => 1e-6) WHERE NOT ok),
				(SELECT min(f1) FROM prm_compare(prm_export()::jsonb, 'again'))
			FROM prm_runs"),
		't|1|0|1',
		"$name: $format and $arguments") or diag $create;
	return is(table_digest($node, 'again'), table_digest($node, 'prm'),
		'give the same rows');
}

# Replace one value anywhere in the document, or remove it.
sub mutate
{
	my ($value) = @_;
	my @places =
		ref $value eq 'HASH' ? map { \$value->{$_} } sort keys %$value
	  : ref $value eq 'ARRAY' ? \(@$value)
	  : ();

	return pick(undef, -1, 0, 1e300, '', 'id', 'a1', 'slot1', 'Class 1', [], {}, [ [1] ],
		JSON::PP::true)
	  if !@places || rand() < 0.04;
	my $place = pick(@places);
	$$place = mutate($$place);
	return $value;
}

my @any_skeleton = ("skeleton => 'uniform'", 'skew => 0', 'skew => 2.5');

round_trip(
	"generated model $_",
	'SELECT prm_generate_schema(' . random_options() . ", seed => $_, replace => true)",
	@any_skeleton, 'alpha => 1', 'alpha => 30, discount => 0.5') for 1 .. 20;

my @mutants;
for my $seed (1 .. 20)
{
	round_trip(
		"document $seed",
		'SELECT prm_import('
		  . json_literal(random_document())
		  . ", seed => $seed, replace => true);
		SELECT prm_generate_dependencies(4, seed => $seed, aggregators => '{mode,min,max,median,avg}')",
		@any_skeleton);
	my $text = query('SELECT prm_export()');
	push @mutants, json_literal(mutate(JSON::PP->new->utf8->decode($text))) for 1 .. 15;
}

my %outcomes = map { @$_ } rows(
	$node, q{CREATE FUNCTION outcome(document text) RETURNS text LANGUAGE plpgsql AS $$
	BEGIN
		PERFORM prm_import(document, 'mutant', 1);
		PERFORM prm_populate(50, model => 'mutant', seed => 1, skeleton => 'uniform');
		PERFORM prm_verify('mutant');
		RAISE SQLSTATE 'ZZ000';
	EXCEPTION WHEN OTHERS THEN
		RETURN CASE left(SQLSTATE, 2) WHEN 'ZZ' THEN 'accepted' WHEN 'XX' THEN SQLERRM ELSE 'refused' END;
	END $$;
	SELECT outcome(d), count(*) FROM unnest(ARRAY[}
	  . join(', ', @mutants) . ']) d GROUP BY 1');
is(
	join(' ', sort keys %outcomes),
	'accepted refused',
	'a damaged document works, or gets an error of its own');

done_testing();
