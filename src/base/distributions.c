/*
 * distributions.c
 *	  GSL's distributions, made safe to call in a backend.
 *
 * This is the only file that calls GSL.  Its default error handler aborts, and
 * is shared with whatever else the backend has loaded, so each call switches
 * it off and puts it back; nothing in between can throw.  None of the routines
 * used here allocates, and the generator lives on the stack, so nothing can
 * leak.
 */
#include "postgres.h"

#include <math.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <gsl/gsl_sf_gamma.h>

#include "base/distributions.h"

/*
 * GSL's continued fraction for the binomial stops converging on large counts.
 * From this variance on, the normal limit is good to three digits.
 */
#define NORMAL_VARIANCE 2000

/*
 * Near 2,000,000 degrees of freedom, GSL's chi-square tail is 3% off.  From
 * this many on, the cube root is normal to four digits (Wilson and Hilferty,
 * 1931).
 */
#define NORMAL_DEGREES 500000

static unsigned long
stream_integer(void *stream)
{
	return prm_next(stream) >> 32;
}

static double
stream_double(void *stream)
{
	return prm_next_double(stream);
}

static const gsl_rng_type stream_type = {
	.name = "prmbench",
	.max = PG_UINT32_MAX,
	.size = sizeof(PrmStream),
	.get = stream_integer,
	.get_double = stream_double,
};

int
prm_poisson(PrmStream *stream, double mean)
{
	gsl_rng generator = {.type = &stream_type, .state = stream};
	gsl_error_handler_t *handler = gsl_set_error_handler_off();
	unsigned int count = gsl_ran_poisson(&generator, mean);

	gsl_set_error_handler(handler);
	return (int) Min(count, PG_INT32_MAX);
}

void
prm_dirichlet(PrmStream *stream, const double *alpha, int n, double *result)
{
	gsl_rng generator = {.type = &stream_type, .state = stream};
	gsl_error_handler_t *handler = gsl_set_error_handler_off();

	gsl_ran_dirichlet(&generator, n, alpha, result);
	gsl_set_error_handler(handler);

	for (int i = 0; i < n; i++)
		if (!isfinite(result[i]))
			elog(ERROR, "Dirichlet draw with concentration %g failed",
				 alpha[i]);
}

/* "x" must be positive. */
double
prm_log_gamma(double x)
{
	gsl_error_handler_t *handler = gsl_set_error_handler_off();
	double result = gsl_sf_lngamma(x);

	gsl_set_error_handler(handler);
	return result;
}

/* The chance that a chi-square variable reaches the statistic. */
double
prm_chi_square_tail(double statistic, double df)
{
	gsl_error_handler_t *handler;
	double tail;

	if (isinf(statistic))
		return 0;
	if (df <= 0)
		return 1;

	handler = gsl_set_error_handler_off();
	if (df < NORMAL_DEGREES)
		tail = gsl_cdf_chisq_Q(statistic, df);
	else
	{
		double variance = 2 / (9 * df);

		tail = gsl_cdf_ugaussian_Q((cbrt(statistic / df) - 1 + variance) /
								   sqrt(variance));
	}
	gsl_set_error_handler(handler);
	if (!(tail >= 0 && tail <= 1))
		elog(
			ERROR,
			"could not compute the tail of chi-square %g on %g degrees of freedom",
			statistic, df);
	return tail;
}

static double
deviance_term(double count, double expected)
{
	return count > 0 ? 2 * count * log(count / expected) : 0;
}

/*
 * The square of a standard normal variable, if k is Binomial(n, p) and "share"
 * is uniform on (0, 1).  The share spreads k's own probability over an
 * interval, which makes that exact however few the values of k.
 */
double
prm_binomial_surprise(uint32 k, uint32 n, double p, double share)
{
	double tail = NAN;
	double deviate;
	gsl_error_handler_t *handler = gsl_set_error_handler_off();

	if (n * p * (1 - p) < NORMAL_VARIANCE)
	{
		double own = gsl_ran_binomial_pdf(k, p, n);

		tail = (k > 0 ? gsl_cdf_binomial_P(k - 1, p, n) : 0) + share * own;
		if (tail > 0.5)
			tail = gsl_cdf_binomial_Q(k, p, n) + (1 - share) * own;
	}
	deviate = gsl_cdf_ugaussian_Pinv(tail);
	gsl_set_error_handler(handler);

	if (isfinite(deviate))
		return deviate * deviate;
	return Max(0, deviance_term(k, n * p) + deviance_term(n - k, n * (1 - p)));
}
