/*
 * progress.c
 *	  Phase timings and progress notices of a population.
 */
#include "postgres.h"

#include <math.h>

#include "lib/stringinfo.h"
#include "miscadmin.h"

#include "base/progress.h"

int prm_progress_interval = 10000;

static const struct
{
	const char *key;
	const char *activity;
	double guess; /* seconds per unit of work, until the phase is measured */
} phases[PRM_N_PHASES] = {
	[PRM_PHASE_EMPTY] = {"empty", "emptying tables", 0},
	[PRM_PHASE_SKELETON] = {"skeleton", "drawing links", 2e-8},
	[PRM_PHASE_VALUES] = {"values", "drawing values", 5e-9},
	[PRM_PHASE_WRITE] = {"write", "writing rows", 2e-7},
	[PRM_PHASE_INSERT] = {"insert", "inserting rows", 8e-6},
	[PRM_PHASE_INDEX] = {"index", "building indexes", 4e-7},
	[PRM_PHASE_ANALYZE] = {"analyze", "analyzing tables", 2e-6},
};

PrmProgress *
prm_progress_create(void)
{
	PrmProgress *progress = palloc0(sizeof(PrmProgress));

	INSTR_TIME_SET_CURRENT(progress->last_reading);
	return progress;
}

/* Charge the time since the last reading to the current phase. */
static void
read_clock(PrmProgress *progress)
{
	instr_time elapsed;

	INSTR_TIME_SET_CURRENT(elapsed);
	INSTR_TIME_SUBTRACT(elapsed, progress->last_reading);
	INSTR_TIME_ADD(progress->last_reading, elapsed);
	progress->seconds[progress->phase] += INSTR_TIME_GET_DOUBLE(elapsed);
	progress->seconds_since_notice += INSTR_TIME_GET_DOUBLE(elapsed);
}

static void
send_notice(const PrmProgress *progress)
{
	double spent = 0;
	double left = 0;

	for (int p = 0; p < PRM_N_PHASES; p++)
	{
		double done = progress->done[p];
		double pace = done > 0 ? progress->seconds[p] / done : phases[p].guess;

		spent += progress->seconds[p];
		left += pace * Max(progress->expected[p] - done, 0);
	}
	ereport(NOTICE,
			errmsg("%s: %.0f%% done, about %.0f s left",
				   phases[progress->phase].activity,
				   floor(100 * spent / (spent + left)), ceil(left)),
			errhidecontext(true));
}

/* Here and below, "progress" may be NULL. */
void
prm_progress_enter(PrmProgress *progress, PrmPhase phase)
{
	if (progress == NULL)
		return;
	read_clock(progress);
	progress->phase = phase;
}

/*
 * Record work done in the current phase, and check for interrupts.  This reads
 * the clock, so call it per block of rows.
 */
void
prm_progress_advance(PrmProgress *progress, double work)
{
	CHECK_FOR_INTERRUPTS();
	if (progress == NULL)
		return;

	read_clock(progress);
	progress->done[progress->phase] += work;
	if (prm_progress_interval > 0 &&
		progress->seconds_since_notice * 1000 >= prm_progress_interval)
	{
		progress->seconds_since_notice = 0;
		send_notice(progress);
	}
}

/* The seconds spent so far in each phase and in all, as a JSON object. */
char *
prm_progress_timings(PrmProgress *progress)
{
	StringInfoData json;
	double total = 0;

	read_clock(progress);
	initStringInfo(&json);
	appendStringInfoChar(&json, '{');
	for (int p = 0; p < PRM_N_PHASES; p++)
	{
		appendStringInfo(&json, "\"%s\": %.4f, ", phases[p].key,
						 progress->seconds[p]);
		total += progress->seconds[p];
	}
	appendStringInfo(&json, "\"total\": %.4f}", total);
	return json.data;
}
