/*
 * sql.c
 *	  Running statements through SPI.
 *
 * Users' tables are touched as the caller, and the extension's as its owner.
 * SPI is connected for one statement at a time, since its memory is outside the
 * call's budget.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "base/memory.h"
#include "store/sql.h"

#define EXTENSION_NAME "prmbench"

typedef struct Extension
{
	Oid owner;
	Oid schema;
} Extension;

void
prm_bind(PrmParameters *parameters, Oid type, Datum value)
{
	Assert(parameters->n < PRM_MAX_PARAMETERS);
	parameters->types[parameters->n] = type;
	parameters->values[parameters->n] = value;
	parameters->nulls[parameters->n++] = ' ';
}

void
prm_bind_text(PrmParameters *parameters, const char *text)
{
	prm_bind(parameters, TEXTOID, CStringGetTextDatum(text));
}

void
prm_bind_null(PrmParameters *parameters, Oid type)
{
	prm_bind(parameters, type, (Datum) 0);
	parameters->nulls[parameters->n - 1] = 'n';
}

static void
check_result(int code)
{
	if (code < 0)
		elog(ERROR, "SPI failed: %s", SPI_result_code_string(code));
}

/* The message says what is wrong, without the user's own statement above it. */
static void
hide_statement(void *arg)
{
	internalerrquery(NULL);
	internalerrposition(0);
}

/* Run a statement as the caller.  It must qualify every name. */
void
prm_execute_with(const char *sql, int n, Oid *types, Datum *values)
{
	ErrorContextCallback callback = {error_context_stack, hide_statement};

	error_context_stack = &callback;
	check_result(SPI_connect());
	check_result(SPI_execute_with_args(sql, n, types, values, NULL, false, 0));
	check_result(SPI_finish());
	error_context_stack = callback.previous;
}

void
prm_execute(const char *sql)
{
	prm_execute_with(sql, 0, NULL, NULL);
}

/* Send a query's rows to the receiver.  It runs under the active snapshot. */
void
prm_query(const char *sql, DestReceiver *receiver)
{
	SPIExecuteOptions options = {.read_only = true, .dest = receiver};

	check_result(SPI_connect());
	check_result(SPI_execute_extended(sql, &options));
	check_result(SPI_finish());
}

/* Change a setting until the current nest level ends. */
void
prm_set_locally(const char *name, const char *value)
{
	set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
					  true, 0, false);
}

/*
 * Fix the settings that change what a value's text means, until
 * prm_unpin_settings() or an error.
 */
int
prm_pin_formats(void)
{
	static const char *const settings[][2] = {
		{"quote_all_identifiers", "off"},
		{"DateStyle", "ISO, YMD"},
		{"IntervalStyle", "postgres"},
		{"TimeZone", "UTC"},
		{"extra_float_digits", "1"},
		{"bytea_output", "hex"},
		{"lc_monetary", "C"},
		{"array_nulls", "on"},
		{"xmloption", "content"},
	};
	int level = NewGUCNestLevel();

	for (Size i = 0; i < lengthof(settings); i++)
		prm_set_locally(settings[i][0], settings[i][1]);
	return level;
}

/* The same, and what a name means.  Users' functions may fail under this. */
int
prm_pin_settings(void)
{
	int level = prm_pin_formats();

	prm_set_locally("search_path", "pg_catalog, pg_temp");
	return level;
}

/*
 * Keep the caller's path, but behind pg_catalog, until prm_unpin_settings() or
 * an error.  A model has the built-in types by their bare names.
 */
int
prm_prefer_built_ins(void)
{
	StringInfo path = makeStringInfo();
	List *schemas = fetch_search_path(true);
	int level = NewGUCNestLevel();
	ListCell *cell;

	appendStringInfoString(path, "pg_catalog");
	foreach (cell, schemas)
	{
		const char *name = get_namespace_name(lfirst_oid(cell));

		if (name != NULL)
			appendStringInfo(path, ", %s", quote_identifier(name));
	}
	prm_set_locally("search_path", path->data);
	return level;
}

void
prm_unpin_settings(int level)
{
	AtEOXact_GUC(true, level);
}

