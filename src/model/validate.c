/*
 * validate.c
 *	  The rules that every model obeys, wherever it came from.
 *
 * The code that works on a model indexes arrays with what it finds there, and
 * relies on these checks.  There are three stages, as a reader needs a sound
 * schema to resolve chains, and sound parents to size CPDs.
 */
#include "postgres.h"

#include <math.h>

#include "lib/stringinfo.h"
#include "miscadmin.h"

#include "base/keyword.h"
#include "base/memory.h"
#include "model/graph.h"

/* Leaves room for probabilities written with seven digits. */
#define SUM_TOLERANCE 1e-6

#define MAX_LISTED_ATTRIBUTES 10

/* The server would silently truncate a long name. */
void
prm_check_name(const char *kind, const char *name)
{
	if (name[0] == '\0')
		ereport(ERROR, errcode(ERRCODE_INVALID_NAME),
				errmsg("%s name cannot be empty", kind),
				errhint("A name has 1 to %d bytes.", NAMEDATALEN - 1));
	if (strlen(name) >= NAMEDATALEN)
		ereport(ERROR, errcode(ERRCODE_NAME_TOO_LONG),
				errmsg("%s name \"%s\" is too long", kind, name),
				errhint("A name has 1 to %d bytes.", NAMEDATALEN - 1));
}

/* Check the names, and return one that is there twice, if any. */
static const char *
repeated_name(const char *kind, const char **names, int n)
{
	for (int i = 0; i < n; i++)
		prm_check_name(kind, names[i]);

	qsort(names, n, sizeof(char *), pg_qsort_strcmp);
	for (int i = 1; i < n; i++)
		if (strcmp(names[i - 1], names[i]) == 0)
			return names[i];
	return NULL;
}

static void
validate_columns(const PrmModel *model, const PrmClass *cls, const char **names)
{
	const char *repeated;
	int n = 0;

	if (prm_has_plain_keys(cls))
		names[n++] = cls->key;
	for (int i = 0; i < cls->n_slots; i++)
		names[n++] = model->slots[cls->first_slot + i].name;

	/* Where a class gives its own columns, a slot's name need not be one. */
	if (!prm_has_plain_keys(cls) && repeated_name("slot", names, n) == NULL)
		for (n = 0; n < cls->n_keys; n++)
			names[n] = cls->keys[n].name;
	for (int i = 0; i < cls->n_attributes; i++)
		names[n++] = model->attributes[cls->first_attribute + i].name;

	repeated = repeated_name("column", names, n);
	if (repeated != NULL)
		ereport(
			ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
			errmsg("class \"%s\" has more than one column \"%s\"", cls->name,
				   repeated),
			errhint(
				"The key, the slots and the attributes of a class need different names."));
}

/* Whether values are distinct depends on their type, and is checked with it. */
static void
validate_states(const PrmModel *model, const PrmAttribute *attribute)
{
	int n_null = 0;
	int n_other = 0;

	for (int s = 0; s < attribute->n_states; s++)
	{
		n_null += attribute->states[s].kind == PRM_STATE_NULL;
		n_other += attribute->states[s].kind == PRM_STATE_OTHER;
	}
	if (n_null > 1 || n_other > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s has more than one state for %s",
					   prm_attribute_label(model, attribute),
					   n_null > 1 ? "null" : "other values"),
				errhint("A value can be in only one state."));
}

void
prm_validate_schema(const PrmModel *model)
{
	const char **names =
		prm_array(const char *, Max(model->n_classes, 2 * PRM_MAX_COLUMNS));
	const char *repeated;

	if (model->n_classes == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("model has no classes"),
				errhint("A model needs at least one class."));

	for (int c = 0; c < model->n_classes; c++)
		names[c] = model->classes[c].name;
	repeated = repeated_name("class", names, model->n_classes);
	if (repeated != NULL)
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_TABLE),
				errmsg("model has more than one class \"%s\"", repeated),
				errhint("Classes need different names."));

	for (int c = 0; c < model->n_classes; c++)
	{
		CHECK_FOR_INTERRUPTS();
		validate_columns(model, &model->classes[c], names);
	}
	for (int a = 0; a < model->n_attributes; a++)
		validate_states(model, &model->attributes[a]);
	pfree(names);
}

/* Each key is numbered, or in the end a copy of one that is. */
void
prm_validate_keys(const PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];

		for (int k = 0; k < cls->n_keys; k++)
			if ((cls->keys[k].source < 0 &&
				 cls->keys[k].numbering.capacity == 0) ||
				prm_copies_itself(model, c, k))
				ereport(
					ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg(
						"column \"%s\" of class \"%s\" has no source of values",
						cls->keys[k].name, cls->name),
					errhint(
						"Give it a \"numbering\", or a slot that leads to a column which has one."));
	}
}

