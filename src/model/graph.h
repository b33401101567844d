/*
 * graph.h
 *	  The directed graphs in a model, and orders on them.
 */
#ifndef PRM_GRAPH_H
#define PRM_GRAPH_H

#include "model/model.h"

/* A list of integers that can grow. */
typedef struct PrmIntList
{
	int n;
	int *items;
} PrmIntList;

typedef struct PrmGraph
{
	int n_nodes;
	PrmIntList *edges; /* per node, the nodes that it points to */

	/* Work space of prm_graph_reach(). */
	uint64 search;
	uint64 *reached_in;
	int *queue;
} PrmGraph;

/*
 * Strongly connected components, each after all that it points to.  Component
 * c is nodes[start[c]] to nodes[start[c + 1] - 1].
 */
typedef struct PrmComponents
{
	int n;
	int *start;
	int *nodes;
	bool *cyclic;
	int *component_of; /* per node */
} PrmComponents;

extern void prm_list_append(PrmIntList *list, int item);
extern int prm_list_find(const PrmIntList *list, int item);
extern void prm_list_sort(PrmIntList *list);

extern PrmGraph *prm_graph_create(int n_nodes);
extern PrmGraph *prm_graph_undirected(const PrmGraph *graph);
extern PrmGraph *prm_slot_graph(const PrmModel *model);
extern PrmGraph *prm_parent_graph(const PrmModel *model);
extern int prm_graph_reach(PrmGraph *graph, int origin, int max_steps);
extern bool prm_graph_has_path(PrmGraph *graph, int origin, int goal);
extern PrmComponents prm_graph_components(const PrmGraph *graph);

/* Whether the last prm_graph_reach() got to the node. */
static inline bool
prm_graph_reached(const PrmGraph *graph, int node)
{
	return graph->reached_in[node] == graph->search;
}

#endif /* PRM_GRAPH_H */
