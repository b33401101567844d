/*
 * adopt.c
 *	  SQL functions that make a model of tables which exist already.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/define.h"
#include "format/format.h"
#include "store/adopt.h"
#include "store/ddl.h"
#include "store/repair.h"
#include "store/values.h"

/*
 * Real columns have many states, so parents are added only while CPDs stay
 * small.
 */
#define MAX_ADOPTED_PARENTS 2
#define MAX_ADOPTED_CELLS 2e6

/* The elements of an array of text or of regclass. */
static List *
list_argument(const PrmCall *call, const char *name)
{
	Datum argument = prm_arg(call, name);
	ArrayType *array = DatumGetArrayTypeP(argument);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	List *list = NIL;
	Datum element;
	bool null;

	while (array_iterate(iterator, &element, &null))
	{
		if (null)
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("%s cannot contain nulls", name),
					errhint("Leave the nulls out."));
		list = ARR_ELEMTYPE(array) == TEXTOID
				   ? lappend(list, TextDatumGetCString(element))
				   : lappend_oid(list, DatumGetObjectId(element));
	}
	return list;
}

static List *
tables_to_adopt(const PrmCall *call, const PrmStored *replaced)
{
	List *relids = prm_arg_given(call, "tables")
					   ? list_argument(call, "tables")
					   : prm_tables_in_schemas(list_argument(call, "schemas"));
	ListCell *cell;

	if (relids == NIL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("there are no tables to adopt"),
			errhint(
				"Name schemas that have tables, or the tables themselves with tables."));
	relids = prm_order_tables(relids);
	foreach (cell, relids)
		if (replaced != NULL &&
			get_rel_namespace(lfirst_oid(cell)) == replaced->schema)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"cannot adopt table \"%s\" and replace model \"%s\", whose schema holds it",
					get_rel_name(lfirst_oid(cell)), replaced->name),
				errhint("Choose another name with model => '...'."));
	return relids;
}

static int
affordable_parents(const PrmModel *model)
{
	double n_states = 0;
	double widest = 0;
	int n_parents = 0;

	for (int a = 0; a < model->n_attributes; a++)
	{
		n_states += model->attributes[a].n_states;
		widest = Max(widest, model->attributes[a].n_states + 1);
	}
	while (n_parents < MAX_ADOPTED_PARENTS &&
		   (n_states *= widest) <= MAX_ADOPTED_CELLS)
		n_parents++;
	return n_parents;
}

/* The rules that the tables' checks lay on several attributes at once. */
List *
prm_state_rules(const PrmStored *stored)
{
	PrmTable *tables;

	if (prm_all_keys_are_plain(stored->model))
		return NIL;

	tables = prm_lock_tables(stored, AccessShareLock, ACL_SELECT);
	prm_prepare_values(stored->model, tables);
	return prm_guard_state_rules(prm_guard_create(stored->model, tables));
}

static Datum
adopt_schema(PrmCall *call)
{
	char *name = prm_arg_model(call, "model");
	int64 seed = prm_arg_seed(call);
	List *column_states =
		prm_arg_given(call, "column_states")
			? prm_read_column_states(prm_arg_jsonb(call, "column_states"))
			: NIL;
	PrmDependencyOptions options = {
		.max_chain_length = 3,
		.n_cross = PRM_NO_LIMIT,
		.chain_weight = PRM_WEIGHT_BY_LENGTH,
		.aggregates = {3, {PRM_MODE, PRM_MEDIAN, PRM_AVG}},
	};
	PrmStored *replaced;
	PrmStored *stored;
	List *relids;
	List *rules;

	prm_require_writable(call);
	replaced = prm_claim_name(name, prm_arg_bool(call, "replace"));
	relids = tables_to_adopt(call, replaced);
	stored = prm_create_schema(name, prm_adopt_tables(relids, column_states),
							   replaced);
	stored->adopted = true;
	for (int c = 0; c < stored->n_relations; c++)
		stored->relations[c] = list_nth_oid(relids, c);

	rules = prm_state_rules(stored);
	options.max_parents = affordable_parents(stored->model);
	prm_draw_dependencies(stored->model, &options, seed);
	prm_tie_attributes(stored->model, rules);
	prm_draw_missing_cpds(stored->model, &prm_default_cpd_options, seed);
	prm_rule_out_cells(stored->model, rules);

	prm_save_new_model(stored, "adopted", PRM_DREW_DEPENDENCIES, seed);
	prm_return_classes(call, stored->model);
	return (Datum) 0;
}

static Datum
clone_model(PrmCall *call)
{
	char *target = prm_arg_model(call, "target");
	const PrmStored *source;

	prm_require_writable(call);
	source = prm_model_to_read(call);
	if (strcmp(target, source->name) == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot clone model \"%s\" onto itself", target),
				errhint("Choose another target."));

	prm_save_new_model(
		prm_clone_tables(target, source,
						 prm_claim_name(target, prm_arg_bool(call, "replace"))),
		"cloned", PRM_DREW_NOTHING, 0);
	prm_return_classes(call, source->model);
	return (Datum) 0;
}

PRM_FUNCTION(prm_adopt_schema, adopt_schema);
PRM_FUNCTION(prm_clone, clone_model);
