/*
 * aggregate.h
 *	  Aggregates over the states of a set of objects.
 */
#ifndef PRM_AGGREGATE_H
#define PRM_AGGREGATE_H

/* A position in an attribute's states.  One past the last is "none". */
typedef uint16 PrmCode;

typedef enum PrmAggregate
{
	PRM_NO_AGGREGATE = -1,
	PRM_MODE,
	PRM_MIN,
	PRM_MAX,
	PRM_MEDIAN,
	PRM_AVG
} PrmAggregate;

#define PRM_N_AGGREGATES (PRM_AVG + 1)

extern const char *const prm_aggregate_names[];

/* Distinct aggregates, in the order of the enum. */
typedef struct PrmAggregateSet
{
	int n;
	PrmAggregate members[PRM_N_AGGREGATES];
} PrmAggregateSet;

/*
 * A histogram of states that lists the ones it has seen, so that reading and
 * clearing it cost the size of the set and not the number of states.
 */
typedef struct PrmTally
{
	int n_states;
	int n_seen;
	PrmCode *seen;
	uint32 *counts;
} PrmTally;

extern PrmTally prm_tally_create(int n_states);
extern PrmCode prm_tally_aggregate(PrmTally *tally, PrmAggregate aggregate);

/* "count" must be positive. */
static inline void
prm_tally_add(PrmTally *tally, PrmCode code, uint32 count)
{
	tally->seen[tally->n_seen] = code;
	tally->n_seen += tally->counts[code] == 0;
	tally->counts[code] += count;
}

static inline void
prm_tally_clear(PrmTally *tally)
{
	for (int i = 0; i < tally->n_seen; i++)
		tally->counts[tally->seen[i]] = 0;
	tally->n_seen = 0;
}

#endif /* PRM_AGGREGATE_H */
