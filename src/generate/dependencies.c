/*
 * dependencies.c
 *	  A random dependency structure (the paper's Algorithm 3).
 *
 * Each class gets a DAG over its attributes.  Then come the edges between
 * classes: a spanning tree first, if there are to be enough of them, and the
 * rest anywhere they fit.  Last, every edge draws its chain.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "generate/generate.h"

/* Early edges can crowd out later ones, so a count is given several tries. */
#define MAX_ATTEMPTS 200
#define MAX_ATTEMPTED_ATTRIBUTES 20000

typedef struct Draft
{
	const PrmModel *model;
	const PrmDependencyOptions *options;
	PrmStream *stream;
	PrmGraph *neighbours; /* classes that share a slot */
	PrmGraph *parents;
	PrmGraph *children;
	int *candidates; /* work space, for classes or attributes */
	int n_cross;
} Draft;

static void
add_edge(Draft *draft, int child, int parent)
{
	const PrmAttribute *attributes = draft->model->attributes;

	prm_list_append(&draft->parents->edges[child], parent);
	prm_list_append(&draft->children->edges[parent], child);
	draft->n_cross += attributes[child].owner != attributes[parent].owner;
}

static bool
has_room(const Draft *draft, int attribute)
{
	return draft->parents->edges[attribute].n < draft->options->max_parents;
}

/* One of the first n candidates, or -1 if there are none. */
static int
pick_candidate(Draft *draft, int n)
{
	return n > 0 ? draft->candidates[prm_next_below(draft->stream, n)] : -1;
}

static void
draw_within_class(Draft *draft, const PrmClass *cls)
{
	PrmGraph *dag = prm_draw_dag(cls->n_attributes, draft->options->max_parents,
								 false, draft->stream);

	for (int a = 0; a < cls->n_attributes; a++)
		for (int i = 0; i < dag->edges[a].n; i++)
			add_edge(draft, cls->first_attribute + a,
					 cls->first_attribute + dag->edges[a].items[i]);
}

/* Give some attribute of one class a parent in the other, if any has room. */
static bool
try_bridge(Draft *draft, int child_class, int parent_class)
{
	const PrmClass *children = &draft->model->classes[child_class];
	const PrmClass *parents = &draft->model->classes[parent_class];
	int n = 0;
	int child;

	for (int i = 0; i < children->n_attributes; i++)
		if (has_room(draft, children->first_attribute + i))
			draft->candidates[n++] = children->first_attribute + i;

	child = pick_candidate(draft, n);
	if (child >= 0)
		add_edge(draft, child,
				 parents->first_attribute +
					 prm_next_below(draft->stream, parents->n_attributes));
	return child >= 0;
}

/*
 * Tie a class to one of the tree's within reach, and list its other neighbours.
 */
static void
join_tree(Draft *draft, int newcomer, bool *joined, bool *listed,
		  PrmIntList *fringe)
{
	int n_near = prm_graph_reach(draft->neighbours, newcomer,
								 draft->options->max_chain_length);
	int n = 0;
	int member;

	for (int i = 1; i < n_near; i++)
	{
		int near = draft->neighbours->queue[i];

		if (joined[near])
			draft->candidates[n++] = near;
		else if (!listed[near] && draft->model->classes[near].n_attributes > 0)
			prm_list_append(fringe, near);
		listed[near] = true;
	}
	joined[newcomer] = listed[newcomer] = true;

	/*
	 * A bridge closes no cycle, and the newcomer's own DAG has a root with
	 * room.
	 */
	member = pick_candidate(draft, n);
	if (member >= 0 && !(prm_next_below(draft->stream, 2) == 0 &&
						 try_bridge(draft, member, newcomer)))
		try_bridge(draft, newcomer, member);
}

/* Classes without attributes stay out, and may cut the tree into several. */
static void
draw_spanning_tree(Draft *draft)
{
	int n_classes = draft->model->n_classes;
	bool *joined = prm_array0(bool, n_classes);
	bool *listed = prm_array0(bool, n_classes);
	int offset = prm_next_below(draft->stream, n_classes);
	PrmIntList fringe = {0};

	for (int i = 0; i < n_classes; i++)
	{
		int first = (offset + i) % n_classes;

		if (!joined[first] && draft->model->classes[first].n_attributes > 0)
			prm_list_append(&fringe, first);
		while (fringe.n > 0)
		{
			int position = prm_next_below(draft->stream, fringe.n);
			int newcomer = fringe.items[position];

			fringe.items[position] = fringe.items[--fringe.n];
			join_tree(draft, newcomer, joined, listed, &fringe);
		}
	}
}

