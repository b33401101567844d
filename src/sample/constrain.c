/*
 * constrain.c
 *	  Making drawn links obey a class's keys.
 *
 * Row by row, slots that share columns are made to agree, and the row is held
 * against the unique sets and the caller's rule.  One that fails first trades
 * links with later rows, which keeps the skeleton's fan-outs, and then draws
 * uniformly, which finds even the last free combination in time.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/groups.h"
#include "sample/sample.h"

#define TRADING_ATTEMPTS 8

/*
 * Until then a row references only earlier rows of its own class, so they form
 * trees.
 */
#define TREE_ATTEMPTS 64

/*
 * With no more than twice as many combinations as rows, this misses the last
 * one once in e^20 times; with more, every second draw succeeds.
 */
#define ATTEMPTS_PER_ROW 40

/* A hash table of the rows placed so far. */
typedef struct Distinct
{
	const PrmKeySet *set;
	Size size;
	PrmRow *rows;
	PrmRow *pending; /* where the current row would go; NULL if it has a null */
} Distinct;

typedef struct Link
{
	PrmKeySet fixed;   /* its columns that something else has decided */
	PrmKeySet matched; /* what those reference */
	PrmGroups buckets; /* the target's rows, by the hash of "matched" */
	bool can_be_null;
	bool keys_can_lack; /* in some of the target's rows, being null */
	int64 max_rank;		/* rows per object; 0 if no key counts within it */
	PrmRow *n_linked;	/* per object, after one entry for null */
} Link;

typedef struct Pass
{
	PrmInstance *instance;
	const PrmPopulation *population;
	int cls;
	int first; /* the slots that may change */
	int end;
	Link *links; /* from "first" */
	int n_distinct;
	Distinct *distinct;
	PrmStream stream;
} Pass;

/* False if one of the keys is null. */
static bool
hash_keys(const PrmInstance *instance, int cls, const PrmKeySet *set,
		  PrmRow row, uint64 *hash)
{
	*hash = 0;
	for (int i = 0; i < set->n; i++)
	{
		int64 ordinal = prm_key_ordinal(instance, cls, set->keys[i], row);

		if (ordinal == PRM_NULL_KEY)
			return false;
		*hash = prm_scramble(*hash + ordinal);
	}
	return true;
}

static bool
keys_equal(const PrmInstance *instance, int cls, const PrmKeySet *set,
		   PrmRow row, int other_class, const PrmKeySet *other_set,
		   PrmRow other)
{
	for (int i = 0; i < set->n; i++)
		if (prm_key_ordinal(instance, cls, set->keys[i], row) !=
			prm_key_ordinal(instance, other_class, other_set->keys[i], other))
			return false;
	return true;
}

/*
 * Bring a link into line with the columns that are decided. False if it cannot
 * be.
 */
static bool
match_link(Pass *pass, int s, PrmRow row)
{
	const PrmInstance *instance = pass->instance;
	const Link *link = &pass->links[s - pass->first];
	int target = instance->model->slots[s].target;
	PrmRow *object = &instance->links[s][row];
	const PrmRow *start;
	uint64 hash;

	if (!hash_keys(instance, pass->cls, &link->fixed, row, &hash))
	{
		*object = PRM_NO_ROW;
		return instance->model->slots[s].nullable;
	}
	if (*object != PRM_NO_ROW &&
		!keys_equal(instance, pass->cls, &link->fixed, row, target,
					&link->matched, *object))
	{
		start = &link->buckets.start[prm_scale(hash, link->buckets.n_groups)];
		if (start[0] == start[1])
			return false;
		*object = link->buckets
					  .members[start[0] + prm_next_below(&pass->stream,
														 start[1] - start[0])];
		return keys_equal(instance, pass->cls, &link->fixed, row, target,
						  &link->matched, *object);
	}
	return *object != PRM_NO_ROW || link->can_be_null;
}

/* No foreign key can name an object whose own key is null. */
static bool
can_be_referenced(const PrmInstance *instance, int s, PrmRow object)
{
	const PrmSlot *slot = &instance->model->slots[s];
	uint64 hash;

	return hash_keys(instance, slot->target, &slot->referenced, object, &hash);
}

