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

/* Set each CPD to its posterior mean, with "prior" added to every count. */
void
prm_fit_cpds(PrmModel *model, const PrmInstance *instance, double prior)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		PrmAttribute *child = &model->attributes[a];
		int n_cells = prm_cpd_rows(model, child) * child->n_states;
		uint32 *counts = prm_count_family(instance, child);

		child->cpd = prm_array(double, n_cells);
		for (int first = 0; first < n_cells; first += child->n_states)
		{
			double total = prior * child->n_states;

			for (int s = 0; s < child->n_states; s++)
				total += counts[first + s];
			for (int s = 0; s < child->n_states; s++)
				child->cpd[first + s] = (counts[first + s] + prior) / total;
		}
		pfree(counts);
	}
}
