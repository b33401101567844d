/*
 * statistics.c
 *	  The statement that creates a table's extended statistics.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "common/hashfn.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "store/statistics.h"

/*
 * The name is the same each time, so that the statement can be run again.  Its
 * hash keeps it apart from others when it is cut short.
 */
char *
prm_statistics_statement(const PrmModel *model, const PrmTable *table,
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
