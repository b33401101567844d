/*
 * types.c
 *	  Attributes' types and states, as the server knows them.
 *
 * A document's type name goes through the server's parser for type names, and
 * only the server's own spelling of the result is ever put into a statement.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/sql.h"
#include "store/types.h"

typedef struct Conversion
{
	const PrmModel *model;
	const PrmAttribute *attribute;
} Conversion;

static void
conversion_context(void *arg)
{
	const Conversion *conversion = arg;

	internalerrquery(NULL);
	internalerrposition(0);
	errposition(0);
	errcontext("type and states of attribute %s",
			   prm_attribute_label(conversion->model, conversion->attribute));
}

/* The states as values of the type.  Call this with the settings pinned. */
Datum *
prm_state_values(const PrmModel *model, const PrmAttribute *attribute, Oid type,
				 int32 typmod)
{
	Conversion conversion = {model, attribute};
	ErrorContextCallback callback = {error_context_stack, conversion_context,
									 &conversion};
	Datum *values = prm_array(Datum, attribute->n_states);
	FmgrInfo input;
	Oid function;
	Oid parameter;

	getTypeInputInfo(type, &function, &parameter);
	fmgr_info(function, &input);
	error_context_stack = &callback;
	for (int s = 0; s < attribute->n_states; s++)
	{
		CHECK_FOR_INTERRUPTS();
		values[s] = InputFunctionCall(&input, attribute->states[s].text,
									  parameter, typmod);

		/* A short state of char(n) is padded to any length. */
		prm_memory_require(0);
	}
	error_context_stack = callback.previous;
	return values;
}

typedef struct Ordering
{
	FmgrInfo *compare;
	Oid collation;
	const Datum *values;
} Ordering;

static int
compare_states(const void *a, const void *b, void *arg)
{
	const Ordering *ordering = arg;

	CHECK_FOR_INTERRUPTS();
	return DatumGetInt32(FunctionCall2Coll(ordering->compare,
										   ordering->collation,
										   ordering->values[*(const int *) a],
										   ordering->values[*(const int *) b]));
}

/* Rows could not tell apart two states that are stored as equal values. */
static void
check_states(const PrmModel *model, const PrmAttribute *attribute, Oid type,
			 int32 typmod)
{
	MemoryContext outer = prm_scratch_begin();
	TypeCacheEntry *entry = lookup_type_cache(type, TYPECACHE_CMP_PROC_FINFO);
	Datum *values = prm_state_values(model, attribute, type, typmod);
	int *order = prm_array(int, attribute->n_states);
	Ordering ordering;

	/* A type without an order is compared by its text. */
	if (!OidIsValid(entry->cmp_proc))
	{
		Oid output;
		bool varlena;

		getTypeOutputInfo(type, &output, &varlena);
		for (int s = 0; s < attribute->n_states; s++)
			values[s] =
				CStringGetTextDatum(OidOutputFunctionCall(output, values[s]));
		entry = lookup_type_cache(TEXTOID, TYPECACHE_CMP_PROC_FINFO);
	}

	ordering = (Ordering){&entry->cmp_proc_finfo, entry->typcollation, values};
	for (int s = 0; s < attribute->n_states; s++)
		order[s] = s;
	qsort_arg(order, attribute->n_states, sizeof(int), compare_states,
			  &ordering);
	for (int s = 1; s < attribute->n_states; s++)
		if (compare_states(&order[s - 1], &order[s], &ordering) == 0)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"states \"%s\" and \"%s\" of %s are the same value of type %s",
					attribute->states[Min(order[s - 1], order[s])].text,
					attribute->states[Max(order[s - 1], order[s])].text,
					prm_attribute_label(model, attribute), attribute->type),
				errhint("List each state once."));
	prm_scratch_end(outer);
}

static void
resolve_type(const PrmModel *model, PrmAttribute *attribute)
{
	Conversion conversion = {model, attribute};
	ErrorContextCallback callback = {error_context_stack, conversion_context,
									 &conversion};
	Oid type;
	int32 typmod;
	int level;

	/* The name is looked up on the caller's path, and stored in full. */
	error_context_stack = &callback;
	prm_parse_type(attribute->type, &type, &typmod);
	error_context_stack = callback.previous;

	level = prm_pin_settings();
	attribute->type = format_type_with_typemod(type, typmod);
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				errmsg("attribute %s cannot have pseudo-type %s",
					   prm_attribute_label(model, attribute), attribute->type),
				errhint("Use a type that a column can have."));
	check_states(model, attribute, type, typmod);
	prm_unpin_settings(level);
}

/* Check the types that a document gave or implied, and respell them. */
void
prm_resolve_types(PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].type != NULL)
			resolve_type(model, &model->attributes[a]);
}
