/*
 * instance.c
 *	  A model's objects, as plain columns.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "base/random.h"
#include "model/instance.h"

/* An instance with no rows and no columns yet. */
PrmInstance *
prm_instance_create(const PrmModel *model, int part)
{
	PrmInstance *instance = palloc0(sizeof(PrmInstance));

	instance->model = model;
	instance->part = part;
	instance->n_rows = prm_array0(PrmRow, model->n_classes);
	instance->links = prm_array0(PrmRow *, model->n_slots);
	instance->codes = prm_array0(PrmCode *, model->n_attributes);
	instance->ranks = prm_array0(PrmRow *, model->n_slots);
	instance->variants = prm_array0(uint8 *, model->n_classes);
	return instance;
}

/* Bytes in the columns of an instance with these class sizes. */
double
prm_instance_memory(const PrmModel *model, const double *n_rows)
{
	double bytes = 0;

	for (int c = 0; c < model->n_classes; c++)
		bytes += n_rows[c] *
				 (double) (model->classes[c].n_slots * sizeof(PrmRow) +
						   model->classes[c].n_attributes * sizeof(PrmCode));
	return bytes;
}

/*
 * For n rows from "first", the row of the child's CPD that applies, given a
 * column per parent.
 */
void
prm_configurations(const PrmModel *model, const PrmAttribute *child,
				   const PrmCode *const *parent_codes, PrmRow first, int n,
				   int32 *configurations)
{
	memset(configurations, 0, n * sizeof(int32));
	for (int p = 0; p < child->n_parents; p++)
	{
		const PrmCode *codes = parent_codes[p] + first;
		int n_states = prm_parent_states(model, &child->parents[p]);

		for (int i = 0; i < n; i++)
			configurations[i] = configurations[i] * n_states + codes[i];
	}
}

/*
 * A key's value in one row, as a position in the numbering that it has or
 * copies.  Where a slot is null but this column of it cannot be, any value
 * does.
 */
int64
prm_key_ordinal(const PrmInstance *instance, int cls, int key, PrmRow row)
{
	const PrmKey *column = &instance->model->classes[cls].keys[key];

	while (column->source >= 0)
	{
		row = instance->links[column->source][row];
		if (row == PRM_NO_ROW)
			return column->nullable ? PRM_NULL_KEY : 0;
		prm_follow_source(instance->model, &cls, &key);
		column = &instance->model->classes[cls].keys[key];
	}
	if (column->numbering.repeats)
		return row % column->numbering.capacity;
	if (column->numbering.within >= 0)
		return instance->ranks[column->numbering.within][row];
	return (instance->part - 1) * PRM_KEYS_PER_PART + row;
}

static inline uint64
hash_cell(const PrmStream *hash, PrmRow row, uint32 value)
{
	return prm_random_at(hash, (uint64) row << 32 | value);
}

/*
 * A hash of the class sizes, links and states.  It is a sum over cells, so the
 * fingerprints of parts add up to that of the whole.
 */
uint64
prm_instance_fingerprint(const PrmInstance *instance)
{
	const PrmModel *model = instance->model;
	PrmStream hash = prm_stream(0, PRM_DRAW_FINGERPRINT, 0, instance->part);
	uint64 sum = 0;

	for (int c = 0; c < model->n_classes; c++)
		sum += hash_cell(&hash, c, instance->n_rows[c]);

	for (int s = 0; s < model->n_slots; s++)
	{
		const PrmRow *links = instance->links[s];
		PrmRow n_rows = instance->n_rows[model->slots[s].owner];

		hash = prm_stream(1, PRM_DRAW_FINGERPRINT, s, instance->part);
		for (PrmRow row = 0; row < n_rows; row++)
		{
			CHECK_FOR_INTERRUPTS();
			sum += hash_cell(&hash, row, links[row]);
		}
	}
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmCode *codes = instance->codes[a];
		PrmRow n_rows = instance->n_rows[model->attributes[a].owner];

		hash = prm_stream(2, PRM_DRAW_FINGERPRINT, a, instance->part);
		for (PrmRow row = 0; row < n_rows; row++)
		{
			CHECK_FOR_INTERRUPTS();
			sum += hash_cell(&hash, row, codes[row]);
		}
	}
	return sum;
}
