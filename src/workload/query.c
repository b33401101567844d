/*
 * query.c
 *	  Building a query, and telling it from others.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/random.h"
#include "workload/query.h"

const char *const prm_query_kind_names[] = {"correlated", "independent",
											"fanout", NULL};

void
prm_query_start(PrmQuery *query, int cls)
{
	query->aliases[0] = (PrmAlias){.cls = cls, .origin = -1};
	query->n_aliases = 1;
	query->n_predicates = 0;
}

/* Returns the new alias. */
int
prm_query_join(PrmQuery *query, const PrmModel *model, int origin, PrmStep step)
{
	Assert(query->n_aliases <= PRM_MAX_JOINS);
	query->aliases[query->n_aliases] =
		(PrmAlias){prm_step_destination(model, step), origin, step};
	return query->n_aliases++;
}

bool
prm_query_restricts(const PrmQuery *query, int alias, int attribute)
{
	for (int p = 0; p < query->n_predicates; p++)
		if (query->predicates[p].alias == alias &&
			query->predicates[p].attribute == attribute)
			return true;
	return false;
}

/* By the states that pass, however they are spelled. */
static uint64
hash_predicate(const PrmPredicate *predicate, const PrmModel *model,
			   const PrmAxis *axes)
{
	int attribute = predicate->attribute;
	uint64 hash = prm_mix(1, attribute);

	for (int s = 0; s < model->attributes[attribute].n_states; s++)
		if (prm_predicate_passes(predicate, &axes[attribute], s))
			hash = prm_mix(hash, s);
	return hash;
}

/* The part of the tree that lies beyond an alias, seen from a neighbor. */
static uint64
hash_branch(const PrmQuery *query, const uint64 *own, int alias, int from)
{
	const PrmAlias *here = &query->aliases[alias];
	uint64 sum = own[alias];

	for (int i = 0; i < query->n_aliases; i++)
	{
		bool is_origin = i == here->origin;
		PrmStep step = is_origin ? here->step : query->aliases[i].step;

		if (i != from && (is_origin || query->aliases[i].origin == alias))
			sum +=
				prm_mix(hash_branch(query, own, i, alias),
						prm_step_number(step.slot, step.inverse != is_origin));
	}
	return sum;
}

/* Equal for queries that differ only in the order of tables and predicates. */
uint64
prm_query_hash(const PrmQuery *query, const PrmModel *model,
			   const PrmAxis *axes)
{
	uint64 own[PRM_MAX_JOINS + 1] = {0};
	uint64 sum = 0;

	for (int i = 0; i < query->n_aliases; i++)
		own[i] = prm_mix(0, query->aliases[i].cls);
	for (int p = 0; p < query->n_predicates; p++)
		own[query->predicates[p].alias] +=
			hash_predicate(&query->predicates[p], model, axes);
	for (int i = 0; i < query->n_aliases; i++)
		sum += prm_mix(hash_branch(query, own, i, -1), 0);
	return sum;
}

uint64
prm_dependencies_hash(const PrmModel *model)
{
	uint64 sum = 0;

	for (int a = 0; a < model->n_attributes; a++)
	{
		CHECK_FOR_INTERRUPTS();
		for (int p = 0; p < model->attributes[a].n_parents; p++)
		{
			const PrmParent *parent = &model->attributes[a].parents[p];
			uint64 hash = prm_mix(prm_mix(0, a), parent->attribute);

			for (int i = 0; i < parent->chain_length; i++)
				hash = prm_mix(hash, prm_step_number(parent->chain[i].slot,
													 parent->chain[i].inverse));
			sum += hash;
		}
	}
	return sum;
}
