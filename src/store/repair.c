/*
 * repair.c
 *	  Holding sampled rows against their tables' CHECKs and partition bounds.
 *
 * A check on keys alone steers the skeleton.  Any other is tried on each
 * finished row.  One that fails first draws new values within its states, which
 * keeps it true to the model, and only then tries other states.
 *
 * The tables of the usual layout get their rows as they were sampled, whatever
 * CHECKs users add, since a seed must keep giving the same.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "model/graph.h"
#include "store/checker.h"
#include "store/repair.h"
#include "store/values.h"

#define DRAWS_WITHIN_STATES 40
#define MAX_REPAIR_ATTEMPTS 20000

/* A rule on more combinations than this is left to repairs. */
#define MAX_RULE_CELLS 20000
#define DRAWS_PER_RULE_CELL 16

typedef struct Test
{
	int check;
	const char *name;
	PrmIntList columns;	   /* of the PrmTable */
	PrmIntList attributes; /* the same, without the keys */
	int last_slot;		   /* that its keys depend on, or -1 */
} Test;

typedef struct Guarded
{
	const PrmTable *table;
	PrmChecker *checker;
	int n_tests;
	Test *tests;
	int64 n_moved; /* rows that changed state */
	const char *moved_for;
} Guarded;

struct PrmGuard
{
	const PrmModel *model;
	Guarded *classes;
	MemoryContext row_memory;
	int last_part; /* repaired so far; one may be drawn twice */
};

static void
add_test(Guarded *guarded, int position, const PrmCheck *check)
{
	const PrmTable *table = guarded->table;
	Test test = {.check = position, .name = check->name, .last_slot = -1};
	bool has_ranges = false;

	for (int i = 0; i < table->n_columns; i++)
	{
		if (!bms_is_member(table->columns[i].attnum, check->columns))
			continue;
		prm_list_append(&test.columns, i);
		if (i < table->cls->n_keys)
			test.last_slot =
				Max(test.last_slot, Max(table->cls->keys[i].source,
										table->cls->keys[i].numbering.within));
		else
		{
			prm_list_append(&test.attributes, i);
			has_ranges |= table->columns[i].states->n_ranges > 0;
		}
	}

	/* A column outside the model gets its default, which only the server knows.
	 */
	if (test.columns.n < bms_num_members(check->columns) ||
		(table->cls->key != NULL && !(check->of_domain && has_ranges)))
		return;
	guarded->tests = prm_grow(guarded->tests, guarded->n_tests, sizeof(Test));
	guarded->tests[guarded->n_tests++] = test;
}

/* The tables must have been through prm_prepare_values(). */
PrmGuard *
prm_guard_create(const PrmModel *model, const PrmTable *tables)
{
	PrmGuard *guard = palloc0(sizeof(PrmGuard));

	guard->model = model;
	guard->classes = prm_array0(Guarded, model->n_classes);
	guard->row_memory = AllocSetContextCreate(
		CurrentMemoryContext, "prmbench row", ALLOCSET_SMALL_SIZES);
	for (int c = 0; c < model->n_classes; c++)
	{
		Guarded *guarded = &guard->classes[c];
		Relation rel = table_open(tables[c].relid, NoLock);
		ListCell *cell;

		guarded->table = &tables[c];
		guarded->checker = prm_checker_create(rel);
		foreach (cell, guarded->checker->checks)
			add_test(guarded, foreach_current_index(cell), lfirst(cell));
		table_close(rel, NoLock);
	}
	return guard;
}

/* Checks call users' functions, and so can the domain of an adopted key. */
bool
prm_guard_runs_user_code(const PrmGuard *guard)
{
	for (int c = 0; c < guard->model->n_classes; c++)
		if (guard->classes[c].n_tests > 0 ||
			guard->model->classes[c].key == NULL)
			return true;
	return false;
}

