/*
 * shares.c
 *	  Class sizes for the skeletons that fix them beforehand.
 */
#include "postgres.h"

#include "base/memory.h"
#include "model/graph.h"
#include "sample/sample.h"

#define MAX_HEIGHT 4

/* A class's claim to one of the rows that rounding down left over. */
typedef struct Claim
{
	int cls;
	int64 remainder;
} Claim;

static int
compare_claims(const void *a, const void *b)
{
	const Claim *left = a;
	const Claim *right = b;

	if (left->remainder != right->remainder)
		return left->remainder > right->remainder ? -1 : 1;
	return left->cls - right->cls;
}

/*
 * 4^h, h being the longest path of slots from a class, with cycles collapsed.
 */
static void
weigh_by_height(const PrmGraph *graph, const PrmComponents *components,
				int64 *weights)
{
	memset(weights, 0, graph->n_nodes * sizeof(int64));
	for (int c = 0; c < components->n; c++)
	{
		int64 weight = 1;

		/* The component's own classes still weigh nothing. */
		for (int i = components->start[c]; i < components->start[c + 1]; i++)
		{
			const PrmIntList *targets = &graph->edges[components->nodes[i]];

			for (int t = 0; t < targets->n; t++)
				weight = Max(weight, 4 * weights[targets->items[t]]);
		}
		for (int i = components->start[c]; i < components->start[c + 1]; i++)
			weights[components->nodes[i]] = Min(weight, 1 << 2 * MAX_HEIGHT);
	}
}

/* Split n in proportion to the weights, by largest remainder. */
static void
apportion(int64 n, const int64 *weights, int n_classes, double *n_rows)
{
	Claim *claims = prm_array(Claim, n_classes);
	int64 total = 0;
	int64 left = n;

	for (int c = 0; c < n_classes; c++)
		total += weights[c];
	for (int c = 0; c < n_classes; c++)
	{
		int128 scaled = (int128) n * weights[c];
		int64 share = (int64) (scaled / Max(total, 1));

		n_rows[c] = (double) share;
		left -= share;
		claims[c] = (Claim){c, (int64) (scaled - (int128) share * total)};
	}
	qsort(claims, n_classes, sizeof(Claim), compare_claims);
	for (int i = 0; i < left; i++)
		n_rows[claims[i].cls]++;
}

/* A class whose share rounds to nothing takes a row from the largest. */
static void
fill_empty_classes(int n_classes, double *n_rows)
{
	for (int c = 0; c < n_classes; c++)
	{
		int largest = 0;

		if (n_rows[c] > 0)
			continue;
		for (int other = 1; other < n_classes; other++)
			if (n_rows[other] > n_rows[largest])
				largest = other;
		n_rows[largest]--;
		n_rows[c]++;
	}
}

void
prm_share_sizes(const PrmModel *model, const PrmPopulation *population,
				int part, double *n_rows)
{
	MemoryContext outer = prm_scratch_begin();
	int64 n = prm_part_share(population->n, population->parts, part);
	PrmGraph *graph = prm_slot_graph(model);
	PrmComponents components = prm_graph_components(graph);
	int64 *weights = prm_array(int64, model->n_classes);

	for (int c = 0; c < model->n_classes; c++)
		weights[c] = population->skeleton == PRM_SKELETON_FITTED
						 ? Max(model->classes[c].rows_seen, 1)
						 : 1;
	if (population->skeleton == PRM_SKELETON_ZIPF)
		weigh_by_height(graph, &components, weights);

	if (n < model->n_classes)
	{
		/* Too few to go round: the referenced classes come first. */
		for (int i = 0; i < model->n_classes; i++)
			n_rows[components.nodes[i]] = i < n;
	}
	else
	{
		apportion(n, weights, model->n_classes, n_rows);
		fill_empty_classes(model->n_classes, n_rows);
		prm_share_within_capacity(model, components.nodes, weights, n, n_rows);
	}

	for (int i = 0; population->table_rows != NULL && i < model->n_classes; i++)
	{
		int c = components.nodes[i];

		if (prm_rows_are_given(population, c))
			n_rows[c] = (double) prm_part_share(population->table_rows[c],
												population->parts, part);
		else
			n_rows[c] = Min(n_rows[c], prm_class_capacity(model, c, n_rows));
	}
	prm_scratch_end(outer);
}

/*
 * Every row needs something to reference within its part, and a key of its own.
 */
void
prm_check_sizes(const PrmModel *model, const PrmPopulation *population,
				int part, const double *n_rows)
{
	for (int s = 0; s < model->n_slots; s++)
	{
		const PrmSlot *slot = &model->slots[s];
		const char *target = model->classes[slot->target].name;

		if (n_rows[slot->owner] > 0 && n_rows[slot->target] == 0 &&
			!prm_slot_can_be_left_null(model, s))
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"class \"%s\" would have no rows%s, but class \"%s\" references it",
					target,
					population->parts > 1 ? psprintf(" in part %d", part) : "",
					model->classes[slot->owner].name),
				errhint(
					"Give \"%s\" at least one row per part, through n or table_rows.",
					target));
	}
	for (int c = 0; c < model->n_classes; c++)
		if (n_rows[c] > prm_class_capacity(model, c, n_rows))
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"class \"%s\" cannot have %.0f rows, since its unique keys allow only %.0f",
					model->classes[c].name, n_rows[c],
					prm_class_capacity(model, c, n_rows)),
				errhint(
					"With table_rows, give it fewer rows, or give more to the classes that it references."));
}
