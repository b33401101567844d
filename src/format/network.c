/*
 * network.c
 *	  A network's variables and structure, checked as a file gives them.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/memory.h"
#include "format/network.h"
#include "model/graph.h"

#define MAX_EXCERPT_BYTES 80

void
prm_report_file_error(int code, int line, const char *hint, const char *problem)
{
	ereport(ERROR, errcode(code),
			errmsg("cannot import line %d: %s", line, problem),
			errhint("%s", hint));
}

/* The text, cut short for a message. */
const char *
prm_excerpt(const char *text)
{
	int length = (int) strnlen(text, MAX_EXCERPT_BYTES + 1);

	if (length <= MAX_EXCERPT_BYTES)
		return text;
	return psprintf("%.*s...", pg_mbcliplen(text, length, MAX_EXCERPT_BYTES),
					text);
}

/* The result lasts until the next call. */
PrmVariable *
prm_network_add(PrmNetwork *network, const char *name, int line)
{
	CHECK_FOR_INTERRUPTS();
	network->variables =
		prm_grow(network->variables, network->n_variables, sizeof(PrmVariable));
	network->variables[network->n_variables] =
		(PrmVariable){.name = name, .n_rows = 1, .line = line};
	return &network->variables[network->n_variables++];
}

void
prm_variable_add_state(PrmVariable *variable, const char *state)
{
	/* A chain's variable may have "none" as well. */
	if (variable->n_states >= PRM_MAX_STATES + variable->is_chain)
		prm_file_too_large(variable->line, "Use fewer states.",
						   "variable \"%s\" has more than %d states",
						   prm_excerpt(variable->name), PRM_MAX_STATES);
	variable->states =
		prm_grow(variable->states, variable->n_states, sizeof(char *));
	variable->states[variable->n_states++] = state;
}

static int
compare_entries(const void *a, const void *b)
{
	CHECK_FOR_INTERRUPTS();
	return strcmp(((const PrmNameEntry *) a)->name,
				  ((const PrmNameEntry *) b)->name);
}

/* Returns the later position of a name that is there twice, or -1. */
static int
sort_index(PrmNameEntry *index, int n)
{
	qsort(index, n, sizeof(PrmNameEntry), compare_entries);
	for (int i = 1; i < n; i++)
		if (compare_entries(&index[i - 1], &index[i]) == 0)
			return Max(index[i - 1].position, index[i].position);
	return -1;
}

static int
search_index(const PrmNameEntry *index, int n, const char *name)
{
	PrmNameEntry key = {name};
	const PrmNameEntry *found =
		bsearch(&key, index, n, sizeof(PrmNameEntry), compare_entries);

	return found != NULL ? found->position : -1;
}

static void
index_states(PrmVariable *variable)
{
	int repeated;

	if (variable->n_states == 0)
		prm_file_invalid(variable->line, PRM_DISCRETE_ONLY,
						 "variable \"%s\" has no states",
						 prm_excerpt(variable->name));

	variable->state_index = prm_array(PrmNameEntry, variable->n_states);
	for (int s = 0; s < variable->n_states; s++)
		variable->state_index[s] = (PrmNameEntry){variable->states[s], s};
	repeated = sort_index(variable->state_index, variable->n_states);
	if (repeated >= 0)
		prm_file_invalid(variable->line, "List each state once.",
						 "variable \"%s\" has state \"%s\" twice",
						 prm_excerpt(variable->name),
						 prm_excerpt(variable->states[repeated]));
}

void
prm_network_index(PrmNetwork *network)
{
	int repeated;

	network->index = prm_array(PrmNameEntry, network->n_variables);
	for (int v = 0; v < network->n_variables; v++)
	{
		index_states(&network->variables[v]);
		network->index[v] = (PrmNameEntry){network->variables[v].name, v};
	}
	repeated = sort_index(network->index, network->n_variables);
	if (repeated >= 0)
		prm_file_invalid(network->variables[repeated].line,
						 "Variables need different names.",
						 "variable \"%s\" is declared twice",
						 prm_excerpt(network->variables[repeated].name));
}

PrmVariable *
prm_network_find(const PrmNetwork *network, const char *name, int line)
{
	int position = search_index(network->index, network->n_variables, name);

	if (position < 0)
		prm_file_invalid(line, "Names are exact, in case too.",
						 "there is no variable \"%s\"", prm_excerpt(name));
	return &network->variables[position];
}

int
prm_variable_find_state(const PrmVariable *variable, const char *state,
						int line)
{
	int position =
		search_index(variable->state_index, variable->n_states, state);

	if (position < 0)
		prm_file_invalid(
			line,
			"A row names one state of each parent, in the parents' order.",
			"variable \"%s\" has no state \"%s\"", prm_excerpt(variable->name),
			prm_excerpt(state));
	return position;
}

void
prm_network_add_parent(const PrmNetwork *network, PrmVariable *child,
					   const char *name, int line)
{
	const PrmVariable *parent = prm_network_find(network, name, line);

	for (int p = 0; p < child->n_parents; p++)
		if (prm_variable_parent(network, child, p) == parent)
			prm_file_invalid(line, "List each parent once.",
							 "variable \"%s\" has parent \"%s\" twice",
							 prm_excerpt(child->name), prm_excerpt(name));
	if (child->n_parents >= PRM_MAX_PARENTS)
		prm_file_too_large(line, "Use fewer parents.",
						   "variable \"%s\" has more than %d parents",
						   prm_excerpt(child->name), PRM_MAX_PARENTS);
	child->parents = prm_grow(child->parents, child->n_parents, sizeof(int));
	child->parents[child->n_parents++] = (int) (parent - network->variables);
}

static void
check_acyclic(const PrmNetwork *network)
{
	MemoryContext outer = prm_scratch_begin();
	PrmGraph *graph = prm_graph_create(network->n_variables);
	PrmComponents components;

	for (int v = 0; v < network->n_variables; v++)
		graph->edges[v] = (PrmIntList){network->variables[v].n_parents,
									   network->variables[v].parents};
	components = prm_graph_components(graph);
	for (int c = 0; c < components.n; c++)
	{
		const PrmVariable *member =
			&network->variables[components.nodes[components.start[c]]];

		if (components.cyclic[c])
			prm_file_invalid(
				member->table_line, "No variable can be its own ancestor.",
				"variable \"%s\" is on a cycle", prm_excerpt(member->name));
	}
	prm_scratch_end(outer);
}

void
prm_network_check(const PrmNetwork *network)
{
	for (int v = 0; v < network->n_variables; v++)
		if (network->variables[v].table_line == 0)
			prm_file_invalid(
				network->variables[v].line,
				"Every variable needs a table. The file may have been cut short.",
				"variable \"%s\" has no probabilities",
				prm_excerpt(network->variables[v].name));
	check_acyclic(network);

	if (network->n_rescaled_rows > 0)
		ereport(NOTICE,
				errmsg_plural("normalized %d row that did not sum to 1",
							  "normalized %d rows that did not sum to 1",
							  network->n_rescaled_rows,
							  network->n_rescaled_rows),
				errdetail("The largest difference was %.2g, at line %d.",
						  network->largest_gap, network->largest_gap_line));
}
