/*
 * types.h
 *	  The types that a document names.
 */
#ifndef PRM_TYPES_H
#define PRM_TYPES_H

#include "model/model.h"

extern char *prm_type_name(Oid type, int32 typmod);
extern void prm_resolve_types(PrmModel *model);
extern bool prm_is_integer(Oid type);

#endif /* PRM_TYPES_H */
