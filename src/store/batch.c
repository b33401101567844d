/*
 * batch.c
 *	  An instance's rows as the values that a table stores.
 *
 * Every write path takes its rows from here, so all of them store the same.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datum.h"

#include "base/memory.h"
#include "store/values.h"

/* A guess at a key's text or a drawn number, neither of which is long. */
#define GUESSED_WIDTH 64

bool
prm_column_can_be_null(const PrmTable *table, int column)
{
	if (column < table->cls->n_keys)
		return table->cls->keys[column].nullable;
	return table->columns[column].states->null_state != PRM_NO_STATE;
}

static Size
widest_value(const PrmColumn *column)
{
	const PrmStates *states = column->states;
	Size widest;

	if (column->length > 0)
		return column->length;
	if (states == NULL)
		return GUESSED_WIDTH;

	widest = states->n_ranges > 0 ? GUESSED_WIDTH : 0;
	for (int s = 0; s < states->attribute->n_states; s++)
	{
		const PrmState *state = &states->attribute->states[s];
		int n_values = prm_state_is_value(state) ? 1 : state->n_values;

		for (int i = 0; i < n_values; i++)
			widest = Max(widest, datumGetSize(states->values[s][i], false,
											  column->length));
	}
	return widest;
}

/* The bytes of data in a row, with padding: a bound, if the keys are plain. */
Size
prm_widest_row(const PrmTable *table)
{
	Size width = 1;

	for (int i = 0; i < table->n_columns; i++)
		width += MAXALIGN(widest_value(&table->columns[i]));
	return width;
}

PrmBatch
prm_batch_create(const PrmTable *table, int capacity)
{
	PrmBatch batch = {.capacity = capacity,
					  .values = prm_array(Datum *, table->n_columns),
					  .nulls = prm_array(bool *, table->n_columns)};

	for (int i = 0; i < table->n_columns; i++)
	{
		batch.values[i] = prm_array(Datum, capacity);
		batch.nulls[i] = prm_array0(bool, capacity);
	}
	return batch;
}

/* Plain keys and single-valued states need no call per value. */
static bool
fill_quickly(Datum *values, int n, const PrmTable *table, int column,
			 const PrmInstance *instance, PrmRow first)
{
	const PrmClass *cls = table->cls;
	const PrmStates *states = table->columns[column].states;
	int64 first_key = (instance->part - 1) * PRM_KEYS_PER_PART + 1;

	if (states != NULL && states->n_singles == states->attribute->n_states)
	{
		const PrmCode *codes =
			instance->codes[prm_attribute_of(table, column)] + first;

		for (int i = 0; i < n; i++)
			values[i] = states->values[codes[i]][0];
	}
	else if (states != NULL || !prm_has_plain_keys(cls) ||
			 cls->keys[column].nullable)
		return false;
	else if (cls->keys[column].source >= 0)
	{
		const PrmRow *links = instance->links[cls->keys[column].source] + first;

		for (int i = 0; i < n; i++)
			values[i] = Int64GetDatum(first_key + links[i]);
	}
	else
		for (int i = 0; i < n; i++)
			values[i] = Int64GetDatum(first_key + first + i);
	return true;
}

/* As many rows from "first" on as the batch holds.  Values may be allocated. */
void
prm_batch_fill(PrmBatch *batch, const PrmTable *table,
			   const PrmInstance *instance, PrmRow first)
{
	batch->n_rows =
		Min(batch->capacity,
			instance->n_rows[table->cls - instance->model->classes] - first);
	for (int column = 0; column < table->n_columns; column++)
	{
		if (fill_quickly(batch->values[column], batch->n_rows, table, column,
						 instance, first))
			continue;
		for (int i = 0; i < batch->n_rows; i++)
		{
			CHECK_FOR_INTERRUPTS();
			batch->values[column][i] = prm_cell_value(
				table, column, instance, first + i, &batch->nulls[column][i]);
		}
	}
}
