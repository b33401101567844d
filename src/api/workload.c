/*
 * workload.c
 *	  SQL functions that draw, show and run a model's queries.
 *
 * SQL is written from a query's structure each time that it is needed.  Stored
 * counts are used only once the rows have been read and found to be the same.
 */
#include "postgres.h"

#include <math.h>

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "api/stored.h"
#include "api/workload_document.h"
#include "base/memory.h"
#include "store/axes.h"
#include "store/confine.h"
#include "store/dialect.h"
#include "store/measure.h"
#include "store/queries.h"
#include "store/read.h"
#include "workload/workload.h"

#define COUNT "count(*)"

/* The first three columns of every result here. */
#define QUERY_CELLS(workload, q)                                               \
	prm_cell(Int32GetDatum((q) + 1)),                                          \
		prm_text_cell(prm_query_kind_names[(workload)->queries[q].kind]),      \
		prm_cell(Int32GetDatum((workload)->queries[q].n_aliases - 1))

typedef enum Format
{
	FORMAT_SQL,
	FORMAT_PGBENCH
} Format;

static const char *const format_names[] = {"sql", "pgbench", NULL};

/* A workload and its model. */
typedef struct Loaded
{
	const PrmStored *stored;
	PrmWorkload *workload;
} Loaded;

static Loaded
load_workload(const PrmStored *stored, PrmAccess access)
{
	Jsonb *document = prm_catalog_find_workload(stored, access);

	if (document == NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("model \"%s\" has no workload", stored->name),
				errhint("Make one with prm_generate_workload()."));
	return (Loaded){stored, prm_read_workload(stored, document)};
}

static void
check_predicates(const Loaded *loaded, const PrmQuery *query,
				 const PrmAxis *axes)
{
	const PrmModel *model = loaded->stored->model;

	for (int p = 0; p < query->n_predicates; p++)
	{
		int a = query->predicates[p].attribute;

		if (!prm_predicate_fits(&query->predicates[p], &axes[a]))
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("workload of model \"%s\" no longer fits the type of %s",
					   loaded->stored->name,
					   prm_attribute_label(model, &model->attributes[a])),
				errhint("Make a new workload with prm_generate_workload()."));
	}
}

/* Read the rows, and count again if they are new; returns whether they were. */
static bool
refresh_counts(const Loaded *loaded)
{
	const PrmModel *model = loaded->stored->model;
	PrmWorkload *workload = loaded->workload;
	MemoryContext outer = prm_scratch_begin();
	const PrmTable *tables =
		prm_lock_tables(loaded->stored, AccessShareLock, ACL_SELECT);
	const PrmAxis *axes = prm_find_axes(model, tables);
	const PrmInstance *instance = prm_read_tables(model, tables, NULL);
	uint64 rows_hash = prm_instance_fingerprint(instance);
	bool changed = rows_hash != workload->rows_hash;
	MemoryContext scratch = MemoryContextSwitchTo(outer);

	for (int q = 0; q < workload->n_queries; q++)
	{
		PrmQuery *query = &workload->queries[q];

		check_predicates(loaded, query, axes);
		if (changed)
			query->true_rows = prm_count_query(query, instance, axes);
	}
	workload->rows_hash = rows_hash;
	MemoryContextDelete(scratch);
	return changed;
}

/* A count has no bound, so neither has its cap. */
static double
max_rows_argument(const PrmCall *call)
{
	double value;

	if (!prm_arg_given(call, "max_rows"))
		return get_float8_infinity();
	value = DatumGetFloat8(prm_arg(call, "max_rows"));
	if (!(value >= 1) || isinf(value) || value != floor(value))
		prm_invalid_float(
			"max_rows", value,
			"Valid values are whole numbers from 1, and NULL for no cap.");
	return value;
}

static Datum
generate_workload(PrmCall *call)
{
	PrmWorkloadOptions options = {
		.n_queries = prm_arg_int(call, "n_queries", 1, PRM_MAX_QUERIES),
		.max_joins = prm_arg_int(call, "max_joins", 0, PRM_MAX_JOINS),
		.max_rows = max_rows_argument(call),
		.seed = prm_arg_seed(call),
	};
	const PrmStored *stored = prm_model_to_change(call);
	PrmCaller caller = prm_confine(stored);
	const PrmTable *tables =
		prm_lock_tables(stored, AccessShareLock, ACL_SELECT);
	const PrmInstance *instance =
		prm_require_rows(stored, prm_read_tables(stored->model, tables, NULL));
	const PrmWorkload *workload = prm_draw_workload(
		instance, prm_find_axes(stored->model, tables), &options);
	const PrmDialect *dialect = prm_find_dialect(stored, true);

	for (int q = 0; q < workload->n_queries; q++)
	{
		MemoryContext outer = prm_scratch_begin();
		const PrmQuery *query = &workload->queries[q];

		prm_return_row(call, QUERY_CELLS(workload, q),
					   prm_text_cell(prm_query_text(query, dialect, COUNT)),
					   prm_cell(NumericGetDatum(query->true_rows)));
		prm_scratch_end(outer);
	}
	prm_unconfine(caller);

	prm_catalog_put_workload(stored, prm_write_workload(workload),
							 options.seed);
	return (Datum) 0;
}

