/*
 * repair.h
 *	  Holding sampled rows against their tables' CHECKs and partition bounds.
 */
#ifndef PRM_REPAIR_H
#define PRM_REPAIR_H

#include "store/table.h"

typedef struct PrmGuard PrmGuard;

extern PrmGuard *prm_guard_create(const PrmModel *model,
								  const PrmTable *tables);
extern bool prm_guard_runs_user_code(const PrmGuard *guard);
extern const char *prm_guard_links(const PrmInstance *instance, int cls,
								   PrmRow row, int end, void *guard);
extern void prm_guard_repair(PrmGuard *guard, PrmInstance *instance);
extern void prm_guard_report(const PrmGuard *guard);
extern List *prm_guard_state_rules(PrmGuard *guard);

#endif /* PRM_REPAIR_H */
