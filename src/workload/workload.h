/*
 * workload.h
 *	  Queries for a model's rows, their SQL, and the statistics that they need.
 */
#ifndef PRM_WORKLOAD_H
#define PRM_WORKLOAD_H

#include "model/graph.h"
#include "workload/query.h"

typedef struct PrmWorkloadOptions
{
	int n_queries;
	int max_joins;
	double max_rows; /* a whole number, or infinity */
	int64 seed;
} PrmWorkloadOptions;

/* Sets of attributes of one class each. */
typedef struct PrmColumnSets
{
	int n;
	PrmIntList *sets;
} PrmColumnSets;

/* draw.c */
extern PrmWorkload *prm_draw_workload(const PrmInstance *instance,
									  const PrmAxis *axes,
									  const PrmWorkloadOptions *options);

/* text.c */
extern char *prm_query_text(const PrmQuery *query, const PrmDialect *dialect,
							const char *output);
extern char *prm_query_script(const PrmQuery *query, const PrmDialect *dialect);

/* statistics.c */
extern PrmColumnSets prm_related_columns(const PrmModel *model,
										 const PrmAxis *axes, int max_columns,
										 int max_cells);

#endif /* PRM_WORKLOAD_H */