/* In milliseconds.  NULL gives the longest, which is some weeks. */
static int
timeout_argument(const PrmCall *call)
{
	Datum timeout;
	double milliseconds;

	if (!prm_arg_given(call, "timeout"))
		return PG_INT32_MAX;
	timeout = prm_arg(call, "timeout");
	milliseconds =
		1000 * DatumGetFloat8(DirectFunctionCall2(
				   interval_part, CStringGetTextDatum("epoch"), timeout));
	if (milliseconds <= 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value for timeout: \"%s\"",
					   prm_output_value(INTERVALOID, timeout)),
				errhint("Give a positive interval, or NULL for no limit."));
	return (int) Min(ceil(milliseconds), PG_INT32_MAX);
}

/* Whether this run is to be recorded, which makes it a change. */
static PrmAccess
run_access(const PrmCall *call)
{
	const PrmStored *stored =
		prm_catalog_find(prm_arg_model(call, "model"), PRM_READ);

	return !XactReadOnly && stored != NULL &&
				   has_privs_of_role(GetUserId(), stored->owner)
			   ? PRM_CHANGE
			   : PRM_READ;
}

static double
q_error(Numeric true_rows, double estimate)
{
	double truth = DatumGetFloat8(DirectFunctionCall1(
		numeric_float8_no_overflow, NumericGetDatum(true_rows)));

	truth = Max(truth, 1);
	estimate = Max(estimate, 1);
	return Max(truth / estimate, estimate / truth);
}

static PrmCell
check_count(const PrmQuery *query, int query_id, int64 count)
{
	bool equal = DatumGetBool(
		DirectFunctionCall2(numeric_eq, NumericGetDatum(query->true_rows),
							NumericGetDatum(int64_to_numeric(count))));

	if (!equal)
		ereport(
			WARNING,
			errmsg("query %d counted %lld rows instead of %s", query_id,
				   (long long) count, numeric_normalize(query->true_rows)),
			errhint(
				"If other sessions are changing the rows, run the workload under REPEATABLE READ."));
	return prm_cell(BoolGetDatum(equal));
}

/* Returns its q-error.  "timeout_ms" is 0 if it is only to be planned. */
static double
run_query(const PrmCall *call, const PrmWorkload *workload, int q,
		  const PrmDialect *dialect, int timeout_ms)
{
	MemoryContext outer = prm_scratch_begin();
	const PrmQuery *query = &workload->queries[q];
	bool execute = timeout_ms > 0;
	double estimate = prm_planned_rows(prm_query_text(query, dialect, "1"));
	double error = q_error(query->true_rows, estimate);
	PrmMeasurement run = prm_measure_count(
		prm_query_text(query, dialect, COUNT), execute, timeout_ms);

	prm_return_row(
		call, QUERY_CELLS(workload, q),
		prm_cell(NumericGetDatum(query->true_rows)),
		prm_cell(Float8GetDatum(estimate)), prm_cell(Float8GetDatum(error)),
		prm_cell(Float8GetDatum(run.planning_ms)),
		run.finished ? prm_cell(Float8GetDatum(run.execution_ms))
					 : PRM_NULL_CELL,
		run.finished ? check_count(query, q + 1, run.count) : PRM_NULL_CELL,
		execute ? prm_cell(BoolGetDatum(!run.finished)) : PRM_NULL_CELL);
	prm_scratch_end(outer);
	return error;
}

static void
report_changes(const Loaded *loaded, bool recounted)
{
	const PrmStored *stored = loaded->stored;

	if (recounted)
		ereport(
			NOTICE,
			errmsg(
				"rows of model \"%s\" have changed, so its queries were counted again",
				stored->name));
	if (prm_dependencies_hash(stored->model) !=
		loaded->workload->dependencies_hash)
		ereport(
			NOTICE,
			errmsg(
				"dependencies of model \"%s\" have changed since its queries were drawn",
				stored->name),
			errdetail("The queries' kinds describe the earlier dependencies."),
			errhint("Make a new workload with prm_generate_workload()."));
}

