/*
 * scale.h
 *	  Numbers, dates and times as positions on a line of integers.
 */
#ifndef PRM_SCALE_H
#define PRM_SCALE_H

typedef struct PrmScale
{
	Oid type; /* without domains */
	int32 typmod;
	int digits; /* of a number: a position is 10^-digits */
	int64 min;
	int64 max;
} PrmScale;

extern bool prm_scale_init(PrmScale *scale, Oid type, int32 typmod, int digits);
extern int prm_decimal_digits(const char *text);
extern int64 prm_scale_unit(const PrmScale *scale);
extern int64 prm_scale_step(const PrmScale *scale, bool coarse);
extern bool prm_scale_position(const PrmScale *scale, Datum value,
							   int64 *position);
extern Datum prm_scale_value(const PrmScale *scale, int64 position);

#endif /* PRM_SCALE_H */
