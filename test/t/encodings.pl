# A model means the same, and gives the same rows, in a database of any encoding.
use strict;
use warnings;
use utf8;

use Encode;
use PrmTest;
use Test::More;

my $node = start_node('encodings', conf => 'client_min_messages = warning');

# The scripts and their results are in UTF-8, whatever the database has.
sub query
{
	my ($database, $sql) = @_;

	return decode('UTF-8',
		$node->safe_psql($database, encode('UTF-8', "SET client_encoding = UTF8; $sql")));
}

sub document
{
	my ($word, $other) = @_;

	return qq{{"prmbench": 1, "classes": [
		{"name": "$word", "attributes": [{"name": "$other", "states": ["$word", "$other", "z"]}]},
		{"name": "$other", "slots": [{"name": "${word}_id", "references": "$word"}],
		 "attributes": [{"name": "$word", "states": ["$other", "a"],
			"parents": [{"chain": ["${word}_id"], "attribute": "$other"}]}]}]}};
}

sub results
{
	my ($database, $word, $other) = @_;
	my $document = document($word, $other);
	my $bytes = unpack 'H*', encode('UTF-16', $document);
	my %queries = (
		'rows' =>
		  qq{SELECT fingerprint FROM prm_runs; TABLE "$word"."$word"; TABLE "$word"."$other"},
		'labels' => 'SELECT label FROM prm_dependencies',
		'a learnt model' => "SELECT prm_learn(model => '$word')",
		'a workload' => "SELECT prm_generate_workload(9, 2, '$word', 1);
			SELECT count_ok FROM prm_run_workload('$word', true)",
		'an adopted model' => qq{BEGIN; SELECT prm_adopt_schema('{$word}', seed => 1);
			SELECT prm_export(); ROLLBACK},
		'a file in UTF-16' => "BEGIN; SELECT prm_import('\\x$bytes'::bytea, seed => 1);
			SELECT prm_export(); ROLLBACK",
		(
			map { ("export as $_" => "SELECT prm_export('$_', '$word')") }
			  qw(json pgmx xmlbif bif dot sql sdv)),
		(
			map {
				(
					"import of $_" =>
					  "BEGIN; SELECT prm_import(prm_export('$_', '$word'));
					SELECT prm_export(); ROLLBACK")
			} qw(json pgmx xmlbif bif)));

	my (undef, %results) = split /^-- result: (.*)\n/m, query(
		$database, "SELECT prm_import('$document', '$word', 1, replace => true);
		SELECT prm_populate(12, model => '$word', seed => 1, skeleton => 'uniform');\n"
		  . join('', map { "\\echo -- result: $_\n$queries{$_};\n" } sort keys %queries)
		  . "DO 'BEGIN PERFORM prm_drop_model(''$word''); END'");

	# Long labels are broken by their length in bytes.
	$results{'export as dot'} =~ s/\\n//g;
	return \%results;
}

for my $case ([qw(LATIN1 café größe)], [qw(EUC_JP 映画 種類)], [qw(SQL_ASCII café 種類)])
{
	my ($encoding, @words) = @$case;

	query('postgres',
		qq{CREATE DATABASE "$encoding" TEMPLATE template0 ENCODING '$encoding'});
	query($encoding, 'CREATE EXTENSION prmbench');
	my $expected = results('postgres', @words);
	my $got = results($encoding, @words);

	is($got->{$_}, $expected->{$_}, "$encoding: $_") for sort keys %$expected;
}

my $foreign = unpack 'H*', encode('UTF-8', document(qw(映画 種類)));
fails_with($node, "\\c LATIN1\nSELECT prm_import('\\x$foreign'::bytea)",
	'22P05', 'LATIN1', 'a character that the database lacks is refused');

done_testing();
