/*
 * draw.c
 *	  Drawing a workload: distinct queries of each kind in turn.
 *
 * A query's constants are drawn around one row of its join, so it is never
 * empty.  An exact count costs a scan of each table, and most shapes through
 * hubs are far over any cap, so a query is first fitted to the cap by estimate.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/hsearch.h"

#include "base/memory.h"
#include "workload/draft.h"
#include "workload/workload.h"

/* A kind is given up after so many drafts in a row have come to nothing. */
#define PATIENCE 1000

/* What a draft counts for that was over the cap only by its exact count. */
#define WASTED_COUNT 25

typedef enum Outcome
{
	ACCEPTED,
	NO_SHAPE,
	EMPTY,
	REPEATED,
	ESTIMATED_TOO_LARGE,
	COUNTED_TOO_LARGE
} Outcome;

typedef struct Supply
{
	int n_queries;
	int failures;  /* since the last query */
	bool had_rows; /* some shape's join was not empty */
	bool hit_cap;  /* since the last query */
} Supply;

typedef struct Drawing
{
	PrmDrafting drafting;
	double max_rows;
	Datum exact_max_rows; /* numeric */
	HTAB *counted;		  /* the hashes of queries */
	PrmWalk witness;
	PrmWalk *walks;
	Supply supplies[PRM_N_QUERY_KINDS];
} Drawing;

static bool
find_witness(Drawing *drawing, const PrmQuery *query)
{
	for (int i = 0; i < PRM_N_WALKS; i++)
	{
		prm_walk(&drawing->drafting, query, &drawing->witness);
		if (drawing->witness.weight > 0)
			return true;
	}
	return false;
}

static void
draw_constants(Drawing *drawing, PrmPredicate *predicate)
{
	PrmDrafting *drafting = &drawing->drafting;
	int a = predicate->attribute;

	prm_predicate_draw(predicate, &drafting->model->attributes[a],
					   &drafting->axes[a],
					   prm_walk_state(drafting, &drawing->witness, predicate),
					   &drafting->stream);
}

/* Narrow the predicates one by one, and then add more, until the query fits. */
static bool
fit_to_cap(Drawing *drawing, PrmQuery *query)
{
	PrmDrafting *drafting = &drawing->drafting;

	if (isinf(drawing->max_rows))
		return true;
	for (int w = 0; w < PRM_N_WALKS; w++)
		prm_walk(drafting, query, &drawing->walks[w]);

	for (int p = 0;
		 prm_estimate_rows(drafting, query, drawing->walks) > drawing->max_rows;
		 p++)
	{
		PrmPredicate *predicate = &query->predicates[p];

		if (p == query->n_predicates && !prm_place_predicate(drafting, query))
			return false;
		prm_predicate_narrow(
			predicate, &drafting->model->attributes[predicate->attribute],
			prm_walk_state(drafting, &drawing->witness, predicate));
	}
	return true;
}

static bool
was_counted(Drawing *drawing, const PrmQuery *query, HASHACTION action)
{
	uint64 hash =
		prm_query_hash(query, drawing->drafting.model, drawing->drafting.axes);
	bool found;

	hash_search(drawing->counted, &hash, action, &found);
	return found;
}

static Outcome
draft_query(Drawing *drawing, PrmQuery *query)
{
	PrmDrafting *drafting = &drawing->drafting;

	if (!prm_draft_shape(drafting, query))
		return NO_SHAPE;
	if (!find_witness(drawing, query))
		return EMPTY;
	for (int p = 0; p < query->n_predicates; p++)
		draw_constants(drawing, &query->predicates[p]);

	if (was_counted(drawing, query, HASH_FIND))
		return REPEATED;
	if (!fit_to_cap(drawing, query))
		return ESTIMATED_TOO_LARGE;
	if (was_counted(drawing, query, HASH_ENTER))
		return REPEATED;

	query->true_rows =
		prm_count_query(query, drafting->instance, drafting->axes);
	if (DatumGetBool(DirectFunctionCall2(numeric_gt,
										 NumericGetDatum(query->true_rows),
										 drawing->exact_max_rows)))
		return COUNTED_TOO_LARGE;
	return ACCEPTED;
}

