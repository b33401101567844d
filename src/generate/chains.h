/*
 * chains.h
 *	  Counting slot chains, and drawing from the counts.
 */
#ifndef PRM_CHAINS_H
#define PRM_CHAINS_H

#include "base/random.h"
#include "model/graph.h"

typedef enum PrmChainWeight
{
	PRM_WEIGHT_BY_LENGTH,
	PRM_WEIGHT_PRINTED
} PrmChainWeight;

extern const char *const prm_chain_weight_names[];

typedef struct PrmChains PrmChains;

extern PrmChains *prm_chains_create(const PrmModel *model, int max_length);
extern void prm_chains_start(PrmChains *chains, int origin);
extern double prm_chains_count(PrmChains *chains, int destination, int length);
extern void prm_chains_draw(PrmChains *chains, PrmChainWeight weight,
							PrmStream *stream, PrmParent *parent);

#endif /* PRM_CHAINS_H */
