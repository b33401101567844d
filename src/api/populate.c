/*
 * populate.c
 *	  prm_populate().
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/stored.h"
#include "base/memory.h"
#include "format/format.h"
#include "sample/sample.h"
#include "store/populate.h"
#include "store/repair.h"
#include "store/values.h"

#define MAX_ALPHA 1e15
#define MAX_SKEW 100
#define MAX_LISTED_CLASSES 10

#define USED_BY(skeleton) (1 << PRM_SKELETON_##skeleton)

/* Given without "skeleton", the first of these selects one. */
static const struct
{
	const char *name;
	PrmSkeleton selects;
	int used_by;
} skeleton_options[] = {
	{"alpha", PRM_SKELETON_CRP, USED_BY(CRP)},
	{"discount", PRM_SKELETON_CRP, USED_BY(CRP)},
	{"skew", PRM_SKELETON_ZIPF, USED_BY(ZIPF)},
	{"table_rows", PRM_SKELETON_ZIPF,
	 USED_BY(ZIPF) | USED_BY(UNIFORM) | USED_BY(FITTED)},
};

typedef struct Request
{
	const PrmModel *model;
	PrmPopulation population;
	int part; /* 0 for all */
	PrmGuard *guard;
} Request;

static PrmSkeleton
choose_skeleton(const PrmCall *call, const PrmModel *model)
{
	int skeleton = prm_arg_given(call, "skeleton")
					   ? prm_arg_keyword(call, "skeleton", prm_skeleton_names)
					   : -1;

	for (Size i = 0; i < lengthof(skeleton_options); i++)
	{
		if (!prm_arg_given(call, skeleton_options[i].name))
			continue;
		if (skeleton < 0)
			skeleton = (int) skeleton_options[i].selects;
		if ((skeleton_options[i].used_by & 1 << skeleton) == 0)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("skeleton \"%s\" does not use %s",
					   prm_skeleton_names[skeleton], skeleton_options[i].name),
				errhint(
					"Leave %s out, or use skeleton \"%s\" and its options alone.",
					skeleton_options[i].name,
					prm_skeleton_names[skeleton_options[i].selects]));
	}
	return skeleton < 0 ? prm_default_skeleton(model) : (PrmSkeleton) skeleton;
}

static int64 *
read_table_rows(const PrmModel *model, Jsonb *object)
{
	int64 *rows = prm_array(int64, model->n_classes);
	const char *hint =
		"Give an object of classes and row counts, such as {\"class0\": 1000}.";
	JsonbIterator *iterator = JsonbIteratorInit(&object->root);
	JsonbValue value;

	if (JsonbIteratorNext(&iterator, &value, true) != WJB_BEGIN_OBJECT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("table_rows is not an object: %s",
					   JsonbToCString(NULL, &object->root, VARSIZE(object))),
				errhint("%s", hint));

	for (int c = 0; c < model->n_classes; c++)
		rows[c] = PRM_ROWS_UNSET;
	while (JsonbIteratorNext(&iterator, &value, true) == WJB_KEY)
	{
		char *name = pnstrdup(value.val.string.val, value.val.string.len);
		int cls = prm_find_class(model, name);

		if (cls < 0)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"table_rows names class \"%s\", which the model does not have",
					name),
				errhint("The view prm_classes lists the classes."));
		JsonbIteratorNext(&iterator, &value, true);
		if (value.type != jbvNumeric)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("table_rows of class \"%s\" is not a number", name),
					errhint("%s", hint));
		rows[cls] =
			prm_whole_number(psprintf("table_rows of class \"%s\"", name),
							 DatumGetFloat8(DirectFunctionCall1(
								 numeric_float8_no_overflow,
								 NumericGetDatum(value.val.numeric))));
	}
	return rows;
}

static double
optional_float(const PrmCall *call, const char *name, double otherwise)
{
	return prm_arg_given(call, name) ? DatumGetFloat8(prm_arg(call, name))
									 : otherwise;
}

