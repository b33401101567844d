/*
 * adopt_observe.c
 *	  States and fan-outs from the rows that a table has, read as the caller.
 *
 * The states cover every value that is there, so the table can be read back.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/adopt.h"
#include "store/names.h"
#include "store/sql.h"

/* A column with no more values than this has a state for each. */
#define MAX_LISTED_VALUES 32

/* Otherwise a value has its own if one row in so many has it. */
#define COMMON_ONE_IN 100
#define MAX_COMMON_VALUES 20
#define N_QUANTILES 12
#define POOL_SIZE 200
#define MAX_POOL_BYTES 100000

int64
prm_count_rows(const PrmDraft *draft)
{
	List *count = prm_query_texts(
		psprintf("SELECT pg_catalog.count(*) FROM %s", draft->own_rows));

	return pg_strtoint64(linitial(count));
}

bool
prm_observe_nulls(const PrmDraftColumn *column)
{
	return prm_query_texts(psprintf(
			   "SELECT 1 FROM %s WHERE pg_catalog.num_nulls(%s) OPERATOR(pg_catalog.=) 1 LIMIT 1",
			   column->table->own_rows, quote_identifier(column->name))) != NIL;
}

/*
 * The column's values that are not null, as "v", in the order that PrmOrder
 * has.
 */
static char *
values_of(const PrmStateList *list)
{
	const PrmDraftColumn *column = list->column;
	const char *name = quote_identifier(column->name);

	return psprintf(
		"(SELECT %s%s AS v FROM %s WHERE pg_catalog.num_nulls(%s) OPERATOR(pg_catalog.=) 0) t",
		list->order->by_text ? psprintf("pg_catalog.concat(%s)", name) : name,
		list->order->by_text || type_is_collatable(column->base_type)
			? " COLLATE pg_catalog.\"C\""
			: "",
		column->table->own_rows, name);
}

/*
 * A query for the values that get states of their own.  Where the rest go into
 * ranges, so do those that are not finite, since no range can end there.
 */
static char *
most_common(const PrmStateList *list, bool ranges)
{
	int64 min_count = Max(2, list->column->table->n_rows / COMMON_ONE_IN);
	const char *not_finite =
		ranges
			? "pg_catalog.concat(v) OPERATOR(pg_catalog.=) ANY ('{NaN,Infinity,-Infinity,infinity,-infinity}')"
			: "false";

	return psprintf(
		"SELECT v FROM (SELECT v, pg_catalog.count(*) AS n, %s AS special FROM %s GROUP BY v) t"
		" WHERE special OR n OPERATOR(pg_catalog.>=) %lld ORDER BY special DESC, n DESC, v LIMIT %d",
		not_finite, values_of(list), (long long) min_count, MAX_COMMON_VALUES);
}

static void
append_values(PrmStateList *list, const List *texts)
{
	ListCell *cell;

	foreach (cell, texts)
		prm_append_value(list, lfirst(cell));
}

/*
 * The values that are not common, by the type's own equality whatever the path.
 */
static char *
rest_of(const PrmStateList *list, const char *common)
{
	return psprintf(
		"(SELECT v FROM (SELECT v, pg_catalog.bool_or(common) OVER (PARTITION BY v) AS common"
		" FROM (SELECT v, false AS common FROM %s UNION ALL SELECT v, true FROM (%s) c) t) t WHERE NOT common) t",
		values_of(list), common);
}

static Datum
start_of(const PrmStateList *list, const PrmState *state)
{
	return prm_value_of(list->column, prm_state_is_value(state)
										  ? state->text
										  : state->values[0]);
}

static int
compare_starts(const void *a, const void *b, void *arg)
{
	const PrmStateList *list = arg;

	return prm_order_compare(list->order, start_of(list, a), start_of(list, b));
}

/* The order of the states is what min, max, median and avg go by. */
static void
sort_states(PrmStateList *list)
{
	qsort_arg(list->states, list->n, sizeof(PrmState), compare_starts, list);
}

static void
append_quantiles(PrmStateList *list, const char *rest)
{
	List *bounds = prm_query_texts(psprintf(
		"SELECT DISTINCT pg_catalog.unnest(pg_catalog.percentile_disc(ARRAY(SELECT i::pg_catalog.float8 OPERATOR(pg_catalog./) %d"
		" FROM pg_catalog.generate_series(0, %d) i)) WITHIN GROUP (ORDER BY v)) FROM %s ORDER BY 1",
		N_QUANTILES, N_QUANTILES, rest));
	int n_bounds = list_length(bounds);

	/* The last range includes its upper end; a single bound is both ends. */
	for (int i = 0; i < Max(n_bounds - 1, 1) && n_bounds > 0; i++)
		prm_append_state(
			list, prm_range_state(list_nth(bounds, i),
								  list_nth(bounds, Min(i + 1, n_bounds - 1)),
								  i + 2 < n_bounds));
	sort_states(list);
}

