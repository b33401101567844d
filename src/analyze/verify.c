/*
 * verify.c
 *	  A goodness-of-fit test that stays calibrated however sparse the cells.
 *
 * Given the parents, the counts in a row of the CPD are multinomial, which is a
 * sequence of independent binomials: each state against those after it.  Each
 * binomial is turned into a standard normal through its exact distribution, so
 * the sum of squares is chi-square with no appeal to large counts.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "analyze/analyze.h"
#include "base/distributions.h"
#include "base/memory.h"

typedef struct Test
{
	PrmStream stream;
	double statistic;
	double df;
} Test;

static void
test_row(Test *test, const double *probabilities, const uint32 *counts,
		 int n_states)
{
	uint32 n_later = 0;
	double later = 0;

	/* From the last state back, so that the sums need no subtraction. */
	for (int s = n_states - 1; s >= 0; s--)
	{
		uint32 n = n_later + counts[s];

		if (probabilities[s] == 0 && counts[s] > 0)
			test->statistic = INFINITY;
		else if (probabilities[s] > 0 && later > 0 && n > 0)
		{
			/* The rarer side's probability is the one that rounding spares. */
			bool rarer = probabilities[s] < later;

			test->statistic += prm_binomial_surprise(
				rarer ? counts[s] : n_later, n,
				Min(probabilities[s], later) / (probabilities[s] + later),
				prm_next_double(&test->stream));
			test->df++;
		}
		n_later = n;
		later += probabilities[s];
	}
}

/*
 * The p-value of an attribute's column; 0 if it holds an impossible state.  The
 * salt breaks ties.  It should be a hash of the rows, so that the same rows get
 * the same answer and different rows independent ones.
 */
double
prm_fit_p_value(const PrmInstance *instance, int attribute, uint64 salt)
{
	const PrmAttribute *child = &instance->model->attributes[attribute];
	int n_cells = prm_cpd_rows(instance->model, child) * child->n_states;
	uint32 *counts = prm_count_family(instance, child);
	Test test = {.stream =
					 prm_stream((int64) salt, PRM_DRAW_TIES, attribute, 0)};

	for (int first = 0; first < n_cells; first += child->n_states)
	{
		CHECK_FOR_INTERRUPTS();
		test_row(&test, child->cpd + first, counts + first, child->n_states);
	}
	pfree(counts);
	return prm_chi_square_tail(test.statistic, test.df);
}
