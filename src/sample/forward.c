/*
 * forward.c
 *	  Forward sampling of the ground network, a whole column at a time.
 *
 * A row's value depends only on its parents' states and on the random number
 * at the row's position in the attribute's stream.
 */
#include "postgres.h"

#include "base/memory.h"
#include "model/evaluate.h"
#include "model/graph.h"
#include "sample/sample.h"

/*
 * The CPD as running sums, scaled to 2^63.  A state is drawn by the numbers
 * from the bound before its own up to that, so one of probability 0 never is.
 */
static uint64 *
cumulate(const PrmModel *model, const PrmAttribute *attribute)
{
	Size n_cells = (Size) prm_cpd_rows(model, attribute) * attribute->n_states;
	uint64 *bounds = prm_array(uint64, n_cells);

	for (Size first = 0; first < n_cells; first += attribute->n_states)
	{
		double total = 0;
		double sum = 0;

		for (int s = 0; s < attribute->n_states; s++)
			total += attribute->cpd[first + s];
		for (int s = 0; s < attribute->n_states; s++)
		{
			sum += attribute->cpd[first + s];
			bounds[first + s] = (uint64) (sum / total * 0x1p63);
		}
	}
	return bounds;
}

/* A binary search whose branches depend on n_states alone. */
static inline PrmCode
find_state(const uint64 *bounds, int n_states, uint64 draw)
{
	Size state = 0;

	for (Size width = n_states; width > 1; width -= width / 2)
		state += (width / 2) & -(Size) (bounds[state + width / 2 - 1] <= draw);
	return (PrmCode) state;
}

static void
sample_column(PrmInstance *instance, int a, PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	const PrmAttribute *attribute = &model->attributes[a];
	PrmStream stream =
		prm_stream(instance->seed, PRM_DRAW_VALUES,
				   prm_attribute_subject(model, a), instance->part);
	PrmRow n_rows = instance->n_rows[attribute->owner];
	int n_states = attribute->n_states;
	PrmCode *codes = prm_array(PrmCode, n_rows);
	MemoryContext outer = prm_scratch_begin();
	const uint64 *bounds = cumulate(model, attribute);
	const PrmCode *parent_codes[PRM_MAX_PARENTS];
	int32 configurations[PRM_BLOCK_ROWS];

	for (int p = 0; p < attribute->n_parents; p++)
		parent_codes[p] =
			prm_evaluate_parent(instance, &attribute->parents[p], progress);

	for (PrmRow first = 0; first < n_rows; first += PRM_BLOCK_ROWS)
	{
		int n = Min(PRM_BLOCK_ROWS, n_rows - first);

		prm_configurations(model, attribute, parent_codes, first, n,
						   configurations);
		for (int i = 0; i < n; i++)
			codes[first + i] =
				find_state(bounds + (Size) configurations[i] * n_states,
						   n_states, prm_random_at(&stream, first + i) >> 1);
		prm_progress_advance(progress, n);
	}
	prm_scratch_end(outer);
	instance->codes[a] = codes;
}

/* Draw every attribute of an instance that has its links. */
void
prm_forward_sample(PrmInstance *instance, PrmProgress *progress)
{
	PrmComponents order =
		prm_graph_components(prm_parent_graph(instance->model));

	for (int i = 0; i < order.n; i++)
		sample_column(instance, order.nodes[i], progress);
}

/* The most bytes held at a time, besides the instance. */
double
prm_forward_memory(const PrmModel *model, const double *n_rows)
{
	double peak = 0;

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];
		double bounds = (double) prm_cpd_rows(model, attribute) *
						attribute->n_states * sizeof(uint64);

		peak = Max(peak, bounds + prm_family_memory(model, n_rows, attribute));
	}
	return peak;
}

/* What prm_forward_sample() reports as progress. */
double
prm_forward_work(const PrmModel *model, const double *n_rows)
{
	double work = 0;

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];

		work += n_rows[attribute->owner];
		for (int p = 0; p < attribute->n_parents; p++)
			if (attribute->parents[p].aggregate != PRM_NO_AGGREGATE)
				work += n_rows[attribute->owner];
	}
	return work;
}
