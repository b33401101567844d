/*
 * progress.h
 *	  Phase timings and progress notices of a population.
 */
#ifndef PRM_PROGRESS_H
#define PRM_PROGRESS_H

#include "portability/instr_time.h"

/* The setting, in milliseconds; 0 turns the notices off. */
extern int prm_progress_interval;

typedef enum PrmPhase
{
	PRM_PHASE_EMPTY,
	PRM_PHASE_SKELETON,
	PRM_PHASE_VALUES,
	PRM_PHASE_WRITE,
	PRM_PHASE_INSERT,
	PRM_PHASE_INDEX,
	PRM_PHASE_ANALYZE
} PrmPhase;

#define PRM_N_PHASES (PRM_PHASE_ANALYZE + 1)

/* Work is counted in rows, times the passes that a phase makes over them. */
typedef struct PrmProgress
{
	PrmPhase phase;
	double expected[PRM_N_PHASES];
	double done[PRM_N_PHASES];
	double seconds[PRM_N_PHASES];
	double seconds_since_notice;
	instr_time last_reading;
} PrmProgress;

extern PrmProgress *prm_progress_create(void);
extern void prm_progress_enter(PrmProgress *progress, PrmPhase phase);
extern void prm_progress_advance(PrmProgress *progress, double work);
extern char *prm_progress_timings(PrmProgress *progress);

#endif /* PRM_PROGRESS_H */
