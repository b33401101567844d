/*
 * statistics.c
 *	  The extended statistics that a model's dependencies call for.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "commands/vacuum.h"
#include "common/hashfn.h"
#include "statistics/statistics.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/stored.h"
#include "api/workload.h"
#include "base/memory.h"
#include "store/confine.h"

/*
 * The name is the same each time, so that the statement can be run again.  Its
 * hash keeps it apart from others when it is cut short.
 */
static char *
create_statement(const PrmModel *model, const PrmTable *table,
				 const PrmIntList *attributes)
{
	StringInfo columns = makeStringInfo();
	StringInfo label = makeStringInfo();
	char *target;
	char *name;

	for (int i = 0; i < attributes->n; i++)
	{
		const char *column = model->attributes[attributes->items[i]].name;

		appendStringInfo(columns, "%s%s", i > 0 ? ", " : "",
						 quote_identifier(column));
		appendStringInfo(label, "%s%s", i > 0 ? "_" : "", column);
	}
	target = psprintf("%s FROM %s", columns->data, table->name);
	name = makeObjectName(
		get_rel_name(table->relid), label->data,
		psprintf("%08x", hash_bytes((const unsigned char *) target,
									(int) strlen(target))));

	return psprintf(
		"CREATE STATISTICS IF NOT EXISTS %s ON %s",
		quote_qualified_identifier(
			get_namespace_name(get_rel_namespace(table->relid)), name),
		target);
}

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

		prm_return_row(call, prm_text_cell(create_statement(model, &tables[cls],
															&related.sets[i])));
		prm_scratch_end(outer);
	}
	prm_unconfine(caller);
	return (Datum) 0;
}

PRM_FUNCTION(prm_suggest_statistics, suggest_statistics);
