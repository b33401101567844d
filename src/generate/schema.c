/*
 * schema.c
 *	  Random classes, slots and attributes (the paper's Algorithm 2).
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/distributions.h"
#include "base/memory.h"
#include "generate/generate.h"

/* Room for the longest name made here, and for what it costs to keep one. */
#define NAME_SIZE 32

static void
draw_attributes(PrmModel *model, const PrmSchemaOptions *options,
				PrmStream *stream)
{
	int n_attributes = 1 + prm_poisson(stream, options->attribute_lambda);

	for (int a = 0; a < n_attributes; a++)
	{
		int n_states = 2 + prm_poisson(stream, options->state_lambda);
		char name[NAME_SIZE];
		PrmAttribute *attribute;

		CHECK_FOR_INTERRUPTS();
		snprintf(name, sizeof(name), "att%d", a);
		attribute = prm_add_attribute(model, name, n_states);
		for (int s = 0; s < n_states; s++)
		{
			snprintf(name, sizeof(name), "%d", s);
			attribute->states[s] =
				(PrmState){.kind = PRM_STATE_NUMBER, .text = pstrdup(name)};
		}
	}
}

PrmModel *
prm_draw_schema(const PrmSchemaOptions *options, int64 seed)
{
	PrmStream stream = prm_stream(seed, PRM_DRAW_SCHEMA, 0, 0);
	double n_states = options->n_classes * (1 + options->attribute_lambda) *
					  (2 + options->state_lambda);
	PrmModel *model = prm_model_create();
	PrmGraph *graph;

	if (n_states > PRM_MAX_CELLS)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"CPDs would have over %.0f cells, but a model can have at most %d",
				n_states, PRM_MAX_CELLS),
			errhint("Lower n_classes, attribute_lambda or state_lambda."));
	prm_memory_require(n_states * NAME_SIZE);

	graph = prm_draw_shape(options, &stream);
	for (int c = 0; c < graph->n_nodes; c++)
	{
		const PrmIntList *targets = &graph->edges[c];
		PrmStream columns = prm_stream(seed, PRM_DRAW_COLUMNS, c, 0);

		prm_add_class(model, psprintf("class%d", c));
		for (int i = 0; i < targets->n; i++)
			prm_add_slot(model, psprintf("class%d_id", targets->items[i]),
						 targets->items[i]);
		draw_attributes(model, options, &columns);
	}
	prm_infer_types(model);
	return model;
}
