/*
 * adopt_keys.c
 *	  How each unique set of an adopted table is kept unique.
 *
 * Either one of its columns is numbered, over the whole table or anew for each
 * object of a slot, or its slots get distinct links.  The other columns of the
 * set stay attributes.  Smaller sets come first, as they often settle larger
 * ones.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"

#include "base/memory.h"
#include "store/adopt.h"
#include "store/types.h"

/* A column with this many values limits no table much. */
#define LARGE_CAPACITY 30000

/* Of a referenced column that need not be unique, as a tenant's number. */
#define REPEATED_VALUES 10

typedef struct Table
{
	PrmModel *model;
	PrmClass *cls;
	PrmDraft *draft;
} Table;

static PrmKey *
key_of(const Table *table, PrmDraftColumn *column)
{
	if (column->role != PRM_ROLE_KEY)
	{
		column->role = PRM_ROLE_KEY;
		column->key = table->cls->n_keys;
		prm_add_key(
			table->cls, column->name,
			prm_type_name(column->form->atttypid, column->form->atttypmod));
	}
	return &table->cls->keys[column->key];
}

static bool
is_numbered(const Table *table, const PrmDraftColumn *column)
{
	return column->role == PRM_ROLE_KEY &&
		   table->cls->keys[column->key].numbering.capacity > 0;
}

static void
number(const Table *table, PrmDraftColumn *column, PrmNumbering numbering,
	   int within)
{
	if (numbering.capacity == 0 && column->outside != NULL)
		prm_refuse_column(column,
						  psprintf("constraint \"%s\"", column->outside->name));
	if (numbering.capacity == 0)
		prm_refuse_column(column,
						  column->checks != NIL
							  ? ((PrmCheck *) llast(column->checks))->name
							  : "its unique key");

	numbering.within = within;
	key_of(table, column)->numbering = numbering;
}

/*
 * The set's columns that are keys already.  One is settled once it is numbered
 * or copied.
 */
static PrmKeySet
keys_in(const Table *table, const PrmUnique *unique, bool settled_only)
{
	PrmKeySet set = {0};
	int number = -1;

	while ((number = bms_next_member(unique->columns, number)) >= 0)
	{
		const PrmDraftColumn *column = &table->draft->columns[number - 1];

		if (column->role == PRM_ROLE_KEY && set.n < INDEX_MAX_KEYS &&
			(!settled_only || column->copied || is_numbered(table, column)))
			prm_key_set_add(&set, column->key);
	}
	return set;
}

static bool
is_settled(const Table *table, const PrmKeySet *set)
{
	const PrmKeySet *other;

	for (int i = 0; (other = prm_unique_set(table->cls, i)) != NULL; i++)
		if (prm_key_set_contains(set, other))
			return true;
	return false;
}

/* Lower is better: the column that a person would take for the counter. */
static int
preference(const Table *table, const PrmUnique *unique,
		   const PrmDraftColumn *column, int64 capacity)
{
	char category = TypeCategory(column->base_type);

	return 16 * (capacity == 0) +
		   8 * bms_is_member(column->form->attnum, unique->derived) +
		   4 * (capacity < LARGE_CAPACITY) +
		   2 * (column->given != NULL || column->outside != NULL) +
		   (category != TYPCATEGORY_NUMERIC && category != TYPCATEGORY_STRING);
}

/*
 * The set's best column to number, or NULL. Of equals the last, as in (tenant,
 * id).
 */
static PrmDraftColumn *
best_counter(const Table *table, const PrmUnique *unique, bool within,
			 PrmNumbering *numbering)
{
	PrmDraftColumn *best = NULL;
	int best_preference = PG_INT32_MAX;
	int number = -1;

	while ((number = bms_next_member(unique->columns, number)) >= 0)
	{
		PrmDraftColumn *column = &table->draft->columns[number - 1];
		PrmNumbering candidate;
		int own;

		if (column->copied || column->role == PRM_ROLE_OMITTED ||
			(column->given != NULL && bms_num_members(unique->columns) > 1 &&
			 best != NULL))
			continue;
		candidate = prm_choose_numbering(column, within);
		own = preference(table, unique, column, candidate.capacity);
		if (own < best_preference ||
			(own == best_preference &&
			 Min(candidate.capacity, LARGE_CAPACITY) >=
				 Min(numbering->capacity, LARGE_CAPACITY)))
		{
			best = column;
			best_preference = own;
			*numbering = candidate;
		}
	}
	return best;
}

