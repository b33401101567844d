# Reading BIF, XMLBIF and ProbModelXML.
use strict;
use warnings;

use Encode qw(decode encode);
use PostgreSQL::Test::Utils;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('import');
my %file = map { $_ => slurp_file("test/fuzz/seeds/$_") }
  qw(rows.bif table.bif table.xml table.pgmx noisy_max.pgmx);

sub attributes
{
	my ($bytes) = @_;

	return import_bytes($node, $bytes)->[0]{attributes};
}

sub attribute
{
	my ($name, $states, $cpd, @parents) = @_;

	return {
		name => $name,
		type => 'text',
		states => $states,
		cpd => $cpd,
		parents => [ map { { chain => [], attribute => $_ } } @parents ]
	};
}

my $abc = [
	attribute('A', [qw(a0 a1)], [ [ .25, .75 ] ]),
	attribute('B', [ 'b0', 'b1', "\xc3\xa9 2" ], [ [ .5, .25, .25 ] ]),
	attribute('C', [qw(c0 c1)], [ map { [ (10 - $_) / 10, $_ / 10 ] } 1 .. 6 ], qw(A B))
];

for my $name (qw(rows.bif table.bif table.xml table.pgmx))
{
	my $text = decode('UTF-8', $file{$name});

	is_deeply(attributes(encode($_, $text)), $abc, "$name in $_")
	  for qw(UTF-8 UTF-16 UTF-16LE latin1);
	is_deeply(attributes("\xef\xbb\xbf" . $file{$name} =~ s/\n/\r\n/gr),
		$abc, "$name with a mark and CRLF");
}
is(
	attributes($file{'table.xml'} =~ s/UTF-8/ISO-8859-15/r =~ s/\xc3\xa9/\xa4/r)
	  ->[1]{states}[2],
	"\xe2\x82\xac 2",
	'a declared code page is used');
for my $encoding (qw(LATIN1 EUC_JP SQL_ASCII))
{
	$node->safe_psql('postgres',
		"CREATE DATABASE other TEMPLATE template0 ENCODING '$encoding'");
	is(
		$node->safe_psql(
			'other',
			"CREATE EXTENSION prmbench; SET client_encoding = UTF8; SET client_min_messages = warning;\n"
			  . import_sql($file{'table.xml'} =~ s/\xc3\xa9/\xe9/r)
			  . " \\gset\nSELECT states ->> 2 FROM prm_attributes WHERE attribute = 'B'"),
		"\xc3\xa9 2",
		"a Latin-1 file in a database in $encoding");
	$node->safe_psql('postgres', 'DROP DATABASE other');
}
is_deeply(
	[ map { $_->{cpd} } @{ attributes($file{'noisy_max.pgmx'}) } ],
	[
		[ [ .5, .5 ] ],
		[ [ .5, .25, .25 ], [ .25 * .5, .5 * .75 - .25 * .5, 1 - .5 * .75 ] ]
	],
	'Uniform, and noisy-MAX as a product of distribution functions');
is(import_bytes($node, $file{'rows.bif'} =~ s/\bA\b/id/gr)->[0]{key},
	'id_1', 'the key gives way to a variable');
is(
	$node->safe_psql(
		'postgres',
		'SELECT class_name FROM prm_import('
		  . literal($file{'table.xml'} =~ s/\xc3\xa9/e/r)
		  . "::xml, 'x')"),
	'abc',
	'from the type xml');

my (undef, undef, $notice) = $node->psql('postgres',
	import_sql($file{'table.bif'} =~ s/\.5 \.25 \.25/.33 .33 .33/r));
like($notice, qr/normalized 1 row.*0\.01, at line 4/s, 'rounding is reported');
is(
	$node->safe_psql(
		'postgres',
		"SELECT count(*) FROM prm_cpds WHERE abs(probability - 1 / 3.0) < 1e-12"),
	3,
	'and undone');

my $many_parents = join '',
  (map { "variable v$_ { type discrete [2] { a, b }; }" } 0 .. 30),
  "\nprobability ( v0 | @{[ map { qq(v$_) } 1 .. 30 ]} ) { default .5 .5; }\n";

