/*
 * sequences.c
 *	  Moving the sequences of serial and identity columns past the new keys.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "store/facts.h"
#include "store/names.h"
#include "store/populate.h"
#include "store/scale.h"
#include "store/values.h"

/* The highest value in an integer column; false if it has none. */
static bool
find_highest(const PrmTable *table, int column, const PrmInstance *instance,
			 int64 *highest)
{
	PrmRow n_rows = instance->n_rows[table->cls - instance->model->classes];
	PrmScale scale;
	MemoryContext outer;
	bool found = false;

	if (!prm_scale_init(&scale, table->columns[column].type,
						table->columns[column].typmod, 0) ||
		scale.digits > 0)
		return false;

	outer = prm_scratch_begin();
	for (PrmRow row = 0; row < n_rows; row++)
	{
		bool null;
		Datum value = prm_cell_value(table, column, instance, row, &null);
		int64 position;

		CHECK_FOR_INTERRUPTS();
		if (!null && prm_scale_position(&scale, value, &position))
		{
			*highest = found ? Max(*highest, position) : position;
			found = true;
		}
		MemoryContextReset(CurrentMemoryContext);
	}
	prm_scratch_end(outer);
	return found;
}

static void
advance(Oid sequence, int64 highest)
{
	Oid types[] = {REGCLASSOID, INT8OID};
	Datum values[] = {ObjectIdGetDatum(sequence), Int64GetDatum(highest)};

	/*
	 * Never backwards, nor past the end of the sequence, nor one that counts
	 * down.
	 */
	prm_execute_with(
		psprintf(
			"SELECT pg_catalog.setval($1, least($2, seqmax)) FROM %s, pg_catalog.pg_sequence"
			" WHERE seqrelid OPERATOR(pg_catalog.=) $1 AND seqincrement OPERATOR(pg_catalog.>) 0"
			" AND last_value OPERATOR(pg_catalog.<=) $2",
			prm_relation_name(sequence)),
		lengthof(types), types, values);
}

/*
 * This comes before the rows, so that those which triggers add get later
 * numbers.
 */
void
prm_advance_sequences(const PrmTable *table, const PrmInstance *instance)
{
	Relation rel = table_open(table->relid, NoLock);

	for (int i = 0; i < table->n_columns; i++)
	{
		Oid sequence = prm_column_sequence(rel, table->columns[i].attnum);
		int64 highest = 0;

		if (OidIsValid(sequence) && find_highest(table, i, instance, &highest))
			advance(sequence, highest);
	}
	table_close(rel, NoLock);
}
