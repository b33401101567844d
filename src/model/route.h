/*
 * route.h
 *	  The set of objects that a chain reaches.
 */
#ifndef PRM_ROUTE_H
#define PRM_ROUTE_H

#include "model/groups.h"

typedef enum PrmRouteGoal
{
	PRM_ROUTE_TO_OBJECTS, /* the tail is one more hop */
	PRM_ROUTE_TO_STATES	  /* the tail is a histogram per object */
} PrmRouteGoal;

typedef struct PrmRoute
{
	const PrmInstance *instance;
	const PrmParent *parent;
	int prefix_length;
	int n_hops;
	PrmGroups *hops;	/* per object, the distinct objects one hop on */
	PrmHistograms tail; /* start is NULL if there is none */

	/* Work space. */
	PrmRow anchor;
	PrmRow *frontiers[2];
	uint64 *reached_in;
	uint64 search;
} PrmRoute;

extern int prm_prefix_length(const PrmParent *parent);
extern PrmRoute prm_route_create(const PrmInstance *instance,
								 const PrmParent *parent, PrmRouteGoal goal);
extern PrmRow prm_route_follow(PrmRoute *route, const PrmRow *anchor,
							   const PrmRow **objects);
extern PrmRow prm_route_objects(PrmRoute *route, PrmRow child,
								const PrmRow **objects);
extern double prm_route_memory(const PrmModel *model, const double *n_rows,
							   const PrmParent *parent);

#endif /* PRM_ROUTE_H */
