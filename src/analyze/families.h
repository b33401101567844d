/*
 * families.h
 *	  The parents that a search may give an attribute, and the scores of sets
 *	  of them.
 */
#ifndef PRM_FAMILIES_H
#define PRM_FAMILIES_H

#include "analyze/analyze.h"

typedef struct PrmCandidate
{
	PrmParent parent;
	int n_states;
	const PrmCode *codes; /* NULL until cached */
} PrmCandidate;

/* The possible parents of one class's attributes, the shortest chains first. */
typedef struct PrmCandidates
{
	int n;
	PrmCandidate *items;
} PrmCandidates;

/* An attribute's parents, as positions among its class's candidates. */
typedef struct PrmFamily
{
	int child;
	int n_parents;
	int parents[PRM_MAX_PARENTS];
} PrmFamily;

typedef struct PrmFamilies PrmFamilies;

/* candidates.c */
extern PrmCandidates *prm_list_candidates(const PrmInstance *instance,
										  const PrmLearnOptions *options);

/* families.c */
extern PrmFamilies *prm_families_create(const PrmInstance *instance,
										PrmCandidates *candidates,
										double prior);
extern double prm_family_score(PrmFamilies *families, const PrmFamily *family,
							   int extra);

#define PRM_NO_CANDIDATE (-1)

#endif /* PRM_FAMILIES_H */
