/*
 * checked.c
 *	  The checked write path: INSERT statements, run as the caller.
 *
 * Values travel as array parameters, never as text, whose meaning depends on
 * settings.  They have the columns' base types, so that the server checks their
 * domains.
 */
#include "postgres.h"

#include "access/table.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "base/memory.h"
#include "store/populate.h"
#include "store/values.h"

typedef struct Statement
{
	StringInfoData sql;
	int n_parameters;
	Oid *types;
	Datum *values;
} Statement;

static void
bind_array(Statement *statement, Oid type, Datum *values, bool *nulls, int n)
{
	int16 length;
	bool by_value;
	char align;
	int lower_bound = 1;

	get_typlenbyvalalign(type, &length, &by_value, &align);
	statement->types[statement->n_parameters] = get_array_type(type);
	statement->values[statement->n_parameters++] =
		PointerGetDatum(construct_md_array(values, nulls, 1, &n, &lower_bound,
										   type, length, by_value, align));
}

/* Rows of the table's own type, with the values in one column. */
static void
bind_as_rows(Statement *statement, const PrmTable *table, int column,
			 const PrmBatch *batch)
{
	Relation rel = prm_open_for_values(table);
	TupleDesc desc = RelationGetDescr(rel);
	int position = table->columns[column].attnum - 1;
	Datum *values = prm_array0(Datum, desc->natts);
	bool *nulls = memset(prm_array(bool, desc->natts), true, desc->natts);
	Datum *rows = prm_array(Datum, batch->n_rows);

	for (int i = 0; i < batch->n_rows; i++)
	{
		CHECK_FOR_INTERRUPTS();
		values[position] = batch->values[column][i];
		nulls[position] = batch->nulls[column][i];
		rows[i] = HeapTupleGetDatum(heap_form_tuple(desc, values, nulls));
	}
	bind_array(statement, desc->tdtypeid, rows, NULL, batch->n_rows);
	table_close(rel, NoLock);
}

/* Arrays do not nest, so a column of arrays travels wrapped in rows. */
static void
append_values(Statement *statement, const PrmTable *table, int column,
			  const PrmBatch *batch)
{
	Oid type = getBaseType(table->columns[column].type);

	if (OidIsValid(get_array_type(type)))
	{
		bind_array(statement, type, batch->values[column], batch->nulls[column],
				   batch->n_rows);
		appendStringInfo(&statement->sql, "pg_catalog.unnest($%d)",
						 statement->n_parameters);
		return;
	}
	bind_as_rows(statement, table, column, batch);
	appendStringInfo(
		&statement->sql, "(pg_catalog.unnest($%d)).%s::%s",
		statement->n_parameters, quote_identifier(table->columns[column].name),
		format_type_extended(
			type, -1, FORMAT_TYPE_FORCE_QUALIFY | FORMAT_TYPE_TYPEMOD_GIVEN));
}

static void
append_insert(Statement *statement, const PrmTable *table,
			  const PrmBatch *batch)
{
	StringInfo sql = &statement->sql;

	if (table->n_columns == 0)
	{
		appendStringInfo(
			sql, "INSERT INTO %s SELECT FROM pg_catalog.generate_series(1, %d)",
			table->name, batch->n_rows);
		return;
	}

	appendStringInfo(sql, "INSERT INTO %s (", table->name);
	for (int i = 0; i < table->n_columns; i++)
		appendStringInfo(sql, "%s%s", i > 0 ? ", " : "",
						 quote_identifier(table->columns[i].name));

	/* In a select list, the arrays are read in step and never copied. */
	appendStringInfoString(sql, ") OVERRIDING SYSTEM VALUE SELECT ");
	for (int i = 0; i < table->n_columns; i++)
	{
		appendStringInfoString(sql, i > 0 ? ", " : "");
		append_values(statement, table, i, batch);
	}
}

/* What a trigger demands cannot be tried beforehand, so say here what helps. */
static void
execute_inserts(const Statement *statement)
{
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		prm_execute_with(statement->sql.data, statement->n_parameters,
						 statement->types, statement->values);
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (error->hint == NULL && error->sqlerrcode == ERRCODE_RAISE_EXCEPTION)
			error->hint =
				"A trigger refused the rows. Give the columns other states, leave the table out of the model, or fill a copy from prm_clone(), which has no triggers.";
		ReThrowError(error);
	}
	PG_END_TRY();
}

/*
 * Insert a batch into each table.  It is one statement, so that keys are
 * checked at its end and the rows may reference one another.
 */
void
prm_checked_write(const PrmTable *const *tables, const PrmBatch *batches,
				  int n_tables)
{
	MemoryContext outer = prm_scratch_begin();
	Statement statement = {0};
	Size n_columns = 0;

	for (int t = 0; t < n_tables; t++)
		n_columns += tables[t]->n_columns;
	statement.types = prm_array(Oid, n_columns);
	statement.values = prm_array(Datum, n_columns);

	initStringInfo(&statement.sql);
	for (int t = 0; t < n_tables - 1; t++)
	{
		appendStringInfo(&statement.sql, "%s insert%d AS (",
						 t > 0 ? "," : "WITH", t);
		append_insert(&statement, tables[t], &batches[t]);
		appendStringInfoString(&statement.sql, ") ");
	}
	append_insert(&statement, tables[n_tables - 1], &batches[n_tables - 1]);

	execute_inserts(&statement);
	prm_scratch_end(outer);
}
