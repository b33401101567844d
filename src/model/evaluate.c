/*
 * evaluate.c
 *	  The state of a parent, for every object of the child's class.

 *
 * An aggregate is computed once per anchor (see route.c), and then copied back
 * along the prefix.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/evaluate.h"
#include "model/route.h"

/* A search can take long, so progress is reported more often than by block. */
#define ANCHORS_PER_REPORT 256

static void
tally_anchor(PrmRoute *route, const PrmCode *codes, PrmRow anchor,
			 PrmTally *tally)
{
	const PrmHistograms *tail = &route->tail;
	const PrmRow *objects;
	PrmRow n_objects = prm_route_follow(route, &anchor, &objects);

	for (PrmRow i = 0; i < n_objects; i++)
	{
		PrmRow object = objects[i];

		CHECK_FOR_INTERRUPTS();
		if (tail->start == NULL)
			prm_tally_add(tally, codes[object], 1);
		else
			for (PrmRow b = tail->start[object]; b < tail->start[object + 1];
				 b++)
				prm_tally_add(tally, tail->bins[b].code, tail->bins[b].count);
	}
}

/* The aggregate per anchor.  Reports "work" in all to "progress". */
static PrmCode *
aggregate_anchors(const PrmInstance *instance, const PrmParent *parent,
				  int prefix_length, PrmProgress *progress, double work)
{
	const PrmModel *model = instance->model;
	PrmRow n_anchors =
		instance->n_rows[prm_step_origin(model, parent->chain[prefix_length])];
	PrmCode *result = prm_array(PrmCode, n_anchors);
	MemoryContext outer = prm_scratch_begin();
	PrmRoute route = prm_route_create(instance, parent, PRM_ROUTE_TO_STATES);
	PrmTally tally =
		prm_tally_create(model->attributes[parent->attribute].n_states);

	for (PrmRow first = 0; first < n_anchors; first += ANCHORS_PER_REPORT)
	{
		int n = Min(ANCHORS_PER_REPORT, n_anchors - first);

		for (PrmRow anchor = first; anchor < first + n; anchor++)
		{
			tally_anchor(&route, instance->codes[parent->attribute], anchor,
						 &tally);
			result[anchor] = prm_tally_aggregate(&tally, parent->aggregate);
			prm_tally_clear(&tally);
		}
		prm_progress_advance(progress, work * n / n_anchors);
	}
	prm_scratch_end(outer);
	return result;
}

/* For each row of the slot's owner, the code of the row that it references. */
static PrmCode *
pull_back(const PrmInstance *instance, int slot, const PrmCode *codes,
		  PrmCode none)
{
	PrmRow n_rows = instance->n_rows[instance->model->slots[slot].owner];
	const PrmRow *links = instance->links[slot];
	PrmCode *result = prm_array(PrmCode, n_rows);

	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		result[row] = links[row] != PRM_NO_ROW ? codes[links[row]] : none;
	}
	return result;
}

/*
 * The parent's column.  It is newly allocated unless the chain is empty, when
 * it is the instance's own.  An aggregate counts as a pass over the child's
 * rows in "progress", which may be NULL.
 */
const PrmCode *
prm_evaluate_parent(const PrmInstance *instance, const PrmParent *parent,
					PrmProgress *progress)
{
	int prefix_length = prm_prefix_length(parent);
	PrmCode *stored = instance->codes[parent->attribute];
	PrmCode *codes = stored;

	if (prefix_length < parent->chain_length)
	{
		int child_class = prm_step_origin(instance->model, parent->chain[0]);

		codes = aggregate_anchors(instance, parent, prefix_length, progress,
								  instance->n_rows[child_class]);
	}
	for (int i = prefix_length - 1; i >= 0; i--)
	{
		PrmCode *nearer =
			pull_back(instance, parent->chain[i].slot, codes,
					  instance->model->attributes[parent->attribute].n_states);

		if (codes != stored)
			pfree(codes);
		codes = nearer;
	}
	return codes;
}

/* A bound on the bytes needed to evaluate and keep all of a child's parents. */
double
prm_family_memory(const PrmModel *model, const double *n_rows,
				  const PrmAttribute *child)
{
	double columns = 0;
	double peak = 0;

	for (int p = 0; p < child->n_parents; p++)
	{
		if (child->parents[p].chain_length > 0)
			columns += n_rows[child->owner] * sizeof(PrmCode);
		peak = Max(peak, columns + prm_route_memory(model, n_rows,
													&child->parents[p]));
	}
	return peak;
}
