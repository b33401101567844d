/*
 * workload_document.h
 *	  A workload as the catalog holds it.
 */
#ifndef PRM_WORKLOAD_DOCUMENT_H
#define PRM_WORKLOAD_DOCUMENT_H

#include "store/catalog.h"
#include "workload/query.h"

extern Jsonb *prm_write_workload(const PrmWorkload *workload);
extern PrmWorkload *prm_read_workload(const PrmStored *stored, Jsonb *document);

#endif /* PRM_WORKLOAD_DOCUMENT_H */
