/*
 * learn.c
 *	  Relational Greedy Search.
 *
 * Each step makes the change that raises the score most: it adds, deletes or
 * reverses a dependency, or gives one another chain or aggregate.  The paper
 * lets chains grow by one step whenever the search is stuck.  That commits to
 * short chains early, so a second search is offered all lengths from the start,
 * and the better result is kept.
 */
#include "postgres.h"

#include <math.h>

#include "analyze/families.h"
#include "base/memory.h"
#include "model/graph.h"

/* Below this a gain may be rounding, and following it could loop. */
#define MIN_RELATIVE_GAIN 1e-11

/* Take a parent from one attribute, give one to another, or both. */
typedef struct Move
{
	double gain;
	int loser;	/* or -1 */
	int lost;	/* a position among its parents */
	int winner; /* or -1 */
	int won;	/* a candidate */
} Move;

typedef struct Node
{
	PrmFamily family;
	double score;
	bool stale;
	int n_additions;
	Move *additions; /* those that gain, the best first */
} Node;

typedef struct Search
{
	const PrmModel *model;
	const PrmCandidates *candidates;
	PrmFamilies *families;
	int max_parents;
	int max_length;
	Node *nodes;
	PrmGraph *children;
} Search;

static const PrmCandidates *
candidates_of(const Search *search, int child)
{
	return &search->candidates[search->model->attributes[child].owner];
}

static int
source_of(const Search *search, int child, int candidate)
{
	return candidates_of(search, child)->items[candidate].parent.attribute;
}

static bool
is_on_offer(const Search *search, const PrmFamily *family, int candidate)
{
	const PrmParent *parent =
		&candidates_of(search, family->child)->items[candidate].parent;

	for (int p = 0; p < family->n_parents; p++)
		if (family->parents[p] == candidate)
			return false;
	return family->n_parents < search->max_parents &&
		   parent->chain_length <= search->max_length &&
		   parent->attribute != family->child;
}

static PrmFamily
without(PrmFamily family, int position)
{
	family.parents[position] = family.parents[--family.n_parents];
	return family;
}

static void
remove_edge(Search *search, int parent, int child)
{
	PrmIntList *edges = &search->children->edges[parent];
	int position = prm_list_find(edges, child);

	edges->items[position] = edges->items[--edges->n];
}

/* Among equal gains, the earlier candidate has the shorter chain. */
static int
compare_moves(const void *a, const void *b)
{
	const Move *left = a;
	const Move *right = b;

	if (left->gain != right->gain)
		return left->gain > right->gain ? -1 : 1;
	return left->won - right->won;
}

static void
list_additions(Search *search, int child)
{
	Node *node = &search->nodes[child];

	node->score =
		prm_family_score(search->families, &node->family, PRM_NO_CANDIDATE);
	node->n_additions = 0;
	for (int c = 0; c < candidates_of(search, child)->n; c++)
	{
		double gain =
			is_on_offer(search, &node->family, c)
				? prm_family_score(search->families, &node->family, c) -
					  node->score
				: 0;

		if (gain <= 0)
			continue;
		node->additions =
			prm_grow(node->additions, node->n_additions, sizeof(Move));
		node->additions[node->n_additions++] = (Move){gain, -1, 0, child, c};
	}
	if (node->n_additions > 1)
		qsort(node->additions, node->n_additions, sizeof(Move), compare_moves);
	node->stale = false;
}

static void
consider_additions(Search *search, int child, Move *best)
{
	const Node *node = &search->nodes[child];

	if (node->n_additions == 0 || node->additions[0].gain <= best->gain)
		return;

	prm_graph_reach(search->children, child, search->model->n_attributes);
	for (int i = 0;
		 i < node->n_additions && node->additions[i].gain > best->gain; i++)
		if (!prm_graph_reached(
				search->children,
				source_of(search, child, node->additions[i].won)))
			*best = node->additions[i];
}

/* The deletion in "move", and then "source" as a parent in this family. */
static void
consider_with(Search *search, Move move, const PrmFamily *family, int source,
			  Move *best)
{
	double base = move.gain -
				  prm_family_score(search->families, family, PRM_NO_CANDIDATE);

	move.winner = family->child;
	for (move.won = 0; move.won < candidates_of(search, family->child)->n;
		 move.won++)
	{
		if (source_of(search, family->child, move.won) != source ||
			!is_on_offer(search, family, move.won))
			continue;
		move.gain = base + prm_family_score(search->families, family, move.won);
		if (move.gain > best->gain)
			*best = move;
	}
}