static Datum
run_workload(PrmCall *call)
{
	int timeout_ms = timeout_argument(call);
	bool execute = prm_arg_bool(call, "execute");
	PrmAccess access = run_access(call);
	Loaded loaded =
		load_workload(access == PRM_CHANGE ? prm_model_to_change(call)
										   : prm_model_with_rows(call),
					  access);
	int n_queries = loaded.workload->n_queries;
	Datum *errors = prm_array(Datum, n_queries);
	PrmCaller caller = prm_confine(loaded.stored);
	bool recounted = refresh_counts(&loaded);
	const PrmDialect *dialect;

	/* After the locks, so as to see what a population before us has left. */
	PushActiveSnapshot(GetTransactionSnapshot());
	report_changes(&loaded, recounted);
	dialect = prm_find_dialect(loaded.stored, true);
	for (int q = 0; q < n_queries; q++)
		errors[q] = Float8GetDatum(run_query(call, loaded.workload, q, dialect,
											 execute ? timeout_ms : 0));
	PopActiveSnapshot();
	prm_unconfine(caller);

	if (access == PRM_CHANGE)
		prm_catalog_record_errors(
			loaded.stored, prm_write_workload(loaded.workload),
			construct_array(errors, n_queries, FLOAT8OID, sizeof(float8),
							FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
	return (Datum) 0;
}

static void
return_texts(const PrmCall *call, Loaded loaded, bool qualified, Format format)
{
	int level = prm_pin_formats();
	const PrmDialect *dialect = prm_find_dialect(loaded.stored, qualified);

	for (int q = 0; q < loaded.workload->n_queries; q++)
	{
		MemoryContext outer = prm_scratch_begin();
		const PrmQuery *query = &loaded.workload->queries[q];

		prm_return_row(
			call, QUERY_CELLS(loaded.workload, q),
			prm_text_cell(format == FORMAT_PGBENCH
							  ? prm_query_script(query, dialect)
							  : prm_query_text(query, dialect, COUNT)));
		prm_scratch_end(outer);
	}
	prm_unpin_settings(level);
}

static Datum
export_workload(PrmCall *call)
{
	Format format = prm_arg_keyword(call, "format", format_names);

	return_texts(call, load_workload(prm_model_to_read(call), PRM_READ), false,
				 format);
	return (Datum) 0;
}

/*
 * The view passes the document, and the model is the one that it saw.  If there
 * is none, there is no result.
 */
static Loaded
workload_argument(const PrmCall *call)
{
	Loaded loaded = {prm_find_model(prm_arg_model(call, "model"), PRM_SHOW)};

	if (loaded.stored != NULL)
		loaded.workload =
			prm_read_workload(loaded.stored, prm_arg_jsonb(call, "workload"));
	return loaded;
}

static Datum
list_queries(PrmCall *call)
{
	Loaded loaded = workload_argument(call);

	if (loaded.stored != NULL)
		return_texts(call, loaded, true, FORMAT_SQL);
	return (Datum) 0;
}

static void
refresh_confined(void *arg)
{
	const Loaded *loaded = arg;
	PrmCaller caller = prm_confine(loaded->stored);

	refresh_counts(loaded);
	prm_unconfine(caller);
}

/*
 * The view spans models, so one whose tables cannot be read must not fail it,
 * and none may get its owner's code run with the reader's rights.
 */
static bool
try_refresh(Loaded *loaded)
{
	ErrorData *error;

	if (!prm_can_confine(loaded->stored))
		return false;
	error = prm_attempt(refresh_confined, loaded);
	if (error == NULL)
		return true;

	if (error->sqlerrcode == ERRCODE_QUERY_CANCELED ||
		ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_TRANSACTION_ROLLBACK)
		ReThrowError(error);
	ereport(WARNING, errcode(error->sqlerrcode),
			errmsg("could not count the queries of model \"%s\": %s",
				   loaded->stored->name, error->message),
			error->hint != NULL ? errhint("%s", error->hint) : 0);
	return false;
}

static Datum
list_counts(PrmCall *call)
{
	Loaded loaded = workload_argument(call);
	int n_queries;
	Datum *counts;

	call->fcinfo->isnull = loaded.stored == NULL || !try_refresh(&loaded);
	if (call->fcinfo->isnull)
		return (Datum) 0;

	n_queries = loaded.workload->n_queries;
	counts = prm_array(Datum, n_queries);
	for (int q = 0; q < n_queries; q++)
		counts[q] = NumericGetDatum(loaded.workload->queries[q].true_rows);
	return PointerGetDatum(construct_array(counts, n_queries, NUMERICOID, -1,
										   false, TYPALIGN_INT));
}

PRM_FUNCTION(prm_generate_workload, generate_workload);
PRM_FUNCTION(prm_run_workload, run_workload);
PRM_FUNCTION(prm_export_workload, export_workload);
PRM_FUNCTION(prm_workload_queries, list_queries);
PRM_FUNCTION(prm_workload_counts, list_counts);
