/*
 * random.c
 *	  Keys for the random streams.
 */
#include "postgres.h"

#include "base/random.h"

/* A bijection of either argument, so no two seeds share a stream. */
static uint64
absorb(uint64 state, uint64 word)
{
	PrmStream mixer = {.key = {state, 0}};

	return prm_random_at(&mixer, word + 1);
}

/*
 * The stream that serves one purpose for one subject (a slot or an attribute,
 * else 0) in one part (else 0).
 */
PrmStream
prm_stream(int64 seed, PrmPurpose purpose, uint64 subject, int part)
{
	uint64 state = absorb(0, (uint64) seed);

	state = absorb(state, purpose);
	state = absorb(state, subject);
	state = absorb(state, part);
	return (PrmStream){.key = {absorb(state, 0), absorb(state, 1)}};
}

/* A seed for a caller who gave none; it fits a JSON reader's double. */
int64
prm_fresh_seed(void)
{
	uint64 bits;

	if (!pg_strong_random(&bits, sizeof(bits)))
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("could not generate a random seed"));
	return (int64) (bits >> 11);
}

/* An index in proportion to its weight; at least one must be positive. */
int
prm_next_weighted(PrmStream *stream, const double *weights, int n)
{
	double total = 0;
	double remaining;
	int chosen = -1;

	for (int i = 0; i < n; i++)
		total += weights[i];

	remaining = total * prm_next_double(stream);
	for (int i = 0; i < n && remaining >= 0; i++)
	{
		if (weights[i] > 0)
			chosen = i;
		remaining -= weights[i];
	}
	if (chosen < 0)
		elog(ERROR, "no positive weight to draw from");
	return chosen;
}