/* Delete, change or reverse one dependency. */
static void
consider_changes(Search *search, int child, int position, Move *best)
{
	const Node *node = &search->nodes[child];
	int source = source_of(search, child, node->family.parents[position]);
	PrmFamily rest = without(node->family, position);
	Move deletion = {
		prm_family_score(search->families, &rest, PRM_NO_CANDIDATE) -
			node->score,
		child, position, -1, 0};

	if (deletion.gain > best->gain)
		*best = deletion;
	consider_with(search, deletion, &rest, source, best);

	remove_edge(search, source, child);
	if (!prm_graph_has_path(search->children, source, child))
		consider_with(search, deletion, &search->nodes[source].family, child,
					  best);
	prm_list_append(&search->children->edges[source], child);
}

static void
make_move(Search *search, const Move *move)
{
	if (move->loser >= 0)
	{
		Node *node = &search->nodes[move->loser];

		remove_edge(
			search,
			source_of(search, move->loser, node->family.parents[move->lost]),
			move->loser);
		node->family = without(node->family, move->lost);
		node->stale = true;
	}
	if (move->winner >= 0)
	{
		Node *node = &search->nodes[move->winner];

		prm_list_append(&search->children->edges[source_of(search, move->winner,
														   move->won)],
						move->winner);
		node->family.parents[node->family.n_parents++] = move->won;
		node->stale = true;
	}
}

/* Climb until no move gains, and return the score there. */
static double
climb(Search *search)
{
	int n_attributes = search->model->n_attributes;

	for (int a = 0; a < n_attributes; a++)
		search->nodes[a].stale = true;

	for (;;)
	{
		Move best = {.loser = -1, .winner = -1};
		double score = 0;

		for (int a = 0; a < n_attributes; a++)
		{
			if (search->nodes[a].stale)
				list_additions(search, a);
			score += search->nodes[a].score;
		}
		best.gain = MIN_RELATIVE_GAIN * (1 + fabs(score));
		for (int a = 0; a < n_attributes; a++)
		{
			consider_additions(search, a, &best);
			for (int p = 0; p < search->nodes[a].family.n_parents; p++)
				consider_changes(search, a, p, &best);
		}
		if (best.loser < 0 && best.winner < 0)
			return score;
		make_move(search, &best);
	}
}

/* Search from no dependencies, with chains that grow from "first_length". */
static double
run_search(Search *search, int first_length, int last_length)
{
	double score = 0;

	search->nodes = prm_array0(Node, search->model->n_attributes);
	search->children = prm_graph_create(search->model->n_attributes);
	for (int a = 0; a < search->model->n_attributes; a++)
		search->nodes[a].family.child = a;

	for (search->max_length = first_length; search->max_length <= last_length;
		 search->max_length++)
		score = climb(search);
	return score;
}

static PrmModel *
found_structure(const Search *search)
{
	PrmModel *structure = prm_copy_schema(search->model);

	for (int a = 0; a < structure->n_attributes; a++)
	{
		PrmFamily *family = &search->nodes[a].family;

		prm_list_sort(&(PrmIntList){family->n_parents, family->parents});
		for (int p = 0; p < family->n_parents; p++)
			*prm_add_parent(&structure->attributes[a], 0) =
				candidates_of(search, a)->items[family->parents[p]].parent;
	}
	return structure;
}

static void
free_columns(const PrmCandidates *candidates)
{
	for (int c = 0; c < candidates->n; c++)
		if (candidates->items[c].codes != NULL &&
			candidates->items[c].parent.chain_length > 0)
			pfree(unconstify(PrmCode *, candidates->items[c].codes));
}

/* The best structure found, without CPDs. */
PrmModel *
prm_learn_structure(const PrmInstance *instance, const PrmLearnOptions *options)
{
	PrmCandidates *candidates = prm_list_candidates(instance, options);
	Search growing = {
		.model = instance->model,
		.candidates = candidates,
		.families = prm_families_create(instance, candidates, options->prior),
		.max_parents = options->max_parents,
	};
	Search open = growing;
	double growing_score = run_search(&growing, 0, options->max_chain_length);
	double open_score =
		run_search(&open, options->max_chain_length, options->max_chain_length);

	for (int c = 0; c < instance->model->n_classes; c++)
		free_columns(&candidates[c]);
	return found_structure(open_score > growing_score ? &open : &growing);
}
