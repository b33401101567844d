/*
 * types.h
 *	  Attributes' types and states, as the server knows them.
 */
#ifndef PRM_TYPES_H
#define PRM_TYPES_H

#include "model/model.h"

extern void prm_resolve_types(PrmModel *model);
extern Datum *prm_state_values(const PrmModel *model,
							   const PrmAttribute *attribute, Oid type,
							   int32 typmod);

#endif /* PRM_TYPES_H */
