/*
 * statistics.c
 *	  The sets of columns whose joint distribution the planner should know.
 *
 * Only a parent with the empty chain is in the same row as its child.  The
 * planner applies one statistics object to a clause, and cannot chain them, so
 * columns that such dependencies connect go into one set while its list of most
 * common values can hold every combination.  Otherwise each child gets a set
 * with its parents.
 */
#include "postgres.h"

#include "base/memory.h"
#include "workload/workload.h"

static PrmGraph *
local_parent_graph(const PrmModel *model, const PrmAxis *axes)
{
	PrmGraph *graph = prm_graph_create(model->n_attributes);

	for (int a = 0; a < model->n_attributes; a++)
	{
		for (int p = 0; p < model->attributes[a].n_parents; p++)
		{
			const PrmParent *parent = &model->attributes[a].parents[p];

			if (parent->chain_length == 0 && axes[a].comparable &&
				axes[parent->attribute].comparable)
				prm_list_append(&graph->edges[a], parent->attribute);
		}
	}
	return graph;
}

static void
add_set(PrmColumnSets *result, int attribute, const int *others, int n_others)
{
	PrmIntList set = {0};

	prm_list_append(&set, attribute);
	for (int i = 0; i < n_others; i++)
		prm_list_append(&set, others[i]);
	prm_list_sort(&set);
	result->sets = prm_grow(result->sets, result->n, sizeof(PrmIntList));
	result->sets[result->n++] = set;
}

/* Whether the attribute and its parents are all parents of another. */
static bool
is_covered(const PrmGraph *graph, const PrmIntList *neighbors, int attribute,
		   int max_columns)
{
	const PrmIntList *parents = &graph->edges[attribute];

	for (int i = 0; i < neighbors->n; i++)
	{
		const PrmIntList *others = &graph->edges[neighbors->items[i]];
		bool covered =
			others->n < max_columns && prm_list_find(others, attribute) >= 0;

		for (int p = 0; covered && p < parents->n; p++)
			covered = prm_list_find(others, parents->items[p]) >= 0;
		if (covered)
			return true;
	}
	return false;
}

static double
count_cells(const PrmModel *model, const int *attributes, int n)
{
	double cells = 1;

	for (int i = 0; i < n; i++)
		cells *= model->attributes[attributes[i]].n_states;
	return cells;
}

PrmColumnSets
prm_related_columns(const PrmModel *model, const PrmAxis *axes, int max_columns,
					int max_cells)
{
	PrmGraph *graph = local_parent_graph(model, axes);
	PrmGraph *links = prm_graph_undirected(graph);
	bool *done = prm_array0(bool, model->n_attributes);
	PrmColumnSets result = {0};

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmIntList *parents = &graph->edges[a];
		int n;

		if (done[a] || parents->n == 0)
			continue;

		n = prm_graph_reach(links, a, max_columns);
		if (n <= max_columns &&
			count_cells(model, links->queue, n) <= max_cells)
		{
			add_set(&result, a, links->queue + 1, n - 1);
			for (int i = 0; i < n; i++)
				done[links->queue[i]] = true;
		}
		else if (!is_covered(graph, &links->edges[a], a, max_columns))
			for (int p = 0; p < parents->n; p += max_columns - 1)
				add_set(&result, a, parents->items + p,
						Min(parents->n - p, max_columns - 1));
	}
	return result;
}
