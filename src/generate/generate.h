/*
 * generate.h
 *	  Drawing a model: its schema, then its dependencies, then its CPDs.
 */
#ifndef PRM_GENERATE_H
#define PRM_GENERATE_H

#include "nodes/pg_list.h"

#include "generate/chains.h"

#define PRM_NO_LIMIT (-1)

typedef enum PrmShape
{
	PRM_SHAPE_DAG,
	PRM_SHAPE_TREE,
	PRM_SHAPE_STAR,
	PRM_SHAPE_SNOWFLAKE,
	PRM_SHAPE_ER,
	PRM_SHAPE_LAYERS
} PrmShape;

extern const char *const prm_shape_names[];

typedef struct PrmSchemaOptions
{
	int n_classes;
	PrmShape shape;
	int max_fks; /* or PRM_NO_LIMIT */
	double attribute_lambda;
	double state_lambda;
} PrmSchemaOptions;

typedef struct PrmDependencyOptions
{
	int max_chain_length;
	int max_parents;
	int n_cross; /* or PRM_NO_LIMIT, for up to one per class */
	PrmChainWeight chain_weight;
	PrmAggregateSet aggregates;
} PrmDependencyOptions;

typedef struct PrmCpdOptions
{
	double concentration;
	double min_strength;
} PrmCpdOptions;

extern PrmGraph *prm_draw_dag(int n_nodes, int max_edges, bool connected,
							  PrmStream *stream);
extern PrmGraph *prm_draw_shape(const PrmSchemaOptions *options,
								PrmStream *stream);
extern PrmModel *prm_draw_schema(const PrmSchemaOptions *options, int64 seed);
extern void prm_draw_dependencies(PrmModel *model,
								  const PrmDependencyOptions *options,
								  int64 seed);
extern void prm_tie_attributes(PrmModel *model, const List *rules);
extern void prm_rule_out_cells(PrmModel *model, const List *rules);
extern void prm_draw_missing_cpds(PrmModel *model, const PrmCpdOptions *options,
								  int64 seed);

#endif /* PRM_GENERATE_H */
