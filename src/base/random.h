/*
 * random.h
 *	  Counter-based random streams.
 *
 * The n-th number of a stream is a pure function of its key and n, in integer
 * arithmetic, so it is the same on every platform and can be computed in any
 * order.  Everything here is part of the seed promise: change a constant or
 * renumber a purpose and every user's rows change.
 */
#ifndef PRM_RANDOM_H
#define PRM_RANDOM_H

#include "base/compat.h"

typedef enum PrmPurpose
{
	PRM_DRAW_SCHEMA = 1,
	PRM_DRAW_COLUMNS = 2,
	PRM_DRAW_DEPENDENCIES = 3,
	PRM_DRAW_CHAINS = 4,
	PRM_DRAW_CPD = 5,
	PRM_DRAW_ROOTS = 6,
	PRM_DRAW_LINKS = 7,
	PRM_DRAW_POPULARITY = 8,
	PRM_DRAW_VALUES = 9,
	PRM_DRAW_FINGERPRINT = 10,
	PRM_DRAW_TIES = 11,
	PRM_DRAW_NULLS = 20,
	PRM_DRAW_RELINKS = 21,
	PRM_DRAW_WITHIN_STATE = 22,
	PRM_DRAW_REPAIRS = 23,
	PRM_DRAW_QUERIES = 30
} PrmPurpose;

typedef struct PrmStream
{
	uint64 key[2];
	uint64 position; /* of the number that prm_next() returns */
} PrmStream;

extern PrmStream prm_stream(int64 seed, PrmPurpose purpose, uint64 subject,
							int part);
extern int64 prm_fresh_seed(void);
extern int prm_next_weighted(PrmStream *stream, const double *weights, int n);

/*
 * SplitMix64, with a second key word between its rounds so that streams are
 * different sequences and not stretches of one.
 */
static inline uint64
prm_random_at(const PrmStream *stream, uint64 position)
{
	uint64 z = stream->key[0] + position * UINT64CONST(0x9e3779b97f4a7c15);

	z = (z ^ (z >> 30)) * UINT64CONST(0xbf58476d1ce4e5b9);
	z ^= stream->key[1];
	z = (z ^ (z >> 27)) * UINT64CONST(0x94d049bb133111eb);
	return z ^ (z >> 31);
}

/* Add a word to a hash.  It is a bijection of either argument. */
static inline uint64
prm_mix(uint64 hash, uint64 word)
{
	PrmStream mixer = {.key = {hash, 0}};

	return prm_random_at(&mixer, word + 1);
}

/* A hash in which no two words collide. */
static inline uint64
prm_scramble(uint64 word)
{
	return prm_mix(0, word);
}

/* Map random bits to [0, n).  The bias is below n / 2^64. */
static inline uint64
prm_scale(uint64 bits, uint64 n)
{
	return (uint64) (((uint128) bits * n) >> 64);
}

static inline uint64
prm_next(PrmStream *stream)
{
	return prm_random_at(stream, stream->position++);
}

static inline int
prm_next_below(PrmStream *stream, int n)
{
	return (int) prm_scale(prm_next(stream), n);
}

/* Uniform on [0, 1). */
static inline double
prm_next_double(PrmStream *stream)
{
	return (double) (int64) (prm_next(stream) >> 11) * 0x1p-53;
}

#endif /* PRM_RANDOM_H */