static Extension
find_extension(void)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	Extension extension;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber,
				F_NAMEEQ, CStringGetDatum(EXTENSION_NAME));
	scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1,
							  &key);
	tuple = systable_getnext(scan);
	if (!HeapTupleIsValid(tuple))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("extension \"%s\" does not exist", EXTENSION_NAME));

	extension.owner = ((Form_pg_extension) GETSTRUCT(tuple))->extowner;
	extension.schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return extension;
}

Oid
prm_catalog_relation(const char *name)
{
	return get_relname_relid(name, find_extension().schema);
}

/* Put the extension's schema in the place of each "@". */
static char *
qualify(const char *sql, Oid schema)
{
	const char *name = quote_identifier(get_namespace_name(schema));
	StringInfoData result;

	initStringInfo(&result);
	for (; *sql != '\0'; sql++)
	{
		if (*sql == '@')
			appendStringInfoString(&result, name);
		else
			appendStringInfoChar(&result, *sql);
	}
	return result.data;
}

static PrmRowValues *
copy_first_row(MemoryContext context)
{
	MemoryContext spi = MemoryContextSwitchTo(context);
	TupleDesc desc = SPI_tuptable->tupdesc;
	PrmRowValues *row = palloc(sizeof(PrmRowValues));

	row->values = palloc(desc->natts * sizeof(Datum));
	row->nulls = palloc(desc->natts * sizeof(bool));
	heap_deform_tuple(heap_copytuple(SPI_tuptable->vals[0]), desc, row->values,
					  row->nulls);
	for (int i = 0; i < desc->natts; i++)
		if (!row->nulls[i] && TupleDescAttr(desc, i)->attlen == -1)
			row->values[i] =
				PointerGetDatum(PG_DETOAST_DATUM_COPY(row->values[i]));
	MemoryContextSwitchTo(spi);
	return row;
}

/*
 * The text of each value in a query's result, row after row.  It is run as the
 * caller, under the active snapshot.  Nulls are left out.
 */
List *
prm_query_texts(const char *sql)
{
	MemoryContext context = CurrentMemoryContext;
	List *texts = NIL;

	check_result(SPI_connect());
	check_result(SPI_execute(sql, true, 0));
	MemoryContextSwitchTo(context);
	for (uint64 row = 0; row < SPI_processed; row++)
	{
		CHECK_FOR_INTERRUPTS();
		for (int column = 1; column <= SPI_tuptable->tupdesc->natts; column++)
		{
			char *text = SPI_getvalue(SPI_tuptable->vals[row],
									  SPI_tuptable->tupdesc, column);

			if (text != NULL)
				texts = lappend(texts, text);
			prm_memory_require(0);
		}
	}
	check_result(SPI_finish());
	return texts;
}

/*
 * Run a constant statement on the extension's tables, in which "@" stands for
 * its schema.  The caller has checked the user's right to the model.  Returns
 * the first row, or NULL if there is none.
 */
PrmRowValues *
prm_catalog_execute(const char *sql, PrmParameters *parameters, PrmView view)
{
	MemoryContext context = CurrentMemoryContext;
	Extension extension = find_extension();
	PrmRowValues *row = NULL;
	SPIPlanPtr plan;
	Oid user;
	int security;
	int level;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(extension.owner, security |
												SECURITY_LOCAL_USERID_CHANGE |
												SECURITY_RESTRICTED_OPERATION);
	level = prm_pin_settings();
	check_result(SPI_connect());

	plan = SPI_prepare(qualify(sql, extension.schema), parameters->n,
					   parameters->types);
	if (plan == NULL)
		check_result(SPI_result);
	check_result(SPI_execute_snapshot(
		plan, parameters->values, parameters->nulls,
		view == PRM_AS_OF_NOW ? GetLatestSnapshot() : InvalidSnapshot,
		InvalidSnapshot, view == PRM_AS_OF_QUERY, true, 0));
	if (SPI_tuptable != NULL && SPI_processed > 0)
		row = copy_first_row(context);

	check_result(SPI_finish());
	prm_unpin_settings(level);
	SetUserIdAndSecContext(user, security);
	return row;
}
