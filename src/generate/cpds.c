/*
 * cpds.c
 *	  Random CPDs, with a floor for each parent's strength.
 *
 * A CPD that is too weak is drawn again, which leaves it Dirichlet given the
 * floor.  Where that is hopeless, as with a high concentration, the last draw
 * is blended with a deterministic table until it is strong enough.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/distributions.h"
#include "base/memory.h"
#include "generate/generate.h"

#define MAX_DRAWS 1000
#define MAX_DRAWN_CELLS 100000
#define BLEND_STEP (1.0 / 64)

/*
 * The largest total-variation distance among n rows that lie "gap" cells apart.
 */
static double
widest_distance(const double *first, int n, Size gap, int n_states)
{
	double widest = 0;

	for (int i = 0; i < n; i++)
	{
		CHECK_FOR_INTERRUPTS();
		for (int j = 0; j < i; j++)
		{
			double sum = 0;

			for (int s = 0; s < n_states; s++)
				sum += fabs(first[i * gap + s] - first[j * gap + s]);
			widest = Max(widest, sum / 2);
		}
	}
	return widest;
}

static bool
row_has_none(const PrmModel *model, const PrmAttribute *child, int row)
{
	PrmCode codes[PRM_MAX_PARENTS];

	prm_row_configuration(model, child, row, codes);
	for (int p = 0; p < child->n_parents; p++)
		if (codes[p] == model->attributes[child->parents[p].attribute].n_states)
			return true;
	return false;
}

/*
 * The strength of a parent whose states lie "stride" rows apart.  The mean is
 * taken with and without the rows where another parent is "none", which the
 * data may never visit, and the lower one counts.
 */
static double
strength(const PrmModel *model, const PrmAttribute *child,
		 const PrmParent *parent, int stride)
{
	int n_rows = prm_cpd_rows(model, child);
	int span = stride * prm_parent_states(model, parent);
	double sums[2] = {0};
	int counts[2] = {0};

	for (int start = 0; start < n_rows; start += span)
	{
		for (int row = start; row < start + stride; row++)
		{
			bool none = row_has_none(model, child, row);

			sums[none] += widest_distance(
				child->cpd + (Size) row * child->n_states,
				model->attributes[parent->attribute].n_states,
				(Size) stride * child->n_states, child->n_states);
			counts[none]++;
		}
	}
	return Min(sums[0] / counts[0],
			   (sums[0] + sums[1]) / (counts[0] + counts[1]));
}

/* With a single state, in the child or a parent, there is nothing to vary. */
static bool
is_strong(const PrmModel *model, const PrmAttribute *child, double min_strength)
{
	int stride = 1;

	if (min_strength == 0 || child->n_states == 1)
		return true;
	for (int p = child->n_parents - 1; p >= 0; p--)
	{
		const PrmParent *parent = &child->parents[p];

		if (model->attributes[parent->attribute].n_states > 1 &&
			strength(model, child, parent, stride) < min_strength)
			return false;
		stride *= prm_parent_states(model, parent);
	}
	return true;
}

/*
 * Move each row toward certainty of the state that is the sum of its parents'
 * positions.  In the limit, every parent has strength 1.
 */
static void
sharpen(const PrmModel *model, PrmAttribute *child)
{
	int n_rows = prm_cpd_rows(model, child);

	for (int row = 0; row < n_rows; row++)
	{
		double *probabilities = child->cpd + (Size) row * child->n_states;
		PrmCode codes[PRM_MAX_PARENTS];
		int sum = 0;

		prm_row_configuration(model, child, row, codes);
		for (int p = 0; p < child->n_parents; p++)
			sum += codes[p];
		for (int s = 0; s < child->n_states; s++)
			probabilities[s] *= 1 - BLEND_STEP;
		probabilities[sum % child->n_states] += BLEND_STEP;
	}
}

static void
draw_cpd(const PrmModel *model, PrmAttribute *child,
		 const PrmCpdOptions *options, PrmStream *stream)
{
	int n_rows = prm_cpd_rows(model, child);
	int n_cells = n_rows * child->n_states;
	int draws_left = Min(MAX_DRAWS, 1 + MAX_DRAWN_CELLS / n_cells);
	double *alpha = prm_array(double, child->n_states);

	for (int s = 0; s < child->n_states; s++)
		alpha[s] = options->concentration;
	child->cpd = prm_array(double, n_cells);

	do
	{
		if (draws_left-- <= 0)
		{
			sharpen(model, child);
			continue;
		}
		for (int row = 0; row < n_rows; row++)
		{
			CHECK_FOR_INTERRUPTS();
			prm_dirichlet(stream, alpha, child->n_states,
						  child->cpd + (Size) row * child->n_states);
		}
	} while (!is_strong(model, child, options->min_strength));
	pfree(alpha);
}

void
prm_draw_missing_cpds(PrmModel *model, const PrmCpdOptions *options, int64 seed)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		PrmStream stream =
			prm_stream(seed, PRM_DRAW_CPD, prm_attribute_subject(model, a), 0);

		if (model->attributes[a].cpd == NULL)
			draw_cpd(model, &model->attributes[a], options, &stream);
	}
}