/* False if the kind has no more queries to give. */
static bool
draw_query(Drawing *drawing, PrmQueryKind kind, PrmQuery *query)
{
	Supply *supply = &drawing->supplies[kind];

	query->kind = kind;
	while (supply->failures < PATIENCE)
	{
		Outcome outcome;

		CHECK_FOR_INTERRUPTS();
		outcome = draft_query(drawing, query);
		if (outcome == ACCEPTED)
		{
			*supply = (Supply){.n_queries = supply->n_queries + 1};
			return true;
		}
		supply->failures += outcome == COUNTED_TOO_LARGE ? WASTED_COUNT : 1;
		supply->had_rows |= outcome > EMPTY;
		supply->hit_cap |= outcome >= ESTIMATED_TOO_LARGE;
	}
	return false;
}

static const char *
missing_shape(PrmQueryKind kind)
{
	if (kind == PRM_CORRELATED)
		return "They need a dependency whose chain has at most max_joins steps and joins some rows.";
	if (kind == PRM_INDEPENDENT)
		return "They need two attributes without a common ancestor, within max_joins joins of each other.";
	return "They need two joins, and a row that several others reference.";
}

static void
report_shortage(const Supply *supply, PrmQueryKind kind)
{
	const char *name = prm_query_kind_names[kind];

	ereport(NOTICE,
			supply->n_queries == 0
				? errmsg("found no %s queries", name)
				: errmsg_plural("found only %d %s query",
								"found only %d %s queries", supply->n_queries,
								supply->n_queries, name),
			errdetail("%s",
					  supply->hit_cap
						  ? "Those that remain count more than max_rows."
					  : supply->had_rows
						  ? "The model has few distinct ones within max_joins."
						  : missing_shape(kind)));
}

static void
report_shortages(const Drawing *drawing, int n_found, int n_wanted)
{
	static const char hint[] =
		"Raise max_joins or max_rows, or use a model with more classes, attributes and dependencies.";

	for (int kind = 0; kind < PRM_N_QUERY_KINDS; kind++)
		if (drawing->supplies[kind].failures >= PATIENCE)
			report_shortage(&drawing->supplies[kind], kind);

	if (n_found == 0)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("could not find any query for this model"),
				errhint("%s", hint));
	if (n_found < n_wanted)
		ereport(NOTICE,
				errmsg("workload has only %d of the %d queries requested",
					   n_found, n_wanted),
				errhint("%s", hint));
}

static Drawing *
begin_drawing(const PrmInstance *instance, const PrmAxis *axes,
			  const PrmWorkloadOptions *options)
{
	Drawing *drawing = prm_array0(Drawing, 1);
	HASHCTL set = {.keysize = sizeof(uint64),
				   .entrysize = sizeof(uint64),
				   .hcxt = CurrentMemoryContext};

	drawing->drafting = (PrmDrafting){
		.model = instance->model,
		.instance = instance,
		.axes = axes,
		.max_joins = options->max_joins,
		.stream = prm_stream(options->seed, PRM_DRAW_QUERIES, 0, 0),
	};
	prm_survey(&drawing->drafting);

	/* By its digits, since a cast would keep only fifteen. */
	drawing->max_rows = options->max_rows;
	drawing->exact_max_rows = DirectFunctionCall3(
		numeric_in, CStringGetDatum(psprintf("%.0f", options->max_rows)),
		ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	drawing->counted = hash_create("prmbench queries", options->n_queries, &set,
								   HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	drawing->walks = prm_array(PrmWalk, PRM_N_WALKS);
	return drawing;
}

/*
 * The instance must have rows.  Where a kind runs out, the others take its
 * turns.
 */
PrmWorkload *
prm_draw_workload(const PrmInstance *instance, const PrmAxis *axes,
				  const PrmWorkloadOptions *options)
{
	Drawing *drawing = begin_drawing(instance, axes, options);
	PrmWorkload *workload = prm_array0(PrmWorkload, 1);
	int n_refusals = 0;

	workload->rows_hash = prm_instance_fingerprint(instance);
	workload->dependencies_hash = prm_dependencies_hash(instance->model);
	workload->queries = prm_array0(PrmQuery, options->n_queries);

	for (int turn = 0; workload->n_queries < options->n_queries &&
					   n_refusals < PRM_N_QUERY_KINDS;
		 turn++)
	{
		bool found = draw_query(drawing, turn % PRM_N_QUERY_KINDS,
								&workload->queries[workload->n_queries]);

		workload->n_queries += found;
		n_refusals = found ? 0 : n_refusals + 1;
	}
	report_shortages(drawing, workload->n_queries, options->n_queries);
	return workload;
}
