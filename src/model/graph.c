/*
 * graph.c
 *	  The directed graphs in a model, and orders on them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/graph.h"

void
prm_list_append(PrmIntList *list, int item)
{
	list->items = prm_grow(list->items, list->n, sizeof(int));
	list->items[list->n++] = item;
}

/* The item's position, or -1. */
int
prm_list_find(const PrmIntList *list, int item)
{
	for (int i = 0; i < list->n; i++)
		if (list->items[i] == item)
			return i;
	return -1;
}

static int
compare_ints(const void *a, const void *b)
{
	int left = *(const int *) a;
	int right = *(const int *) b;

	return (left > right) - (left < right);
}

void
prm_list_sort(PrmIntList *list)
{
	if (list->n > 1)
		qsort(list->items, list->n, sizeof(int), compare_ints);
}

PrmGraph *
prm_graph_create(int n_nodes)
{
	PrmGraph *graph = palloc0(sizeof(PrmGraph));

	graph->n_nodes = n_nodes;
	graph->edges = prm_array0(PrmIntList, n_nodes);
	graph->reached_in = prm_array0(uint64, n_nodes);
	graph->queue = prm_array(int, n_nodes);
	return graph;
}

/* A copy with every edge in both directions. */
PrmGraph *
prm_graph_undirected(const PrmGraph *graph)
{
	PrmGraph *result = prm_graph_create(graph->n_nodes);

	for (int node = 0; node < graph->n_nodes; node++)
	{
		for (int i = 0; i < graph->edges[node].n; i++)
		{
			int other = graph->edges[node].items[i];

			prm_list_append(&result->edges[node], other);
			prm_list_append(&result->edges[other], node);
		}
	}
	return result;
}

/* Classes, each pointing to those that it references. */
PrmGraph *
prm_slot_graph(const PrmModel *model)
{
	PrmGraph *graph = prm_graph_create(model->n_classes);

	for (int s = 0; s < model->n_slots; s++)
		prm_list_append(&graph->edges[model->slots[s].owner],
						model->slots[s].target);
	return graph;
}

/* Attributes, each pointing to its parents. */
PrmGraph *
prm_parent_graph(const PrmModel *model)
{
	PrmGraph *graph = prm_graph_create(model->n_attributes);

	for (int a = 0; a < model->n_attributes; a++)
		for (int p = 0; p < model->attributes[a].n_parents; p++)
			prm_list_append(&graph->edges[a],
							model->attributes[a].parents[p].attribute);
	return graph;
}

/* Breadth-first search, which gives up once it has found "goal". */
static int
search(PrmGraph *graph, int origin, int max_steps, int goal)
{
	int n_reached = 1;
	int next = 0;

	CHECK_FOR_INTERRUPTS();
	graph->reached_in[origin] = ++graph->search;
	graph->queue[0] = origin;
	for (int steps = 0; steps < max_steps && next < n_reached; steps++)
	{
		for (int end = n_reached; next < end; next++)
		{
			const PrmIntList *edges = &graph->edges[graph->queue[next]];

			for (int i = 0; i < edges->n; i++)
			{
				int node = edges->items[i];

				if (prm_graph_reached(graph, node))
					continue;
				graph->reached_in[node] = graph->search;
				graph->queue[n_reached++] = node;
				if (node == goal)
					return n_reached;
			}
		}
	}
	return n_reached;
}

/*
 * Find the nodes within "max_steps" of "origin", itself first.  They are left
 * in graph->queue, and their number is returned.
 */
int
prm_graph_reach(PrmGraph *graph, int origin, int max_steps)
{
	return search(graph, origin, max_steps, -1);
}

bool
prm_graph_has_path(PrmGraph *graph, int origin, int goal)
{
	search(graph, origin, graph->n_nodes, goal);
	return prm_graph_reached(graph, goal);
}

/* Tarjan's algorithm, without recursion: a path can be as long as the graph. */
typedef struct Visit
{
	int number; /* in order of discovery, from 1; 0 if not yet visited */
	int lowest; /* least number on the stack that it is known to reach */
	int next_edge;
	int caller;
	bool stacked;
} Visit;

typedef struct Tarjan
{
	const PrmGraph *graph;
	Visit *visits;
	int n_visited;
	int *stack;
	int depth;
	PrmComponents result;
} Tarjan;

static void
discover(Tarjan *state, int node, int caller)
{
	state->n_visited++;
	state->visits[node] = (Visit){
		.number = state->n_visited,
		.lowest = state->n_visited,
		.caller = caller,
		.stacked = true,
	};
	state->stack[state->depth++] = node;
}

static void
pop_component(Tarjan *state, int root)
{
	PrmComponents *result = &state->result;
	int start = result->start[result->n];
	int end = start;
	int node;

	do
	{
		node = state->stack[--state->depth];
		state->visits[node].stacked = false;
		result->nodes[end++] = node;
		result->component_of[node] = result->n;
	} while (node != root);

	result->cyclic[result->n] =
		end - start > 1 || prm_list_find(&state->graph->edges[root], root) >= 0;
	result->start[++result->n] = end;
}

static void
explore(Tarjan *state, int node)
{
	discover(state, node, -1);
	while (node >= 0)
	{
		Visit *visit = &state->visits[node];
		const PrmIntList *edges = &state->graph->edges[node];

		if (visit->next_edge < edges->n)
		{
			int other = edges->items[visit->next_edge];

			if (state->visits[other].number == 0)
			{
				/* The same edge is looked at again on the way back. */
				discover(state, other, node);
				node = other;
				continue;
			}
			if (state->visits[other].stacked)
				visit->lowest = Min(visit->lowest, state->visits[other].lowest);
			visit->next_edge++;
			continue;
		}
		if (visit->lowest == visit->number)
			pop_component(state, node);
		node = visit->caller;
	}
}

PrmComponents
prm_graph_components(const PrmGraph *graph)
{
	Tarjan state = {
		.graph = graph,
		.visits = prm_array0(Visit, graph->n_nodes),
		.stack = prm_array(int, graph->n_nodes),
		.result.start = prm_array0(int, graph->n_nodes + 1),
		.result.nodes = prm_array(int, graph->n_nodes),
		.result.component_of = prm_array(int, graph->n_nodes),
		.result.cyclic = prm_array(bool, graph->n_nodes),
	};

	for (int node = 0; node < graph->n_nodes; node++)
		if (state.visits[node].number == 0)
			explore(&state, node);

	pfree(state.visits);
	pfree(state.stack);
	return state.result;
}
