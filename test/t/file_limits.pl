# Each limit on files and documents lets the last value through, and refuses the next.
use strict;
use warnings;

use JSON::PP;
use PrmFiles;
use PrmTest;
use Test::More;

my $node = start_node('file_limits', conf => 'client_min_messages = warning');

# $sql gives the statements for a value.
sub limit
{
	my ($name, $most, $sql, $sqlstate, $message) = @_;
	my (undef, undef, $error) = $node->psql('postgres', $sql->($most));

	is($error, '', "$name: $most");
	return fails_with(
		$node, $sql->($most + 1),
		$sqlstate,
		"$message.*\nHINT: ",
		"$name: one more");
}

sub import_text
{
	my ($text) = @_;

	return 'SELECT FROM prm_import(' . literal($text) . ', seed => 1, replace => true)';
}

# The server puts $n times $piece in place of the text's "#".
sub import_padded
{
	my ($text, $piece, $n) = @_;

	return import_text($text) =~ s/#/' || repeat('$piece', $n) || '/r;
}

# A variable of BIF with its table, in which the first state is certain.
sub variable
{
	my ($name, $n_states, @parents) = @_;

	return "variable $name { type discrete [ $n_states ] { @{[ 1 .. $n_states ]} }; }\n"
	  . "probability ( $name @parents ) { default 1@{[ ' 0' x ($n_states - 1) ]}; }\n";
}

sub variables
{
	my ($n) = @_;

	return join '', map { variable("v$_", 1) } 1 .. $n;
}

# XMLBIF with text before its root, and in a property, which is not read.
sub xmlbif
{
	my ($prolog, $property) = @_;

	return qq{$prolog<BIF VERSION="0.3"><NETWORK><PROPERTY>$property</PROPERTY>
		<VARIABLE><NAME>a</NAME><OUTCOME>x</OUTCOME></VARIABLE>
		<DEFINITION><FOR>a</FOR><TABLE>1</TABLE></DEFINITION></NETWORK></BIF>};
}

sub import_classes
{
	my (@classes) = @_;

	return import_text(encode_json({ prmbench => 1, classes => \@classes }));
}

# Networks.
limit('variables', 1599, sub { import_text(variables(@_)) },
	'54011', 'line 3199: network has more than 1599 variables');
limit(
	'bytes of a name',
	63, sub { import_text(variable('x' x shift, 1)) },
	'42622', 'cannot name a column');
limit('states', 32767, sub { import_text(variable('a', @_)) },
	'54000', 'more than 32767 states');
limit(
	'parents',
	64,
	sub {
		my ($n) = @_;
		import_text(variables($n) . variable('a', 1, map { "v$_" } 1 .. $n));
	},
	'54000',
	'more than 64 parents');
limit(
	'thousandths that a row lacks',
	25, sub { import_text(variable('a', 2) =~ s/1 0;/.5 .@{[ 500 - $_[0] ]};/r) },
	'22023', 'sums to 0.974');
limit(
	'thousandths that a row has too many',
	25, sub { import_text(variable('a', 2) =~ s/1 0;/.5 .@{[ 500 + $_[0] ]};/r) },
	'22023', 'sums to 1.026');

# The cells are 2000 + 2000 * 2498, and the rest.  So many take long to store,
# so the last value is shown to pass by an error that is found later.
my $cells = variable('a', 2000) . variable('b', 2498, 'a');
fails_with(
	$node, import_text($cells . variable('x' x 64, 2000)),
	'42622',
	'cannot name a column',
	'cells: 5000000');
fails_with(
	$node, import_text($cells . variable('c', 2001)),
	'54000',
	'more than 5000000 cells in all',
	'cells: one more');

# XML.
limit('levels', 100,
	sub { my $n = $_[0] - 3; import_text(xmlbif('', '<a>' x $n . '</a>' x $n)) },
	'54000', 'nested more than 100 deep');
limit(
	'attributes',
	1000,
	sub {
		my ($n) = @_;
		import_text(xmlbif('', join ' ', '<a', (map { qq(a$_="= '>") } 1 .. $n), '/>'));
	},
	'54000',
	'more than 1000 attributes');
