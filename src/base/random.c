/*
 * random.c
 *	  Keys for the random streams.
 */
#include "postgres.h"

#include "base/random.h"

/*
 * The stream that serves one purpose for one subject (a slot or an attribute,
 * else 0) in one part (else 0).
 */
PrmStream
prm_stream(int64 seed, PrmPurpose purpose, uint64 subject, int part)
{
	uint64 state = prm_mix(0, (uint64) seed);

	state = prm_mix(state, purpose);
	state = prm_mix(state, subject);
	state = prm_mix(state, part);
	return (PrmStream){.key = {prm_mix(state, 0), prm_mix(state, 1)}};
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
