/*
 * statistics.c
 *	  The extended statistics that a model's dependencies call for.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "statistics/statistics.h"

#include "api/stored.h"
#include "base/memory.h"
#include "store/axes.h"
#include "store/confine.h"
#include "store/statistics.h"
#include "workload/workload.h"

static Datum
suggest_statistics(PrmCall *call)
{
	const PrmStored *stored = prm_model_to_read(call);
	const PrmModel *model = stored->model;
	PrmCaller caller = prm_confine(stored);
	const PrmTable *tables =
		prm_lock_tables(stored, AccessShareLock, ACL_SELECT);
	PrmColumnSets related =
		prm_related_columns(model, prm_find_axes(model, tables),
							STATS_MAX_DIMENSIONS, default_statistics_target);

	for (int i = 0; i < related.n; i++)
	{
		MemoryContext outer = prm_scratch_begin();
		int cls = model->attributes[related.sets[i].items[0]].owner;

		prm_return_row(call, prm_text_cell(prm_statistics_statement(
								 model, &tables[cls], &related.sets[i])));
		prm_scratch_end(outer);
	}
	prm_unconfine(caller);
	return (Datum) 0;
}

PRM_FUNCTION(prm_suggest_statistics, suggest_statistics);
