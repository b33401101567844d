/*
 * families.c
 *	  The score of an attribute with a set of parents.
 *
 * A search scores many families that differ in one parent, so three things are
 * kept: each candidate's column, the configurations of the parents that stay,
 * and each family's score.  The caches stop growing when memory gets short.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "analyze/families.h"
#include "base/memory.h"
#include "base/random.h"
#include "model/evaluate.h"

/* Of the memory that is free at the start. */
#define COLUMN_SHARE 0.5
#define SCORE_SHARE 0.1
#define BYTES_PER_SCORE 48

typedef struct Known
{
	uint64 family;
	double score;
} Known;

struct PrmFamilies
{
	const PrmInstance *instance;
	PrmCandidates *candidates;
	PrmScorer **scorers; /* per attribute */
	int max_cells;		 /* in one CPD, so that all together fit a model */
	MemoryContext context;
	double column_room; /* bytes */
	double score_room;
	HTAB *known;

	uint64 base;		   /* the family that the configurations are of */
	int32 *configurations; /* per row */
	uint32 *counts;		   /* all zero between calls */
};

PrmFamilies *
prm_families_create(const PrmInstance *instance, PrmCandidates *candidates,
					double prior)
{
	const PrmModel *model = instance->model;
	PrmFamilies *families = prm_array0(PrmFamilies, 1);
	HASHCTL control = {.keysize = sizeof(uint64),
					   .entrysize = sizeof(Known),
					   .hcxt = CurrentMemoryContext};
	PrmRow most_rows = 0;
	int n_states = 0;

	families->instance = instance;
	families->candidates = candidates;
	families->context = CurrentMemoryContext;
	families->scorers = prm_array(PrmScorer *, model->n_attributes);
	for (int a = 0; a < model->n_attributes; a++)
	{
		CHECK_FOR_INTERRUPTS();
		families->scorers[a] =
			prm_scorer_create(prior, model->attributes[a].n_states);
		most_rows =
			Max(most_rows, instance->n_rows[model->attributes[a].owner]);
		n_states += model->attributes[a].n_states;
	}
	families->max_cells =
		(PRM_MAX_CELLS - n_states) / Max(model->n_attributes, 1);
	families->configurations = prm_array(int32, most_rows);
	families->counts =
		prm_array0(uint32, Max(families->max_cells, PRM_MAX_STATES));
	families->known = hash_create("prmbench scores", 1024, &control,
								  HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	families->column_room = COLUMN_SHARE * prm_memory_available();
	families->score_room = SCORE_SHARE * prm_memory_available();
	return families;
}

/* A column that finds no room in the cache is left in the current context. */
static const PrmCode *
column_of(PrmFamilies *families, int cls, PrmCandidate *candidate)
{
	double bytes = (double) families->instance->n_rows[cls] * sizeof(PrmCode);
	MemoryContext caller;

	if (candidate->codes != NULL)
		return candidate->codes;
	if (bytes > families->column_room)
		return prm_evaluate_parent(families->instance, &candidate->parent,
								   NULL);

	families->column_room -= bytes;
	caller = MemoryContextSwitchTo(families->context);
	candidate->codes =
		prm_evaluate_parent(families->instance, &candidate->parent, NULL);
	MemoryContextSwitchTo(caller);
	return candidate->codes;
}

/* A family's key is the sum of its members', so their order does not count. */
static uint64
member_key(int child, int candidate)
{
	return prm_scramble((uint64) (child + 1) << 32 | (uint32) candidate);
}

static void
set_base(PrmFamilies *families, const PrmFamily *family, int cls)
{
	PrmRow n_rows = families->instance->n_rows[cls];
	int32 *configurations = families->configurations;

	memset(configurations, 0, n_rows * sizeof(int32));
	for (int p = 0; p < family->n_parents; p++)
	{
		PrmCandidate *candidate =
			&families->candidates[cls].items[family->parents[p]];
		const PrmCode *codes = column_of(families, cls, candidate);

		CHECK_FOR_INTERRUPTS();
		for (PrmRow row = 0; row < n_rows; row++)
			configurations[row] =
				configurations[row] * candidate->n_states + codes[row];
	}
}

/* Score a configuration's counts, and clear them. */
static double
collect(PrmFamilies *families, int child, Size configuration)
{
	int n_states = families->instance->model->attributes[child].n_states;
	uint32 *counts = families->counts + configuration * n_states;
	double score = prm_score_counts(families->scorers[child], counts);

	memset(counts, 0, n_states * sizeof(uint32));
	return score;
}

/* The marginal likelihood, given the base and one more parent, if not NULL. */
static double
count_and_score(PrmFamilies *families, int child, PrmCandidate *extra,
				Size n_configurations)
{
	const PrmAttribute *attribute =
		&families->instance->model->attributes[child];
	PrmRow n_rows = families->instance->n_rows[attribute->owner];
	const int32 *base = families->configurations;
	const PrmCode *codes = families->instance->codes[child];
	const PrmCode *column =
		extra != NULL ? column_of(families, attribute->owner, extra) : codes;
	Size width = extra != NULL ? extra->n_states : 1;
	Size used = extra != NULL;
	uint32 *counts = families->counts;
	Size n_states = attribute->n_states;
	double score = 0;

	for (PrmRow row = 0; row < n_rows; row++)
		counts[(base[row] * width + column[row] * used) * n_states +
			   codes[row]]++;

	if (n_configurations <= (Size) n_rows)
	{
		for (Size configuration = 0; configuration < n_configurations;
			 configuration++)
			score += collect(families, child, configuration);
		return score;
	}

	/* Most configurations are empty, so go by rows; a cleared one adds 0. */
	for (PrmRow row = 0; row < n_rows; row++)
		score +=
			collect(families, child, base[row] * width + column[row] * used);
	return score;
}

/*
 * Among thousands of aggregates, some always fit a small real table by chance.
 * They take other values in a grown copy, and the column drifts with them.
 */
static bool
lacks_rows_for_aggregate(const PrmInstance *instance, int cls, double n_cells)
{
	return instance->model->classes[cls].rows_seen > 0 &&
		   n_cells > instance->n_rows[cls];
}

static double
compute_score(PrmFamilies *families, const PrmFamily *family, int extra,
			  uint64 base)
{
	const PrmAttribute *child =
		&families->instance->model->attributes[family->child];
	PrmCandidate *candidates = families->candidates[child->owner].items;
	int n_parents = family->n_parents + (extra != PRM_NO_CANDIDATE);
	double n_configurations = 1;
	bool aggregated = false;
	double score = 0;
	MemoryContext outer;

	for (int p = 0; p < n_parents; p++)
	{
		const PrmCandidate *candidate =
			&candidates[p < family->n_parents ? family->parents[p] : extra];

		n_configurations *= candidate->n_states;
		aggregated |= candidate->parent.aggregate != PRM_NO_AGGREGATE;
		score -= candidate->parent.chain_length;
	}
	if (n_parents > 0 &&
		n_configurations * child->n_states > families->max_cells)
		return -INFINITY;
	if (aggregated &&
		lacks_rows_for_aggregate(families->instance, child->owner,
								 n_configurations * child->n_states))
		return -INFINITY;

	outer = prm_scratch_begin();
	if (families->base != base)
		set_base(families, family, child->owner);
	families->base = base;
	score +=
		count_and_score(families, family->child,
						extra != PRM_NO_CANDIDATE ? &candidates[extra] : NULL,
						(Size) n_configurations);
	prm_scratch_end(outer);
	return score;
}

/* With one more candidate, if any; minus infinity if the CPD is too large. */
double
prm_family_score(PrmFamilies *families, const PrmFamily *family, int extra)
{
	uint64 base = member_key(family->child, PRM_NO_CANDIDATE);
	uint64 key;
	Known *known;
	double score;

	CHECK_FOR_INTERRUPTS();
	for (int p = 0; p < family->n_parents; p++)
		base += member_key(family->child, family->parents[p]);
	key = base +
		  (extra != PRM_NO_CANDIDATE ? member_key(family->child, extra) : 0);

	known = hash_search(families->known, &key, HASH_FIND, NULL);
	if (known != NULL)
		return known->score;

	score = compute_score(families, family, extra, base);
	families->score_room -= BYTES_PER_SCORE;
	if (families->score_room > 0)
		((Known *) hash_search(families->known, &key, HASH_ENTER, NULL))
			->score = score;
	return score;
}
