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

#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "base/distributions.h"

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
