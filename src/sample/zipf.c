/*
 * zipf.c
 *	  Links that reach the r-th most popular object with weight r^-skew.
 *
 * Ranks are dealt to the objects at random, and drawn through an alias table:
 * one random number and one lookup per link.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/memory.h"
#include "sample/sample.h"

/* A draw that lands on an object stays there, or goes on to its alias. */
typedef struct Alias
{
	uint32 stay_below;
	PrmRow other;
} Alias;

/*
 * rank^-skew, to about 12 digits, from series that give the same bits
 * everywhere.  frexp() and ldexp() only move the exponent.
 */
static double
weight_of(PrmRow rank, double skew)
{
	int exponent;
	double fraction = frexp(rank, &exponent);
	double z = (fraction - M_SQRT1_2) / (fraction + M_SQRT1_2);
	double series = 0;
	double power;
	double rest;

	if (rank == 1)
		return 1;
	if (skew == 1)
		return 1.0 / rank;

	for (int k = 15; k >= 1; k -= 2)
		series = series * z * z + 1.0 / k;
	power = skew * (exponent - 0.5 + 2 * z * series * M_LOG2E);
	if (power > 1000)
		return 0;

	exponent = (int) (power + 0.5);
	rest = (exponent - power) * M_LN2;
	series = 1;
	for (int k = 11; k >= 1; k--)
		series = 1 + series * rest * (1.0 / k);
	return ldexp(series, -exponent);
}

/* The objects from the most popular to the least. */
PrmRow *
prm_draw_ranking(PrmRow n, PrmStream *stream)
{
	PrmRow *ranking = prm_array(PrmRow, n);

	for (PrmRow row = 0; row < n; row++)
	{
		PrmRow place = prm_next_below(stream, row + 1);

		CHECK_FOR_INTERRUPTS();
		ranking[row] = row;
		ranking[row] = ranking[place];
		ranking[place] = row;
	}
	return ranking;
}

static Alias
make_alias(double share, PrmRow other)
{
	return (Alias){(uint32) Min(Max(share, 0) * 0x1p32, PG_UINT32_MAX), other};
}

/*
 * The weights fall with rank, so the heavy objects are at one end and the light
 * at the other, and no work lists are needed.
 */
static Alias *
build_aliases(const PrmRow *ranking, PrmRow n, double skew)
{
	Alias *aliases = prm_array(Alias, n);
	PrmRow heavy = 0;
	PrmRow light = n - 1;
	double total = 0;
	double scale;
	double left;

	for (PrmRow rank = n; rank >= 1; rank--)
	{
		CHECK_FOR_INTERRUPTS();
		total += weight_of(rank, skew);
	}
	left = scale = n / total;

	while (heavy < light)
	{
		CHECK_FOR_INTERRUPTS();
		if (left < 1)
		{
			aliases[ranking[heavy]] = make_alias(left, ranking[heavy + 1]);
			heavy++;
			left += scale * weight_of(heavy + 1, skew) - 1;
		}
		else
		{
			double share = scale * weight_of(light + 1, skew);

			aliases[ranking[light--]] = make_alias(share, ranking[heavy]);
			left -= 1 - share;
		}
	}
	aliases[ranking[heavy]] = make_alias(1, ranking[heavy]);
	return aliases;
}

double
prm_zipf_memory(double n_targets)
{
	return n_targets * (sizeof(Alias) + sizeof(PrmRow));
}

void
prm_zipf_links(PrmInstance *instance, int slot, const PrmPopulation *population,
			   PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	uint64 subject = prm_slot_subject(model, slot);
	PrmStream popularity =
		prm_stream(population->skeleton_seed, PRM_DRAW_POPULARITY, subject,
				   instance->part);
	PrmStream stream = prm_stream(population->skeleton_seed, PRM_DRAW_LINKS,
								  subject, instance->part);
	PrmRow n_rows = instance->n_rows[model->slots[slot].owner];
	PrmRow n_targets = instance->n_rows[model->slots[slot].target];
	PrmRow *links = instance->links[slot];
	MemoryContext outer;
	const Alias *aliases;

	if (n_rows == 0)
		return;

	outer = prm_scratch_begin();
	aliases = build_aliases(prm_draw_ranking(n_targets, &popularity), n_targets,
							population->skew);
	for (PrmRow first = 0; first < n_rows; first += PRM_BLOCK_ROWS)
	{
		int n = Min(PRM_BLOCK_ROWS, n_rows - first);

		for (PrmRow row = first; row < first + n; row++)
		{
			/* The whole part picks the object, and the fraction decides. */
			uint128 draw =
				(uint128) prm_random_at(&stream, row) * (uint64) n_targets;
			PrmRow object = (PrmRow) (draw >> 64);
			Alias alias = aliases[object];

			links[row] =
				(uint32) (draw >> 32) < alias.stay_below ? object : alias.other;
		}
		prm_progress_advance(
			progress,
			(double) n / model->classes[model->slots[slot].owner].n_slots);
	}
	prm_scratch_end(outer);
}
