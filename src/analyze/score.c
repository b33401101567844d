/*
 * score.c
 *	  The relational Bayesian Dirichlet score.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "analyze/analyze.h"
#include "base/distributions.h"
#include "base/memory.h"

/* Sparse tables hold small counts by the million. */
#define N_TABULATED 128

/* log(x (x + 1) ... (x + n - 1)), as a function of n. */
typedef struct Rising
{
	double x;
	double log_gamma;
	double small[N_TABULATED];
} Rising;

struct PrmScorer
{
	int n_states;
	Rising cell;
	Rising row;
};

static void
tabulate(Rising *rising, double x)
{
	rising->x = x;
	rising->log_gamma = prm_log_gamma(x);
	for (int n = 0; n < N_TABULATED; n++)
		rising->small[n] = prm_log_gamma(x + n) - rising->log_gamma;
}

static inline double
log_rising(const Rising *rising, uint32 n)
{
	return n < N_TABULATED ? rising->small[n]
						   : prm_log_gamma(rising->x + n) - rising->log_gamma;
}

/* A scorer for attributes with this many states. */
PrmScorer *
prm_scorer_create(double prior, int n_states)
{
	PrmScorer *scorer = prm_array(PrmScorer, 1);

	scorer->n_states = n_states;
	tabulate(&scorer->cell, prior);
	tabulate(&scorer->row, prior * n_states);
	return scorer;
}

/* The log of the marginal likelihood of one parent configuration's counts. */
double
prm_score_counts(const PrmScorer *scorer, const uint32 *counts)
{
	uint32 total = 0;
	double score = 0;

	for (int s = 0; s < scorer->n_states; s++)
	{
		total += counts[s];
		score += log_rising(&scorer->cell, counts[s]);
	}
	return score - log_rising(&scorer->row, total);
}

double
prm_score_structure(const PrmModel *structure, const PrmInstance *instance,
					double prior)
{
	double score = 0;

	for (int a = 0; a < structure->n_attributes; a++)
	{
		MemoryContext outer = prm_scratch_begin();
		const PrmAttribute *child = &structure->attributes[a];
		const PrmScorer *scorer = prm_scorer_create(prior, child->n_states);
		const uint32 *counts = prm_count_family(instance, child);
		int n_rows = prm_cpd_rows(structure, child);

		for (int row = 0; row < n_rows; row++)
		{
			CHECK_FOR_INTERRUPTS();
			score +=
				prm_score_counts(scorer, counts + (Size) row * child->n_states);
		}
		for (int p = 0; p < child->n_parents; p++)
			score -= child->parents[p].chain_length;
		prm_scratch_end(outer);
	}
	return score;
}
