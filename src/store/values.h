/*
 * values.h
 *	  The value that a table stores in one column of one row.
 */
#ifndef PRM_VALUES_H
#define PRM_VALUES_H

#include "store/table.h"

extern void prm_prepare_values(const PrmModel *model, PrmTable *tables);
extern Datum prm_draw_in_state(const PrmColumn *column, int state,
							   PrmStream stream, bool *null);
extern Datum prm_cell_value(const PrmTable *table, int column,
							const PrmInstance *instance, PrmRow row,
							bool *null);
extern Datum prm_key_value(const PrmColumn *column, int64 ordinal);

#endif /* PRM_VALUES_H */
