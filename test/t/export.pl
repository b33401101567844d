# The exports, read back by prmbench and by other programs.
use strict;
use warnings;

use JSON::PP;
use List::Util 'max';
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('export', conf => 'client_min_messages = warning');
my $scratch = PostgreSQL::Test::Utils::tempdir;
my $xsd = shared_file('networks/probmodelxml_val_v4.xsd');
my $plain = JSON::PP->new->encode(
	{
		prmbench => 1,
		classes => [
			{
				name => 'table',
				attributes => [
					map {
						{
							name => $AWKWARD[$_],
							states => [ @AWKWARD[ 0 .. $_ ], '' ],
							parents => [
								map { { attribute => $_ } }
								  @AWKWARD[ max(0, $_ - 2) .. $_ - 1 ]
							]
						}
					} 0 .. $#AWKWARD
				]
			}
		]
	});

import_bytes($node, slurp_file('examples/movies.json'), 'movies');
import_bytes($node, awkward_document(), 'awkward');
import_bytes($node, '{"prmbench": 1, "classes": [{"name": "index"}]}', 'bare');
$node->safe_psql('postgres', "SELECT prm_generate_schema(12, 4, 'drawn', 1)");

my $classes = import_bytes($node, $plain, 'plain');
is_deeply(import_bytes($node, export_text($node, $_, 'plain')),
	$classes, "one class through $_")
  for qw(bif xmlbif);

for my $model (qw(movies awkward bare drawn plain))
{
	my $pgmx = export_text($node, 'pgmx', $model);
	my $original = import_bytes($node, $pgmx);
	my ($status, $svg, $errors) =
	  run_program([qw(dot -Tsvg)], export_text($node, 'dot', $model));
	my $sdv = JSON::PP->new->decode(export_text($node, 'sdv', $model));
	my $n_slots = map { @{ $_->{slots} } } @$original;

	is(
		export_text($node, 'json', 'prm'),
		export_text($node, 'json', $model),
		"$model through pgmx");
	is("$status$errors", '0', "Graphviz draws $model");
	is(
		scalar(() = $svg =~ /class="edge"/g),
		$n_slots + (map { @{ $_->{parents} } } map { @{ $_->{attributes} } } @$original),
		'with all edges');
	like($svg, qr{\.\./&lt;b&gt;&amp;amp;\\N}, 'and names as text')
	  if $model eq 'awkward';
	is_deeply(
		[ sort(keys %{ $sdv->{tables} }), scalar @{ $sdv->{relationships} } ],
		[ (sort map { $_->{name} } @$original), $n_slots ],
		"SDV metadata of $model");
	is(
		$node->safe_psql(
			'postgres',
			"BEGIN; CREATE SCHEMA s; SET search_path = s; "
			  . export_text($node, 'sql', $model)
			  . "SELECT count(*) FROM pg_constraint WHERE contype = 'f' AND connamespace = 's'::regnamespace"
		),
		$n_slots,
		"DDL of $model");
  SKIP:
	{
		skip "OpenMarkov's schema is not in ../shared", 1 if !$xsd;
		is((run_program([ qw(xmllint --noout --schema), $xsd, '-' ], $pgmx))[0],
			0, "pgmx of $model is valid");
	}
}

fails_with(
	$node,
	import_sql(
		export_text($node, 'pgmx', 'movies') =~ s/State name="drama"/State name="x"/r),
	'22023',
	'not those in its properties',
	'an edit that contradicts the properties');
import_bytes($node, '{"prmbench": 1, "classes": [{"name": "a\u0001"}]}');
fails_with(
	$node, "SELECT prm_export('xmlbif')",
	'22P05',
	'XML cannot hold',
	'a control character');

# Import a class "t" in which "b" depends on "a" through a slot to itself.
sub import_loop
{
	my ($slot, $step, @states) = @_;
	my %parent =
	  (attribute => 'a', chain => [$step], ref $step ? (aggregate => 'max') : ());
	my %class = (
		name => 't',
		slots => [ { name => $slot, references => 't' } ],
		attributes => [
			{ name => 'a', type => 'text', states => \@states },
			{ name => 'b', states => [0], parents => [ \%parent ] }
		]);

	return import_bytes($node,
		JSON::PP->new->encode({ prmbench => 1, classes => [ \%class ] }));
}