static bool
settle_link(Pass *pass, int s, PrmRow row, int64 attempt)
{
	const Link *link = &pass->links[s - pass->first];
	PrmRow *object = &pass->instance->links[s][row];
	bool in_tree = pass->instance->model->slots[s].target == pass->cls &&
				   attempt < TREE_ATTEMPTS;

	if (in_tree && *object >= row)
		*object = row > 0 ? *object % row : link->can_be_null ? PRM_NO_ROW : 0;
	if (!match_link(pass, s, row) ||
		(in_tree && *object >= row + !link->can_be_null))
		return false;
	if (link->keys_can_lack && *object != PRM_NO_ROW &&
		!can_be_referenced(pass->instance, s, *object))
		return false;
	if (link->max_rank == 0)
		return true;

	/*
	 * Rows with a null link count on while they can, and then differ by the
	 * null.
	 */
	pass->instance->ranks[s][row] =
		(PrmRow) (link->n_linked[*object + 1] % link->max_rank);
	return *object == PRM_NO_ROW ||
		   link->n_linked[*object + 1] < link->max_rank;
}

static bool
is_distinct(const Pass *pass, Distinct *distinct, PrmRow row)
{
	uint64 hash;

	distinct->pending = NULL;
	if (!hash_keys(pass->instance, pass->cls, distinct->set, row, &hash))
		return true;
	for (Size i = prm_scale(hash, distinct->size);;
		 i = (i + 1) % distinct->size)
	{
		distinct->pending = &distinct->rows[i];
		if (distinct->rows[i] == PRM_NO_ROW)
			return true;
		if (keys_equal(pass->instance, pass->cls, distinct->set, row, pass->cls,
					   distinct->set, distinct->rows[i]))
			return false;
	}
}

/* What keeps the row from being placed with its present links, or NULL. */
static const char *
try_row(Pass *pass, PrmRow row, int64 attempt)
{
	const PrmPopulation *population = pass->population;

	for (int s = pass->first; s < pass->end; s++)
		if (!settle_link(pass, s, row, attempt))
			return "its foreign keys";
	for (int i = 0; i < pass->n_distinct; i++)
		if (!is_distinct(pass, &pass->distinct[i], row))
			return "its unique keys";
	return population->rule != NULL
			   ? population->rule(pass->instance, pass->cls, row, pass->end,
								  population->rule_arg)
			   : NULL;
}

static void
relink(Pass *pass, PrmRow row, int64 attempt)
{
	const PrmInstance *instance = pass->instance;
	PrmRow n_later = instance->n_rows[pass->cls] - row - 1;

	for (int s = pass->first; s < pass->end; s++)
	{
		PrmRow *links = instance->links[s];
		PrmRow n_targets = instance->n_rows[instance->model->slots[s].target];

		if (attempt < TRADING_ATTEMPTS && n_later > 0)
		{
			PrmRow other = row + 1 + prm_next_below(&pass->stream, n_later);
			PrmRow own = links[row];

			links[row] = links[other];
			links[other] = own;
		}
		else if (n_targets == 0 || (pass->links[s - pass->first].can_be_null &&
									prm_next_below(&pass->stream, 2) == 0))
			links[row] = PRM_NO_ROW;
		else
			links[row] = prm_next_below(&pass->stream, n_targets);
	}
}

/* Returns what kept the row from being placed, or NULL. */
static const char *
place_row(Pass *pass, PrmRow row)
{
	int64 max_attempts =
		ATTEMPTS_PER_ROW * ((int64) pass->instance->n_rows[pass->cls] + 1000);
	const char *obstacle;

	for (int64 attempt = 0; (obstacle = try_row(pass, row, attempt)) != NULL;
		 attempt++)
	{
		CHECK_FOR_INTERRUPTS();
		if (attempt == max_attempts)
			return obstacle;
		relink(pass, row, attempt);
	}

	for (int i = 0; i < pass->n_distinct; i++)
		if (pass->distinct[i].pending != NULL)
			*pass->distinct[i].pending = row;
	for (int s = pass->first; s < pass->end; s++)
		if (pass->links[s - pass->first].max_rank > 0)
			pass->links[s - pass->first]
				.n_linked[pass->instance->links[s][row] + 1]++;
	return NULL;
}

