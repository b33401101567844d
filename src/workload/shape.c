/*
 * shape.c
 *	  Drawing a query's joins, and the columns that its predicates are on.
 *
 * A correlated query starts as the chain of a dependency, with a predicate at
 * each end.  An independent one starts the same way, and then has its
 * predicates moved.  A fanout one starts as two tables that reference one hub.
 * Further joins make no hub in the first two kinds, so that what sets the kinds
 * apart is not lost in them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "workload/draft.h"

/* A shape stops growing after so many useless steps in a row, per alias. */
#define MAX_REFUSED_STEPS 10

static int
pick(PrmDrafting *drafting, const PrmIntList *list)
{
	return list->items[prm_next_below(&drafting->stream, list->n)];
}

static bool
can_restrict(const PrmDrafting *drafting, int attribute)
{
	return drafting->axes[attribute].comparable &&
		   drafting->model->attributes[attribute].n_states > 1;
}

static bool
fans_out(const PrmInstance *instance, int s)
{
	const PrmSlot *slot = &instance->model->slots[s];
	const PrmRow *links = instance->links[s];
	bool *seen = prm_array0(bool, instance->n_rows[slot->target]);
	bool shared = false;

	for (PrmRow row = 0; row < instance->n_rows[slot->owner] && !shared; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (links[row] == PRM_NO_ROW)
			continue;
		shared = seen[links[row]];
		seen[links[row]] = true;
	}
	pfree(seen);
	return shared;
}

static void
survey_dependencies(PrmDrafting *drafting, int child)
{
	const PrmAttribute *attribute = &drafting->model->attributes[child];

	if (!can_restrict(drafting, child) ||
		drafting->instance->n_rows[attribute->owner] == 0)
		return;
	for (int p = 0; p < attribute->n_parents; p++)
	{
		const PrmParent *parent = &attribute->parents[p];

		if (!can_restrict(drafting, parent->attribute) ||
			parent->chain_length > drafting->max_joins)
			continue;
		drafting->dependencies =
			prm_grow(drafting->dependencies, drafting->n_dependencies,
					 sizeof(PrmDependency));
		drafting->dependencies[drafting->n_dependencies++] =
			(PrmDependency){child, parent};
	}
}

/* Find what the model and its rows offer to build queries from. */
void
prm_survey(PrmDrafting *drafting)
{
	const PrmModel *model = drafting->model;

	drafting->parents = prm_parent_graph(model);
	drafting->is_ancestor = prm_array(bool, model->n_attributes);
	drafting->referrers = prm_array0(PrmGroups, model->n_slots);
	drafting->incoming = prm_array0(PrmIntList, model->n_classes);
	drafting->fanning = prm_array0(PrmIntList, model->n_classes);

	for (int s = 0; s < model->n_slots; s++)
	{
		prm_list_append(&drafting->incoming[model->slots[s].target], s);
		if (fans_out(drafting->instance, s))
			prm_list_append(&drafting->fanning[model->slots[s].target], s);
	}
	for (int c = 0; c < model->n_classes; c++)
	{
		if (drafting->instance->n_rows[c] > 0)
			prm_list_append(&drafting->populated, c);
		if (drafting->fanning[c].n > 0)
			prm_list_append(&drafting->hubs, c);
	}
	for (int a = 0; a < model->n_attributes; a++)
		survey_dependencies(drafting, a);
}

/* The alias that this one already references through the slot, or -1. */
static int
find_referenced(const PrmQuery *query, int alias, int slot)
{
	for (int i = 1; i < query->n_aliases; i++)
	{
		const PrmAlias *other = &query->aliases[i];

		if (other->step.slot != slot)
			continue;
		if (other->step.inverse ? i == alias : other->origin == alias)
			return other->step.inverse ? other->origin : i;
	}
	return -1;
}

static bool
is_referenced(const PrmQuery *query, int alias)
{
	for (int i = 1; i < query->n_aliases; i++)
		if (alias ==
			(query->aliases[i].step.inverse ? query->aliases[i].origin : i))
			return true;
	return false;
}