static bool
passes(const PrmGuard *guard, const Guarded *guarded, const Test *test,
	   const PrmInstance *instance, PrmRow row)
{
	MemoryContext caller = MemoryContextSwitchTo(guard->row_memory);
	bool passed;

	for (int i = 0; i < test->columns.n; i++)
	{
		bool null;
		Datum value = prm_cell_value(guarded->table, test->columns.items[i],
									 instance, row, &null);

		prm_checker_set(guarded->checker,
						guarded->table->columns[test->columns.items[i]].attnum,
						value, null);
	}
	passed = prm_checker_passes(guarded->checker, test->check);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(guard->row_memory);
	return passed;
}

/* A PrmLinkRule. */
const char *
prm_guard_links(const PrmInstance *instance, int cls, PrmRow row, int end,
				void *guard)
{
	const Guarded *guarded = &((const PrmGuard *) guard)->classes[cls];

	for (int t = 0; t < guarded->n_tests; t++)
	{
		const Test *test = &guarded->tests[t];

		if (test->attributes.n == 0 && test->last_slot >= 0 &&
			test->last_slot < end &&
			!passes(guard, guarded, test, instance, row))
			return test->name;
	}
	return NULL;
}

static const Test *
first_failure(const PrmGuard *guard, const Guarded *guarded,
			  const PrmInstance *instance, PrmRow row)
{
	CHECK_FOR_INTERRUPTS();
	for (int t = 0; t < guarded->n_tests; t++)
		if (!passes(guard, guarded, &guarded->tests[t], instance, row))
			return &guarded->tests[t];
	return NULL;
}

static int
attribute_of(const PrmTable *table, int column)
{
	return table->cls->first_attribute + column - table->cls->n_keys;
}

/* Returns the check that made the row change state, or NULL. */
static const Test *
repair_row(const PrmGuard *guard, int c, PrmInstance *instance, PrmRow row,
		   PrmStream *stream)
{
	const Guarded *guarded = &guard->classes[c];
	const Test *moved_for = NULL;
	const Test *test;

	for (int attempt = 1;
		 (test = first_failure(guard, guarded, instance, row)) != NULL;
		 attempt++)
	{
		int attribute;

		if (attempt > MAX_REPAIR_ATTEMPTS || test->attributes.n == 0)
			ereport(
				ERROR, errcode(ERRCODE_CHECK_VIOLATION),
				errmsg("could not find values for table %s that satisfy %s",
					   guarded->table->name, test->name),
				errhint(
					"Give its columns values that do with column_states of prm_adopt_schema(), or leave the table out with tables."));

		instance->variants[c][row] = (uint8) attempt;
		if (attempt <= DRAWS_WITHIN_STATES)
			continue;
		attribute = attribute_of(
			guarded->table,
			test->attributes.items[prm_next_below(stream, test->attributes.n)]);
		instance->codes[attribute][row] = (PrmCode) prm_next_below(
			stream, guard->model->attributes[attribute].n_states);
		moved_for = test;
	}
	return moved_for;
}

void
prm_guard_repair(PrmGuard *guard, PrmInstance *instance)
{
	for (int c = 0; c < guard->model->n_classes; c++)
	{
		Guarded *guarded = &guard->classes[c];
		PrmStream stream =
			prm_stream(instance->seed, PRM_DRAW_REPAIRS, c, instance->part);

		if (guarded->n_tests == 0)
			continue;
		instance->variants[c] = prm_array0(uint8, instance->n_rows[c]);
		for (PrmRow row = 0; row < instance->n_rows[c]; row++)
		{
			const Test *moved_for =
				repair_row(guard, c, instance, row, &stream);

			if (moved_for == NULL || instance->part <= guard->last_part)
				continue;
			guarded->n_moved++;
			guarded->moved_for = moved_for->name;
		}
	}
	guard->last_part = Max(guard->last_part, instance->part);
}

void
prm_guard_report(const PrmGuard *guard)
{
	for (const Guarded *guarded = guard->classes;
		 guarded < guard->classes + guard->model->n_classes; guarded++)
		if (guarded->n_moved > 0)
			ereport(
				NOTICE,
				errmsg_plural(
					"%lld row of table %s left its sampled states to satisfy %s",
					"%lld rows of table %s left their sampled states to satisfy %s",
					(unsigned long) guarded->n_moved,
					(long long) guarded->n_moved, guarded->table->name,
					guarded->moved_for),
				errdetail(
					"To that extent the table does not follow its CPDs."));
}

