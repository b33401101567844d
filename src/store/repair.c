/*
 * repair.c
 *	  Holding sampled rows against their tables' CHECKs and partition bounds.
 *
 * What a check says of keys alone steers the skeleton.  Then it is tried on
 * each finished row.  One that fails first draws new values within its states,
 * which keeps it true to the model, and only then tries other states.
 *
 * Tables with plain keys get their rows as they were sampled, whatever CHECKs
 * users add, since a seed must keep giving the same.  Only a value drawn in a
 * range is held against its domain, which the direct path would not check.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "store/guard.h"
#include "store/values.h"

#define DRAWS_WITHIN_STATES 40
#define ATTEMPTS_PER_ALTERNATIVE 200
#define MAX_REPAIR_ATTEMPTS 20000

static void
add_test(PrmGuarded *guarded, int position, const PrmCheck *check)
{
	const PrmTable *table = guarded->table;
	PrmTest test = {.check = position, .name = check->name, .last_slot = -1};
	bool has_ranges = false;

	for (int i = 0; i < table->n_columns; i++)
	{
		if (!bms_is_member(table->columns[i].attnum, check->columns))
			continue;
		prm_list_append(&test.columns, i);
		if (i < table->cls->n_keys)
		{
			test.keys = bms_add_member(test.keys, table->columns[i].attnum);
			test.last_slot =
				Max(test.last_slot, Max(table->cls->keys[i].source,
										table->cls->keys[i].numbering.within));
		}
		else
		{
			prm_list_append(&test.attributes, i);
			has_ranges |= table->columns[i].states->n_ranges > 0;
		}
	}

	/*
	 * A column outside the model gets its default, which only the server knows.
	 */
	if (test.columns.n < bms_num_members(check->columns) ||
		(prm_has_plain_keys(table->cls) && !(check->of_domain && has_ranges)))
		return;
	test.clause = prm_split_check(check);
	guarded->tests =
		prm_grow(guarded->tests, guarded->n_tests, sizeof(PrmTest));
	guarded->tests[guarded->n_tests++] = test;
}

/* The tables must have been through prm_prepare_values(). */
PrmGuard *
prm_guard_create(const PrmModel *model, const PrmTable *tables)
{
	PrmGuard *guard = palloc0(sizeof(PrmGuard));

	guard->model = model;
	guard->classes = prm_array0(PrmGuarded, model->n_classes);
	guard->row_memory = AllocSetContextCreate(
		CurrentMemoryContext, "prmbench row", ALLOCSET_SMALL_SIZES);
	for (int c = 0; c < model->n_classes; c++)
	{
		PrmGuarded *guarded = &guard->classes[c];
		Relation rel = prm_open_for_values(&tables[c]);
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
		if (guard->classes[c].n_tests > 0)
			return true;
	return !prm_all_keys_are_plain(guard->model);
}

/* Give the checker the row's values in the test's first so many columns. */
static void
load_row(const PrmGuard *guard, const PrmGuarded *guarded, const PrmTest *test,
		 int n_columns, const PrmInstance *instance, PrmRow row)
{
	MemoryContext caller = MemoryContextSwitchTo(guard->row_memory);

	MemoryContextReset(guard->row_memory);
	for (int i = 0; i < n_columns; i++)
	{
		bool null;
		Datum value = prm_cell_value(guarded->table, test->columns.items[i],
									 instance, row, &null);

		prm_checker_set(guarded->checker,
						guarded->table->columns[test->columns.items[i]].attnum,
						value, null);
	}
	MemoryContextSwitchTo(caller);
}

/* A PrmLinkRule. */
const char *
prm_guard_links(const PrmInstance *instance, int cls, PrmRow row, int end,
				void *guard)
{
	const PrmGuarded *guarded = &((const PrmGuard *) guard)->classes[cls];

	for (int t = 0; t < guarded->n_tests; t++)
	{
		const PrmTest *test = &guarded->tests[t];

		if (test->last_slot < 0 || test->last_slot >= end)
			continue;
		load_row(guard, guarded, test, test->columns.n - test->attributes.n,
				 instance, row);
		if (test->attributes.n == 0
				? !prm_checker_passes(guarded->checker, test->check)
				: !prm_clause_may_pass(test->clause, guarded->checker,
									   test->keys))
			return test->name;
	}
	return NULL;
}

/* The checker is left with the values that failed. */
static const PrmTest *
first_failure(const PrmGuard *guard, const PrmGuarded *guarded,
			  const PrmInstance *instance, PrmRow row)
{
	CHECK_FOR_INTERRUPTS();
	for (int t = 0; t < guarded->n_tests; t++)
	{
		const PrmTest *test = &guarded->tests[t];

		load_row(guard, guarded, test, test->columns.n, instance, row);
		if (!prm_checker_passes(guarded->checker, test->check))
			return test;
	}
	return NULL;
}

/*
 * One of the test's attributes, from the part of it that fails if that has any.
 */
static int
attribute_to_change(const PrmGuarded *guarded, const PrmTest *test,
					PrmStream alternatives, PrmStream *stream)
{
	const PrmClause *blamed = prm_blame_clause(test->clause, guarded->checker,
											   test->keys, alternatives);
	int chosen =
		test->attributes.items[prm_next_below(stream, test->attributes.n)];
	int n_suspects = 0;

	for (int i = 0; i < test->attributes.n; i++)
		if (prm_clause_mentions(
				blamed,
				guarded->table->columns[test->attributes.items[i]].attnum) &&
			prm_next_below(stream, ++n_suspects) == 0)
			chosen = test->attributes.items[i];
	return prm_attribute_of(guarded->table, chosen);
}

/* Returns the check that made the row change state, or NULL. */
static const PrmTest *
repair_row(const PrmGuard *guard, int c, PrmInstance *instance, PrmRow row,
		   PrmStream *stream)
{
	const PrmGuarded *guarded = &guard->classes[c];
	const PrmTest *moved_for = NULL;
	PrmStream alternatives = {0};
	const PrmTest *test;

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
					"Adopt it again with suitable values in column_states, or leave it out of the model."));

		instance->variants[c][row] = (uint8) attempt;
		if (attempt <= DRAWS_WITHIN_STATES)
			continue;

		/* Keep to one alternative of an OR long enough to satisfy it. */
		if (moved_for == NULL || attempt % ATTEMPTS_PER_ALTERNATIVE == 0)
			alternatives.key[0] = prm_next(stream);
		attribute = attribute_to_change(guarded, test, alternatives, stream);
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
		PrmGuarded *guarded = &guard->classes[c];
		PrmStream stream =
			prm_stream(instance->seed, PRM_DRAW_REPAIRS, c, instance->part);

		if (guarded->n_tests == 0)
			continue;
		instance->variants[c] = prm_array0(uint8, instance->n_rows[c]);
		for (PrmRow row = 0; row < instance->n_rows[c]; row++)
		{
			const PrmTest *moved_for =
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
	for (const PrmGuarded *guarded = guard->classes;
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
