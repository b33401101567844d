/*
 * rules.c
 *	  Making a random model respect rules on several attributes of a row.
 *
 * Each attribute of a rule gets those that are sampled before it as parents,
 * and no probability for a state that the later ones could not make good.  The
 * rows then obey the rule and still follow the model exactly.
 *
 * Whether a slot is null shows in any parent along it, as the state "none".
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "generate/generate.h"

/* Drawn parents make way for a rule's, rather than let a CPD grow past this. */
#define MAX_TIED_CELLS 30000

#define UNKNOWN (-1)

/* An order of sampling.  Edges that keep to it close no cycle. */
typedef struct Order
{
	int *rank; /* per attribute */
	int lowest;
} Order;

static int
position_in(const PrmStateRule *rule, int attribute)
{
	for (int i = 0; i < rule->n_attributes; i++)
		if (rule->attributes[i] == attribute)
			return i;
	return UNKNOWN;
}

static bool
shows_slot(const PrmStateRule *rule, const PrmParent *parent)
{
	return parent->chain_length == 1 && !parent->chain[0].inverse &&
		   parent->chain[0].slot == rule->slot;
}

static bool
serves(const PrmStateRule *rule, const PrmParent *parent)
{
	return shows_slot(rule, parent) ||
		   (parent->chain_length == 0 &&
			position_in(rule, parent->attribute) != UNKNOWN);
}

/*
 * A parent along the rule's slot that is sampled first; false if none can be.
 */
static bool
choose_witness(PrmModel *model, const PrmStateRule *rule, Order *order,
			   PrmParent *parent)
{
	const PrmClass *target = &model->classes[model->slots[rule->slot].target];
	int best = UNKNOWN;

	for (int a = target->first_attribute;
		 a < target->first_attribute + target->n_attributes; a++)
		if (position_in(rule, a) == UNKNOWN &&
			(best == UNKNOWN || order->rank[a] < order->rank[best]))
			best = a;
	if (best == UNKNOWN)
		return false;

	for (int i = 0; i < rule->n_attributes; i++)
	{
		if (order->rank[best] < order->rank[rule->attributes[i]])
			continue;
		model->attributes[best].n_parents = 0;
		order->rank[best] = --order->lowest;
	}
	*parent = (PrmParent){best, 1, palloc(sizeof(PrmStep)), PRM_NO_AGGREGATE};
	parent->chain[0] = (PrmStep){rule->slot, false};
	return true;
}

static void
ensure_parent(PrmAttribute *child, PrmParent parent)
{
	for (int p = 0; p < child->n_parents; p++)
		if (prm_parents_equal(&child->parents[p], &parent))
			return;
	*prm_add_parent(child, parent.attribute) = parent;
}

/* Keep the latest parents that fit, which are the rules'. */
static void
shed_parents(const PrmModel *model, const PrmStateRule *rule,
			 PrmAttribute *child)
{
	double cells = child->n_states;

	for (int p = child->n_parents - 1; p >= 0; p--)
	{
		int n_states = prm_parent_states(model, &child->parents[p]);

		if (serves(rule, &child->parents[p]) ||
			cells * n_states <= MAX_TIED_CELLS)
			cells *= n_states;
		else
			memmove(&child->parents[p], &child->parents[p + 1],
					(--child->n_parents - p) * sizeof(PrmParent));
	}
}

static void
tie(PrmModel *model, const PrmStateRule *rule, Order *order)
{
	PrmParent witness;
	bool has_witness =
		rule->slot >= 0 && choose_witness(model, rule, order, &witness);

	for (int i = 0; i < rule->n_attributes; i++)
	{
		PrmAttribute *child = &model->attributes[rule->attributes[i]];

		if (has_witness)
			ensure_parent(child, witness);
		for (int j = 0; j < rule->n_attributes; j++)
			if (order->rank[rule->attributes[j]] <
				order->rank[rule->attributes[i]])
				ensure_parent(child,
							  (PrmParent){.attribute = rule->attributes[j],
										  .aggregate = PRM_NO_AGGREGATE});
		shed_parents(model, rule, child);
	}
}

/* Add the parents that the rules need, before the CPDs are drawn. */
void
prm_tie_attributes(PrmModel *model, const List *rules)
{
	Order order = {prm_graph_components(prm_parent_graph(model)).component_of,
				   0};
	ListCell *cell;

	foreach (cell, rules)
		tie(model, lfirst(cell), &order);
	prm_validate_dependencies(model);
}

/*
 * Whether some allowed combination has the known states.  "cell" has the places
 * before the i-th attribute.
 */
static bool
can_complete(const PrmModel *model, const PrmStateRule *rule, const int *known,
			 int i, Size cell)
{
	int n_states;

	if (i == rule->n_attributes)
		return rule->allowed[cell];

	n_states = model->attributes[rule->attributes[i]].n_states;
	if (known[i] != UNKNOWN)
		return can_complete(model, rule, known, i + 1,
							cell * n_states + known[i]);
	for (int s = 0; s < n_states; s++)
		if (can_complete(model, rule, known, i + 1, cell * n_states + s))
			return true;
	return false;
}

/* Which of the child's states can be made good in this row of its CPD. */
static void
find_possible(const PrmModel *model, const PrmStateRule *rule, int own, int row,
			  bool *possible)
{
	const PrmAttribute *child = &model->attributes[rule->attributes[own]];
	PrmCode codes[PRM_MAX_PARENTS];
	int known[PRM_MAX_RULE_ATTRIBUTES];
	bool may_be_linked = true;
	bool may_be_null = rule->slot >= 0;

	for (int i = 0; i < PRM_MAX_RULE_ATTRIBUTES; i++)
		known[i] = UNKNOWN;
	prm_row_configuration(model, child, row, codes);
	for (int p = 0; p < child->n_parents; p++)
	{
		const PrmParent *parent = &child->parents[p];

		if (shows_slot(rule, parent))
		{
			may_be_null =
				codes[p] == model->attributes[parent->attribute].n_states;
			may_be_linked = !may_be_null;
		}
		else if (serves(rule, parent))
			known[position_in(rule, parent->attribute)] = codes[p];
	}

	for (known[own] = 0; known[own] < child->n_states; known[own]++)
		possible[known[own]] =
			(may_be_linked && can_complete(model, rule, known, 0, 0)) ||
			(may_be_null && can_complete(model, rule, known, 0, 1));
}

/* A row in which no state is possible is left as it is. */
static void
rule_out(const PrmModel *model, const PrmStateRule *rule, int own)
{
	const PrmAttribute *child = &model->attributes[rule->attributes[own]];
	bool *possible = prm_array0(bool, child->n_states);

	for (int row = 0; row < prm_cpd_rows(model, child); row++)
	{
		double *probabilities = child->cpd + (Size) row * child->n_states;
		double total = 0;

		CHECK_FOR_INTERRUPTS();
		find_possible(model, rule, own, row, possible);
		for (int s = 0; s < child->n_states; s++)
			total += possible[s] ? probabilities[s] : 0;
		for (int s = 0; total > 0 && s < child->n_states; s++)
			probabilities[s] = possible[s] ? probabilities[s] / total : 0;
	}
	pfree(possible);
}

/* Apply the rules as far as each attribute's parents allow. */
void
prm_rule_out_cells(PrmModel *model, const List *rules)
{
	ListCell *cell;

	foreach (cell, rules)
	{
		const PrmStateRule *rule = lfirst(cell);

		for (int i = 0; i < rule->n_attributes; i++)
			rule_out(model, rule, i);
	}
}
