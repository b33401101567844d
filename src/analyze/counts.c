/*
 * counts.c
 *	  How often each cell of a CPD occurs, and the CPD that this suggests.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "analyze/analyze.h"
#include "base/memory.h"
#include "model/evaluate.h"

/*
 * Counts laid out as the child's CPD is.  The child may be from another
 * structure over the instance's schema, made by prm_copy_schema().
 */
uint32 *
prm_count_family(const PrmInstance *instance, const PrmAttribute *child)
{
	const PrmModel *model = instance->model;
	const PrmCode *codes =
		instance->codes[prm_find_attribute(model, child->owner, child->name)];
	PrmRow n_rows = instance->n_rows[child->owner];
	uint32 *counts =
		prm_array0(uint32, (Size) prm_cpd_rows(model, child) * child->n_states);
	MemoryContext outer = prm_scratch_begin();
	const PrmCode *parent_codes[PRM_MAX_PARENTS];
	int32 configurations[PRM_BLOCK_ROWS];

	for (int p = 0; p < child->n_parents; p++)
		parent_codes[p] =
			prm_evaluate_parent(instance, &child->parents[p], NULL);

	for (PrmRow first = 0; first < n_rows; first += PRM_BLOCK_ROWS)
	{
		int n = Min(PRM_BLOCK_ROWS, n_rows - first);

		CHECK_FOR_INTERRUPTS();
		prm_configurations(model, child, parent_codes, first, n,
						   configurations);
		for (int i = 0; i < n; i++)
			counts[configurations[i] * child->n_states + codes[first + i]]++;
	}
	prm_scratch_end(outer);
	return counts;
}

/* False, with nothing set, if there is nothing to share out. */
static bool
set_shares(double *shares, const uint32 *counts, int n_states, double prior)
{
	double total = prior * n_states;

	for (int s = 0; s < n_states; s++)
		total += counts[s];
	for (int s = 0; total > 0 && s < n_states; s++)
		shares[s] = (counts[s] + prior) / total;
	return total > 0;
}

/*
 * Set each CPD to its posterior mean, with "prior" added to every count.
 *
 * A real table has many states and often few rows, and a prior would drown its
 * counts.  It gets its frequencies as they are, and those of the whole column
 * for a configuration that does not occur.
 */
void
prm_fit_cpds(PrmModel *model, const PrmInstance *instance, double prior)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		PrmAttribute *child = &model->attributes[a];
		int n_states = child->n_states;
		int n_cells = prm_cpd_rows(model, child) * n_states;
		bool real = model->classes[child->owner].rows_seen > 0 &&
					instance->n_rows[child->owner] > 0;
		uint32 *counts = prm_count_family(instance, child);
		uint32 *column = prm_array0(uint32, n_states);

		for (int cell = 0; cell < n_cells; cell++)
			column[cell % n_states] += counts[cell];
		child->cpd = prm_array(double, n_cells);
		for (int first = 0; first < n_cells; first += n_states)
			if (!set_shares(child->cpd + first, counts + first, n_states,
							real ? 0 : prior))
				set_shares(child->cpd + first, column, n_states, 0);
		pfree(column);
		pfree(counts);
	}
}
