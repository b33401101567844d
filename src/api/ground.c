/*
 * ground.c
 *	  prm_ground_network(): an edge from each object that a chain reaches.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "api/stored.h"
#include "base/memory.h"
#include "model/route.h"
#include "store/read.h"

/* Stops counting once past the limit. */
static int64
count_edges(const PrmInstance *instance, const PrmAttribute *child,
			const PrmParent *parent, int64 limit)
{
	MemoryContext outer = prm_scratch_begin();
	PrmRoute route = prm_route_create(instance, parent, PRM_ROUTE_TO_OBJECTS);
	int64 n_edges = 0;

	for (PrmRow row = 0;
		 row < instance->n_rows[child->owner] && n_edges <= limit; row++)
	{
		const PrmRow *objects;

		CHECK_FOR_INTERRUPTS();
		n_edges += prm_route_objects(&route, row, &objects);
	}
	prm_scratch_end(outer);
	return n_edges;
}

static void
check_size(const PrmInstance *instance, int64 max_edges)
{
	int64 room = max_edges;

	for (int a = 0; a < instance->model->n_attributes; a++)
	{
		const PrmAttribute *child = &instance->model->attributes[a];

		for (int p = 0; p < child->n_parents && room >= 0; p++)
			room -= count_edges(instance, child, &child->parents[p], room);
	}
	if (room < 0)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("ground network has more than %lld edges",
					   (long long) max_edges),
				errhint("Raise max_edges, or populate with fewer rows."));
}

static void
return_edges(const PrmCall *call, const PrmInstance *instance,
			 const PrmRowNames *names, const PrmAttribute *child,
			 const PrmParent *parent)
{
	MemoryContext outer = prm_scratch_begin();
	const PrmModel *model = instance->model;
	const PrmAttribute *source = &model->attributes[parent->attribute];
	const char *label = prm_dependency_label(model, child, parent);
	PrmRoute route = prm_route_create(instance, parent, PRM_ROUTE_TO_OBJECTS);

	for (PrmRow row = 0; row < instance->n_rows[child->owner]; row++)
	{
		const PrmRow *objects = NULL;
		PrmRow n_objects = prm_route_objects(&route, row, &objects);

		CHECK_FOR_INTERRUPTS();
		for (PrmRow i = 0; i < n_objects; i++)
		{
			MemoryContext dependency = prm_scratch_begin();

			prm_return_row(
				call, prm_text_cell(model->classes[child->owner].name),
				prm_text_cell(prm_row_name(&names[child->owner], row)),
				prm_text_cell(child->name),
				prm_text_cell(model->classes[source->owner].name),
				prm_text_cell(prm_row_name(&names[source->owner], objects[i])),
				prm_text_cell(source->name), prm_text_cell(label));
			prm_scratch_end(dependency);
		}
	}
	prm_scratch_end(outer);
}

static Datum
ground_network(PrmCall *call)
{
	int64 max_edges = prm_arg_count(call, "max_edges");
	PrmRowNames *names;
	const PrmInstance *instance =
		prm_read_instance(prm_model_with_rows(call), &names);

	check_size(instance, max_edges);
	for (int a = 0; a < instance->model->n_attributes; a++)
	{
		const PrmAttribute *child = &instance->model->attributes[a];

		for (int p = 0; p < child->n_parents; p++)
			return_edges(call, instance, names, child, &child->parents[p]);
	}
	return (Datum) 0;
}

PRM_FUNCTION(prm_ground_network, ground_network);
