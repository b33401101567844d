/*
 * measure.h
 *	  What the planner expects of a query, and how long the server takes.
 */
#ifndef PRM_MEASURE_H
#define PRM_MEASURE_H

typedef struct PrmMeasurement
{
	double planning_ms;
	bool finished; /* the rest is set only then */
	double execution_ms;
	int64 count;
} PrmMeasurement;

extern double prm_planned_rows(const char *sql);
extern PrmMeasurement prm_measure_count(const char *sql, bool execute,
										int timeout_ms);

#endif /* PRM_MEASURE_H */
