/*
 * checked.c
 *	  The checked write path: INSERT statements, run as the caller.
 *
 * Values travel as array parameters, never as text in the statement.  They have
 * the columns' base types, so that the server checks their domains.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/populate.h"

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

/*
 * Arrays do not nest, and their elements cannot be composite without being
 * spread over several columns, so such values go as text and are cast back.
 */
static bool
travels_as_text(const PrmColumn *column)
{
	return !OidIsValid(get_array_type(getBaseType(column->type))) ||
		   type_is_rowtype(column->type);
}

static void
bind_column(Statement *statement, const PrmColumn *column, Datum *values,
			bool *nulls, int n)
{
	Oid output;
	bool varlena;
	int level;

	if (!travels_as_text(column))
	{
		bind_array(statement, getBaseType(column->type), values, nulls, n);
		return;
	}

	getTypeOutputInfo(column->type, &output, &varlena);
	level = prm_pin_settings();
	for (int i = 0; i < n; i++)
		if (!nulls[i])
			values[i] =
				CStringGetTextDatum(OidOutputFunctionCall(output, values[i]));
	prm_unpin_settings(level);
	bind_array(statement, TEXTOID, values, nulls, n);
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
		const PrmColumn *column = &table->columns[i];

		bind_column(statement, column, batch->values[i], batch->nulls[i],
					batch->n_rows);
		appendStringInfo(sql, "%spg_catalog.unnest($%d)", i > 0 ? ", " : "",
						 statement->n_parameters);
		if (travels_as_text(column))
			appendStringInfo(
				sql, "::%s",
				format_type_extended(getBaseType(column->type), -1,
									 FORMAT_TYPE_FORCE_QUALIFY |
										 FORMAT_TYPE_TYPEMOD_GIVEN));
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
 * Insert a batch into each table, which spoils the batches.  It is one
 * statement, so that keys are checked at its end and the rows may reference one
 * another.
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