/* The slots that lie wholly within the set, and the widest of them. */
static int
count_whole_slots(const Table *table, const PrmKeySet *set, int *widest)
{
	int n = 0;

	for (int s = table->cls->first_slot; s < prm_end_of_slots(table->cls); s++)
	{
		const PrmSlot *slot = &table->model->slots[s];

		if (!prm_key_set_contains(set, &slot->columns))
			continue;
		if (n > 0 && prm_key_set_contains(&table->model->slots[*widest].columns,
										  &slot->columns))
			continue;
		if (n++ == 0 ||
			slot->columns.n > table->model->slots[*widest].columns.n)
			*widest = s;
	}
	return n;
}

/*
 * Number a column if the set needs it.  Two slots do without, as they can take
 * distinct pairs of links.
 */
static void
settle(const Table *table, const PrmUnique *unique)
{
	PrmKeySet set = keys_in(table, unique, true);
	PrmNumbering numbering = {0};
	int slot = -1;
	int n_slots = count_whole_slots(table, &set, &slot);
	PrmDraftColumn *counter;

	if (is_settled(table, &set) ||
		prm_numbering_makes_unique(table->model, table->cls, &set) ||
		n_slots > 1)
		return;
	counter = best_counter(table, unique, n_slots == 1, &numbering);
	if (counter == NULL ||
		(set.n > 0 && (numbering.capacity == 0 ||
					   bms_is_member(counter->form->attnum, unique->derived))))
		return;

	/*
	 * A column that counts within another slot already has to count on for
	 * both.
	 */
	if (is_numbered(table, counter))
		number(table, counter, prm_choose_numbering(counter, false), -1);
	else
		number(table, counter, numbering, slot);
}

/* Put the set into the class, unless a smaller one implies it. */
static void
record(const Table *table, const PrmUnique *unique)
{
	PrmClass *cls = table->cls;
	PrmKeySet set = keys_in(table, unique, true);

	for (int s = cls->first_slot;
		 unique->nulls_collide && s < prm_end_of_slots(cls); s++)
		for (int i = 0; i < set.n; i++)
			if (prm_key_set_find(&table->model->slots[s].columns,
								 set.keys[i]) >= 0)
				table->model->slots[s].null_share = 0;

	if (unique->primary)
		cls->primary = set;
	else if (set.n > 0 && !is_settled(table, &set))
	{
		cls->uniques =
			prm_grow(cls->uniques, cls->n_uniques, sizeof(PrmKeySet));
		cls->uniques[cls->n_uniques++] = set;
	}
}

static int
compare_sizes(const ListCell *a, const ListCell *b)
{
	const PrmUnique *left = lfirst(a);
	const PrmUnique *right = lfirst(b);
	int difference =
		bms_num_members(left->columns) - bms_num_members(right->columns);

	if (difference == 0)
		difference = right->primary - left->primary;
	return difference != 0 ? difference
						   : bms_compare(left->columns, right->columns);
}

/*
 * The class has its slots, and the keys that they hold or that others
 * reference.
 */
void
prm_number_keys(PrmModel *model, int cls, PrmDraft *draft)
{
	Table table = {model, &model->classes[cls], draft};
	PrmDraftColumn *end = draft->columns + draft->n_columns;
	ListCell *cell;

	for (PrmDraftColumn *column = draft->columns; column < end; column++)
		if (column->role != PRM_ROLE_OMITTED && !column->copied &&
			column->given == NULL &&
			OidIsValid(prm_column_sequence(draft->rel, column->form->attnum)))
			number(&table, column, prm_choose_numbering(column, false), -1);

	list_sort(draft->uniques, compare_sizes);
	foreach (cell, draft->uniques)
	{
		settle(&table, lfirst(cell));
		record(&table, lfirst(cell));
	}

	/* What is referenced, but unique only along with other columns, repeats. */
	for (PrmDraftColumn *column = draft->columns; column < end; column++)
	{
		PrmNumbering numbering;

		if (column->role != PRM_ROLE_KEY || column->copied ||
			is_numbered(&table, column))
			continue;
		numbering = prm_choose_numbering(column, false);
		numbering.capacity =
			Min(numbering.capacity, Max(numbering.n_values, REPEATED_VALUES));
		numbering.repeats = true;
		number(&table, column, numbering, -1);
	}

	/*
	 * The primary key names rows, so it needs each column that is a key by now.
	 */
	foreach (cell, draft->uniques)
		if (((PrmUnique *) lfirst(cell))->primary)
			table.cls->primary = keys_in(&table, lfirst(cell), false);
}
