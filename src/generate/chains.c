/*
 * chains.c
 *	  Counting slot chains, and drawing from the counts (Algorithm 4).
 *
 * Whether a step may follow depends on the last step alone, so the chains from
 * one class are counted per length and last step, each length from the one
 * before.  A chain is then drawn backwards, a step in proportion to the chains
 * that end with it.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/memory.h"
#include "generate/chains.h"

#define EXP_MINUS_ONE 0.36787944117144233

/*
 * A count this far below its layer's largest is held there, so it never
 * vanishes.
 */
#define SMALLEST_SHARE 0x1p-1000

const char *const prm_chain_weight_names[] = {
	[PRM_WEIGHT_BY_LENGTH] = "by_length",
	[PRM_WEIGHT_PRINTED] = "printed",
	NULL,
};

/* The chains of one length, in units of 2^exponent. */
typedef struct Layer
{
	double *by_step;
	double *by_class;
	int exponent;
} Layer;

struct PrmChains
{
	const PrmModel *model;
	int max_length;
	PrmIntList *arrivals; /* per class, the steps that end there */
	int n_counted;		  /* layers that are up to date */
	Layer *layers;
	double *weights; /* work space */
};

PrmChains *
prm_chains_create(const PrmModel *model, int max_length)
{
	PrmChains *chains = palloc0(sizeof(PrmChains));

	chains->model = model;
	chains->max_length = max_length;
	chains->arrivals = prm_array0(PrmIntList, model->n_classes);
	chains->layers = prm_array0(Layer, max_length + 1);
	chains->weights =
		prm_array(double, Max(2 * model->n_slots, max_length + 1));
	for (int step = 0; step < 2 * model->n_slots; step++)
		prm_list_append(&chains->arrivals[prm_step_destination(
							model, prm_numbered_step(step))],
						step);
	return chains;
}

static Layer *
add_layer(PrmChains *chains)
{
	Size n_steps = 2 * (Size) chains->model->n_slots;
	Size size = n_steps + chains->model->n_classes;
	Layer *layer = &chains->layers[chains->n_counted++];

	if (layer->by_step == NULL)
	{
		layer->by_step = prm_array(double, size);
		layer->by_class = layer->by_step + n_steps;
	}
	memset(layer->by_step, 0, size * sizeof(double));
	return layer;
}

/* Turn to the chains that start at this class. */
void
prm_chains_start(PrmChains *chains, int origin)
{
	chains->n_counted = 0;
	add_layer(chains)->by_class[origin] = 1;
}

/*
 * A slot can be taken forward after any arrival at its owner but its own
 * inverse.  The others are added up from both sides, since subtracting the one
 * from the total would lose small counts beside it.
 */
static void
count_forward_steps(const PrmChains *chains, int owner, const Layer *last,
					Layer *layer)
{
	const PrmIntList *arrivals = &chains->arrivals[owner];
	double before = last == chains->layers ? last->by_class[owner] : 0;
	double after = 0;

	for (int i = 0; i < arrivals->n; i++)
	{
		PrmStep step = prm_numbered_step(arrivals->items[i]);

		if (step.inverse)
			layer->by_step[prm_step_number(step.slot, false)] = before;
		before += last->by_step[arrivals->items[i]];
	}
	for (int i = arrivals->n - 1; i >= 0; i--)
	{
		PrmStep step = prm_numbered_step(arrivals->items[i]);

		if (step.inverse)
			layer->by_step[prm_step_number(step.slot, false)] += after;
		after += last->by_step[arrivals->items[i]];
	}
}

static void
count_next_layer(PrmChains *chains)
{
	const PrmModel *model = chains->model;
	Layer *layer = add_layer(chains);
	const Layer *last = layer - 1;
	double largest = 0;
	double scale;
	int shift;

	CHECK_FOR_INTERRUPTS();
	for (int c = 0; c < model->n_classes; c++)
	{
		count_forward_steps(chains, c, last, layer);
		largest = Max(largest, last->by_class[c]);
	}
	for (int s = 0; s < model->n_slots; s++)
		layer->by_step[prm_step_number(s, true)] =
			last->by_class[model->slots[s].target];

	/* Scaling by a power of two rounds nothing. */
	frexp(largest, &shift);
	scale = ldexp(1, -shift);
	layer->exponent = last->exponent + shift;
	for (int step = 0; step < 2 * model->n_slots; step++)
	{
		double *count = &layer->by_step[step];

		if (*count > 0)
			*count = Max(*count * scale, SMALLEST_SHARE);
		layer->by_class[prm_step_destination(model, prm_numbered_step(step))] +=
			*count;
	}
}

static double
scaled_count(PrmChains *chains, int destination, int length)
{
	while (chains->n_counted <= length)
		count_next_layer(chains);
	return chains->layers[length].by_class[destination];
}

/* The chains of exactly this length; infinity if a double cannot hold it. */
double
prm_chains_count(PrmChains *chains, int destination, int length)
{
	double count = scaled_count(chains, destination, length);

	return ldexp(count, chains->layers[length].exponent);
}

/*
 * Weight exp(-l) for each length that has a chain: a geometric draw, repeated
 * until it hits one.  Lengths that are never drawn are never counted.
 */
static int
draw_short_length(PrmChains *chains, int destination, PrmStream *stream)
{
	int shortest = 0;
	int length;

	while (scaled_count(chains, destination, shortest) == 0)
		if (++shortest > chains->max_length)
			elog(ERROR, "no chain joins the classes of a dependency");

	do
	{
		length = shortest;
		while (prm_next_double(stream) < EXP_MINUS_ONE)
			length++;
	} while (length > chains->max_length ||
			 scaled_count(chains, destination, length) == 0);
	return length;
}

/* Weight exp(-l / n) for each of the n chains of length l. */
static int
draw_printed_length(PrmChains *chains, int destination, PrmStream *stream)
{
	double *weights = chains->weights;
	double largest = -INFINITY;

	for (int length = 0; length <= chains->max_length; length++)
	{
		double count = scaled_count(chains, destination, length);

		weights[length] = -INFINITY;
		if (count > 0)
			weights[length] =
				log(count) + chains->layers[length].exponent * M_LN2 -
				length / prm_chains_count(chains, destination, length);
		largest = Max(largest, weights[length]);
	}
	for (int length = 0; length <= chains->max_length; length++)
		weights[length] = exp(weights[length] - largest);
	return prm_next_weighted(stream, weights, chains->max_length + 1);
}

/* Give the parent a chain to its attribute's class.  There must be one. */
void
prm_chains_draw(PrmChains *chains, PrmChainWeight weight, PrmStream *stream,
				PrmParent *parent)
{
	int reached = chains->model->attributes[parent->attribute].owner;
	int length = weight == PRM_WEIGHT_PRINTED
					 ? draw_printed_length(chains, reached, stream)
					 : draw_short_length(chains, reached, stream);
	PrmStep *chain = prm_array(PrmStep, length);

	for (int l = length; l > 0; l--)
	{
		const PrmIntList *arrivals = &chains->arrivals[reached];

		for (int i = 0; i < arrivals->n; i++)
		{
			int step = arrivals->items[i];
			bool cancels = l < length &&
						   prm_steps_cancel(prm_numbered_step(step), chain[l]);

			chains->weights[i] = cancels ? 0 : chains->layers[l].by_step[step];
		}
		chain[l - 1] = prm_numbered_step(arrivals->items[prm_next_weighted(
			stream, chains->weights, arrivals->n)]);
		reached = prm_step_origin(chains->model, chain[l - 1]);
	}
	parent->chain = chain;
	parent->chain_length = length;
}
