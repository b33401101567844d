/*
 * workload_document.c
 *	  A workload as the catalog holds it.
 *
 * A query is kept as positions in its model, and holds no SQL and no constant:
 *
 *	{"kind": "correlated", "true_rows": 17, "class": 2,
 *	 "joins": [{"origin": 0, "slot": 1, "inverse": 0}],
 *	 "predicates": [{"alias": 0, "attribute": 4, "states": [0, 2]},
 *					{"alias": 1, "attribute": 2, "low": 1, "high": -1}]}
 *
 * It may have been restored from anywhere, so every position is checked.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/builtins.h"

#include "api/workload_document.h"
#include "base/keyword.h"
#include "base/memory.h"
#include "format/format.h"
#include "format/json_node.h"

static void
write_predicate(StringInfo out, const PrmPredicate *predicate)
{
	appendStringInfo(out, "{\"alias\": %d, \"attribute\": %d, ",
					 predicate->alias, predicate->attribute);
	if (predicate->n_listed == 0)
	{
		appendStringInfo(out, "\"low\": %d, \"high\": %d}", predicate->low,
						 predicate->high);
		return;
	}
	for (int i = 0; i < predicate->n_listed; i++)
		appendStringInfo(out, "%s%d", i > 0 ? ", " : "\"states\": [",
						 predicate->listed[i]);
	appendStringInfoString(out, "]}");
}

static void
write_query(StringInfo out, const PrmQuery *query)
{
	appendStringInfo(
		out,
		"{\"kind\": \"%s\", \"true_rows\": %s, \"class\": %d, \"joins\": [",
		prm_query_kind_names[query->kind], numeric_normalize(query->true_rows),
		query->aliases[0].cls);
	for (int i = 1; i < query->n_aliases; i++)
	{
		const PrmAlias *alias = &query->aliases[i];

		appendStringInfo(out,
						 "%s{\"origin\": %d, \"slot\": %d, \"inverse\": %d}",
						 i > 1 ? ", " : "", alias->origin, alias->step.slot,
						 alias->step.inverse);
	}
	appendStringInfoString(out, "], \"predicates\": [");
	for (int p = 0; p < query->n_predicates; p++)
	{
		appendStringInfoString(out, p > 0 ? ", " : "");
		write_predicate(out, &query->predicates[p]);
	}
	appendStringInfoString(out, "]}");
}

Jsonb *
prm_write_workload(const PrmWorkload *workload)
{
	StringInfo out = makeStringInfo();

	appendStringInfo(
		out, "{\"rows\": \"%llx\", \"dependencies\": \"%llx\", \"queries\": [",
		(unsigned long long) workload->rows_hash,
		(unsigned long long) workload->dependencies_hash);
	for (int q = 0; q < workload->n_queries; q++)
	{
		CHECK_FOR_INTERRUPTS();
		appendStringInfoString(out, q > 0 ? ", " : "");
		write_query(out, &workload->queries[q]);
	}
	appendStringInfoString(out, "]}");
	return prm_parse_json(out->data);
}

static void
require(const PrmNode *node, bool satisfied)
{
	if (!satisfied)
		prm_node_error(
			node, psprintf("%s does not fit the model", prm_node_text(node)),
			"Make a new workload with prm_generate_workload().");
}

/* A whole number from "first", among "count" of them. */
static int
read_position(const PrmNode *node, int first, int count)
{
	double number = prm_node_number(node);

	require(node, number >= first && number < first + count &&
					  number == floor(number));
	return (int) number;
}

static int
read_field(const PrmNode *object, const char *key, int first, int count)
{
	PrmNode field = prm_node_field(object, key);

	return read_position(&field, first, count);
}

static int
read_length(const PrmNode *array, int most)
{
	int length = prm_node_optional_length(array);

	require(array, length <= most);
	return length;
}