/* A new parent in another class within reach, or -1 if none can be added. */
static int
draw_cross_parent(Draft *draft, int child)
{
	const PrmModel *model = draft->model;
	int n_near =
		prm_graph_reach(draft->neighbours, model->attributes[child].owner,
						draft->options->max_chain_length);
	int n = 0;

	prm_graph_reach(draft->children, child, model->n_attributes);
	for (int i = 1; i < n_near; i++)
	{
		const PrmClass *cls = &model->classes[draft->neighbours->queue[i]];

		for (int a = cls->first_attribute;
			 a < cls->first_attribute + cls->n_attributes; a++)
			if (!prm_graph_reached(draft->children, a) &&
				prm_list_find(&draft->parents->edges[child], a) < 0)
				draft->candidates[n++] = a;
	}
	return pick_candidate(draft, n);
}

static void
draw_between_classes(Draft *draft, int wanted)
{
	int n_open = draft->model->n_attributes;
	int *open = prm_array(int, n_open);

	for (int a = 0; a < n_open; a++)
		open[a] = a;

	if (wanted >= draft->model->n_classes - 1)
		draw_spanning_tree(draft);

	/* Edges are only added, so a child that can take none never will. */
	while (draft->n_cross < wanted && n_open > 0)
	{
		int position = prm_next_below(draft->stream, n_open);
		int child = open[position];
		int parent =
			has_room(draft, child) ? draw_cross_parent(draft, child) : -1;

		if (parent >= 0)
			add_edge(draft, child, parent);
		else
			open[position] = open[--n_open];
	}
}

static Draft
draw_draft(const PrmModel *model, const PrmDependencyOptions *options,
		   PrmStream *stream)
{
	Draft draft = {
		.model = model,
		.options = options,
		.stream = stream,
		.neighbours = prm_graph_undirected(prm_slot_graph(model)),
		.parents = prm_graph_create(model->n_attributes),
		.children = prm_graph_create(model->n_attributes),
		.candidates =
			prm_array(int, Max(model->n_attributes, model->n_classes)),
	};

	for (int c = 0; c < model->n_classes; c++)
		draw_within_class(&draft, &model->classes[c]);
	draw_between_classes(&draft, options->n_cross == PRM_NO_LIMIT
									 ? model->n_classes
									 : options->n_cross);
	return draft;
}

/* Attributes, each pointing to its parents. */
static PrmGraph *
draw_edges(const PrmModel *model, const PrmDependencyOptions *options,
		   int64 seed)
{
	PrmStream stream = prm_stream(seed, PRM_DRAW_DEPENDENCIES, 0, 0);
	int n_attempts = Min(MAX_ATTEMPTS, 1 + MAX_ATTEMPTED_ATTRIBUTES /
											   (1 + model->n_attributes));

	if (options->n_cross > (int64) model->n_attributes * options->max_parents)
		n_attempts = 0;

	for (int attempt = 0; attempt < n_attempts; attempt++)
	{
		MemoryContext outer = prm_scratch_begin();
		Draft draft = draw_draft(model, options, &stream);

		if (draft.n_cross >= options->n_cross)
		{
			MemoryContextSwitchTo(outer);
			return draft.parents;
		}
		prm_scratch_end(outer);
	}
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("could not fit n_cross_dependencies %d", options->n_cross),
		errdetail(
			"There are %d attributes in %d classes, with max_parents %d and max_chain_length %d.",
			model->n_attributes, model->n_classes, options->max_parents,
			options->max_chain_length),
		errhint(
			"Lower n_cross_dependencies, or raise max_parents or max_chain_length."));
}

/* Replace all parents.  That leaves the model without CPDs. */
void
prm_draw_dependencies(PrmModel *model, const PrmDependencyOptions *options,
					  int64 seed)
{
	PrmGraph *edges = draw_edges(model, options, seed);
	PrmChains *chains = prm_chains_create(model, options->max_chain_length);

	for (int a = 0; a < model->n_attributes; a++)
	{
		PrmAttribute *child = &model->attributes[a];
		PrmStream stream = prm_stream(seed, PRM_DRAW_CHAINS,
									  prm_attribute_subject(model, a), 0);

		if (a == model->classes[child->owner].first_attribute)
			prm_chains_start(chains, child->owner);

		child->n_parents = 0;
		child->parents = NULL;
		child->cpd = NULL;
		prm_list_sort(&edges->edges[a]);
		for (int i = 0; i < edges->edges[a].n; i++)
		{
			PrmParent *parent = prm_add_parent(child, edges->edges[a].items[i]);

			CHECK_FOR_INTERRUPTS();
			prm_chains_draw(chains, options->chain_weight, &stream, parent);
			if (prm_chain_is_multivalued(parent))
				parent->aggregate = options->aggregates.members[prm_next_below(
					&stream, options->aggregates.n)];
		}
	}
	prm_validate_dependencies(model);
}
