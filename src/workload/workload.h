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

typedef enum PrmComparison
{
	PRM_BELOW,
	PRM_AT_MOST,
	PRM_EQUAL,
	PRM_AT_LEAST
} PrmComparison;

#define PRM_N_COMPARISONS (PRM_AT_LEAST + 1)

/* How SQL compares the values of a column exactly as its states do. */
typedef struct PrmComparer
{
	const char *operators[PRM_N_COMPARISONS];
	const char *type; /* without domains or modifiers */
	bool cast_column;
	bool cast_constants;
	bool collate_equality; /* in the C collation */
	bool collate_order;
	bool is_integer;
	bool is_array;
	char ***constants; /* SQL for each value of each state of an attribute */
} PrmComparer;

typedef struct PrmDialect
{
	const PrmModel *model;
	const char **tables;	 /* per class, as it stands after FROM */
	PrmComparer *attributes; /* per attribute */
	PrmComparer **joins;	 /* per slot, for each of its columns */
} PrmDialect;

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