static void
read_join(const PrmNode *node, const PrmModel *model, PrmQuery *query)
{
	int origin = read_field(node, "origin", 0, query->n_aliases);
	PrmStep step = {read_field(node, "slot", 0, model->n_slots),
					read_field(node, "inverse", 0, 2)};

	require(node, prm_step_origin(model, step) == query->aliases[origin].cls);
	prm_query_join(query, model, origin, step);
}

static void
read_predicate(const PrmNode *node, const PrmModel *model, PrmQuery *query)
{
	PrmPredicate *predicate = &query->predicates[query->n_predicates++];
	PrmNode states = prm_node_field(node, "states");
	const PrmClass *cls;
	const PrmAttribute *attribute;

	predicate->alias = read_field(node, "alias", 0, query->n_aliases);
	cls = &model->classes[query->aliases[predicate->alias].cls];
	predicate->attribute =
		read_field(node, "attribute", cls->first_attribute, cls->n_attributes);
	attribute = &model->attributes[predicate->attribute];

	predicate->n_listed = read_length(&states, PRM_MAX_LISTED);
	for (int i = 0; i < predicate->n_listed; i++)
	{
		PrmNode state = prm_node_element(&states, i);

		predicate->listed[i] = read_position(&state, 0, attribute->n_states);
	}
	if (predicate->n_listed == 0)
	{
		predicate->low =
			read_field(node, "low", PRM_UNBOUNDED, attribute->n_states + 1);
		predicate->high =
			read_field(node, "high", PRM_UNBOUNDED, attribute->n_states + 1);
	}
	require(node, prm_predicate_is_well_formed(predicate, attribute));
}

static void
read_query(const PrmNode *node, const PrmModel *model, PrmQuery *query)
{
	PrmNode kind = prm_node_field(node, "kind");
	PrmNode true_rows = prm_node_field(node, "true_rows");
	PrmNode joins = prm_node_field(node, "joins");
	PrmNode predicates = prm_node_field(node, "predicates");
	int n_joins = read_length(&joins, PRM_MAX_JOINS);
	int n_predicates = read_length(&predicates, PRM_MAX_PREDICATES);
	int position =
		prm_keyword_find(prm_query_kind_names, prm_node_string(&kind));

	require(&kind, position >= 0);
	query->kind = position;
	require(&true_rows, prm_node_number(&true_rows) >= 0);
	query->true_rows = true_rows.value.val.numeric;

	prm_query_start(query, read_field(node, "class", 0, model->n_classes));
	for (int i = 0; i < n_joins; i++)
	{
		PrmNode join = prm_node_element(&joins, i);

		read_join(&join, model, query);
	}
	for (int p = 0; p < n_predicates; p++)
	{
		PrmNode predicate = prm_node_element(&predicates, p);

		read_predicate(&predicate, model, query);
	}
}

static uint64
read_hash(const PrmNode *object, const char *key)
{
	PrmNode field = prm_node_field(object, key);

	return strtou64(prm_node_string(&field), NULL, 16);
}

static void
loading_context(void *name)
{
	errcontext("loading the workload of model \"%s\" from the catalog",
			   (const char *) name);
}

/* The result points into the document. */
PrmWorkload *
prm_read_workload(const PrmStored *stored, Jsonb *document)
{
	ErrorContextCallback callback = {error_context_stack, loading_context,
									 unconstify(char *, stored->name)};
	PrmWorkload *workload = prm_array(PrmWorkload, 1);
	PrmNode root = prm_node_root(document);
	PrmNode queries;

	error_context_stack = &callback;
	queries = prm_node_field(&root, "queries");
	workload->rows_hash = read_hash(&root, "rows");
	workload->dependencies_hash = read_hash(&root, "dependencies");
	workload->n_queries = read_length(&queries, PRM_MAX_QUERIES);
	workload->queries = prm_array0(PrmQuery, workload->n_queries);
	for (int q = 0; q < workload->n_queries; q++)
	{
		PrmNode query = prm_node_element(&queries, q);

		read_query(&query, stored->model, &workload->queries[q]);
	}
	error_context_stack = callback.previous;
	return workload;
}
