/*
 * pattern.c
 *	  Sequences of distinct strings, made from a pattern.
 *
 * %d, %A and %a stand for a digit, a capital and a small letter, and together
 * count up, the last fastest.  %n is a number from 1 that takes over where they
 * end, %x a hexadecimal digit that looks random, and %% a percent sign.
 */
#include "postgres.h"

#include "base/random.h"
#include "model/model.h"

static int
radix_of(char place)
{
	return place == 'd' ? 10 : place == 'A' || place == 'a' ? 26 : 1;
}

/* How many strings the pattern has; 0 if it is malformed. */
int64
prm_pattern_capacity(const char *pattern)
{
	int64 capacity = 1;

	for (const char *place = pattern; (place = strchr(place, '%')) != NULL;
		 place++)
	{
		place++;
		if (*place == '\0' || strchr("dAanx%", *place) == NULL)
			return 0;
		if (*place == 'n' || capacity > PG_INT64_MAX / radix_of(*place))
			capacity = PG_INT64_MAX;
		else
			capacity *= radix_of(*place);
	}
	return capacity;
}

/* The pattern must be well formed. */
char *
prm_pattern_value(const char *pattern, int64 ordinal)
{
	uint64 noise = ordinal;
	uint64 rest = ordinal;
	char *places = palloc(strlen(pattern) + 1);
	int n_places = 0;
	StringInfoData text;

	for (const char *place = pattern; (place = strchr(place, '%')) != NULL;
		 place++)
		places[n_places++] = *++place;
	for (int i = n_places - 1; i >= 0; i--)
	{
		int radix = radix_of(places[i]);

		if (radix > 1)
			places[i] =
				(char) ((places[i] == 'd' ? '0' : places[i]) + rest % radix);
		rest /= radix;
	}

	initStringInfo(&text);
	for (const char *next = places; *pattern != '\0'; pattern++)
	{
		if (*pattern != '%')
		{
			appendStringInfoCharMacro(&text, *pattern);
			continue;
		}
		if (*++pattern == 'n')
			appendStringInfo(&text, "%llu", (unsigned long long) rest + 1);
		else if (*pattern == 'x')
			appendStringInfoCharMacro(
				&text, "0123456789abcdef"[(noise = prm_scramble(noise)) % 16]);
		else
			appendStringInfoCharMacro(&text, *next);
		next++;
	}
	pfree(places);
	return text.data;
}
