/*
 * ground_network.c
 *	  The Bayesian network that a model defines on an instance's objects.
 *
 * There is a variable class.key.attribute for each attribute of each object,
 * and after those a deterministic one for each of their aggregates.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/memory.h"
#include "format/network.h"
#include "model/route.h"

#define MAX_VARIABLES 500000

typedef struct Grounding
{
	const PrmInstance *instance;
	PrmNetwork *network;
	int *first_variable; /* per attribute, that of row 0 */
} Grounding;

static void
require_at_most(double count, int limit, const char *things)
{
	if (count > limit)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg("ground network is too large: it has more than %d %s", limit,
				   things),
			errdetail(
				"It has a variable for each value and aggregate, and an aggregate's table grows exponentially with its set."),
			errhint(
				"Populate with fewer rows and skeleton => 'uniform', or export the model itself as \"pgmx\"."));
}

/* Returns the parent's position; two chains may reach the same variable. */
static int
add_parent(PrmNetwork *network, PrmVariable *child, int parent)
{
	for (int p = 0; p < child->n_parents; p++)
		if (child->parents[p] == parent)
			return p;

	require_at_most(child->n_parents + 1, PRM_MAX_PARENTS,
					"parents of one variable");
	require_at_most((double) prm_table_cells(child) *
						network->variables[parent].n_states,
					PRM_MAX_CELLS, "table cells");
	child->n_rows *= network->variables[parent].n_states;
	child->parents = prm_grow(child->parents, child->n_parents, sizeof(int));
	child->parents[child->n_parents] = parent;
	return child->n_parents++;
}

static void
create_table(PrmNetwork *network, PrmVariable *variable)
{
	require_at_most((double) network->n_cells + prm_table_cells(variable),
					PRM_MAX_CELLS, "table cells");
	prm_table_create(network, variable);
}

static void
row_states(const PrmNetwork *network, const PrmVariable *child, int row,
		   PrmCode *codes)
{
	CHECK_FOR_INTERRUPTS();
	for (int p = child->n_parents - 1; p >= 0; p--)
	{
		int n_states = prm_variable_parent(network, child, p)->n_states;

		codes[p] = row % n_states;
		row /= n_states;
	}
}

static void
tabulate_aggregate(PrmNetwork *network, PrmVariable *variable,
				   PrmAggregate aggregate, PrmTally *tally)
{
	PrmCode codes[PRM_MAX_PARENTS];

	create_table(network, variable);
	for (int row = 0; row < variable->n_rows; row++)
	{
		row_states(network, variable, row, codes);
		for (int p = 0; p < variable->n_parents; p++)
			prm_tally_add(tally, codes[p], 1);
		variable->table[row * variable->n_states +
						prm_tally_aggregate(tally, aggregate)] = 1;
		prm_tally_clear(tally);
	}
}

/* Per object, the variable that is its p-th parent, or -1 if there is none. */
static int *
ground_parent(const Grounding *grounding, int a, int p)
{
	const PrmModel *model = grounding->instance->model;
	const PrmParent *parent = &model->attributes[a].parents[p];
	const PrmAttribute *source = &model->attributes[parent->attribute];
	PrmRow n_rows = grounding->instance->n_rows[model->attributes[a].owner];
	PrmNetwork *network = grounding->network;
	int first = grounding->first_variable[parent->attribute];
	int *variables = prm_array(int, n_rows);
	const char **states = prm_state_names(source, source->n_states + 1);
	PrmTally tally = prm_tally_create(source->n_states);
	PrmRoute route =
		prm_route_create(grounding->instance, parent, PRM_ROUTE_TO_OBJECTS);

	for (PrmRow row = 0; row < n_rows; row++)
	{
		const PrmRow *objects = NULL;
		PrmRow n_objects = prm_route_objects(&route, row, &objects);
		PrmVariable *variable;

		if (parent->aggregate == PRM_NO_AGGREGATE)
		{
			variables[row] = n_objects > 0 ? first + objects[0] : -1;
			continue;
		}
		variables[row] = network->n_variables;
		require_at_most(network->n_variables + 1, MAX_VARIABLES, "variables");
		variable = prm_network_add(
			network,
			psprintf(
				"%s.%s%d",
				network->variables[grounding->first_variable[a] + row].name,
				prm_aggregate_names[parent->aggregate], p + 1),
			0);
		variable->n_states = source->n_states + 1;
		variable->states = states;
		for (PrmRow i = 0; i < n_objects; i++)
			add_parent(network, variable, first + objects[i]);
		tabulate_aggregate(network, variable, parent->aggregate, &tally);
	}
	return variables;
}

/* positions[p] is where the attribute's p-th parent is in the variable's. */
static void
copy_cpd(const Grounding *grounding, const PrmAttribute *attribute,
		 PrmVariable *variable, const int *positions)
{
	PrmCode codes[PRM_MAX_PARENTS];

	create_table(grounding->network, variable);
	for (int row = 0; row < variable->n_rows; row++)
	{
		int cpd_row = 0;

		row_states(grounding->network, variable, row, codes);
		for (int p = 0; p < attribute->n_parents; p++)
		{
			int radix = prm_parent_states(grounding->instance->model,
										  &attribute->parents[p]);

			cpd_row = cpd_row * radix +
					  (positions[p] >= 0 ? codes[positions[p]] : radix - 1);
		}
		memcpy(variable->table + row * variable->n_states,
			   attribute->cpd + cpd_row * variable->n_states,
			   variable->n_states * sizeof(double));
	}
}

static void
ground_attribute(const Grounding *grounding, int a)
{
	const PrmAttribute *attribute = &grounding->instance->model->attributes[a];
	int n_parents = attribute->n_parents;
	int *parents[PRM_MAX_PARENTS];
	int positions[PRM_MAX_PARENTS];

	for (int p = 0; p < n_parents; p++)
		parents[p] = ground_parent(grounding, a, p);
	for (PrmRow row = 0; row < grounding->instance->n_rows[attribute->owner];
		 row++)
	{
		PrmVariable *variable =
			&grounding->network->variables[grounding->first_variable[a] + row];

		for (int p = 0; p < n_parents; p++)
			positions[p] =
				parents[p][row] < 0
					? -1
					: add_parent(grounding->network, variable, parents[p][row]);
		copy_cpd(grounding, attribute, variable, positions);
	}
}

PrmNetwork *
prm_ground_instance(const PrmInstance *instance, const char *name,
					PrmKeyText key_text, void *arg)
{
	const PrmModel *model = instance->model;
	PrmNetwork *network = prm_array0(PrmNetwork, 1);
	Grounding grounding = {instance, network,
						   prm_array(int, model->n_attributes)};

	network->name = name;
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];
		const char **states = prm_state_names(attribute, attribute->n_states);
		const char *cls =
			quote_identifier(model->classes[attribute->owner].name);
		const char *column = quote_identifier(attribute->name);
		PrmRow n_rows = instance->n_rows[attribute->owner];

		require_at_most((double) network->n_variables + n_rows, MAX_VARIABLES,
						"variables");
		grounding.first_variable[a] = network->n_variables;
		for (PrmRow row = 0; row < n_rows; row++)
		{
			PrmVariable *variable = prm_network_add(
				network,
				psprintf("%s.%s.%s", cls, key_text(arg, attribute->owner, row),
						 column),
				0);

			variable->n_states = attribute->n_states;
			variable->states = states;
		}
	}
	for (int a = 0; a < model->n_attributes; a++)
		ground_attribute(&grounding, a);
	return network;
}