/*
 * The fewest values of the keys that count within the slot; 0 if there are
 * none.
 */
static int64
max_rank_of(const PrmModel *model, int s)
{
	const PrmClass *cls = &model->classes[model->slots[s].owner];
	int64 max_rank = 0;

	if (prm_has_plain_keys(cls))
		return 0;
	for (int k = 0; k < cls->n_keys; k++)
		if (cls->keys[k].numbering.within == s &&
			(max_rank == 0 || cls->keys[k].numbering.capacity < max_rank))
			max_rank = cls->keys[k].numbering.capacity;
	return max_rank;
}

static void
plan_link(const PrmInstance *instance, int s, Link *link)
{
	const PrmModel *model = instance->model;
	const PrmSlot *slot = &model->slots[s];
	PrmRow n_targets = instance->n_rows[slot->target];
	PrmRow *buckets;

	link->can_be_null = prm_slot_can_be_left_null(model, s);
	link->max_rank = max_rank_of(model, s);
	if (link->max_rank > 0)
		link->n_linked = prm_array0(PrmRow, (Size) n_targets + 1);

	for (int i = 0; i < slot->columns.n; i++)
	{
		link->keys_can_lack |= model->classes[slot->target]
								   .keys[slot->referenced.keys[i]]
								   .nullable;
		if (model->classes[slot->owner].keys[slot->columns.keys[i]].source == s)
			continue;
		prm_key_set_add(&link->fixed, slot->columns.keys[i]);
		prm_key_set_add(&link->matched, slot->referenced.keys[i]);
	}
	if (link->fixed.n == 0)
		return;

	buckets = prm_array(PrmRow, n_targets);
	for (PrmRow row = 0; row < n_targets; row++)
	{
		uint64 hash;

		CHECK_FOR_INTERRUPTS();
		buckets[row] =
			hash_keys(instance, slot->target, &link->matched, row, &hash)
				? (PrmRow) prm_scale(hash, n_targets)
				: PRM_NO_ROW;
	}
	link->buckets = prm_group_rows(buckets, NULL, n_targets, n_targets);
	pfree(buckets);
}

/* The last slot that the set's values depend on, or -1. */
static int
last_slot_of(const PrmClass *cls, const PrmKeySet *set)
{
	int last = -1;

	for (int i = 0; i < set->n; i++)
		last = Max(last, Max(cls->keys[set->keys[i]].source,
							 cls->keys[set->keys[i]].numbering.within));
	return last;
}

static void
plan_distinct(Pass *pass)
{
	const PrmModel *model = pass->instance->model;
	const PrmClass *cls = &model->classes[pass->cls];
	Size size = 2 * (Size) pass->instance->n_rows[pass->cls] + 1;
	const PrmKeySet *set;

	pass->distinct = prm_array(Distinct, cls->n_uniques + 1);
	for (int i = 0; (set = prm_unique_set(cls, i)) != NULL; i++)
		if (!prm_numbering_makes_unique(model, cls, set) &&
			last_slot_of(cls, set) >= pass->first &&
			last_slot_of(cls, set) < pass->end)
			pass->distinct[pass->n_distinct++] =
				(Distinct){set, size,
						   memset(prm_array(PrmRow, size), PRM_NO_ROW,
								  size * sizeof(PrmRow)),
						   NULL};
}

/*
 * Settle the class's slots from "first" up to "end".  If some row cannot be
 * placed, the class ends there, or else it is an error.
 */
