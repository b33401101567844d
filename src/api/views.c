/*
 * views.c
 *	  A document's dependencies and CPDs as rows, for the views.
 */
#include "postgres.h"

#include "api/call.h"
#include "base/memory.h"
#include "format/format.h"

static void
return_dependency(const PrmCall *call, const PrmModel *model,
				  const PrmAttribute *child, const PrmParent *parent)
{
	MemoryContext outer = prm_scratch_begin();
	const PrmAttribute *source = &model->attributes[parent->attribute];
	StringInfo chain = makeStringInfo();

	prm_write_chain(chain, model, parent);
	prm_return_row(
		call, prm_text_cell(model->classes[child->owner].name),
		prm_text_cell(child->name),
		prm_text_cell(model->classes[source->owner].name),
		prm_text_cell(source->name), prm_json_cell(chain->data),
		prm_cell(Int32GetDatum(parent->chain_length)),
		prm_text_cell(parent->aggregate != PRM_NO_AGGREGATE
						  ? prm_aggregate_names[parent->aggregate]
						  : NULL),
		prm_text_cell(prm_dependency_label(model, child, parent)),
		prm_cell(Int32GetDatum((int) (parent - child->parents) + 1)));
	prm_scratch_end(outer);
}

static Datum
list_dependencies(PrmCall *call)
{
	const PrmModel *model = prm_read_document(prm_arg_jsonb(call, "document"));

	for (int a = 0; a < model->n_attributes; a++)
		for (int p = 0; p < model->attributes[a].n_parents; p++)
			return_dependency(call, model, &model->attributes[a],
							  &model->attributes[a].parents[p]);
	return (Datum) 0;
}

static void
return_cpd_row(const PrmCall *call, const PrmModel *model,
			   const PrmAttribute *child, int row)
{
	MemoryContext outer = prm_scratch_begin();
	StringInfo json = makeStringInfo();
	PrmCode codes[PRM_MAX_PARENTS];
	PrmCell parent_states;

	prm_row_configuration(model, child, row, codes);
	appendStringInfoChar(json, '[');
	for (int p = 0; p < child->n_parents; p++)
	{
		appendStringInfoString(json, p > 0 ? ", " : "");
		prm_write_state(json, &model->attributes[child->parents[p].attribute],
						codes[p]);
	}
	appendStringInfoChar(json, ']');
	parent_states = prm_json_cell(json->data);

	for (int s = 0; s < child->n_states; s++)
	{
		resetStringInfo(json);
		prm_write_state(json, child, s);
		prm_return_row(call, prm_text_cell(model->classes[child->owner].name),
					   prm_text_cell(child->name), parent_states,
					   prm_json_cell(json->data),
					   prm_cell(Float8GetDatum(
						   child->cpd[(Size) row * child->n_states + s])));
	}
	prm_scratch_end(outer);
}

static Datum
list_cpds(PrmCall *call)
{
	const PrmModel *model = prm_read_document(prm_arg_jsonb(call, "document"));

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *child = &model->attributes[a];
		int n_rows = child->cpd != NULL ? prm_cpd_rows(model, child) : 0;

		for (int row = 0; row < n_rows; row++)
			return_cpd_row(call, model, child, row);
	}
	return (Datum) 0;
}

PRM_FUNCTION(prm_document_dependencies, list_dependencies);
PRM_FUNCTION(prm_document_cpds, list_cpds);
