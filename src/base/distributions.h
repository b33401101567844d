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
extern double prm_log_gamma(double x);
extern double prm_chi_square_tail(double statistic, double df);
extern double prm_binomial_surprise(uint32 k, uint32 n, double p, double share);

#endif /* PRM_DISTRIBUTIONS_H */
