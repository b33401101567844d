/*
 * batch.c
 *	  An instance's rows as the values that a table stores.
 *
 * Every write path takes its rows from here, so all of them store the same.
 */
#include "postgres.h"

#include "utils/datum.h"

#include "base/memory.h"
#include "store/table.h"

/* A bound on the bytes of data in one row, padding included. */
Size
prm_widest_row(const PrmModel *model, const PrmTable *table)
{
	const PrmClass *cls = table->cls;
	Size width = (1 + cls->n_slots) * sizeof(int64);

	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmColumn *column = &table->columns[1 + cls->n_slots + a];
		Size widest = 0;

		for (int s = 0;
			 s < model->attributes[cls->first_attribute + a].n_states; s++)
			widest =
				Max(widest, datumGetSize(column->states->values[s][0],
										 column->by_value, column->length));
		width += MAXALIGN(widest);
	}
	return width;
}

PrmBatch
prm_batch_create(const PrmTable *table, int capacity)
{
	PrmBatch batch = {.capacity = capacity,
					  .values = prm_array(Datum *, table->n_columns)};

	for (int i = 0; i < table->n_columns; i++)
		batch.values[i] = prm_array(Datum, capacity);
	return batch;
}

/* As many rows from "first" on as the batch holds. */
void
prm_batch_fill(PrmBatch *batch, const PrmTable *table,
			   const PrmInstance *instance, PrmRow first)
{
	const PrmClass *cls = table->cls;
	int n = Min(batch->capacity,
				instance->n_rows[cls - instance->model->classes] - first);
	int64 first_key = (instance->part - 1) * PRM_KEYS_PER_PART + 1;
	int column = 1;

	batch->n_rows = n;
	for (int i = 0; i < n; i++)
		batch->values[0][i] = Int64GetDatum(first_key + first + i);

	for (int s = 0; s < cls->n_slots; s++, column++)
	{
		const PrmRow *links = instance->links[cls->first_slot + s] + first;
		Datum *values = batch->values[column];

		for (int i = 0; i < n; i++)
			values[i] = Int64GetDatum(first_key + links[i]);
	}
	for (int a = 0; a < cls->n_attributes; a++, column++)
	{
		const PrmCode *codes =
			instance->codes[cls->first_attribute + a] + first;
		Datum *const *states = table->columns[column].states->values;
		Datum *values = batch->values[column];

		for (int i = 0; i < n; i++)
			values[i] = states[codes[i]][0];
	}
}
