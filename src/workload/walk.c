/*
 * walk.c
 *	  Random rows of a join, and estimates of its size from them.
 *
 * A walk starts at a random row and takes a random partner at each join.  Its
 * weight is the inverse of its probability, so the mean weight of many is an
 * unbiased estimate of the join's size.
 */
#include "postgres.h"

#include "workload/draft.h"

static const PrmGroups *
referrers(PrmDrafting *drafting, int s)
{
	const PrmInstance *instance = drafting->instance;
	const PrmSlot *slot = &drafting->model->slots[s];

	if (drafting->referrers[s].start == NULL)
		drafting->referrers[s] = prm_group_rows(instance->links[s], NULL,
												instance->n_rows[slot->owner],
												instance->n_rows[slot->target]);
	return &drafting->referrers[s];
}

/* Fill in the row of alias "to" from that of "from", unless it has none. */
static void
take_step(PrmDrafting *drafting, PrmWalk *walk, int from, int to, PrmStep step)
{
	PrmRow row = walk->rows[from];
	const PrmGroups *groups;
	PrmRow size;

	if (!step.inverse)
	{
		walk->rows[to] = drafting->instance->links[step.slot][row];
		walk->weight *= walk->rows[to] != PRM_NO_ROW;
		return;
	}

	groups = referrers(drafting, step.slot);
	size = groups->start[row + 1] - groups->start[row];
	walk->weight *= size;
	if (size > 0)
		walk->rows[to] =
			groups->members[groups->start[row] +
							prm_next_below(&drafting->stream, size)];
}

/* Most rows of a small table may lead nowhere, so start at the largest. */
static int
largest_alias(const PrmQuery *query, const PrmRow *n_rows)
{
	int largest = 0;

	for (int i = 1; i < query->n_aliases; i++)
		if (n_rows[query->aliases[i].cls] > n_rows[query->aliases[largest].cls])
			largest = i;
	return largest;
}

/* Predicates play no part here. */
void
prm_walk(PrmDrafting *drafting, const PrmQuery *query, PrmWalk *walk)
{
	const PrmAlias *aliases = query->aliases;
	int start = largest_alias(query, drafting->instance->n_rows);
	PrmRow n_rows = drafting->instance->n_rows[aliases[start].cls];
	bool visited[PRM_MAX_JOINS + 1] = {0};

	walk->weight = n_rows;
	walk->rows[start] = prm_next_below(&drafting->stream, n_rows);

	/* Up to the root, and then down every other branch. */
	for (int i = start; i > 0 && walk->weight > 0; i = aliases[i].origin)
	{
		PrmStep back = {aliases[i].step.slot, !aliases[i].step.inverse};

		take_step(drafting, walk, i, aliases[i].origin, back);
		visited[i] = true;
	}
	for (int i = 1; i < query->n_aliases && walk->weight > 0; i++)
		if (!visited[i])
			take_step(drafting, walk, aliases[i].origin, i, aliases[i].step);
}

static bool
satisfies(const PrmDrafting *drafting, const PrmQuery *query,
		  const PrmWalk *walk)
{
	for (int p = 0; p < query->n_predicates; p++)
	{
		const PrmPredicate *predicate = &query->predicates[p];

		if (!prm_predicate_passes(predicate,
								  &drafting->axes[predicate->attribute],
								  prm_walk_state(drafting, walk, predicate)))
			return false;
	}
	return true;
}

/* From PRM_N_WALKS walks over the query's joins. */
double
prm_estimate_rows(const PrmDrafting *drafting, const PrmQuery *query,
				  const PrmWalk *walks)
{
	double sum = 0;

	for (int w = 0; w < PRM_N_WALKS; w++)
		if (walks[w].weight > 0 && satisfies(drafting, query, &walks[w]))
			sum += walks[w].weight;
	return sum / PRM_N_WALKS;
}