/* A sample by hash, so that the same rows give the same pool. */
static void
append_pool(PrmStateList *list, const char *rest)
{
	List *sample = prm_query_texts(psprintf(
		"SELECT v FROM %s GROUP BY v ORDER BY pg_catalog.hashtext(pg_catalog.concat(v) COLLATE pg_catalog.\"C\"), v LIMIT %d",
		rest, POOL_SIZE));
	char **pool = prm_array(char *, POOL_SIZE);
	Size bytes = 0;
	int n = 0;

	while (n < list_length(sample) && bytes < MAX_POOL_BYTES)
	{
		pool[n] = list_nth(sample, n);
		bytes += strlen(pool[n++]);
	}
	if (n > 0)
		prm_append_state(list, prm_other_state(pool, n));
}

/* Add those values of a boolean or an enum that occur against a check. */
void
prm_observe_labels(PrmStateList *list)
{
	append_values(list, prm_query_texts(psprintf("SELECT DISTINCT v FROM %s",
												 values_of(list))));
	sort_states(list);
}

void
prm_observe_states(PrmStateList *list)
{
	const PrmDraftColumn *column = list->column;
	List *all = prm_query_texts(
		psprintf("SELECT v FROM %s GROUP BY v ORDER BY v LIMIT %d",
				 values_of(list), MAX_LISTED_VALUES + 1));
	const char *common;
	PrmScale scale;
	bool ranges;

	if (list_length(all) <= MAX_LISTED_VALUES)
	{
		append_values(list, all);
		return;
	}

	/* Between the keys of another table there may be none. */
	ranges = column->outside == NULL &&
			 prm_scale_init(&scale, column->base_type, column->base_typmod, 0);
	common = most_common(list, ranges);
	append_values(list, prm_query_texts(psprintf(
							"SELECT v FROM (%s) c ORDER BY v", common)));
	if (ranges)
		append_quantiles(list, rest_of(list, common));
	else
		append_pool(list, rest_of(list, common));
}

void
prm_observe_slot(const PrmDraft *draft, const PrmDraft *target,
				 const PrmForeignKey *key, PrmSlot *slot)
{
	StringInfo columns = makeStringInfo();
	List *counts;
	int64 n_linked = 0;
	int64 n_referenced = 0;

	for (int i = 0; i < key->n; i++)
		appendStringInfo(
			columns, "%s%s", i > 0 ? ", " : "",
			quote_identifier(draft->columns[key->columns[i] - 1].name));
	counts = prm_query_texts(psprintf(
		"SELECT n, pg_catalog.count(*) FROM (SELECT pg_catalog.count(*) FROM %s WHERE pg_catalog.num_nulls(%s) OPERATOR(pg_catalog.=) 0 GROUP BY %s) t(n) GROUP BY n ORDER BY n",
		draft->own_rows, columns->data, columns->data));

	/* The first place is for the objects that nothing references. */
	slot->n_fan_outs = 1 + list_length(counts) / 2;
	slot->fan_outs = prm_array(PrmFanOut, slot->n_fan_outs);
	for (int i = 1; i < slot->n_fan_outs; i++)
	{
		slot->fan_outs[i] =
			(PrmFanOut){pg_strtoint64(list_nth(counts, 2 * i - 2)),
						pg_strtoint64(list_nth(counts, 2 * i - 1))};
		n_linked += slot->fan_outs[i].degree * slot->fan_outs[i].count;
		n_referenced += slot->fan_outs[i].count;
	}
	slot->fan_outs[0] = (PrmFanOut){0, target->n_rows - n_referenced};
	if (slot->fan_outs[0].count <= 0)
	{
		slot->fan_outs++;
		slot->n_fan_outs--;
	}
	slot->null_share =
		(double) Max(draft->n_rows - n_linked, 0) / (double) draft->n_rows;
}

/* Values that a foreign key to a table outside the model may have. */
List *
prm_outside_keys(const PrmDraftColumn *column, int limit)
{
	Oid target = column->outside->target;
	const char *name = quote_identifier(
		get_attname(target, column->outside->referenced[0], false));

	return prm_query_texts(
		psprintf("SELECT %s FROM %s WHERE %s IS NOT NULL ORDER BY 1 LIMIT %d",
				 name, prm_own_rows(target), name, limit));
}
