/*
 * workload.h
 *	  What the workload functions need from both the queries and the tables.
 */
#ifndef PRM_API_WORKLOAD_H
#define PRM_API_WORKLOAD_H

#include "store/table.h"
#include "workload/workload.h"

/* dialect.c */
extern PrmAxis *prm_find_axes(const PrmModel *model, const PrmTable *tables);
extern PrmDialect *prm_find_dialect(const PrmStored *stored, bool qualified);

/* workload_document.c */
extern Jsonb *prm_write_workload(const PrmWorkload *workload);
extern PrmWorkload *prm_read_workload(const PrmStored *stored, Jsonb *document);

#endif /* PRM_API_WORKLOAD_H */
