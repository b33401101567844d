/*
 * draft.h
 *	  What the parts of the query generator share.
 */
#ifndef PRM_DRAFT_H
#define PRM_DRAFT_H

#include "base/random.h"
#include "model/graph.h"
#include "model/groups.h"
#include "workload/query.h"

#define PRM_N_WALKS 512

typedef struct PrmDependency
{
	int child;
	const PrmParent *parent;
} PrmDependency;

typedef struct PrmDrafting
{
	const PrmModel *model;
	const PrmInstance *instance;
	const PrmAxis *axes;
	int max_joins;
	PrmStream stream;

	PrmIntList *incoming; /* per class, the slots that reference it */
	PrmIntList *fanning;  /* those of them by which two rows share an object */
	PrmIntList hubs;	  /* classes that have some */
	PrmIntList populated; /* classes that have rows */
	int n_dependencies;	  /* those that a query can span */
	PrmDependency *dependencies;
	PrmGraph *parents;
	bool *is_ancestor;	  /* work space, per attribute */
	PrmGroups *referrers; /* per slot; made when first needed */
} PrmDrafting;

/* One row of a join, which stands for "weight" of them. */
typedef struct PrmWalk
{
	double weight; /* 0 if the walk came to a dead end */
	PrmRow rows[PRM_MAX_JOINS + 1];
} PrmWalk;

/* shape.c */
extern void prm_survey(PrmDrafting *drafting);
extern bool prm_draft_shape(PrmDrafting *drafting, PrmQuery *query);
extern bool prm_place_predicate(PrmDrafting *drafting, PrmQuery *query);

/* walk.c */
extern void prm_walk(PrmDrafting *drafting, const PrmQuery *query,
					 PrmWalk *walk);
extern double prm_estimate_rows(const PrmDrafting *drafting,
								const PrmQuery *query, const PrmWalk *walks);

/* predicate.c */
extern void prm_predicate_draw(PrmPredicate *predicate,
							   const PrmAttribute *attribute,
							   const PrmAxis *axis, int state,
							   PrmStream *stream);
extern void prm_predicate_narrow(PrmPredicate *predicate,
								 const PrmAttribute *attribute, int state);

/* The state that a predicate meets in the rows of a walk. */
static inline PrmCode
prm_walk_state(const PrmDrafting *drafting, const PrmWalk *walk,
			   const PrmPredicate *predicate)
{
	return drafting->instance
		->codes[predicate->attribute][walk->rows[predicate->alias]];
}

#endif /* PRM_DRAFT_H */
