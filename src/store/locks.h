/*
 * locks.h
 *	  Refusing work that would overflow the shared lock table.
 */
#ifndef PRM_LOCKS_H
#define PRM_LOCKS_H

#include "store/table.h"

/* "replaced" is a model that is dropped first, or NULL. */
extern void prm_require_locks_to_draw(int n_classes);
extern void prm_require_locks_to_create(const PrmModel *model, bool index_fks,
										const PrmStored *replaced);
extern void prm_require_locks_to_clone(const PrmModel *model,
									   const PrmTable *tables,
									   const PrmStored *replaced);
extern void prm_require_locks_to_fill(const PrmModel *model,
									  const PrmTable *tables);
extern void prm_require_locks_to_drop(const PrmStored *stored);

#endif /* PRM_LOCKS_H */
