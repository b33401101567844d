/*
 * capacity.c
 *	  How many rows a class's keys allow, and shares that keep within that.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "sample/sample.h"

static double
objects_of(const PrmModel *model, int slot, const double *n_rows)
{
	return prm_slot_can_be_left_null(model, slot)
			   ? INFINITY
			   : n_rows[model->slots[slot].target];
}

/* The values that one key can take. */
static double
values_of(const PrmModel *model, int cls, int key, const double *n_rows)
{
	const PrmNumbering *numbering;
	double n_values = INFINITY;

	while (prm_follow_source(model, &cls, &key))
		n_values = Min(n_values, n_rows[cls]);
	numbering = &model->classes[cls].keys[key].numbering;
	return Min(n_values, (double) numbering->capacity);
}

/*
 * The combinations of a set's values. Slots that share columns may allow fewer.
 */
static double
combinations_of(const PrmModel *model, int c, const PrmKeySet *set,
				const double *n_rows)
{
	const PrmClass *cls = &model->classes[c];
	double product = 1;

	for (int i = 0; i < set->n; i++)
		if (cls->keys[set->keys[i]].source < 0)
			product *= (double) cls->keys[set->keys[i]].numbering.capacity;

	for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
	{
		double by_keys = 1;
		bool supplies = false;

		for (int i = 0; i < set->n; i++)
		{
			if (cls->keys[set->keys[i]].source != s)
				continue;
			supplies = true;
			by_keys *= Max(1, values_of(model, c, set->keys[i], n_rows));
		}
		if (supplies && prm_slot_can_be_left_null(model, s))
			return INFINITY;
		if (supplies)
			product *= Min(by_keys, n_rows[model->slots[s].target]);
	}
	return isnan(product) ? 0 : product;
}

/* Given the sizes of the classes that it references. */
double
prm_class_capacity(const PrmModel *model, int c, const double *n_rows)
{
	const PrmClass *cls = &model->classes[c];
	const PrmKeySet *set;
	double capacity = INFINITY;

	if (prm_has_plain_keys(cls))
		return INFINITY;
	for (int k = 0; k < cls->n_keys; k++)
	{
		const PrmNumbering *numbering = &cls->keys[k].numbering;

		if (cls->keys[k].source < 0 && !numbering->repeats)
			capacity =
				Min(capacity,
					(double) numbering->capacity *
						(numbering->within >= 0
							 ? objects_of(model, numbering->within, n_rows)
							 : 1));
	}
	for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
		if (prm_slot_holds_own_number(model, s))
			capacity = Min(capacity, n_rows[model->slots[s].target]);
	for (int i = 0; (set = prm_unique_set(cls, i)) != NULL; i++)
		if (!prm_numbering_makes_unique(model, cls, set))
			capacity = Min(capacity, combinations_of(model, c, set, n_rows));
	return capacity;
}

/* Sizes in proportion to the weights, as far as each class can grow. */
static double
sizes_at(const PrmModel *model, const int *order, const int64 *weights,
		 double scale, double *n_rows)
{
	double total = 0;

	CHECK_FOR_INTERRUPTS();
	for (int c = 0; c < model->n_classes; c++)
		n_rows[c] = Max(1, floor(scale * (double) weights[c]));

	/* Within a cycle, a class can be cut after one that counted on it. */
	for (int pass = 0; pass < 2; pass++)
		for (int i = 0; i < model->n_classes; i++)
			n_rows[order[i]] = Min(n_rows[order[i]],
								   prm_class_capacity(model, order[i], n_rows));
	for (int c = 0; c < model->n_classes; c++)
		total += n_rows[c];
	return total;
}

/*
 * If a class has more rows than its keys allow, share out n anew.  The sizes
 * add up to less only if no class has room.  n is at least the number of
 * classes.
 */
void
prm_share_within_capacity(const PrmModel *model, const int *order,
						  const int64 *weights, int64 n, double *n_rows)
{
	double fits = 0;
	double too_much = (double) n + 1;
	double left;
	bool exceeded = false;

	for (int c = 0; c < model->n_classes; c++)
		exceeded |= n_rows[c] > prm_class_capacity(model, c, n_rows);
	if (!exceeded)
		return;

	for (int step = 0; step < 120; step++)
	{
		double scale = (fits + too_much) / 2;

		if (sizes_at(model, order, weights, scale, n_rows) <= (double) n)
			fits = scale;
		else
			too_much = scale;
	}

	left = (double) n - sizes_at(model, order, weights, fits, n_rows);
	for (int i = 0; i < model->n_classes; i++)
	{
		double room = Max(0, prm_class_capacity(model, order[i], n_rows) -
								 n_rows[order[i]]);

		n_rows[order[i]] += Min(left, room);
		left -= Min(left, room);
	}
}

void
prm_check_parts(const PrmModel *model, int parts)
{
	for (int c = 0; parts > 1 && c < model->n_classes; c++)
	{
		for (int k = 0; k < model->classes[c].n_keys; k++)
		{
			const PrmKey *key = &model->classes[c].keys[k];

			if (key->source < 0 && key->numbering.within < 0 &&
				!key->numbering.repeats &&
				key->numbering.capacity <
					(parts - 1) * PRM_KEYS_PER_PART + PRM_MAX_ROWS)
				ereport(
					ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg(
						"column \"%s\" of class \"%s\" cannot hold the keys of %d parts",
						key->name, model->classes[c].name, parts),
					errdetail(
						"Each part takes 10^12 values, and its type %s has %lld.",
						key->type, (long long) key->numbering.capacity),
					errhint(
						"Use parts => 1, with a higher prmbench.memory_limit if need be."));
		}
	}
}
