/*
 * scale.c
 *	  Numbers, dates and times as positions on a line of integers.
 *
 * That is how a value is drawn inside a range, and how keys count up.  Dates go
 * by the day, and times by the second.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/cash.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "store/scale.h"

#define MAX_DIGITS 6

/* Leaves room to add two positions, or a window to one. */
#define MAX_POSITION (PG_INT64_MAX >> 2)

/* The years 1 to 9999, which every client can read. */
#define FIRST_DAY (-730119)
#define LAST_DAY 2921939

static int64
power_of_ten(int exponent)
{
	int64 power = 1;

	while (exponent-- > 0 && power <= MAX_POSITION / 10)
		power *= 10;
	return power;
}

static bool
set_limits(PrmScale *scale, int64 min, int64 max)
{
	scale->min = min;
	scale->max = max;
	return true;
}

static bool
init_numeric(PrmScale *scale, int digits)
{
	int precision = (scale->typmod - VARHDRSZ) >> 16 & 0xffff;
	int decimals = (((scale->typmod - VARHDRSZ) & 0x7ff) ^ 1024) - 1024;
	int64 max = MAX_POSITION;

	scale->digits = Min(scale->typmod < 0 ? digits : decimals, MAX_DIGITS);
	if (scale->typmod >= 0)
		max = power_of_ten(precision - decimals + scale->digits) - 1;
	return scale->digits >= 0 && set_limits(scale, -max, max);
}

/*
 * False if the type has no such line.  "digits" are the decimals to use where
 * the type does not fix them.
 */
bool
prm_scale_init(PrmScale *scale, Oid type, int32 typmod, int digits)
{
	*scale = (PrmScale){.type = getBaseTypeAndTypmod(type, &typmod)};
	scale->typmod = typmod;
	switch (scale->type)
	{
		case INT2OID:
			return set_limits(scale, PG_INT16_MIN, PG_INT16_MAX);
		case INT4OID:
			return set_limits(scale, PG_INT32_MIN, PG_INT32_MAX);
		case INT8OID:
		case CASHOID:
			return set_limits(scale, -MAX_POSITION, MAX_POSITION);
		case NUMERICOID:
			return init_numeric(scale, digits);
		case FLOAT4OID:
			scale->digits = Min(digits, MAX_DIGITS);
			return set_limits(scale, -(1 << 23), 1 << 23);
		case FLOAT8OID:
			scale->digits = Min(digits, MAX_DIGITS);
			return set_limits(scale, -(INT64CONST(1) << 52),
							  INT64CONST(1) << 52);
		case DATEOID:
			return set_limits(scale, FIRST_DAY, LAST_DAY);
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return set_limits(scale, (int64) FIRST_DAY * SECS_PER_DAY,
							  (int64) LAST_DAY * SECS_PER_DAY);
		case TIMEOID:
		case TIMETZOID:
			return set_limits(scale, 0, SECS_PER_DAY - 1);
		case INTERVALOID:
			return typmod < 0 &&
				   set_limits(scale, -(int64) LAST_DAY * SECS_PER_DAY,
							  (int64) LAST_DAY * SECS_PER_DAY);
		default:
			return false;
	}
}

/* The digits after the point in a number's text. */
int
prm_decimal_digits(const char *text)
{
	const char *point = strchr(text, '.');

	if (strstr(text, "e-") != NULL)
		return MAX_DIGITS;
	return point != NULL ? (int) strspn(point + 1, "0123456789") : 0;
}

/* Positions in one: one whole number, or one day. */
int64
prm_scale_unit(const PrmScale *scale)
{
	if (scale->type == CASHOID)
		return 100;
	if (scale->type == DATEOID ||
		TypeCategory(scale->type) == TYPCATEGORY_NUMERIC)
		return power_of_ten(scale->digits);
	return SECS_PER_DAY;
}

/*
 * Positions from one key to the next. Timestamps go by the minute unless
 * "coarse".
 */
int64
prm_scale_step(const PrmScale *scale, bool coarse)
{
	if (scale->type == TIMEOID || scale->type == TIMETZOID)
		return 1;
	return prm_scale_unit(scale) == SECS_PER_DAY && !coarse
			   ? SECS_PER_MINUTE
			   : prm_scale_unit(scale);
}

static double
approximate_position(const PrmScale *scale, Datum value)
{
	switch (scale->type)
	{
		case NUMERICOID:
			return DatumGetFloat8(
					   DirectFunctionCall1(numeric_float8_no_overflow, value)) *
				   (double) power_of_ten(scale->digits);
		case FLOAT4OID:
			return DatumGetFloat4(value) * (double) power_of_ten(scale->digits);
		case FLOAT8OID:
			return DatumGetFloat8(value) * (double) power_of_ten(scale->digits);
		case TIMETZOID:
			return (double) DatumGetTimeTzADTP(value)->time / USECS_PER_SEC +
				   DatumGetTimeTzADTP(value)->zone;
		case INTERVALOID:
			return (double) DatumGetIntervalP(value)->time / USECS_PER_SEC +
				   ((double) DatumGetIntervalP(value)->month * DAYS_PER_MONTH +
					DatumGetIntervalP(value)->day) *
					   SECS_PER_DAY;
		default:
			return (double) DatumGetInt64(value) / USECS_PER_SEC;
	}
}

/* The nearest position.  False if the value lies off the line, as NaN does. */
bool
prm_scale_position(const PrmScale *scale, Datum value, int64 *position)
{
	int64 exact;

	if (scale->type == INT2OID)
		exact = DatumGetInt16(value);
	else if (scale->type == INT4OID || scale->type == DATEOID)
		exact = DatumGetInt32(value);
	else if (scale->type == INT8OID || scale->type == CASHOID)
		exact = DatumGetInt64(value);
	else
	{
		double near = rint(approximate_position(scale, value));

		exact = fabs(near) <= (double) MAX_POSITION ? (int64) near
				: near < 0							? PG_INT64_MIN
													: PG_INT64_MAX;
	}
	*position = Min(Max(exact, scale->min), scale->max);
	return *position == exact;
}

static Datum
numeric_value(const PrmScale *scale, int64 position)
{
	Datum value =
		NumericGetDatum(int64_div_fast_to_numeric(position, scale->digits));

	return scale->typmod < 0
			   ? value
			   : DirectFunctionCall2(numeric, value,
									 Int32GetDatum(scale->typmod));
}

/* The position must be within the scale's limits. */
Datum
prm_scale_value(const PrmScale *scale, int64 position)
{
	TimeTzADT *time;
	Interval *interval;

	switch (scale->type)
	{
		case INT2OID:
			return Int16GetDatum((int16) position);
		case INT4OID:
		case DATEOID:
			return Int32GetDatum((int32) position);
		case INT8OID:
		case CASHOID:
			return Int64GetDatum(position);
		case NUMERICOID:
			return numeric_value(scale, position);
		case FLOAT4OID:
			return Float4GetDatum(
				(float4) ((double) position /
						  (double) power_of_ten(scale->digits)));
		case FLOAT8OID:
			return Float8GetDatum((double) position /
								  (double) power_of_ten(scale->digits));
		case TIMETZOID:
			time = palloc0(sizeof(TimeTzADT));
			time->time = position * USECS_PER_SEC;
			return TimeTzADTPGetDatum(time);
		case INTERVALOID:
			interval = palloc0(sizeof(Interval));
			interval->day = (int32) (position / SECS_PER_DAY);
			interval->time = position % SECS_PER_DAY * USECS_PER_SEC;
			return IntervalPGetDatum(interval);
		default:
			return Int64GetDatum(position * USECS_PER_SEC);
	}
}
