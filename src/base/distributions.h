/*
 * distributions.h
 *	  GSL's distributions, made safe to call in a backend.
 */
#ifndef PRM_DISTRIBUTIONS_H
#define PRM_DISTRIBUTIONS_H

#include "base/random.h"

extern int prm_poisson(PrmStream *stream, double mean);
extern void prm_dirichlet(PrmStream *stream, const double *alpha, int n,
						  double *result);

#endif /* PRM_DISTRIBUTIONS_H */
