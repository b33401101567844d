/*
 * evaluate.h
 *	  The state of a parent, for every object of the child's class.
 */
#ifndef PRM_EVALUATE_H
#define PRM_EVALUATE_H

#include "base/progress.h"
#include "model/instance.h"

extern const PrmCode *prm_evaluate_parent(const PrmInstance *instance,
										  const PrmParent *parent,
										  PrmProgress *progress);
extern double prm_family_memory(const PrmModel *model, const double *n_rows,
								const PrmAttribute *child);

#endif /* PRM_EVALUATE_H */
