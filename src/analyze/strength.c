/*
 * strength.c
 *	  How much one parent tells about its child, given the other parents.
 *
 * Each configuration of the others is a two-way table.  Only the states that
 * occur in it count, so a parent that is constant in the data gets no degrees
 * of freedom and a p-value of 1.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "analyze/analyze.h"
#include "base/distributions.h"
#include "base/memory.h"

typedef struct Sums
{
	int n_parent_states;
	int n_states;
	Size gap; /* cells from one state of the parent to the next */
	double *by_parent;
	double *by_child;

	double n_rows;
	double information;
	double statistic;
	double df;
} Sums;

static int
count_positive(const double *values, int n)
{
	int count = 0;

	for (int i = 0; i < n; i++)
		count += values[i] > 0;
	return count;
}

static double
add_up_margins(Sums *sums, const uint32 *counts)
{
	double total = 0;

	memset(sums->by_parent, 0, sums->n_parent_states * sizeof(double));
	memset(sums->by_child, 0, sums->n_states * sizeof(double));
	for (int u = 0; u < sums->n_parent_states; u++)
	{
		for (int s = 0; s < sums->n_states; s++)
		{
			sums->by_parent[u] += counts[u * sums->gap + s];
			sums->by_child[s] += counts[u * sums->gap + s];
		}
		total += sums->by_parent[u];
	}
	return total;
}

static void
add_table(Sums *sums, const uint32 *counts)
{
	double total = add_up_margins(sums, counts);

	if (total == 0)
		return;
	sums->n_rows += total;
	sums->df += (count_positive(sums->by_parent, sums->n_parent_states) - 1.0) *
				(count_positive(sums->by_child, sums->n_states) - 1.0);

	for (int u = 0; u < sums->n_parent_states; u++)
	{
		for (int s = 0; s < sums->n_states; s++)
		{
			double count = counts[u * sums->gap + s];
			double expected = sums->by_parent[u] * sums->by_child[s] / total;

			if (count > 0)
				sums->information += count * log(count / expected);

			/* The factor makes the sum's mean exact in small tables too. */
			if (expected > 0)
				sums->statistic += (total - 1) / total * (count - expected) *
								   (count - expected) / expected;
		}
	}
}

/* The strength of the child's p-th parent, from prm_count_family()'s counts. */
PrmStrength
prm_measure_strength(const PrmModel *model, const PrmAttribute *child,
					 const uint32 *counts, int p)
{
	Size n_cells = (Size) prm_cpd_rows(model, child) * child->n_states;
	Sums sums = {
		.n_parent_states = prm_parent_states(model, &child->parents[p]),
		.n_states = child->n_states,
		.gap = child->n_states,
	};

	sums.by_parent = prm_array(double, sums.n_parent_states + sums.n_states);
	sums.by_child = sums.by_parent + sums.n_parent_states;
	for (int later = p + 1; later < child->n_parents; later++)
		sums.gap *= prm_parent_states(model, &child->parents[later]);

	for (Size start = 0; start < n_cells;
		 start += sums.gap * sums.n_parent_states)
	{
		for (Size first = start; first < start + sums.gap;
			 first += child->n_states)
		{
			CHECK_FOR_INTERRUPTS();
			add_table(&sums, counts + first);
		}
	}
	pfree(sums.by_parent);
	return (PrmStrength){Max(0, sums.information / Max(sums.n_rows, 1)),
						 prm_chi_square_tail(sums.statistic, sums.df)};
}
