/*
 * dag.c
 *	  Uniform random DAGs, by the PMMixed Markov chain.
 *
 * A step picks an ordered pair of nodes and tries either to toggle the edge
 * between them or to reverse it.  Each move is proposed as often as the one
 * that undoes it, so the chain tends to the uniform distribution over the
 * graphs that it may visit: acyclic ones within the cap on edges.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "generate/generate.h"

typedef struct Walk
{
	PrmGraph *graph;
	int max_edges;

	/* Edges go from higher ranks to lower; one that does needs no search. */
	int *rank;
	int *by_rank;
} Walk;

static bool
has_room(const Walk *walk, int node)
{
	return walk->max_edges == PRM_NO_LIMIT ||
		   walk->graph->edges[node].n < walk->max_edges;
}

/* Rank the nodes that the last search reached below the rest, in order. */
static void
sink_reached(Walk *walk)
{
	int n_nodes = walk->graph->n_nodes;
	int next = 0;

	for (int i = 0; i < n_nodes; i++)
		if (prm_graph_reached(walk->graph, walk->by_rank[i]))
			walk->rank[walk->by_rank[i]] = next++;
	for (int i = 0; i < n_nodes; i++)
		if (!prm_graph_reached(walk->graph, walk->by_rank[i]))
			walk->rank[walk->by_rank[i]] = next++;
	for (int node = 0; node < n_nodes; node++)
		walk->by_rank[walk->rank[node]] = node;
}

static bool
try_add(Walk *walk, int from, int to)
{
	if (!has_room(walk, from))
		return false;
	if (walk->rank[from] < walk->rank[to])
	{
		if (prm_graph_has_path(walk->graph, to, from))
			return false;
		sink_reached(walk);
	}
	prm_list_append(&walk->graph->edges[from], to);
	return true;
}

static void
take_step(Walk *walk, PrmStream *stream)
{
	int from = prm_next_below(stream, walk->graph->n_nodes);
	int choice = prm_next_below(stream, 2 * walk->graph->n_nodes);
	int to = choice / 2;
	bool reverse = choice % 2 == 1;
	PrmIntList *edges = &walk->graph->edges[from];
	int position = prm_list_find(edges, to);

	if (position >= 0)
	{
		edges->items[position] = edges->items[--edges->n];
		if (reverse && !try_add(walk, to, from))
			prm_list_append(edges, to);
	}
	else if (!reverse && from != to)
		try_add(walk, from, to);
}

static bool
is_connected(const PrmGraph *graph)
{
	MemoryContext outer = prm_scratch_begin();
	int n_reached =
		prm_graph_reach(prm_graph_undirected(graph), 0, graph->n_nodes);

	prm_scratch_end(outer);
	return n_reached == graph->n_nodes;
}

/*
 * A DAG with at most "max_edges" out of each node.  If it is to be connected,
 * the cap must allow that.
 */
PrmGraph *
prm_draw_dag(int n_nodes, int max_edges, bool connected, PrmStream *stream)
{
	/* A pair is toggled once in 2 N^2 steps, so this gives each ten turns. */
	int64 n_steps = n_nodes > 1 ? 20 * (int64) n_nodes * n_nodes + 1000 : 0;
	Walk walk = {
		.graph = prm_graph_create(n_nodes),
		.max_edges = max_edges,
		.rank = prm_array(int, n_nodes),
		.by_rank = prm_array(int, n_nodes),
	};

	for (int node = 0; node < n_nodes; node++)
		walk.rank[node] = walk.by_rank[node] = node;

	/*
	 * Stopping at the first connected graph would favour barely connected ones.
	 */
	do
	{
		for (int64 step = 0; step < n_steps; step++)
		{
			CHECK_FOR_INTERRUPTS();
			take_step(&walk, stream);
		}
	} while (connected && !is_connected(walk.graph));

	for (int node = 0; node < n_nodes; node++)
		prm_list_sort(&walk.graph->edges[node]);
	return walk.graph;
}
