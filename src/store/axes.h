/*
 * axes.h
 *	  Each attribute's states in the order of its column's type.
 */
#ifndef PRM_AXES_H
#define PRM_AXES_H

#include "model/comparison.h"
#include "store/table.h"

extern PrmAxis *prm_find_axes(const PrmModel *model, const PrmTable *tables);

#endif /* PRM_AXES_H */