static void
add_predicate(PrmQuery *query, int alias, int attribute)
{
	if (query->n_predicates < PRM_MAX_PREDICATES &&
		!prm_query_restricts(query, alias, attribute))
		query->predicates[query->n_predicates++] =
			(PrmPredicate){.alias = alias, .attribute = attribute};
}

/*
 * Join along a parent's chain from the first alias, and restrict the parent.
 * A row that is in the query already is not joined again.
 */
static void
add_parent(const PrmDrafting *drafting, PrmQuery *query,
		   const PrmParent *parent)
{
	int alias = 0;

	for (int i = 0; i < parent->chain_length; i++)
	{
		PrmStep step = parent->chain[i];
		int next = step.inverse ? -1 : find_referenced(query, alias, step.slot);

		alias = next >= 0 ? next
						  : prm_query_join(query, drafting->model, alias, step);
	}
	add_predicate(query, alias, parent->attribute);
}

/* One dependency, and at random the child's other parents. */
static void
start_from_dependency(PrmDrafting *drafting, PrmQuery *query)
{
	PrmDependency dependency = drafting->dependencies[prm_next_below(
		&drafting->stream, drafting->n_dependencies)];
	const PrmAttribute *child = &drafting->model->attributes[dependency.child];

	prm_query_start(query, child->owner);
	add_predicate(query, 0, dependency.child);
	add_parent(drafting, query, dependency.parent);

	for (int p = 0; p < child->n_parents; p++)
	{
		const PrmParent *other = &child->parents[p];

		if (other != dependency.parent &&
			can_restrict(drafting, other->attribute) &&
			query->n_aliases - 1 + other->chain_length <= drafting->max_joins &&
			prm_next_below(&drafting->stream, 2) == 0)
			add_parent(drafting, query, other);
	}
}

static void
start_from_hub(PrmDrafting *drafting, PrmQuery *query)
{
	int hub = pick(drafting, &drafting->hubs);

	prm_query_start(query, hub);
	for (int i = 0; i < 2; i++)
		prm_query_join(
			query, drafting->model, 0,
			(PrmStep){pick(drafting, &drafting->fanning[hub]), true});
}

/* False if the step that was drawn is of no use. */
static bool
add_random_join(PrmDrafting *drafting, PrmQuery *query)
{
	int alias = prm_next_below(&drafting->stream, query->n_aliases);
	const PrmClass *cls = &drafting->model->classes[query->aliases[alias].cls];
	const PrmIntList *incoming = &drafting->incoming[query->aliases[alias].cls];
	int n_steps = cls->n_slots + incoming->n;
	int choice;
	PrmStep step;

	if (n_steps == 0)
		return false;
	choice = prm_next_below(&drafting->stream, n_steps);
	if (choice < cls->n_slots)
	{
		step = (PrmStep){cls->first_slot + choice, false};
		if (find_referenced(query, alias, step.slot) >= 0)
			return false;
	}
	else
	{
		step = (PrmStep){incoming->items[choice - cls->n_slots], true};
		if (query->kind != PRM_FANOUT && is_referenced(query, alias))
			return false;
	}
	prm_query_join(query, drafting->model, alias, step);
	return true;
}

static void
add_random_joins(PrmDrafting *drafting, PrmQuery *query)
{
	int room = drafting->max_joins - (query->n_aliases - 1);
	int n_aliases =
		query->n_aliases + prm_next_below(&drafting->stream, room + 1);
	int n_refused = 0;

	while (query->n_aliases < n_aliases &&
		   n_refused < MAX_REFUSED_STEPS * query->n_aliases)
		n_refused = add_random_join(drafting, query) ? 0 : n_refused + 1;
}

/* They are left in the graph's queue, the attribute itself among them. */
static int
find_ancestors(PrmDrafting *drafting, int attribute)
{
	return prm_graph_reach(drafting->parents, attribute,
						   drafting->model->n_attributes);
}

