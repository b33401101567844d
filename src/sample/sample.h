/*
 * sample.h
 *	  Drawing an instance of a model: a skeleton of links, then the values.
 *
 * Everything that decides a row is part of the seed promise.  It uses integers
 * and the basic floating-point operations alone, which IEEE 754 fixes to the
 * bit, and never libm, which may round differently from one release to the
 * next.
 */
#ifndef PRM_SAMPLE_H
#define PRM_SAMPLE_H

#include "base/progress.h"
#include "base/random.h"
#include "model/instance.h"

/* So that the keys of the last part fit a bigint. */
#define PRM_MAX_PARTS 9000000

#define PRM_ROWS_UNSET (-1)

typedef enum PrmSkeleton
{
	PRM_SKELETON_CRP,
	PRM_SKELETON_UNIFORM,
	PRM_SKELETON_ZIPF,
	PRM_SKELETON_FITTED
} PrmSkeleton;

extern const char *const prm_skeleton_names[];

/*
 * A rule that a row's links must obey besides the model's.  It is asked about
 * the class's slots before "end", and returns the name of what is broken, or
 * NULL.
 */
typedef const char *(*PrmLinkRule)(const PrmInstance *instance, int cls,
								   PrmRow row, int end, void *arg);

typedef struct PrmPopulation
{
	PrmSkeleton skeleton;
	int64 n; /* in all parts together */
	int parts;
	double alpha;
	double discount;
	double skew;
	int64 *table_rows; /* per class, or PRM_ROWS_UNSET; NULL if all are */
	int64 seed;
	int64 skeleton_seed;
	PrmLinkRule rule; /* may be NULL */
	void *rule_arg;
} PrmPopulation;

/* sample.c */
extern PrmSkeleton prm_default_skeleton(const PrmModel *model);
extern double *prm_plan_part(const PrmModel *model,
							 const PrmPopulation *population, int part);
extern PrmInstance *prm_sample_part(const PrmModel *model,
									const PrmPopulation *population, int part,
									PrmProgress *progress);

/* crp.c */
extern double prm_default_alpha(const PrmModel *model,
								const PrmPopulation *population);
extern void prm_crp_sizes(const PrmModel *model,
						  const PrmPopulation *population, int part,
						  double *n_rows);
extern void prm_crp_links(PrmInstance *instance,
						  const PrmPopulation *population,
						  const double *expected, PrmProgress *progress);

/* shares.c */
extern void prm_share_sizes(const PrmModel *model,
							const PrmPopulation *population, int part,
							double *n_rows);
extern void prm_check_sizes(const PrmModel *model,
							const PrmPopulation *population, int part,
							const double *n_rows);

/* capacity.c */
extern double prm_class_capacity(const PrmModel *model, int cls,
								 const double *n_rows);
extern void prm_share_within_capacity(const PrmModel *model, const int *order,
									  const int64 *weights, int64 n,
									  double *n_rows);
extern void prm_check_parts(const PrmModel *model, int parts);

/* constrain.c */
extern bool prm_has_unique_links(const PrmModel *model, const PrmClass *cls);
extern double prm_constrain_memory(const PrmModel *model, const double *n_rows);
extern void prm_size_class(PrmInstance *instance, int cls, PrmRow n_rows);
extern void prm_constrain_links(PrmInstance *instance, int cls, int first,
								int end, const PrmPopulation *population,
								bool may_shrink);
extern void prm_check_copied_keys(const PrmInstance *instance);

/* fitted.c */
extern void prm_fitted_links(PrmInstance *instance, int slot,
							 const PrmPopulation *population,
							 PrmProgress *progress);

/* uniform.c */
extern void prm_uniform_links(PrmInstance *instance, int slot,
							  const PrmPopulation *population,
							  PrmProgress *progress);

/* zipf.c */
extern PrmRow *prm_draw_ranking(PrmRow n, PrmStream *stream);
extern double prm_zipf_memory(double n_targets);
extern void prm_zipf_links(PrmInstance *instance, int slot,
						   const PrmPopulation *population,
						   PrmProgress *progress);

/* forward.c */
extern double prm_forward_memory(const PrmModel *model, const double *n_rows);
extern double prm_forward_work(const PrmModel *model, const double *n_rows);
extern void prm_forward_sample(PrmInstance *instance, PrmProgress *progress);

static inline bool
prm_rows_are_given(const PrmPopulation *population, int cls)
{
	return population->table_rows != NULL &&
		   population->table_rows[cls] != PRM_ROWS_UNSET;
}

/* One part's share of a count.  Earlier parts take the remainder. */
static inline int64
prm_part_share(int64 total, int parts, int part)
{
	return total / parts + (part <= total % parts ? 1 : 0);
}

#endif /* PRM_SAMPLE_H */
