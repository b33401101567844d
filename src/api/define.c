/*
 * define.c
 *	  SQL functions that generate, redraw and drop models.
 */
#include "postgres.h"

#include "api/define.h"
#include "store/ddl.h"
#include "store/locks.h"

#define MAX_LAMBDA 1000

const PrmCpdOptions prm_default_cpd_options = {.concentration = 1,
											   .min_strength = 0};

static int
optional_limit(const PrmCall *call, const char *name)
{
	return prm_arg_given(call, name) ? prm_arg_int(call, name, 0, PG_INT32_MAX)
									 : PRM_NO_LIMIT;
}

static PrmSchemaOptions
schema_options(const PrmCall *call)
{
	PrmSchemaOptions options;

	options.n_classes = prm_arg_int(call, "n_classes", 1, PRM_MAX_CLASSES);
	options.shape = prm_arg_keyword(call, "shape", prm_shape_names);
	options.max_fks = optional_limit(call, "max_fks");
	options.attribute_lambda =
		prm_arg_float(call, "attribute_lambda", 0, MAX_LAMBDA);
	options.state_lambda = prm_arg_float(call, "state_lambda", 0, MAX_LAMBDA);
	return options;
}

static PrmDependencyOptions
dependency_options(const PrmCall *call, int n_classes)
{
	PrmDependencyOptions options = {.max_chain_length = n_classes - 1};

	if (prm_arg_given(call, "max_chain_length"))
		options.max_chain_length =
			prm_arg_int(call, "max_chain_length", 0, PRM_MAX_CHAIN_LENGTH);
	options.max_parents = prm_arg_int(call, "max_parents", 0, PRM_MAX_PARENTS);
	options.n_cross = optional_limit(call, "n_cross_dependencies");
	options.chain_weight =
		prm_arg_keyword(call, "chain_weight", prm_chain_weight_names);
	options.aggregates = prm_arg_aggregates(call);
	return options;
}

static PrmCpdOptions
cpd_options(const PrmCall *call)
{
	PrmCpdOptions options;

	options.concentration = prm_arg_float(call, "concentration", 1e-6, 1e9);
	options.min_strength = prm_arg_float(call, "min_strength", 0, 0.5);
	return options;
}

void
prm_return_classes(const PrmCall *call, const PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];
		int n_dependencies = 0;

		for (int a = 0; a < cls->n_attributes; a++)
			n_dependencies +=
				model->attributes[cls->first_attribute + a].n_parents;
		prm_return_row(call, prm_text_cell(cls->name),
					   prm_cell(Int32GetDatum(cls->n_attributes)),
					   prm_cell(Int32GetDatum(cls->n_slots)),
					   prm_cell(Int32GetDatum(n_dependencies)));
	}
}

/* Give a complete model its tables and its place in the catalog. */
void
prm_install_model(const PrmCall *call, const char *name, PrmModel *model,
				  const char *origin, PrmDrawn drawn, int64 seed)
{
	PrmStored *existing = prm_claim_name(name, prm_arg_bool(call, "replace"));
	PrmTableOptions options;

	options.index_fks = prm_arg_bool(call, "index_fks");
	options.unlogged = prm_arg_bool(call, "unlogged");
	prm_save_new_model(prm_create_tables(name, model, &options, existing),
					   origin, drawn, seed);
	prm_return_classes(call, model);
}

static Datum
generate_schema(PrmCall *call)
{
	char *name = prm_arg_model(call, "model");
	PrmSchemaOptions schema = schema_options(call);
	PrmDependencyOptions dependencies =
		dependency_options(call, schema.n_classes);
	PrmCpdOptions cpds = cpd_options(call);
	int64 seed = prm_arg_seed(call);
	PrmModel *model;

	/* A large model takes a while to draw, so what can be refused now is. */
	prm_require_writable(call);
	prm_claim_name(name, prm_arg_bool(call, "replace"));
	prm_require_locks_to_draw(schema.n_classes);

	model = prm_draw_schema(&schema, seed);
	if (!prm_arg_given(call, "max_chain_length"))
		dependencies.max_chain_length = model->n_classes - 1;
	prm_draw_dependencies(model, &dependencies, seed);
	prm_draw_missing_cpds(model, &cpds, seed);
	prm_install_model(call, name, model, "generated", PRM_DREW_SCHEMA, seed);
	return (Datum) 0;
}

static Datum
generate_dependencies(PrmCall *call)
{
	PrmCpdOptions cpds = cpd_options(call);
	int64 seed = prm_arg_seed(call);
	PrmStored *stored = prm_model_to_change(call);
	PrmDependencyOptions dependencies =
		dependency_options(call, stored->model->n_classes);
	List *rules = prm_state_rules(stored);

	prm_draw_dependencies(stored->model, &dependencies, seed);
	prm_tie_attributes(stored->model, rules);
	prm_draw_missing_cpds(stored->model, &cpds, seed);
	prm_rule_out_cells(stored->model, rules);
	prm_save_model(stored, PRM_DREW_DEPENDENCIES, seed);
	prm_return_classes(call, stored->model);
	return (Datum) 0;
}

static Datum
generate_cpds(PrmCall *call)
{
	PrmCpdOptions cpds = cpd_options(call);
	int64 seed = prm_arg_seed(call);
	PrmStored *stored = prm_model_to_change(call);

	for (int a = 0; a < stored->model->n_attributes; a++)
		stored->model->attributes[a].cpd = NULL;
	prm_draw_missing_cpds(stored->model, &cpds, seed);
	prm_rule_out_cells(stored->model, prm_state_rules(stored));
	prm_save_model(stored, PRM_DREW_CPDS, seed);
	return (Datum) 0;
}

static Datum
drop_model(PrmCall *call)
{
	char *name = prm_arg_model(call, "model");
	PrmStored *stored;

	prm_require_writable(call);
	stored = prm_arg_bool(call, "if_exists") ? prm_find_model(name, PRM_CHANGE)
											 : prm_model_to_change(call);
	if (stored != NULL)
		prm_drop_tables(stored);
	else
		ereport(NOTICE, errmsg("model \"%s\" does not exist, skipping", name));
	return (Datum) 0;
}

PRM_FUNCTION(prm_generate_schema, generate_schema);
PRM_FUNCTION(prm_generate_dependencies, generate_dependencies);
PRM_FUNCTION(prm_generate_cpds, generate_cpds);
PRM_FUNCTION(prm_drop_model, drop_model);