is(($node->psql('postgres', import_padded(xmlbif('', $_), 'a="b" ', 1001)))[2],
	'', "there are no attributes in $_")
  for '#', '<!-- <a # -->', '<![CDATA[<a #]]>', '<?a <a #?>';
limit(
	'bytes of an XML name',
	50000, sub { import_padded(xmlbif('', '<#/>'), 'a', @_) },
	'2200M', 'Name too long');
for my $markup ('<a b="#"/>', '<!--#-->', '<![CDATA[#]]>')
{
	limit(
		"bytes of $markup",
		9_900_000,
		sub { import_padded(xmlbif('', $markup), 'x', $_[0] - length($markup) + 1) },
		'54000', 'longer than 9900000 bytes');
}

# What is around the DTD does not count.
my $dtd = '<!DOCTYPE BIF [<!ELEMENT BIF ANY>#]>';
my $comment = '<!--' . 'x' x 70000 . '-->';
limit(
	'bytes of a DTD',
	65536,
	sub {
		import_padded(xmlbif("$comment$dtd$comment", ''), ' ', $_[0] - length($dtd) + 1);
	},
	'54000',
	'DTD is longer than 65536 bytes');
limit(
	'defaults in a DTD',
	100,
	sub {
		my ($n) = @_;
		import_text(
			xmlbif(
				"<!DOCTYPE BIF [<!ATTLIST BIF @{[ map { qq(a$_ (x|y) 'x') } 1 .. $n ]}>]>",
				''));
	},
	'54000',
	'more than 100 default values');

# Model documents; sql/limits.sql has the limits of every model.
sub columns
{
	my ($n) = @_;

	return [ map { { name => "k$_", type => 'int', numbering => { start => 1 } } }
		  1 .. $n ];
}

limit(
	'columns of a key',
	32,
	sub {
		my ($n) = @_;
		import_classes(
			{ name => 't', columns => columns($n), key => [ map { "k$_" } 1 .. $n ] });
	},
	'22023',
	'key has 33 columns');
limit(
	'listed columns and attributes',
	1600,
	sub {
		import_classes(
			{
				name => 't',
				columns => columns($_[0] - 1),
				attributes => [ { name => 'a', states => [0] } ]
			});
	},
	'22023',
	'too many columns');
for
  my $case ([ rows => '#', 1, 1 ], [ references => 1, '#', 1 ], [ objects => 1, 1, '#' ])
{
	my ($name, @counts) = @$case;
	my $sql = import_classes(
		{
			name => 't',
			rows => shift @counts,
			slots => [ { name => 's', references => 't', fan_out => [ \@counts ] } ]
		});

	limit("$name seen", 1_000_000_000_000_000, sub { $sql =~ s/"#"/$_[0]/r },
		'22023', '1000000000000001 is out of range');
}

# Ground networks.  The classes "t" and "u" have a variable and a row of cells
# for each of their objects.
sub export_ground
{
	my ($n_states, $n_t, $n_u, @parents) = @_;

	return import_classes(
		{
			name => 't',
			slots => [ { name => 's', references => 'u' } ],
			attributes => [
				{
					name => 'a',
					states => [ 1 .. $n_states ],
					cpd => [ [ 1, (0) x ($n_states - 1) ] ]
				}
			]
		},
		{
			name => 'u',
			attributes => [ { name => 'b', states => [0], parents => \@parents } ]
		})
	  . qq{; SELECT FROM prm_populate(table_rows => '{"t": $n_t, "u": $n_u}', seed => 1);
		SELECT length(prm_export('bif'))};
}

limit(
	'ground parents',
	64,
	sub {
		export_ground(
			1, @_, 1,
			{
				chain => [ { inverse => 's', of => 't' } ],
				attribute => 'a',
				aggregate => 'max'
			});
	},
	'54000',
	'more than 64 parents');
limit('ground cells', 5_000_000, sub { export_ground(1000, 4999, $_[0] - 4_999_000) },
	'54000', 'more than 5000000 table cells');
limit(
	'ground variables',
	500_000, sub { export_ground(1, $_[0] - 1, 1) },
	'54000', 'more than 500000 variables');

done_testing();
