/*
 * read.h
 *	  A model's tables, as they are now, as an instance.
 */
#ifndef PRM_READ_H
#define PRM_READ_H

#include "store/table.h"

/* The primary keys of one class's rows.  At most one array is set. */
typedef struct PrmRowNames
{
	int64 *numbers;
	char **texts;
} PrmRowNames;

extern PrmInstance *prm_read_tables(const PrmModel *model,
									const PrmTable *tables,
									PrmRowNames **names);
extern PrmInstance *prm_read_instance(const PrmStored *stored,
									  PrmRowNames **names);
extern const PrmInstance *prm_require_rows(const PrmStored *stored,
										   const PrmInstance *instance);
extern char *prm_row_name(const PrmRowNames *names, PrmRow row);

#endif /* PRM_READ_H */
