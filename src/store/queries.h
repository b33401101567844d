/*
 * queries.h
 *	  A model's workload in the catalog.
 */
#ifndef PRM_QUERIES_H
#define PRM_QUERIES_H

#include "utils/array.h"

#include "store/catalog.h"

extern Jsonb *prm_catalog_find_workload(const PrmStored *stored,
										PrmAccess access);
extern void prm_catalog_put_workload(const PrmStored *stored, Jsonb *document,
									 int64 seed);
extern void prm_catalog_record_errors(const PrmStored *stored, Jsonb *document,
									  ArrayType *q_errors);

#endif /* PRM_QUERIES_H */
