/*
 * aggregate.c
 *	  Aggregates over the states of a set of objects.
 */
#include "postgres.h"

#include "base/memory.h"
#include "model/aggregate.h"

#define ST_SORT sort_codes
#define ST_ELEMENT_TYPE PrmCode
#define ST_COMPARE(a, b) ((int) *(a) - (int) *(b))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

const char *const prm_aggregate_names[] = {
	[PRM_MODE] = "mode",	 [PRM_MIN] = "min", [PRM_MAX] = "max",
	[PRM_MEDIAN] = "median", [PRM_AVG] = "avg", [PRM_N_AGGREGATES] = NULL,
};

PrmTally
prm_tally_create(int n_states)
{
	/* prm_tally_add() writes one past the states seen so far. */
	return (PrmTally){
		.n_states = n_states,
		.seen = prm_array(PrmCode, n_states + 1),
		.counts = prm_array0(uint32, n_states),
	};
}

/* Ties go to the first state. */
static PrmCode
mode(const PrmTally *tally)
{
	PrmCode best = tally->seen[0];

	for (int i = 1; i < tally->n_seen; i++)
		if (tally->counts[tally->seen[i]] > tally->counts[best])
			best = tally->seen[i];
	return best;
}

static uint64
set_size(const PrmTally *tally)
{
	uint64 size = 0;

	for (int i = 0; i < tally->n_seen; i++)
		size += tally->counts[tally->seen[i]];
	return size;
}

static PrmCode
lower_median(const PrmTally *tally)
{
	uint64 rank = (set_size(tally) + 1) / 2;
	int i = 0;

	while (tally->counts[tally->seen[i]] < rank)
		rank -= tally->counts[tally->seen[i++]];
	return tally->seen[i];
}

/* Halves round up. */
static PrmCode
mean(const PrmTally *tally)
{
	uint64 size = set_size(tally);
	uint64 sum = 0;

	for (int i = 0; i < tally->n_seen; i++)
		sum += (uint64) tally->seen[i] * tally->counts[tally->seen[i]];
	return size == 0 ? tally->n_states : (2 * sum + size) / (2 * size);
}

/* The empty set gives "none". */
PrmCode
prm_tally_aggregate(PrmTally *tally, PrmAggregate aggregate)
{
	if (tally->n_seen == 0)
		return tally->n_states;

	sort_codes(tally->seen, tally->n_seen);
	switch (aggregate)
	{
		case PRM_MODE:
			return mode(tally);
		case PRM_MIN:
			return tally->seen[0];
		case PRM_MAX:
			return tally->seen[tally->n_seen - 1];
		case PRM_MEDIAN:
			return lower_median(tally);
		case PRM_AVG:
			return mean(tally);
		case PRM_NO_AGGREGATE:
			break;
	}
	elog(ERROR, "unrecognized aggregate: %d", (int) aggregate);
}
