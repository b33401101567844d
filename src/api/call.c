/*
 * call.c
 *	  What every SQL function does: a memory budget, arguments by name, rows.
 *
 * Arguments are found by their names in the function's declaration, so
 * functions can share the code that reads their common options.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "tcop/utility.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/tuplestore.h"

#include "api/call.h"
#include "base/keyword.h"
#include "base/memory.h"
#include "base/random.h"

/* A double holds every whole number up to here, and a little beyond. */
#define MAX_COUNT 9e15

static char **
argument_names(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	Oid *types;
	char **names;
	char *modes;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	get_func_arg_info(tuple, &types, &names, &modes);
	ReleaseSysCache(tuple);
	return names;
}

Datum
prm_call(FunctionCallInfo fcinfo, Datum (*body)(PrmCall *call))
{
	Oid type = get_func_rettype(fcinfo->flinfo->fn_oid);
	MemoryContext budget;
	MemoryContext caller;
	PrmCall call = {.fcinfo = fcinfo};
	Datum result;
	int16 length;
	bool by_value;

	/* A set of scalars has no descriptor but the executor's. */
	if (fcinfo->flinfo->fn_retset)
		InitMaterializedSRF(
			fcinfo, type_is_rowtype(type) ? 0 : MAT_SRF_USE_EXPECTED_DESC);

	budget = prm_budget_create();
	caller = MemoryContextSwitchTo(budget);
	call.names = argument_names(fcinfo->flinfo->fn_oid);
	result = body(&call);
	MemoryContextSwitchTo(caller);

	CHECK_FOR_INTERRUPTS();
	if (!fcinfo->flinfo->fn_retset && !fcinfo->isnull)
	{
		get_typlenbyval(type, &length, &by_value);
		result = datumCopy(result, by_value, length);
	}
	MemoryContextDelete(budget);
	return result;
}

void
prm_require_writable(const PrmCall *call)
{
	char *command =
		psprintf("%s()", get_func_name(call->fcinfo->flinfo->fn_oid));

	PreventCommandIfReadOnly(command);
	PreventCommandIfParallelMode(command);
}

/* An argument that this declaration of the function lacks counts as NULL. */
static const NullableDatum *
find_argument(const PrmCall *call, const char *name)
{
	static const NullableDatum missing = {.isnull = true};

	for (int i = 0; call->names != NULL && i < call->fcinfo->nargs; i++)
		if (strcmp(call->names[i], name) == 0)
			return &call->fcinfo->args[i];
	return &missing;
}

bool
prm_arg_given(const PrmCall *call, const char *name)
{
	return !find_argument(call, name)->isnull;
}

Datum
prm_arg(const PrmCall *call, const char *name)
{
	if (!prm_arg_given(call, name))
		ereport(
			ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
			errmsg("%s cannot be null", name),
			errhint("Give it a value, or leave it out if it has a default."));
	return find_argument(call, name)->value;
}

bool
prm_arg_bool(const PrmCall *call, const char *name)
{
	return DatumGetBool(prm_arg(call, name));
}

void
prm_invalid_float(const char *name, double value, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid value for %s: %s", name, float8out_internal(value)),
			errhint("%s", hint));
}

int
prm_arg_int(const PrmCall *call, const char *name, int min, int max)
{
	int value = DatumGetInt32(prm_arg(call, name));

	if (value < min || value > max)
		prm_invalid_float(
			name, value,
			psprintf("Valid values are between %d and %d.", min, max));
	return value;
}

double
prm_arg_float(const PrmCall *call, const char *name, double min, double max)
{
	double value = DatumGetFloat8(prm_arg(call, name));

	if (!(value >= min && value <= max))
		prm_invalid_float(
			name, value,
			psprintf("Valid values are between %g and %g.", min, max));
	return value;
}

int64
prm_whole_number(const char *name, double value)
{
	if (!(value >= 0 && value <= MAX_COUNT) || value != floor(value))
		prm_invalid_float(
			name, value,
			psprintf("Valid values are whole numbers between 0 and %g.",
					 MAX_COUNT));
	return (int64) value;
}

/* A whole number that is passed as float8, so that it can be written 1e6. */
int64
prm_arg_count(const PrmCall *call, const char *name)
{
	return prm_whole_number(name, DatumGetFloat8(prm_arg(call, name)));
}

char *
prm_arg_text(const PrmCall *call, const char *name)
{
	return TextDatumGetCString(prm_arg(call, name));
}

Jsonb *
prm_arg_jsonb(const PrmCall *call, const char *name)
{
	Datum value = prm_arg(call, name);

	return DatumGetJsonbP(value);
}

static int
find_keyword(const char *name, const char *const *keywords, const char *word)
{
	int position = prm_keyword_find(keywords, word);

	if (position < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value for %s: \"%s\"", name, word),
				errhint("Valid values are %s.", prm_keyword_list(keywords)));
	return position;
}

int
prm_arg_keyword(const PrmCall *call, const char *name,
				const char *const *keywords)
{
	return find_keyword(name, keywords, prm_arg_text(call, name));
}

PrmAggregateSet
prm_arg_aggregates(const PrmCall *call)
{
	Datum argument = prm_arg(call, "aggregators");
	ArrayType *array = DatumGetArrayTypeP(argument);
	bool listed[PRM_N_AGGREGATES] = {0};
	PrmAggregateSet set = {0};
	Datum *names;
	int n_names;

	if (array_contains_nulls(array) || ARR_NDIM(array) == 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("aggregators cannot be empty or contain nulls"),
			errhint("List some of %s.", prm_keyword_list(prm_aggregate_names)));

	deconstruct_array(array, TEXTOID, -1, false, TYPALIGN_INT, &names, NULL,
					  &n_names);
	for (int i = 0; i < n_names; i++)
		listed[find_keyword("aggregators", prm_aggregate_names,
							TextDatumGetCString(names[i]))] = true;
	for (int a = 0; a < PRM_N_AGGREGATES; a++)
		if (listed[a])
			set.members[set.n++] = (PrmAggregate) a;
	return set;
}

char *
prm_arg_model(const PrmCall *call, const char *name)
{
	char *model = prm_arg_text(call, name);

	prm_check_name("model", model);

	/* Any session could take this for its own temporary schema. */
	if (strncmp(model, "pg_", 3) == 0)
		ereport(
			ERROR, errcode(ERRCODE_RESERVED_NAME),
			errmsg("model name \"%s\" is reserved", model),
			errhint(
				"A model's name is that of a schema, and cannot start with \"pg_\"."));
	return model;
}

int64
prm_arg_seed(const PrmCall *call)
{
	return prm_arg_given(call, "seed") ? DatumGetInt64(prm_arg(call, "seed"))
									   : prm_fresh_seed();
}

PrmCell
prm_text_cell(const char *text)
{
	return text != NULL ? prm_cell(CStringGetTextDatum(text)) : PRM_NULL_CELL;
}

PrmCell
prm_json_cell(const char *json)
{
	return prm_cell(DirectFunctionCall1(jsonb_in, CStringGetDatum(json)));
}

void
prm_return_cells(const PrmCall *call, const PrmCell *cells, int n)
{
	ReturnSetInfo *result = (ReturnSetInfo *) call->fcinfo->resultinfo;
	Datum values[16];
	bool nulls[lengthof(values)];

	CHECK_FOR_INTERRUPTS();
	if (n != result->setDesc->natts || n > (int) lengthof(values))
		elog(ERROR, "incorrect number of output arguments");
	for (int i = 0; i < n; i++)
	{
		values[i] = cells[i].value;
		nulls[i] = cells[i].null;
	}
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}
