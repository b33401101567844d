/*
 * rules.c
 *	  Tables of the combinations of states that a check allows.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "store/guard.h"
#include "store/values.h"

/* A rule on more combinations than this is left to repairs. */
#define MAX_RULE_CELLS 20000
#define DRAWS_PER_RULE_CELL 16

typedef struct Combination
{
	const PrmGuarded *guarded;
	const PrmTest *test;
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
only_slot(const PrmModel *model, const PrmClass *cls, const PrmTest *test)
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
tabulate(const PrmGuard *guard, const PrmGuarded *guarded, const PrmTest *test)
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
		rule->attributes[rule->n_attributes] = prm_attribute_of(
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

	for (const PrmGuarded *guarded = guard->classes;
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