static Request
read_request(const PrmCall *call, const PrmModel *model)
{
	Request request = {.model = model};
	PrmPopulation *population = &request.population;

	population->n = prm_arg_count(call, "n");
	population->parts = prm_arg_int(call, "parts", 1, PRM_MAX_PARTS);
	if (prm_arg_given(call, "part"))
		request.part = prm_arg_int(call, "part", 1, population->parts);

	population->alpha =
		optional_float(call, "alpha", prm_default_alpha(model, population));
	if (!(population->alpha > 0 && population->alpha <= MAX_ALPHA))
		prm_invalid_float(
			"alpha", population->alpha,
			psprintf("Valid values are above 0, up to %g.", MAX_ALPHA));
	population->discount = optional_float(call, "discount", 0);
	if (!(population->discount >= 0 && population->discount < 1))
		prm_invalid_float("discount", population->discount,
						  "Valid values are at least 0 and below 1.");
	population->skew = prm_arg_given(call, "skew")
						   ? prm_arg_float(call, "skew", 0, MAX_SKEW)
						   : 1;
	if (prm_arg_given(call, "table_rows"))
		population->table_rows =
			read_table_rows(model, prm_arg_jsonb(call, "table_rows"));
	population->skeleton = choose_skeleton(call, model);

	population->seed = prm_arg_seed(call);
	population->skeleton_seed =
		prm_arg_given(call, "skeleton_seed")
			? DatumGetInt64(prm_arg(call, "skeleton_seed"))
			: population->seed;
	return request;
}

static void
append_number(StringInfo json, const char *name, double value)
{
	appendStringInfo(json, ", \"%s\": ", name);
	prm_write_number(json, value);
}

/* The arguments that make these rows again, with every default filled in. */
static char *
describe_request(const PrmCall *call, const Request *request)
{
	const PrmPopulation *population = &request->population;
	StringInfo json = makeStringInfo();

	appendStringInfo(
		json,
		"{\"n\": %lld, \"skeleton\": \"%s\", \"parts\": %d, \"seed\": %lld, \"skeleton_seed\": %lld",
		(long long) population->n, prm_skeleton_names[population->skeleton],
		population->parts, (long long) population->seed,
		(long long) population->skeleton_seed);
	if (request->part > 0)
		append_number(json, "part", request->part);
	if (population->skeleton == PRM_SKELETON_CRP)
	{
		append_number(json, "alpha", population->alpha);
		append_number(json, "discount", population->discount);
	}
	if (population->skeleton == PRM_SKELETON_ZIPF)
		append_number(json, "skew", population->skew);
	if (population->table_rows != NULL)
	{
		appendStringInfoString(json, ", \"table_rows\": ");
		JsonbToCString(json, &prm_arg_jsonb(call, "table_rows")->root, 0);
	}
	appendStringInfoChar(json, '}');
	return json->data;
}

static PrmInstance *
draw_part(int part, PrmProgress *progress, void *arg)
{
	const Request *request = arg;
	PrmInstance *instance =
		prm_sample_part(request->model, &request->population, part, progress);

	prm_guard_repair(request->guard, instance);
	return instance;
}

/*
 * Parts only shrink, so the first and the last show whether all can be built.
 */
static PrmSource
plan_source(Request *request, PrmProgress *progress)
{
	const PrmModel *model = request->model;
	int first = request->part > 0 ? request->part : 1;
	int last = request->part > 0 ? request->part : request->population.parts;
	double *n_rows = prm_plan_part(model, &request->population, first);

	prm_plan_part(model, &request->population, last);
	for (int c = 0; c < model->n_classes; c++)
	{
		n_rows[c] *= last - first + 1;
		if (request->population.skeleton == PRM_SKELETON_CRP ||
			model->classes[c].n_slots > 0)
			progress->expected[PRM_PHASE_SKELETON] += n_rows[c];
	}
	progress->expected[PRM_PHASE_VALUES] = prm_forward_work(model, n_rows);
	return (PrmSource){.first_part = first,
					   .last_part = last,
					   .expected_rows = n_rows,
					   .draw = draw_part,
					   .arg = request};
}