static void
mark_ancestors(PrmDrafting *drafting, const PrmQuery *query)
{
	memset(drafting->is_ancestor, 0,
		   drafting->model->n_attributes * sizeof(bool));
	for (int p = 0; p < query->n_predicates; p++)
	{
		int n = find_ancestors(drafting, query->predicates[p].attribute);

		for (int i = 0; i < n; i++)
			drafting->is_ancestor[drafting->parents->queue[i]] = true;
	}
}

static bool
has_marked_ancestor(PrmDrafting *drafting, int attribute)
{
	int n = find_ancestors(drafting, attribute);

	for (int i = 0; i < n; i++)
		if (drafting->is_ancestor[drafting->parents->queue[i]])
			return true;
	return false;
}

/* Restrict one more column of the alias, if it has one that suits the kind. */
static bool
place_on_alias(PrmDrafting *drafting, PrmQuery *query, int alias)
{
	const PrmClass *cls = &drafting->model->classes[query->aliases[alias].cls];
	bool unrelated = query->kind == PRM_INDEPENDENT;
	int chosen = -1;
	int n_suitable = 0;

	if (unrelated)
		mark_ancestors(drafting, query);
	for (int i = 0; i < cls->n_attributes; i++)
	{
		int a = cls->first_attribute + i;

		if (can_restrict(drafting, a) &&
			!prm_query_restricts(query, alias, a) &&
			!(unrelated && has_marked_ancestor(drafting, a)) &&
			prm_next_below(&drafting->stream, ++n_suitable) == 0)
			chosen = a;
	}
	if (chosen >= 0)
		add_predicate(query, alias, chosen);
	return chosen >= 0;
}

/*
 * Add a predicate, as yet without constants, on any alias.  False if no column
 * is left for one.
 */
bool
prm_place_predicate(PrmDrafting *drafting, PrmQuery *query)
{
	int first = prm_next_below(&drafting->stream, query->n_aliases);

	if (query->n_predicates == PRM_MAX_PREDICATES)
		return false;
	for (int i = 0; i < query->n_aliases; i++)
		if (place_on_alias(drafting, query, (first + i) % query->n_aliases))
			return true;
	return false;
}

/* Each predicate goes to an unrelated column, of the same alias if possible. */
static void
move_predicates(PrmDrafting *drafting, PrmQuery *query)
{
	int n = query->n_predicates;

	query->n_predicates = 0;
	for (int p = 0; p < n; p++)
		if (!place_on_alias(drafting, query, query->predicates[p].alias))
			prm_place_predicate(drafting, query);
}

static bool
draw_independent(PrmDrafting *drafting, PrmQuery *query)
{
	if (drafting->n_dependencies > 0)
		start_from_dependency(drafting, query);
	else
		prm_query_start(query, pick(drafting, &drafting->populated));
	add_random_joins(drafting, query);
	move_predicates(drafting, query);

	while (query->n_predicates < 2)
		if (!prm_place_predicate(drafting, query))
			return false;
	return true;
}

static bool
draw_fanout(PrmDrafting *drafting, PrmQuery *query)
{
	if (drafting->hubs.n == 0 || drafting->max_joins < 2)
		return false;
	start_from_hub(drafting, query);
	add_random_joins(drafting, query);
	for (int n = 1 + prm_next_below(&drafting->stream, 2); n > 0; n--)
		prm_place_predicate(drafting, query);
	return true;
}

/* A shape of query->kind.  False if none came out; another try may succeed. */
bool
prm_draft_shape(PrmDrafting *drafting, PrmQuery *query)
{
	if (query->kind == PRM_INDEPENDENT)
		return draw_independent(drafting, query);
	if (query->kind == PRM_FANOUT)
		return draw_fanout(drafting, query);

	if (drafting->n_dependencies == 0)
		return false;
	start_from_dependency(drafting, query);
	add_random_joins(drafting, query);
	return true;
}