typedef struct Combination
{
	const Guarded *guarded;
	const Test *test;
	int cell;
} Combination;

/* Whether values in one combination of states can pass. */
static bool
can_pass(void *arg)
{
	const Combination *combination = arg;
	const PrmIntList *columns = &combination->test->columns;

	for (int draw = 0; draw < DRAWS_PER_RULE_CELL; draw++)
	{
		int rest = combination->cell;

		/* The keys come first, so what is left then says if they are null. */
		for (int i = columns->n - 1; i >= 0; i--)
		{
			const PrmColumn *column =
				&combination->guarded->table->columns[columns->items[i]];
			bool null = rest > 0;
			Datum value;

			if (column->states == NULL)
				value = null ? (Datum) 0 : prm_key_value(column, 0);
			else
			{
				value = prm_draw_in_state(
					column, rest % column->states->attribute->n_states,
					prm_stream(draw, PRM_DRAW_REPAIRS, i, 0), &null);
				rest /= column->states->attribute->n_states;
			}
			prm_checker_set(combination->guarded->checker, column->attnum,
							value, null);
		}
		if (prm_checker_passes(combination->guarded->checker,
							   combination->test->check))
			return true;
	}
	return false;
}

/* The one nullable slot that gives the check all its keys, or -1. */
static int
only_slot(const PrmModel *model, const PrmClass *cls, const Test *test)
{
	for (int i = 0; i < test->columns.n - test->attributes.n; i++)
	{
		const PrmKey *key = &cls->keys[test->columns.items[i]];

		if (key->source < 0 || key->source != test->last_slot ||
			!key->nullable || !prm_slot_can_be_left_null(model, key->source))
			return -1;
	}
	return test->last_slot;
}

/* NULL if the check allows everything, or cannot be tabulated. */
static PrmStateRule *
tabulate(const PrmGuard *guard, const Guarded *guarded, const Test *test)
{
	PrmStateRule *rule = palloc0(sizeof(PrmStateRule));
	Combination combination = {guarded, test, 0};
	bool has_keys = test->attributes.n < test->columns.n;
	bool restricts = false;
	double n_cells = has_keys ? 2 : 1;

	rule->slot = only_slot(guard->model, guarded->table->cls, test);
	if ((has_keys && rule->slot < 0) ||
		test->attributes.n < (has_keys ? 1 : 2) ||
		test->attributes.n > PRM_MAX_RULE_ATTRIBUTES)
		return NULL;
	for (; rule->n_attributes < test->attributes.n; rule->n_attributes++)
	{
		rule->attributes[rule->n_attributes] = attribute_of(
			guarded->table, test->attributes.items[rule->n_attributes]);
		n_cells *=
			guard->model->attributes[rule->attributes[rule->n_attributes]]
				.n_states;
	}
	if (n_cells > MAX_RULE_CELLS)
		return NULL;

	rule->allowed = prm_array(bool, (Size) n_cells);
	for (; combination.cell < (int) n_cells; combination.cell++)
	{
		MemoryContext outer = prm_scratch_begin();

		CHECK_FOR_INTERRUPTS();
		rule->allowed[combination.cell] = prm_succeeds(can_pass, &combination);
		restricts |= !rule->allowed[combination.cell];
		prm_scratch_end(outer);
	}
	return restricts ? rule : NULL;
}

/* A PrmStateRule for each check on a few attributes and at most one slot. */
List *
prm_guard_state_rules(PrmGuard *guard)
{
	List *rules = NIL;

	for (const Guarded *guarded = guard->classes;
		 guarded < guard->classes + guard->model->n_classes; guarded++)
	{
		for (int t = 0; t < guarded->n_tests; t++)
		{
			PrmStateRule *rule = tabulate(guard, guarded, &guarded->tests[t]);

			if (rule != NULL)
				rules = lappend(rules, rule);
		}
	}
	return rules;
}
