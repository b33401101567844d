# The SQL in the README, the docs and the examples runs, and transcripts are true.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use PrmTest;
use Test::More;

my $node = start_node('docs', conf => 'jit = off');

# A script that does not create the extension finds it there.
sub run_script
{
	my ($script, $name, @options) = @_;
	my ($output, $errors);

	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS page; CREATE DATABASE page');
	$node->safe_psql('page', 'CREATE EXTENSION prmbench')
	  if $script !~ /CREATE EXTENSION/;
	ok(
		IPC::Run::run(
			[ qw(psql -X -v ON_ERROR_STOP=1), @options, '-d', $node->connstr('page') ],
			\$script, \$output, \$errors),
		"$name runs") or diag $errors;
	return $output;
}

sub blocks
{
	my ($page, $language) = @_;

	return join '', $page =~ /^ *```$language\n(.*?)^ *```$/gms;
}

for my $path ('README.md', glob 'docs/*.md')
{
	my $page = slurp_file($path);
	my $directory = $path =~ s/[^\/]*\z//r;

	is_deeply([ grep { !-e "$directory$_" } $page =~ /\]\(([\w.\/]+)[#)]/g ],
		[], "$path has no dead links");
	run_script(blocks($page, 'sql'), $path) if blocks($page, 'sql');

	my $transcript = blocks($page, 'console');
	next if $transcript !~ /^=> /;
	is(
		run_script(
			join('', $transcript =~ /^=> (.*\n)/gm),
			"the transcript in $path",
			qw(-P footer=off)) =~ s/ +$//gmr =~ s/\n+/\n/gr,
		$transcript =~ s/^=> .*\n//gmr,
		'and prints what it shows');
}

run_script(slurp_file($_), $_) for glob 'examples/*.sql';
ok(import_file($node, $_, 'replace => true'), "$_ imports") for glob 'examples/*.json';

my $manual = join '', map { slurp_file($_) } glob 'docs/*.md';
is_deeply(
	[
		grep { $manual !~ /`$_\b/ } map { $_->[0] } rows(
			$node, q{SELECT DISTINCT unnest(proname::text || proargnames) FROM pg_proc
			WHERE proname ~ '^prm_' AND obj_description(oid) !~ '^internal'
				AND proname !~ '^prm_document'
			EXCEPT SELECT unnest(proargnames[pronargs + 1:]) FROM pg_proc WHERE proname ~ '^prm_'
			EXCEPT SELECT unnest(proargnames[:1]) FROM pg_proc WHERE proname ~ '^prm_'})
	],
	[],
	'the manual has every function and option');

done_testing();