# File, what is replaced, by what, SQLSTATE, line and cause.
for my $case (
	[ 'rows.bif', 'default 0.5, 0.5;', '', '22023', 8, 'lacks 1 of its 6 rows' ],
	[ 'rows.bif', '(a0, b1)', '(a0, b0)', '22023', 12, 'given twice' ],
	[ 'rows.bif', '(a0, b1)', '(b1, a0)', '22023', 12, 'no state "b1"' ],
	[ 'rows.bif', '0.8, 0.2', '0,8 0,2', '22023', 12, 'not a probability' ],
	[ 'rows.bif', '0.8, 0.2', 'nan 0.2', '22023', 12, 'not a probability' ],
	[ 'rows.bif', '0.8, 0.2', '0.7, 0.2', '22023', 12, 'sums to 0.9' ],
	[ 'rows.bif', 'unfinished', 'function max;', '0A000', 9, 'noisy-MAX' ],
	[ 'rows.bif', 'discrete [ 3 ]', 'continuous', '0A000', 4, 'continuous' ],
	[ 'rows.bif', 'unfinished', "\xe9", '22021', 9, 'not UTF-8 here' ],
	[ 'rows.bif', '[ 3 ]', '[ 2 ]', '22023', 4, 'lists 3' ],
	[ 'rows.bif', 'a0, a1', 'a0, a0', '22023', 3, 'twice' ],
	[ 'rows.bif', '( B )', '( B | C )', '22023', '\d', 'cycle' ],
	[ 'rows.bif', '*/', '', '22P02', 4, 'unterminated comment' ],
	[ 'rows.bif', 'probability ( A )', '//', '22023', 3, 'no probabilities' ],
	[ 'rows.bif', '//', "$many_parents//", '54000', 2, 'cells' ],
	[ 'table.xml', '"0.3"', '"0.2"', '0A000', 3, 'before version 0.3' ],
	[ 'table.xml', 'nature', 'decision', '0A000', 4, 'decision' ],
	[ 'table.xml', ' .4 .6<', '<', '22023', 10, 'expected 12' ],
	[ 'table.xml', '</NETWORK></BIF>', '', '2200M', '\d+', 'not closed' ],
	[ 'table.xml', '<!ELEMENT', '<!ENTITY e "x"><!ELEMENT', '0A000', 2, 'entity' ],
	[
		'table.xml', '<!ELEMENT', '<!ENTITY e SYSTEM "Makefile"><!ELEMENT',
		'0A000', 2, 'entity'
	],
	[
		'table.xml', 'TYPE="nature"', 'xmlns:x="urn:x" x:TYPE="nature" TYPE="utility"',
		'0A000', 4, 'utility'
	],
	[ 'table.pgmx', 'finiteStates', 'numeric', '0A000', 4, 'numeric' ],
	[ 'table.pgmx', 'ProbTable', 'Tree/ADD', '0A000', 11, 'Tree/ADD' ],
	[ 'table.pgmx', '"C"/></Link>', '"B"/></Link>', '22023', 8, 'linked' ],
	[ 'noisy_max.pgmx', 'OR / MAX', 'Tuning', '0A000', 9, 'Tuning' ])
{
	my ($name, $old, $new, $sqlstate, $line, $cause) = @$case;

	fails_with(
		$node, import_sql($file{$name} =~ s/\Q$old/$new/r),
		$sqlstate,
		qr/line $line: .*\Q$cause/,
		"$name: $cause");
}

fails_with(
	$node,
	import_sql(
		$file{'table.xml'} =~ s/BIF \[/BIF SYSTEM "bif.dtd" [/r =~ s/\xc3\xa9/&eacute;/r),
	'2200M',
	'line 5: .*eacute',
	'an entity of an external DTD is not left out');

my (undef, $output, $errors) = $node->psql(
	'postgres',
	"SELECT prm_import('<a><b></a>'); SELECT xpath('/a/text()', '<a>x</a>'); SELECT '<c>'::xml",
	on_error_stop => 0);
like(
	"$output $errors",
	qr/\{x\}.*cannot import.*DETAIL: .* tag c/s,
	"the server's own XML works after an error");

# Probabilities by name, whatever the order of states and parents.
sub probabilities
{
	my ($name) = @_;

	import_bytes($node, slurp_file(shared_file("networks/$name")));
	return $node->safe_psql(
		'postgres', q{
		SELECT translate(attribute || state::text || (SELECT coalesce(jsonb_object_agg(parent_attribute,
			parent_states -> (parent_number - 1)), '{}') FROM prm_dependencies d
			WHERE (d.model, d.attribute) = (c.model, c.attribute))::text, '-', '_'), round(probability::numeric, 6)
		FROM prm_cpds c WHERE model = 'prm' ORDER BY 1});
}

SKIP:
{
	skip 'the sample networks are not in ../shared', 1 if !shared_file('networks');

	is(
		probabilities('bnlearn_alarm.bif'),
		probabilities('openmarkov_alarm_v020.pgmx'),
		'ALARM in two formats');
	is(
		probabilities('javabayes_dog.bif'),
		probabilities('javabayes_dog_v03.bifxml'),
		'the dog problem in two formats');
	for my $path (grep { !/xsd$/ } glob shared_file('networks') . '/*')
	{
		my $bytes = slurp_file($path);

		if ($path =~ /refuse_|_v02\./)
		{
			fails_with(
				$node, import_sql($bytes), '0A000',
				qr/noisy-MAX|InfluenceDiagram|before version/,
				"$path is refused");
			next;
		}
		is(
			scalar @{ attributes($bytes) },
			scalar(() = $bytes =~ /^variable|<VARIABLE|role="chance"/mg),
			"$path has all its variables");
	}
}

done_testing();
