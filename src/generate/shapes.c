/*
 * shapes.c
 *	  The graph of a schema: a node per class, an edge per slot.
 */
#include "postgres.h"

#include <math.h>

#include "generate/generate.h"

const char *const prm_shape_names[] = {
	[PRM_SHAPE_DAG] = "dag",
	[PRM_SHAPE_TREE] = "tree",
	[PRM_SHAPE_STAR] = "star",
	[PRM_SHAPE_SNOWFLAKE] = "snowflake",
	[PRM_SHAPE_ER] = "er",
	[PRM_SHAPE_LAYERS] = "layers",
	NULL,
};

static void
require_fks(const PrmSchemaOptions *options, int needed)
{
	if (options->n_classes > 1 && options->max_fks != PRM_NO_LIMIT &&
		options->max_fks < needed)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("shape \"%s\" cannot connect %d classes with max_fks %d",
					   prm_shape_names[options->shape], options->n_classes,
					   options->max_fks),
				errhint("Set max_fks to at least %d.", needed));
}

static PrmGraph *
draw_connected_dag(const PrmSchemaOptions *options, PrmStream *stream)
{
	double n_slots = 0;

	require_fks(options, 1);

	/* Uncapped, a class references about half of those below it. */
	for (int below = 0; below < options->n_classes; below++)
		n_slots += options->max_fks == PRM_NO_LIMIT
					   ? below / 2.0
					   : Min(below / 2.0, options->max_fks);
	if (n_slots > PRM_MAX_SLOTS)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"%d classes would have about %.0f slots, but a model can have at most %d",
				options->n_classes, n_slots, PRM_MAX_SLOTS),
			errhint("Lower n_classes or max_fks."));

	return prm_draw_dag(options->n_classes, options->max_fks, true, stream);
}

static int
slot_limit(const PrmSchemaOptions *options)
{
	return options->max_fks == PRM_NO_LIMIT ? options->n_classes
											: options->max_fks;
}

/* A connected DAG with one slot a class is a tree that points to its root. */
static PrmGraph *
draw_tree(const PrmSchemaOptions *options, PrmStream *stream)
{
	require_fks(options, 1);
	return prm_draw_dag(options->n_classes, 1, true, stream);
}

/*
 * The first class references the dimensions.  Each further class is referenced
 * by one dimension or subdimension that has room.
 */
static PrmGraph *
draw_dimensions(const PrmSchemaOptions *options, int n_dimensions,
				PrmStream *stream)
{
	PrmGraph *graph = prm_graph_create(options->n_classes);

	for (int c = 1; c < options->n_classes; c++)
	{
		int owner = 0;

		while (c > n_dimensions &&
			   (owner == 0 || graph->edges[owner].n >= slot_limit(options)))
			owner = prm_next_below(stream, c);
		prm_list_append(&graph->edges[owner], c);
	}
	return graph;
}

/* Entities, then a relationship class for each edge of a tree on them. */
static PrmGraph *
draw_relationships(const PrmSchemaOptions *options, PrmStream *stream)
{
	int next = options->n_classes;
	PrmGraph *graph = prm_graph_create(2 * options->n_classes - 1);
	PrmGraph *tree;

	require_fks(options, 2);
	if (graph->n_nodes > PRM_MAX_CLASSES)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"%d entities make %d classes, but a model can have at most %d",
				options->n_classes, graph->n_nodes, PRM_MAX_CLASSES),
			errhint("Lower n_classes."));

	tree = draw_tree(options, stream);
	for (int entity = 0; entity < options->n_classes; entity++)
	{
		if (tree->edges[entity].n == 0)
			continue;
		prm_list_append(&graph->edges[next],
						Min(entity, tree->edges[entity].items[0]));
		prm_list_append(&graph->edges[next++],
						Max(entity, tree->edges[entity].items[0]));
	}
	return graph;
}

/* Add slots into the n classes from "first" on, until there are "wanted". */
static void
draw_slots(PrmIntList *slots, int wanted, int first, int n, PrmStream *stream)
{
	while (slots->n < wanted)
	{
		int target = first + prm_next_below(stream, n);

		if (prm_list_find(slots, target) < 0)
			prm_list_append(slots, target);
	}
	prm_list_sort(slots);
}

/* About sqrt(N) layers of as many classes, with slots into the layer before. */
static PrmGraph *
draw_layers(const PrmSchemaOptions *options, PrmStream *stream)
{
	PrmGraph *graph = prm_graph_create(options->n_classes);
	int width = (int) sqrt(options->n_classes);
	int n_first = slot_limit(options) > 1 ? width : 1;

	require_fks(options, 1);
	for (int c = n_first; c < options->n_classes; c++)
	{
		int layer = (c - n_first) / width;
		int place = (c - n_first) % width;
		int n_before = layer == 0 ? n_first : width;

		/*
		 * The second layer ties the first together, and so all are connected.
		 */
		if (layer == 0 && place + 1 < n_first)
		{
			prm_list_append(&graph->edges[c], place);
			prm_list_append(&graph->edges[c], place + 1);
		}
		draw_slots(
			&graph->edges[c],
			1 + prm_next_below(stream, Min(n_before, slot_limit(options))),
			c - place - n_before, n_before, stream);
	}
	return graph;
}

PrmGraph *
prm_draw_shape(const PrmSchemaOptions *options, PrmStream *stream)
{
	switch (options->shape)
	{
		case PRM_SHAPE_DAG:
			return draw_connected_dag(options, stream);
		case PRM_SHAPE_TREE:
			return draw_tree(options, stream);
		case PRM_SHAPE_STAR:
			return draw_dimensions(options, options->n_classes - 1, stream);
		case PRM_SHAPE_SNOWFLAKE:
			require_fks(options, 1);
			return draw_dimensions(
				options, Min(slot_limit(options), options->n_classes / 2),
				stream);
		case PRM_SHAPE_ER:
			return draw_relationships(options, stream);
		case PRM_SHAPE_LAYERS:
			return draw_layers(options, stream);
	}
	elog(ERROR, "unrecognized shape: %d", (int) options->shape);
}
