/*
 * groups.h
 *	  Rows grouped by the object that they link to.
 */
#ifndef PRM_GROUPS_H
#define PRM_GROUPS_H

#include "model/instance.h"

/* Group g is members[start[g]] to members[start[g + 1] - 1]. */
typedef struct PrmGroups
{
	PrmRow n_groups;
	PrmRow *start;
	PrmRow *members;
} PrmGroups;

typedef struct PrmBin
{
	PrmCode code;
	uint32 count;
} PrmBin;

/* Per group, the states that occur in it; laid out as PrmGroups is. */
typedef struct PrmHistograms
{
	PrmRow *start;
	PrmBin *bins;
} PrmHistograms;

extern PrmGroups prm_group_rows(const PrmRow *keys, const PrmRow *values,
								PrmRow n_rows, PrmRow n_groups);
extern void prm_groups_deduplicate(PrmGroups *groups, PrmRow n_values);
extern PrmHistograms prm_group_states(const PrmRow *keys, const PrmCode *codes,
									  PrmRow n_rows, PrmRow n_groups,
									  int n_states);
extern double prm_group_states_memory(double n_rows, double n_groups,
									  int n_states);

#endif /* PRM_GROUPS_H */