for my $case (
	[
		'strings like the labels of other states',
		qw[NULL NULL_ (other) none],
		undef, { other => ['x'] }
	],
	[ 'the most states, and none', map { "x = $_" } 1 .. 32767 ])
{
	my ($name, @states) = @$case;

	import_loop('s', { inverse => 's', of => 't' }, @states);
	is(
		$node->safe_psql(
			'postgres', q{
		SELECT FROM prm_import(prm_export('pgmx'), 'copy', replace => true);
		SELECT prm_export() = prm_export(model => 'copy')}),
		't',
		"$name through pgmx");
}

# With t. and the quotes, 17 and 18 characters come before the last dot.
for my $length (13, 14)
{
	my $slot = "\xc3\xa9" x $length;
	my $break = $length == 14 ? '\n' : '';

	import_loop($slot, $slot, 'x');
	like(export_text($node, 'dot', 'prm'),
		qr/$slot\\"\Q$break\E\.a"/, "a label breaks by its characters: $length");
}

# Movie 1 has three votes and movie 2 none.
$node->safe_psql(
	'postgres', q{SET search_path = movies;
	INSERT INTO movie VALUES (1, 'drama', true), (2, 'drama', false);
	INSERT INTO viewer VALUES (7, 'young', true);
	INSERT INTO vote VALUES (1, 1, 7, 1), (2, 1, 7, 1), (3, 1, 7, 2)});
my $xmlbif = export_text($node, 'xmlbif', 'movies');
my $ground = import_bytes($node, $xmlbif);
my %variable = map { $_->{name} => $_ } @{ $ground->[0]{attributes} };

sub certain
{
	my ($state) = @_;

	return [ map { $_ == $state ? 1 : 0 } 0 .. 3 ];
}

is_deeply(import_bytes($node, export_text($node, 'bif', 'movies')),
	$ground, 'the same ground network in BIF');
is(scalar keys %variable, 9 + 5, 'a variable per value and per aggregate');
is_deeply(
	$variable{'movie.1.acclaimed.median1'}{cpd},
	[
		map {
			certain((sort { $a <=> $b } split //)[1])
		} glob '{0,1,2}' x 3
	],
	'the median of three');
is_deeply(
	$variable{'movie.2.acclaimed.median1'}{cpd},
	[ certain(3) ],
	'the median of nothing');
is_deeply(
	[
		map { $_->{attribute} }
		map { @{ $variable{$_}{parents} } } qw(vote.2.rating vote.2.rating.mode2)
	],
	[qw(movie.1.genre vote.2.rating.mode2 movie.1.genre)],
	'an object reached three times counts once');
is_deeply(
	$variable{'vote.2.rating'}{cpd},
	decode_json(slurp_file('examples/movies.json'))->{classes}[2]{attributes}[0]{cpd},
	'objects have their CPD');

SKIP:
{
	my $weka = '/usr/share/java/weka.jar';

	skip 'Weka and a JDK are not installed', 1 if !-e $weka || !has_program('javac');
	append_to_file("$scratch/ground.xml", $xmlbif);
	my (undef, $output) = run_program(
		[ 'java', '-cp', $weka, 'test/lib/WekaTables.java', "$scratch/ground.xml" ]);
	is_deeply(
		{ map { split /\t/ } split /\n/, $output },
		{
			map {
				$_->{name} => join ' ',
				  map { sprintf '%.4f', $_ }
				  map { @$_ }
				  @{ $_->{cpd} }
			} values %variable
		},
		'Weka reads the same tables');
}

$node->safe_psql('postgres', "SELECT prm_populate(2000, 1, 'movies', 1)");
fails_with($node, "SELECT prm_export('bif', 'movies')",
	'54000', 'too large', 'a hub is refused');

import_bytes(
	$node,
	'{"prmbench": 1, "classes": [{"name": "t", "attributes": [{"name": "x", "states": [0, 1]}]},
	{"name": "u", "slots": [{"name": "a", "references": "t"}, {"name": "b", "references": "t"}],
	 "attributes": [{"name": "y", "states": [0, 1], "cpd": [[0.1, 0.9], [0.2, 0.8], [0.3, 0.7], [0.4, 0.6]],
		"parents": [{"chain": ["a"], "attribute": "x"}, {"chain": ["b"], "attribute": "x"}]}]}]}'
);
$node->safe_psql('postgres',
	'INSERT INTO prm.t VALUES (1, 0); INSERT INTO prm.u VALUES (1, 1, 1, 0)');
like(
	export_text($node, 'bif', 'prm'),
	qr/u.1.y \| t.1.x \) \{\s+\(0\) 0.1, 0.9;\s+\(1\) 0.4, 0.6;/,
	'two chains to one object give one parent');

done_testing();
