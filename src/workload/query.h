/*
 * query.h
 *	  A count(*) query as structure: a tree of joins, and predicates on it.
 */
#ifndef PRM_QUERY_H
#define PRM_QUERY_H

#include "utils/numeric.h"

#include "model/comparison.h"
#include "model/instance.h"

/* PRM_MAX_ROWS to the power of the tables must stay within a double's range. */
#define PRM_MAX_JOINS 20
#define PRM_MAX_PREDICATES 24
#define PRM_MAX_LISTED 4 /* states in one IN list */
#define PRM_MAX_QUERIES 10000

#define PRM_UNBOUNDED (-1)

typedef enum PrmQueryKind
{
	PRM_CORRELATED,
	PRM_INDEPENDENT,
	PRM_FANOUT
} PrmQueryKind;

#define PRM_N_QUERY_KINDS (PRM_FANOUT + 1)

extern const char *const prm_query_kind_names[];

/* One use of a table.  Each but the first is a step from an earlier one. */
typedef struct PrmAlias
{
	int cls;
	int origin;
	PrmStep step;
} PrmAlias;

/*
 * Either a list of states, which are single values unless the only one is NULL
 * or "other"; or, with an empty list, all values from one state to another.
 */
typedef struct PrmPredicate
{
	int alias;
	int attribute;
	int n_listed;
	int listed[PRM_MAX_LISTED];
	int low; /* a state, or PRM_UNBOUNDED */
	int high;
} PrmPredicate;

typedef struct PrmQuery
{
	PrmQueryKind kind;
	int n_aliases;
	PrmAlias aliases[PRM_MAX_JOINS + 1];
	int n_predicates;
	PrmPredicate predicates[PRM_MAX_PREDICATES];
	Numeric true_rows;
} PrmQuery;

typedef struct PrmWorkload
{
	uint64 rows_hash;		  /* of the instance that was counted */
	uint64 dependencies_hash; /* of the parents that the kinds refer to */
	int n_queries;
	PrmQuery *queries;
} PrmWorkload;

/* query.c */
extern void prm_query_start(PrmQuery *query, int cls);
extern int prm_query_join(PrmQuery *query, const PrmModel *model, int origin,
						  PrmStep step);
extern bool prm_query_restricts(const PrmQuery *query, int alias,
								int attribute);
extern uint64 prm_query_hash(const PrmQuery *query, const PrmModel *model,
							 const PrmAxis *axes);
extern uint64 prm_dependencies_hash(const PrmModel *model);

/* predicate.c */
extern bool prm_predicate_is_well_formed(const PrmPredicate *predicate,
										 const PrmAttribute *attribute);
extern bool prm_predicate_fits(const PrmPredicate *predicate,
							   const PrmAxis *axis);
extern bool prm_predicate_passes(const PrmPredicate *predicate,
								 const PrmAxis *axis, int state);

/* count.c */
extern Numeric prm_count_query(const PrmQuery *query,
							   const PrmInstance *instance,
							   const PrmAxis *axes);

#endif /* PRM_QUERY_H */
