# A population conflicts with a serializable reader, as an INSERT would.
#
# Each transaction reads what the other writes, so one of them has to fail.  The
# reader finds no row, and so holds a predicate lock on the index alone.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE flag (raised boolean);
	CREATE TABLE item (id int PRIMARY KEY);
	SELECT FROM prm_adopt_schema(tables => ARRAY['item'::regclass], model => 'adopted');
	SELECT FROM prm_generate_schema(1, seed => 1);
}

teardown
{
	DROP SCHEMA prm, adopted CASCADE;
	DROP TABLE flag, item;
}

session reader
setup				{ BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off; }
step read_generated	{ SELECT count(*) FROM prm.class0 WHERE id = 1; }
step read_adopted	{ SELECT count(*) FROM item WHERE id = 1; }
step raise_flag		{ INSERT INTO flag VALUES (true); COMMIT; }

session writer
setup				{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step read_flag		{ SELECT count(*) FROM flag; }
step fill_generated	{ SELECT n_rows FROM prm_populate(10, seed => 1); }
step fill_adopted	{ SELECT n_rows FROM prm_populate(10, model => 'adopted', seed => 1); }
step end			{ COMMIT; }

permutation read_flag read_generated raise_flag fill_generated end
permutation read_flag read_adopted raise_flag fill_adopted end
