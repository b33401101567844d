/*
 * pgmx_read.c
 *	  A Bayesian network from ProbModelXML 0.2.0 or 1.0.0.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/keyword.h"
#include "base/memory.h"
#include "format/pgmx.h"

#define TABLES_HINT "In OpenMarkov, change the potential's type to a table."

static const char *const versions[] = {"0.2.0", "1.0.0", NULL};
static const char *const discrete_types[] = {"finiteStates", "discretized",
											 NULL};
static const char *const table_types[] = {"Table", "ProbTable", NULL};
static const char *const only_variables[] = {"Variable", NULL};
static const char *const only_states[] = {"State", NULL};
static const char *const only_potentials[] = {"Potential", NULL};

static const char *
name_of(const PrmElement *element)
{
	if (prm_xml_attribute(element, "timeSlice", NULL) != NULL)
		prm_file_unsupported(element->line, PRM_DISCRETE_ONLY,
							 "temporal variables are not supported");
	return prm_xml_required_attribute(element, "name");
}

static void
read_variable(PrmNetwork *network, const PrmElement *element)
{
	PrmVariable *variable =
		prm_network_add(network, name_of(element), element->line);
	const char *type = prm_xml_attribute(element, "type", "finiteStates");
	const char *role = prm_xml_attribute(element, "role", "chance");
	const PrmElement *states = prm_xml_optional_child(element, "States");

	if (strcmp(role, "chance") != 0)
		prm_file_unsupported(element->line, PRM_DISCRETE_ONLY,
							 "variable \"%s\" has the role \"%s\"",
							 prm_excerpt(variable->name), prm_excerpt(role));
	if (prm_keyword_find(discrete_types, type) < 0)
		prm_file_unsupported(element->line, PRM_DISCRETE_ONLY,
							 "variable \"%s\" is of type \"%s\", not discrete",
							 prm_excerpt(variable->name), prm_excerpt(type));
	variable->is_chain = prm_pgmx_is_chain(element);
	prm_xml_check_children(states, only_states);
	prm_foreach_child (state, states, "State")
		prm_variable_add_state(variable, name_of(state));
}

/* A potential's first variable; the others are its siblings. */
static const PrmElement *
first_variable(const PrmElement *potential)
{
	const PrmElement *variables = prm_xml_child(potential, "Variables");

	prm_xml_check_children(variables, only_variables);
	if (variables->first_child == NULL)
		prm_file_invalid(variables->line,
						 "A potential lists its variable, then the parents.",
						 "potential has no variables");
	return variables->first_child;
}

/* The position of the named variable among the child's parents, or -1. */
static int
find_parent(const PrmNetwork *network, const PrmVariable *child,
			const PrmElement *named)
{
	const PrmVariable *parent =
		prm_network_find(network, name_of(named), named->line);

	for (int p = 0; p < child->n_parents; p++)
		if (prm_variable_parent(network, child, p) == parent)
			return p;
	return -1;
}

/* The rows in the file's order, in which the first parent varies fastest. */
static double *
read_values(PrmNetwork *network, const PrmVariable *child,
			const PrmElement *potential, int n_rows)
{
	const PrmElement *values = prm_xml_child(potential, "Values");
	double *rows = prm_array(double, (Size) n_rows * child->n_states);

	prm_xml_probabilities(values, child, rows, n_rows * child->n_states);
	prm_normalize_rows(network, child, rows, n_rows, values->line);
	return rows;
}

static void
read_table(PrmNetwork *network, PrmVariable *child, const PrmElement *potential)
{
	double *rows = read_values(network, child, potential, child->n_rows);
	int n_states = child->n_states;

	for (int r = 0; r < child->n_rows; r++)
	{
		CHECK_FOR_INTERRUPTS();
		memcpy(child->table + prm_transposed_row(network, child, r) * n_states,
			   rows + r * n_states, n_states * sizeof(double));
	}
	pfree(rows);
}

static void
invalid_causes(const PrmVariable *child, int line)
{
	prm_file_invalid(
		line, "It needs one table for each parent, and one for the leak.",
		"noisy-MAX model of \"%s\" does not fit its parents",
		prm_excerpt(child->name));
}

/* Per parent, and last for the leak, the distributions of the effect. */
static double **
read_causes(PrmNetwork *network, const PrmVariable *child,
			const PrmElement *subpotentials)
{
	double **causes = prm_array0(double *, child->n_parents + 1);

	prm_foreach_child (table, subpotentials, "Potential")
	{
		const PrmElement *effect = first_variable(table);
		const PrmElement *cause = effect->next;
		int p = cause != NULL ? find_parent(network, child, cause)
							  : child->n_parents;

		if (strcmp(name_of(effect), child->name) != 0 || p < 0 ||
			causes[p] != NULL || (cause != NULL && cause->next != NULL) ||
			prm_keyword_find(table_types,
							 prm_xml_attribute(table, "type", "")) < 0)
			invalid_causes(child, table->line);
		causes[p] = read_values(
			network, child, table,
			cause != NULL ? prm_variable_parent(network, child, p)->n_states
						  : 1);
	}
	for (int p = 0; p <= child->n_parents; p++)
		if (causes[p] == NULL)
			invalid_causes(child, subpotentials->line);
	return causes;
}

/* Turn the distribution of X into that of max(X, Y), for an independent Y. */
static void
take_maximum(double *x, const double *y, int n_states)
{
	double x_below = 0;
	double y_up_to = 0;
	double sum = 0;

	CHECK_FOR_INTERRUPTS();
	for (int s = 0; s < n_states; s++)
	{
		double x_at = x[s];

		y_up_to += y[s];
		x[s] = x_at * y_up_to + x_below * y[s];
		x_below += x_at;
		sum += x[s];
	}

	/* The slight gaps that rows may have would add up over the parents. */
	for (int s = 0; s < n_states; s++)
		x[s] /= sum;
}

