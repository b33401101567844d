/*
 * define.h
 *	  Shared by the functions that create models.
 */
#ifndef PRM_DEFINE_H
#define PRM_DEFINE_H

#include "api/stored.h"
#include "generate/generate.h"

extern const PrmCpdOptions prm_default_cpd_options;

extern void prm_install_model(const PrmCall *call, const char *name,
							  PrmModel *model, const char *origin,
							  PrmDrawn drawn, int64 seed);
extern List *prm_state_rules(const PrmStored *stored);
extern void prm_return_classes(const PrmCall *call, const PrmModel *model);

#endif /* PRM_DEFINE_H */
