# The lock table: the largest call that is let through fits, the next is refused,
# and the setting that the refusal names is enough.
use strict;
use warnings;

use PrmTest;
use Test::More;

# So small a table leaves next to nothing spare for an estimate that is too low.
my $node = start_node('locks', conf => <<~'END');
	max_connections = 10
	max_wal_senders = 0
	max_worker_processes = 0
	autovacuum = off
	max_pred_locks_per_transaction = 10
	END

# Version 17 has one more process of its own.
$node->append_conf('postgresql.conf', 'max_connections = 9') if $node->pg_version >= 17;

sub set_max_locks
{
	my ($n) = @_;

	$node->append_conf('postgresql.conf', "max_locks_per_transaction = $n");
	$node->restart;
	return;
}

# The setting that a refusal names, or 0 if the statements work.  They are undone.
sub needs
{
	my ($sql) = @_;
	my (undef, undef, $error) = $node->psql(
		'postgres',
		"BEGIN; SET client_min_messages = error; $sql; ROLLBACK",
		extra_params => [ '-v', 'VERBOSITY=verbose' ]);

	return 0 if $error eq '';
	return $error =~ /ERROR:  53400: cannot .*max_locks_per_transaction to (\d+)/s
	  ? $1
	  : die "$sql: $error";
}

# A call that imports a chain of classes with one attribute each.
sub import_chain
{
	my ($n_classes, $states, $options) = @_;
	my @classes = map {
		{
			name => "c$_",
			attributes => [ { name => 'a', states => $states } ],
			slots => [ $_ > 1 ? { name => 's', references => 'c' . ($_ - 1) } : () ]
		}
	} 1 .. $n_classes;

	return sprintf 'SELECT count(*) FROM prm_import(%s, seed => 1, %s)',
	  json_literal({ prmbench => 1, classes => \@classes }), $options;
}

# Fourteen processes have 14 * 160 * 1.4 - 600 = 2536 locks.  A class of the chain
# takes 5, and the call 20.
set_max_locks(160);
is(needs(import_chain(503, [ 0, 1 ], "model => 'm'")), 0, 'the last size that fits');
is(needs(import_chain(504, [ 0, 1 ], "model => 'm'")), 161, 'one class more');
cmp_ok(needs('SELECT prm_generate_schema(5000)'), '>', 160,
	'a schema is refused undrawn');

set_max_locks(40);
is(needs(import_chain(100, [ 0, 1 ], "model => 'm'")), 0, 'a model fits');
cmp_ok(needs(join ';', map { import_chain(100, [ 0, 1 ], "model => 'm$_'") } 1, 2),
	'>', 40, 'but not two in one transaction');

# Indexes and TOAST tables have locks too.
my $create = import_chain(60, [ 'x', 'y' ], "model => 'm', index_fks => true");
my $replace = import_chain(20, [ 0, 1 ], "model => 'm', replace => true");

for my $case (
	[ create => $create, 'commit' ],
	[
		fill => "SELECT prm_populate(900, model => 'm', skeleton => 'uniform', seed => 1)"
	],
	[ clone => "SELECT prm_clone('copy', 'm')" ],
	[ replace => $replace ],
	[ drop => "SELECT prm_drop_model('m')" ])
{
	my ($name, $sql, $commit) = @$case;

	set_max_locks(10);
	my $named = needs($sql);

	set_max_locks($named - 1);
	is(needs($sql), $named, "$name: refused one below the setting named");
	set_max_locks($named);
	is(needs($sql), 0, "$name: works at it");

	# Nor is much refused that would have fitted.  The margin is for older
	# minor releases, which take over a third fewer locks for a new table.
	my ($held) = $node->safe_psql(
		'postgres', qq{BEGIN; $sql \\g /dev/null
		SELECT count(DISTINCT (relation, classid, objid)) FROM pg_locks
		WHERE pid = pg_backend_pid();} . ($commit // 'rollback'));
	cmp_ok($named * 14, '<', 1.7 * $held, "$name: near what pg_locks shows");
}

done_testing();