static void
read_noisy_max(PrmNetwork *network, PrmVariable *child,
			   const PrmElement *potential)
{
	const PrmElement *model = prm_xml_child(potential, "Model");
	int n_states = child->n_states;
	double **causes;

	if (strcmp(prm_xml_text(model), "OR / MAX") != 0)
		prm_file_unsupported(model->line, TABLES_HINT,
							 "ICI model \"%s\" is not supported",
							 prm_excerpt(prm_xml_text(model)));
	causes =
		read_causes(network, child, prm_xml_child(potential, "Subpotentials"));

	for (int r = 0; r < child->n_rows; r++)
	{
		double *row = child->table + r * n_states;
		int rest = r;

		memcpy(row, causes[child->n_parents], n_states * sizeof(double));
		for (int p = child->n_parents - 1; p >= 0; p--)
		{
			int radix = prm_variable_parent(network, child, p)->n_states;

			take_maximum(row, causes[p] + rest % radix * n_states, n_states);
			rest /= radix;
		}
	}
}

static void
read_potential(PrmNetwork *network, const PrmElement *potential)
{
	const char *type = prm_xml_required_attribute(potential, "type");
	const char *role =
		prm_xml_attribute(potential, "role", "conditionalProbability");
	const PrmElement *first = first_variable(potential);
	PrmVariable *child =
		prm_table_owner(network, name_of(first), potential->line);

	/* Of one variable, a joint probability is the same thing. */
	if (strcmp(role, "conditionalProbability") != 0 &&
		(strcmp(role, "joinProbability") != 0 || first->next != NULL))
		prm_file_unsupported(potential->line, PRM_DISCRETE_ONLY,
							 "potential of \"%s\" has the role \"%s\"",
							 prm_excerpt(child->name), prm_excerpt(role));
	for (const PrmElement *parent = first->next; parent != NULL;
		 parent = parent->next)
		prm_network_add_parent(network, child, name_of(parent), parent->line);

	/* Only a placeholder, yet it could be larger than all the CPDs. */
	if (child->is_chain)
		return;

	prm_table_create(network, child);
	if (prm_keyword_find(table_types, type) >= 0)
		read_table(network, child, potential);
	else if (strcmp(type, "ICIModel") == 0)
		read_noisy_max(network, child, potential);
	else if (strcmp(type, "Uniform") == 0)
	{
		for (int i = 0; i < prm_table_cells(child); i++)
			child->table[i] = 1.0 / child->n_states;
	}
	else
		prm_file_unsupported(potential->line, TABLES_HINT,
							 "potential of \"%s\" is of type \"%s\"",
							 prm_excerpt(child->name), prm_excerpt(type));
}

/* The potentials give the structure; a link must not say otherwise. */
static void
check_link(const PrmNetwork *network, const PrmElement *link)
{
	const PrmElement *from = prm_xml_first(link, "Variable");
	const PrmElement *to = from != NULL ? prm_xml_next(from) : NULL;
	const char *directed = prm_xml_attribute(link, "directed", "true");

	if (to == NULL || prm_xml_next(to) != NULL ||
		(strcmp(directed, "true") != 0 && strcmp(directed, "1") != 0))
		prm_file_unsupported(
			link->line, PRM_DISCRETE_ONLY,
			"link is not directed from one variable to another");
	if (find_parent(network, prm_network_find(network, name_of(to), to->line),
					from) < 0)
		prm_file_invalid(
			link->line, "Remove the link, or add the parent to the potential.",
			"\"%s\" is linked to \"%s\", but is not in its potential",
			prm_excerpt(name_of(from)), prm_excerpt(name_of(to)));
}

static PrmNetwork *
read_network(const PrmElement *net)
{
	PrmNetwork *network = prm_array0(PrmNetwork, 1);
	const char *type = prm_xml_required_attribute(net, "type");
	const PrmElement *variables = prm_xml_optional_child(net, "Variables");
	const PrmElement *potentials = prm_xml_optional_child(net, "Potentials");

	if (strcmp(type, "BayesianNetwork") != 0)
		prm_file_unsupported(net->line, PRM_DISCRETE_ONLY,
							 "network is of type \"%s\"", prm_excerpt(type));
	prm_xml_check_children(variables, only_variables);
	prm_xml_check_children(potentials, only_potentials);

	prm_foreach_child (variable, variables, "Variable")
		read_variable(network, variable);
	prm_network_index(network);
	prm_foreach_child (potential, potentials, "Potential")
		read_potential(network, potential);
	prm_network_check(network);
	prm_foreach_child (link, prm_xml_optional_child(net, "Links"), "Link")
		check_link(network, link);
	return network;
}

PrmModel *
prm_read_pgmx(const PrmElement *root)
{
	const char *version = prm_xml_required_attribute(root, "formatVersion");
	const PrmElement *net;
	const PrmNetwork *network;

	if (prm_keyword_find(versions, version) < 0)
		prm_file_unsupported(
			root->line,
			psprintf("The versions read are %s.", prm_keyword_list(versions)),
			"ProbModelXML version \"%s\" is not supported",
			prm_excerpt(version));
	net = prm_xml_child(root, "ProbNet");
	network = read_network(net);
	return prm_pgmx_is_relational(net) ? prm_pgmx_to_model(net, network)
									   : prm_network_to_model(network);
}