void
prm_constrain_links(PrmInstance *instance, int cls, int first, int end,
					const PrmPopulation *population, bool may_shrink)
{
	Pass pass = {instance, population, cls, first, end};
	const char *obstacle = NULL;
	MemoryContext outer;
	PrmRow row = 0;

	if (prm_has_plain_keys(&instance->model->classes[cls]) || first == end)
		return;

	outer = prm_scratch_begin();
	pass.stream =
		prm_stream(population->skeleton_seed, PRM_DRAW_RELINKS,
				   prm_slot_subject(instance->model, first), instance->part);
	pass.links = prm_array0(Link, end - first);
	for (int s = first; s < end; s++)
		plan_link(instance, s, &pass.links[s - first]);
	plan_distinct(&pass);

	while (row < instance->n_rows[cls] &&
		   (obstacle = place_row(&pass, row)) == NULL)
	{
		CHECK_FOR_INTERRUPTS();
		row++;
	}
	if (obstacle != NULL &&
		(row == 0 || !may_shrink || prm_rows_are_given(population, cls)))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("could not link row %d of class \"%s\" so as to satisfy %s",
				   row + 1, instance->model->classes[cls].name, obstacle),
			errhint(
				"With table_rows, give it fewer rows, or give more to the classes that it references."));
	instance->n_rows[cls] = row;
	prm_scratch_end(outer);
}

static bool
copies_nullable_key(const PrmModel *model, int cls, int key)
{
	while (prm_follow_source(model, &cls, &key))
		if (model->classes[cls].keys[key].nullable)
			return true;
	return false;
}

static void
check_not_null(const PrmInstance *instance, int c, int key)
{
	const PrmClass *cls = &instance->model->classes[c];

	for (PrmRow row = 0; row < instance->n_rows[c]; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (prm_key_ordinal(instance, c, key, row) == PRM_NULL_KEY)
			ereport(
				ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg("could not fill column \"%s\" of class \"%s\"",
					   cls->keys[key].name, cls->name),
				errdetail(
					"It cannot be null, but row %d references a row whose key is.",
					row + 1),
				errhint("Make the column that it references NOT NULL."));
	}
}

/*
 * Within a cycle, a key can become null after a row has been linked to it.  The
 * table writer relies on no such null reaching a column that forbids it.
 */
void
prm_check_copied_keys(const PrmInstance *instance)
{
	const PrmModel *model = instance->model;

	for (int c = 0; c < model->n_classes; c++)
	{
		CHECK_FOR_INTERRUPTS();
		for (int k = 0; k < model->classes[c].n_keys; k++)
			if (!model->classes[c].keys[k].nullable &&
				copies_nullable_key(model, c, k))
				check_not_null(instance, c, k);
	}
}

/* Make room for a class's links, in place of any that it has. */
void
prm_size_class(PrmInstance *instance, int c, PrmRow n_rows)
{
	const PrmClass *cls = &instance->model->classes[c];

	instance->n_rows[c] = n_rows;
	for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
	{
		if (instance->links[s] != NULL)
			pfree(instance->links[s]);
		if (instance->ranks[s] != NULL)
			pfree(instance->ranks[s]);
		instance->links[s] = prm_array(PrmRow, n_rows);
		if (max_rank_of(instance->model, s) > 0)
			instance->ranks[s] = prm_array0(PrmRow, n_rows);
	}
}

/* Whether some key limits the rows that may have the same links. */
bool
prm_has_unique_links(const PrmModel *model, const PrmClass *cls)
{
	const PrmKeySet *set;

	for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
		if (max_rank_of(model, s) > 0)
			return true;
	for (int i = 0; (set = prm_unique_set(cls, i)) != NULL; i++)
		if (!prm_numbering_makes_unique(model, cls, set))
			return true;
	return false;
}

/* About the bytes of the ranks, and of one pass's tables. */
double
prm_constrain_memory(const PrmModel *model, const double *n_rows)
{
	double kept = 0;
	double passing = 0;

	for (int s = 0; s < model->n_slots; s++)
		kept += max_rank_of(model, s) > 0 ? n_rows[model->slots[s].owner] : 0;
	for (int c = 0; c < model->n_classes; c++)
		if (prm_has_unique_links(model, &model->classes[c]))
			passing =
				Max(passing, 2 * n_rows[c] * (model->classes[c].n_uniques + 1));
	return (kept + passing) * sizeof(PrmRow);
}
