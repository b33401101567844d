/*
 * statistics.h
 *	  The statement that creates a table's extended statistics.
 */
#ifndef PRM_STATISTICS_H
#define PRM_STATISTICS_H

#include "model/graph.h"
#include "store/table.h"

extern char *prm_statistics_statement(const PrmModel *model,
									  const PrmTable *table,
									  const PrmIntList *attributes);

#endif /* PRM_STATISTICS_H */
