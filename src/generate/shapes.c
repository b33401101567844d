/*
 * shapes.c
 *	  The graph of a schema: a node per class, an edge per slot.
 */
#include "postgres.h"

#include "generate/generate.h"

const char *const prm_shape_names[] = {
	[PRM_SHAPE_DAG] = "dag",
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

PrmGraph *
prm_draw_shape(const PrmSchemaOptions *options, PrmStream *stream)
{
	switch (options->shape)
	{
		case PRM_SHAPE_DAG:
			return draw_connected_dag(options, stream);
	}
	elog(ERROR, "unrecognized shape: %d", (int) options->shape);
}