static void
notice_empty_tables(const Request *request, const int64 *n_rows)
{
	const PrmPopulation *population = &request->population;
	StringInfo names = makeStringInfo();
	int n_empty = 0;

	for (int c = 0; c < request->model->n_classes && population->n > 0; c++)
	{
		if (n_rows[c] > 0 ||
			(population->table_rows != NULL && population->table_rows[c] == 0))
			continue;
		if (n_empty++ < MAX_LISTED_CLASSES)
			appendStringInfo(names, "%s%s", n_empty > 1 ? ", " : "",
							 quote_identifier(request->model->classes[c].name));
	}
	if (n_empty > 0)
		ereport(NOTICE,
				errmsg_plural("%d table is empty: %s%s",
							  "%d tables are empty: %s%s", n_empty, n_empty,
							  names->data,
							  n_empty > MAX_LISTED_CLASSES ? ", ..." : ""),
				population->skeleton == PRM_SKELETON_CRP
					? errhint("Raise n, or lower alpha.")
					: errhint("Raise n."));
}

/*
 * Say which tables their keys have kept from growing, and if n was not reached.
 */
static void
notice_full_tables(const Request *request, const int64 *n_rows)
{
	const PrmModel *model = request->model;
	double *sizes = prm_array(double, model->n_classes);
	int64 total = 0;

	if (request->population.parts > 1)
		return;
	for (int c = 0; c < model->n_classes; c++)
	{
		sizes[c] = (double) n_rows[c];
		total += n_rows[c];
	}
	for (int c = 0; c < model->n_classes; c++)
		if (n_rows[c] > 0 && sizes[c] >= prm_class_capacity(model, c, sizes) &&
			!prm_rows_are_given(&request->population, c))
			ereport(
				NOTICE,
				errmsg(
					"class \"%s\" is capped at the %lld rows that its keys allow",
					model->classes[c].name, (long long) n_rows[c]));
	if (total < request->population.n && request->population.table_rows == NULL)
		ereport(NOTICE,
				errmsg("the tables' keys allowed only %lld of the %lld rows",
					   (long long) total, (long long) request->population.n));
}

/* The rows in adopted tables are the user's, whoever put them there. */
static bool
adopted_tables_are_empty(const PrmModel *model, const PrmTable *tables,
						 bool replace)
{
	for (int c = 0; c < model->n_classes; c++)
	{
		if (!prm_has_rows(&tables[c]))
			continue;
		if (!replace)
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("adopted table %s is not empty", tables[c].name),
				errhint(
					"Use replace => true to delete the rows of all adopted tables, or prm_clone() to fill a copy."));
		return false;
	}
	return true;
}

static Datum
populate(PrmCall *call)
{
	PrmProgress *progress = prm_progress_create();
	const PrmStored *stored = prm_model_to_change(call);
	const PrmModel *model = stored->model;
	Request request = read_request(call, model);
	PrmSource source = plan_source(&request, progress);
	bool replace = prm_arg_bool(call, "replace");
	PrmTable *tables =
		prm_lock_tables(stored, AccessExclusiveLock, ACL_INSERT | ACL_TRUNCATE);
	PrmRun run = {
		.arguments = describe_request(call, &request),
		.seed = request.population.seed,
		.skeleton_seed = request.population.skeleton_seed,
	};

	source.tables_are_empty =
		stored->adopted && adopted_tables_are_empty(model, tables, replace);
	prm_prepare_values(model, tables);
	request.guard = prm_guard_create(model, tables);
	request.population.rule = prm_guard_links;
	request.population.rule_arg = request.guard;
	source.runs_user_code = prm_guard_runs_user_code(request.guard);

	prm_replace_rows(model, tables, &source, progress, &run);
	run.timings = prm_progress_timings(progress);
	prm_catalog_record_run(stored, &run);

	notice_empty_tables(&request, run.n_rows);
	notice_full_tables(&request, run.n_rows);
	prm_guard_report(request.guard);
	for (int c = 0; c < model->n_classes; c++)
		prm_return_row(call, prm_text_cell(model->classes[c].name),
					   prm_cell(Int64GetDatum(run.n_rows[c])));
	return (Datum) 0;
}

PRM_FUNCTION(prm_populate, populate);
