/*
 * analyze.h
 *	  What an instance says about a model.
 */
#ifndef PRM_ANALYZE_H
#define PRM_ANALYZE_H

#include "model/instance.h"

/* counts.c */
extern uint32 *prm_count_family(const PrmInstance *instance,
								const PrmAttribute *child);
extern void prm_fit_cpds(PrmModel *model, const PrmInstance *instance,
						 double prior);

/* verify.c */
extern double prm_fit_p_value(const PrmInstance *instance, int attribute,
							  uint64 salt);

/* strength.c */
typedef struct PrmStrength
{
	double mutual_information; /* in nats */
	double p_value;
} PrmStrength;

extern PrmStrength prm_measure_strength(const PrmModel *model,
										const PrmAttribute *child,
										const uint32 *counts, int p);

/* score.c */
typedef struct PrmScorer PrmScorer;

extern PrmScorer *prm_scorer_create(double prior, int n_states);
extern double prm_score_counts(const PrmScorer *scorer, const uint32 *counts);
extern double prm_score_structure(const PrmModel *structure,
								  const PrmInstance *instance, double prior);

/* learn.c */
typedef struct PrmLearnOptions
{
	int max_chain_length;
	int max_parents;
	PrmAggregateSet aggregates;
	double prior;
} PrmLearnOptions;

extern PrmModel *prm_learn_structure(const PrmInstance *instance,
									 const PrmLearnOptions *options);

/* compare.c */
typedef enum PrmLevel
{
	PRM_LEVEL_ADJACENCY,
	PRM_LEVEL_ORIENTED,
	PRM_LEVEL_EXACT
} PrmLevel;

#define PRM_N_LEVELS (PRM_LEVEL_EXACT + 1)

typedef struct PrmComparison
{
	int n_true;
	int n_found;
	int n_matched;
} PrmComparison;

extern const char *const prm_level_names[];
extern PrmComparison prm_compare_structures(const PrmModel *truth,
											const PrmModel *found,
											PrmLevel level);

#endif /* PRM_ANALYZE_H */
