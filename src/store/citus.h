/*
 * citus.h
 *	  Tables whose rows Citus keeps elsewhere.
 */
#ifndef PRM_CITUS_H
#define PRM_CITUS_H

#include "store/catalog.h"

extern bool prm_is_distributed(Oid relid);
extern bool prm_is_shard(Oid relid);
extern void prm_follow_distributed(const PrmStored *stored);
extern void prm_use_one_connection_per_node(void);
extern bool prm_distributed_has_row(Oid relid, const AttrNumber *not_null,
									int n_not_null);

#endif /* PRM_CITUS_H */
