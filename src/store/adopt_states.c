/*
 * adopt_states.c
 *	  The states of an adopted column.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "base/random.h"
#include "store/adopt.h"
#include "store/sql.h"

#define VALUES_PER_PATTERN 12
#define MAX_OUTSIDE_KEYS 32

/* Where a type does not fix the decimals. */
#define INVENTED_DIGITS 2

void
prm_append_state(PrmStateList *list, PrmState state)
{
	list->states = prm_grow(list->states, list->n, sizeof(PrmState));
	list->states[list->n++] = state;
}

/* A number stays a string where JSON could not hold it as it is. */
static PrmStateKind
kind_of(Oid type, const char *text)
{
	const char *digits = text + (text[0] == '-');

	if (type == BOOLOID)
		return PRM_STATE_BOOLEAN;
	if (TypeCategory(type) == TYPCATEGORY_NUMERIC && digits[0] >= '0' &&
		digits[0] <= '9' && digits[strspn(digits, "0123456789.")] == '\0' &&
		strcmp(text, "-0") != 0)
		return PRM_STATE_NUMBER;
	return PRM_STATE_STRING;
}

/* Add a single value, unless the column refuses it or has it already. */
void
prm_append_value(PrmStateList *list, char *text)
{
	const PrmDraftColumn *column = list->column;
	Datum value;

	/*
	 * Rows that are there have their states, even if a NOT VALID check objects.
	 */
	if (column->table->n_rows == 0 && prm_objection(column, text) != NULL)
		return;

	value = prm_value_of(column, text);
	if (!prm_dictionary_add(list->values, value))
		return;

	/* The server spells them "t" and "f", which JSON does not. */
	if (column->base_type == BOOLOID)
		text = DatumGetBool(value) ? "true" : "false";
	prm_append_state(list, (PrmState){.kind = kind_of(column->base_type, text),
									  .text = text});
}

static void
append_accepted(PrmStateList *list, const List *texts)
{
	ListCell *cell;

	foreach (cell, texts)
		if (prm_objection(list->column, lfirst(cell)) == NULL)
			prm_append_value(list, lfirst(cell));
}

/* All values of a boolean or an enum, in order; else none. */
List *
prm_own_labels(const PrmDraftColumn *column)
{
	if (column->base_type == BOOLOID)
		return list_make2("false", "true");
	if (!type_is_enum(column->base_type))
		return NIL;
	return prm_query_texts(psprintf(
		"SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid OPERATOR(pg_catalog.=) %u ORDER BY enumsortorder",
		column->base_type));
}

static void
append_hints(PrmStateList *list)
{
	bool is_string =
		TypeCategory(list->column->base_type) == TYPCATEGORY_STRING;
	ListCell *cell;

	foreach (cell, list->column->hints)
	{
		const PrmHint *hint = lfirst(cell);

		if (hint->is_string == is_string &&
			(!is_string || prm_pattern_matching(hint->text) == NULL))
			append_accepted(list, list_make1(hint->text));
	}
}

static void
append_pattern(PrmStateList *list, const char *pattern)
{
	int64 capacity = prm_pattern_capacity(pattern);
	bool scatter = capacity > 100 && strstr(pattern, "%n") == NULL;

	for (int i = 0; i < Min(capacity, VALUES_PER_PATTERN); i++)
		append_accepted(
			list,
			list_make1(prm_pattern_value(
				pattern,
				scatter ? (int64) prm_scale(prm_scramble(i), capacity) : i)));
}

static void
pool_values(PrmStateList *list)
{
	char **pool = prm_array(char *, list->n);

	for (int i = 0; i < list->n; i++)
		pool[i] = list->states[i].text;
	list->states[0] = prm_other_state(pool, list->n);
	list->n = 1;
}

/* False if the column had better be left to its default or NULL. */
static bool
invent_values(PrmStateList *list)
{
	const PrmDraftColumn *column = list->column;
	List *words = prm_words_for(column);
	bool known_type;
	List *patterns = prm_patterns_for(column, &known_type);
	ListCell *cell;

	if (!known_type && (prm_objection(column, NULL) == NULL ||
						build_column_default(column->table->rel,
											 column->form->attnum) != NULL))
		return false;

	/* Constants that pass where ordinary words do not are a CHECK's list. */
	append_hints(list);
	foreach (cell, words)
		if (list->n > 0 && prm_objection(column, lfirst(cell)) != NULL)
			return true;

	append_accepted(list, words);
	foreach (cell, patterns)
		if (list->n < 2)
			append_pattern(list, lfirst(cell));

	/* Such a column is often a trigger's to set, so any value has to count. */
	if (!known_type && list->n > 0)
		pool_values(list);
	return true;
}

static bool
invent_states(PrmStateList *list)
{
	const PrmDraftColumn *column = list->column;
	PrmScale scale;

	if (column->outside != NULL)
		append_accepted(list, prm_outside_keys(column, MAX_OUTSIDE_KEYS));
	else if (prm_scale_init(&scale, column->base_type, column->base_typmod,
							INVENTED_DIGITS))
		prm_invent_ranges(list, &scale);
	else
		return invent_values(list);
	return true;
}

static void
take_given_states(PrmStateList *list)
{
	const PrmDraftColumn *column = list->column;

	list->n = column->given->n_states;
	list->states = column->given->states;
	for (const PrmState *state = list->states; state < list->states + list->n;
		 state++)
	{
		const char *objection =
			prm_objection(column, prm_state_is_value(state) ? state->text
								  : state->n_values > 0		? state->values[0]
															: NULL);

		if (objection != NULL)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"state \"%s\" of column \"%s\" of table %s does not satisfy %s",
					state->text, column->name, column->table->name, objection),
				errhint("Correct it in column_states."));
	}
}

/* What keeps a column from having any value, for the error that says so. */
static const char *
main_objection(const PrmDraftColumn *column)
{
	const char *objection = "its type";
	ListCell *cell;

	if (column->outside != NULL)
		return psprintf(
			"constraint \"%s\", whose table is empty and not adopted",
			column->outside->name);
	foreach (cell, column->checks)
		if (bms_num_members(((PrmCheck *) lfirst(cell))->columns) == 1)
			objection = ((PrmCheck *) lfirst(cell))->name;
	return objection;
}

/* No states mean that the column stays out of the model. */
PrmStateList
prm_choose_states(PrmDraftColumn *column)
{
	PrmStateList list = {.column = column, .order = palloc(sizeof(PrmOrder))};
	bool has_rows = column->table->n_rows > 0;
	List *labels = column->outside == NULL ? prm_own_labels(column) : NIL;

	prm_order_init(list.order, column->base_type, PRM_STATE_COLLATION);
	list.values = prm_dictionary_create(column->base_type, PRM_STATE_COLLATION);
	if (column->given != NULL)
	{
		take_given_states(&list);
		return list;
	}

	append_accepted(&list, labels);
	if (list.n < list_length(labels) && has_rows)
		prm_observe_labels(&list);
	else if (list.n == 0 && has_rows)
		prm_observe_states(&list);
	else if (list.n == 0 && !invent_states(&list))
		return list;

	if (has_rows ? prm_observe_nulls(column)
				 : prm_objection(column, NULL) == NULL)
		prm_append_state(&list, prm_null_state());
	if (list.n == 0)
		prm_refuse_column(column, main_objection(column));
	if (!has_rows && list.states[0].kind == PRM_STATE_NULL)
		ereport(
			NOTICE,
			errmsg(
				"column \"%s\" of table %s will be null, for want of values that satisfy %s",
				column->name, column->table->name, main_objection(column)),
			errhint("Give it some with column_states."));
	return list;
}