/* What is wrong with the parent's chain, as a hint; NULL if nothing is. */
static const char *
chain_fault(const PrmModel *model, const PrmAttribute *child,
			const PrmParent *parent)
{
	int reached = child->owner;

	for (int i = 0; i < parent->chain_length; i++)
	{
		if (prm_step_origin(model, parent->chain[i]) != reached)
			return psprintf("Step %d must start at class \"%s\".", i + 1,
							model->classes[reached].name);
		if (i > 0 && prm_steps_cancel(parent->chain[i - 1], parent->chain[i]))
			return psprintf("Step %d undoes step %d; leave both out.", i + 1,
							i);
		reached = prm_step_destination(model, parent->chain[i]);
	}
	if (reached != model->attributes[parent->attribute].owner)
		return "The chain must end at the class of the parent attribute.";

	if (prm_chain_is_multivalued(parent) ==
		(parent->aggregate != PRM_NO_AGGREGATE))
		return NULL;
	if (parent->aggregate != PRM_NO_AGGREGATE)
		return "Only a chain that crosses an inverse slot takes an aggregate.";
	return psprintf(
		"A chain that crosses an inverse slot needs an aggregate: %s.",
		prm_keyword_list(prm_aggregate_names));
}

static void
invalid_dependency(const PrmModel *model, const PrmAttribute *child,
				   const PrmParent *parent, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid dependency %s",
				   prm_dependency_label(model, child, parent)),
			errhint("%s", hint));
}

/* Each parent makes sense by itself. */
void
prm_validate_chains(const PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *child = &model->attributes[a];

		CHECK_FOR_INTERRUPTS();
		for (int p = 0; p < child->n_parents; p++)
		{
			const char *fault = chain_fault(model, child, &child->parents[p]);

			if (fault != NULL)
				invalid_dependency(model, child, &child->parents[p], fault);
		}
	}
}

static void
check_repeated_parents(const PrmModel *model, const PrmAttribute *child)
{
	for (int p = 0; p < child->n_parents; p++)
		for (int q = 0; q < p; q++)
			if (prm_parents_equal(&child->parents[q], &child->parents[p]))
				invalid_dependency(model, child, &child->parents[p],
								   "The same parent is listed twice.");
}

static void
report_cycle(const PrmModel *model, const int *attributes, int n)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < Min(n, MAX_LISTED_ATTRIBUTES); i++)
		appendStringInfo(
			&list, "%s%s", i > 0 ? ", " : "",
			prm_attribute_label(model, &model->attributes[attributes[i]]));
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("dependencies form a cycle through %s%s", list.data,
			   n > MAX_LISTED_ATTRIBUTES ? ", ..." : ""),
		errhint("No attribute can be its own ancestor, whatever the chains."));
}

void
prm_validate_dependencies(const PrmModel *model)
{
	MemoryContext outer = prm_scratch_begin();
	PrmComponents components = prm_graph_components(prm_parent_graph(model));
	int64 cells = 0;

	prm_validate_chains(model);
	for (int c = 0; c < components.n; c++)
		if (components.cyclic[c])
			report_cycle(model, &components.nodes[components.start[c]],
						 components.start[c + 1] - components.start[c]);

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];

		CHECK_FOR_INTERRUPTS();
		check_repeated_parents(model, attribute);
		cells += (int64) prm_cpd_rows(model, attribute) * attribute->n_states;
	}
	if (cells > PRM_MAX_CELLS)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"CPDs would have %lld cells, but a model can have at most %d",
				(long long) cells, PRM_MAX_CELLS),
			errhint("Use fewer attributes, parents or states."));
	prm_scratch_end(outer);
}

static void
validate_cpd_row(const PrmModel *model, const PrmAttribute *attribute, int row)
{
	const double *probabilities =
		attribute->cpd + (Size) row * attribute->n_states;
	double sum = 0;

	for (int s = 0; s < attribute->n_states; s++)
	{
		if (!(probabilities[s] >= 0 && probabilities[s] <= 1 + SUM_TOLERANCE))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("%g in row %d of the CPD of %s is not a probability",
						   probabilities[s], row + 1,
						   prm_attribute_label(model, attribute)),
					errhint("A probability is between 0 and 1."));
		sum += probabilities[s];
	}
	if (fabs(sum - 1) > SUM_TOLERANCE)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("probabilities in row %d of the CPD of %s sum to %.10g",
					   row + 1, prm_attribute_label(model, attribute), sum),
				errhint("Each row must sum to 1, within %g.", SUM_TOLERANCE));
}

/* CPDs that have yet to be drawn are passed over. */
void
prm_validate_cpds(const PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];
		int n_rows =
			attribute->cpd != NULL ? prm_cpd_rows(model, attribute) : 0;

		CHECK_FOR_INTERRUPTS();
		for (int row = 0; row < n_rows; row++)
			validate_cpd_row(model, attribute, row);
	}
}
