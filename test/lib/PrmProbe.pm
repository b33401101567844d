# Declares the functions of test/probe/probe.c.
package PrmProbe;

use strict;
use warnings;

use Cwd qw(abs_path);
use Exporter 'import';

our @EXPORT = qw(load_probe);

sub load_probe
{
	my ($node) = @_;
	my $module = abs_path('test/probe') . '/probe';

	for my $signature (
		'probe_schema(int, int, float8, float8, bigint) RETURNS jsonb',
		'probe_chain_count(jsonb, int, int, int) RETURNS float8',
		'probe_chain(jsonb, int, int, int, bool, bigint) RETURNS text',
		'probe_chi_square_tail(float8, float8) RETURNS float8')
	{
		$node->safe_psql('postgres',
			"CREATE FUNCTION $signature AS '$module' LANGUAGE C STRICT");
	}
	return;
}

1;
