/*
 * adopt_probe.c
 *	  Finding out which values a column takes, by trying them.
 *
 * No constraint is ever parsed for its meaning.  Its constants suggest
 * candidates, and the real constraint decides.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/adopt.h"

#define MAX_HINTS 2000

typedef struct Collection
{
	const PrmDraftColumn *column;
	bool about_column; /* within an expression of that column alone */
	List *hints;
} Collection;

static void
add_hint(Collection *collection, Oid type, Datum value)
{
	PrmHint *hint = palloc(sizeof(PrmHint));

	*hint = (PrmHint){prm_output_value(type, value),
					  TypeCategory(type) == TYPCATEGORY_STRING};
	if (list_length(collection->hints) < MAX_HINTS)
		collection->hints = lappend(collection->hints, hint);
}

static void
add_constant(Collection *collection, const Const *constant)
{
	Oid element_type = get_element_type(constant->consttype);
	ArrayIterator iterator;
	Datum element;
	bool null;

	if (!OidIsValid(element_type))
	{
		add_hint(collection, constant->consttype, constant->constvalue);
		return;
	}
	iterator = array_create_iterator(DatumGetArrayTypeP(constant->constvalue),
									 0, NULL);
	while (array_iterate(iterator, &element, &null))
		if (!null)
			add_hint(collection, element_type, element);
}

static bool
collect(Node *node, void *arg)
{
	Collection *collection = arg;
	bool was_about_column = collection->about_column;
	Bitmapset *used = NULL;
	int only;

	if (node == NULL)
		return false;
	if (IsA(node, Const) && collection->about_column &&
		!((Const *) node)->constisnull)
		add_constant(collection, (Const *) node);

	if (!was_about_column)
		pull_varattnos(node, 1, &used);
	collection->about_column |= bms_get_singleton_member(used, &only) &&
								only + FirstLowInvalidHeapAttributeNumber ==
									collection->column->form->attnum;
	expression_tree_walker(node, collect, arg);
	collection->about_column = was_about_column;
	return false;
}

List *
prm_collect_hints(const PrmDraftColumn *column)
{
	Collection collection = {.column = column};
	ListCell *cell;

	foreach (cell, column->checks)
		collect((Node *) ((PrmCheck *) lfirst(cell))->expression, &collection);
	return collection.hints;
}

/* The checks of a domain are the table's here, and are not tried. */
Datum
prm_value_of(const PrmDraftColumn *column, const char *text)
{
	return prm_input_value(column->base_type, column->base_typmod, text);
}

typedef struct Trial
{
	const PrmDraftColumn *column;
	const char *text;
	Datum value;
	const char *stage; /* what is being tried; NULL for the type's input */
} Trial;

static bool
converts(void *arg)
{
	Trial *trial = arg;

	trial->value = prm_value_of(trial->column, trial->text);
	return true;
}

static bool
satisfies_checks(void *arg)
{
	Trial *trial = arg;
	const PrmChecker *checker = trial->column->table->checker;
	AttrNumber number = trial->column->form->attnum;
	ListCell *cell;

	if (trial->text != NULL)
		converts(trial);
	prm_checker_set(checker, number, trial->value, trial->text == NULL);
	foreach (cell, checker->checks)
	{
		const PrmCheck *check = lfirst(cell);

		trial->stage = check->name;
		if (bms_num_members(check->columns) == 1 &&
			bms_is_member(number, check->columns) &&
			!prm_checker_passes(checker, foreach_current_index(cell)))
			return false;
	}
	return true;
}

/*
 * What speaks against this value in this column alone, or NULL. NULL text is
 * null.
 */
const char *
prm_objection(const PrmDraftColumn *column, const char *text)
{
	Trial trial = {.column = column, .text = text};
	MemoryContext outer = prm_scratch_begin();
	bool accepted = prm_succeeds(satisfies_checks, &trial);

	CHECK_FOR_INTERRUPTS();
	prm_scratch_end(outer);
	if (text == NULL && !column->nullable)
		return "NOT NULL";
	return accepted ? NULL : trial.stage != NULL ? trial.stage : "its type";
}

/* False if the text is no value on the scale. */
bool
prm_position_of(const PrmDraftColumn *column, const PrmScale *scale,
				const char *text, int64 *position)
{
	Trial trial = {.column = column, .text = text};

	return prm_succeeds(converts, &trial) &&
		   prm_scale_position(scale, trial.value, position);
}

char *
prm_text_at(const PrmScale *scale, int64 position)
{
	return prm_output_value(scale->type, prm_scale_value(scale, position));
}

void
prm_refuse_column(const PrmDraftColumn *column, const char *objection)
{
	ereport(
		ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		errmsg(
			"could not find values for column \"%s\" of table %s that satisfy %s",
			column->name, column->table->name, objection),
		errhint(
			"Give some with column_states => '{\"%s\": {\"%s\": [...]}}', or choose other tables with tables.",
			column->table->class_name, column->name));
}
