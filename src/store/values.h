/*
 * values.h
 *	  The value that a table stores in one column of one row.
 */
#ifndef PRM_VALUES_H
#define PRM_VALUES_H

#include "utils/relcache.h"

#include "store/table.h"

extern Relation prm_open_for_values(const PrmTable *table);
extern void prm_prepare_values(const PrmModel *model, PrmTable *tables);
extern Datum prm_draw_in_state(const PrmColumn *column, int state,
							   PrmStream stream, bool *null);
extern Datum prm_cell_value(const PrmTable *table, int column,
							const PrmInstance *instance, PrmRow row,
							bool *null);
extern Datum prm_key_value(const PrmColumn *column, int64 ordinal);

static inline int
prm_attribute_of(const PrmTable *table, int column)
{
	return table->cls->first_attribute + column - table->cls->n_keys;
}

#endif /* PRM_VALUES_H */
