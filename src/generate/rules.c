/*
 * rules.c
 *	  Making a random model respect rules on several attributes of a row.
 *
 * The last attribute of a rule to be sampled gets the others as parents, and no
 * probability where the rule forbids.  The rows then obey the rule and still
 * follow the model exactly.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "generate/generate.h"

/* Drawn parents make way for a rule's, rather than let a CPD grow past this. */
#define MAX_TIED_CELLS 30000

/* The position of the parent that is this attribute of the same row, or -1. */
static int
find_own_parent(const PrmAttribute *child, int attribute)
{
	for (int p = 0; p < child->n_parents; p++)
		if (child->parents[p].attribute == attribute &&
			child->parents[p].chain_length == 0)
			return p;
	return -1;
}

static void
tie(PrmModel *model, const PrmStateRule *rule, const int *rank)
{
	int last = rule->attributes[0];
	PrmAttribute *child;
	double cells;

	for (int i = 1; i < rule->n_attributes; i++)
		if (rank[rule->attributes[i]] > rank[last])
			last = rule->attributes[i];
	child = &model->attributes[last];

	for (int i = 0; i < rule->n_attributes; i++)
		if (rule->attributes[i] != last &&
			find_own_parent(child, rule->attributes[i]) < 0)
			prm_add_parent(child, rule->attributes[i]);

	/* Keep the latest parents that fit, which are the rules'. */
	cells = child->n_states;
	for (int p = child->n_parents - 1; p >= 0; p--)
	{
		bool needed = false;

		for (int i = 0; i < rule->n_attributes; i++)
			needed |= find_own_parent(child, rule->attributes[i]) == p;
		if (needed || cells * prm_parent_states(model, &child->parents[p]) <=
						  MAX_TIED_CELLS)
			cells *= prm_parent_states(model, &child->parents[p]);
		else
			memmove(&child->parents[p], &child->parents[p + 1],
					(--child->n_parents - p) * sizeof(PrmParent));
	}
}

/* Add the parents that the rules need, before the CPDs are drawn. */
void
prm_tie_attributes(PrmModel *model, const List *rules)
{
	/* Edges that keep to one order close no cycle. */
	PrmComponents order = prm_graph_components(prm_parent_graph(model));
	ListCell *cell;

	foreach (cell, rules)
		tie(model, lfirst(cell), order.component_of);
	prm_validate_dependencies(model);
}

static bool
is_allowed(const PrmModel *model, const PrmStateRule *rule,
		   const int *positions, const PrmCode *codes, int state)
{
	Size cell = 0;

	for (int i = 0; i < rule->n_attributes; i++)
		cell = cell * model->attributes[rule->attributes[i]].n_states +
			   (positions[i] < 0 ? state : codes[positions[i]]);
	return rule->allowed[cell];
}

/* A row in which no state is allowed is left as it is. */
static void
rule_out(const PrmModel *model, PrmAttribute *child, const PrmStateRule *rule,
		 const int *positions)
{
	for (int row = 0; row < prm_cpd_rows(model, child); row++)
	{
		double *probabilities = child->cpd + (Size) row * child->n_states;
		PrmCode codes[PRM_MAX_PARENTS];
		double total = 0;

		CHECK_FOR_INTERRUPTS();
		prm_row_configuration(model, child, row, codes);
		for (int s = 0; s < child->n_states; s++)
			total += is_allowed(model, rule, positions, codes, s)
						 ? probabilities[s]
						 : 0;
		for (int s = 0; total > 0 && s < child->n_states; s++)
			probabilities[s] = is_allowed(model, rule, positions, codes, s)
								   ? probabilities[s] / total
								   : 0;
	}
}

/* Apply each rule to the attribute that has its others as parents, if any does.
 */
void
prm_rule_out_cells(PrmModel *model, const List *rules)
{
	ListCell *cell;

	foreach (cell, rules)
	{
		const PrmStateRule *rule = lfirst(cell);

		for (int i = 0; i < rule->n_attributes; i++)
		{
			PrmAttribute *child = &model->attributes[rule->attributes[i]];
			int positions[PRM_MAX_RULE_ATTRIBUTES];
			int n_found = 0;

			for (int j = 0; j < rule->n_attributes; j++)
				n_found += (positions[j] = find_own_parent(
								child, rule->attributes[j])) >= 0;
			if (n_found == rule->n_attributes - 1)
				rule_out(model, child, rule, positions);
		}
	}
}
