/*
 * measure.c
 *	  What the planner expects of a query, and how long the server takes.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "portability/instr_time.h"
#include "tcop/tcopprot.h"
#include "utils/snapmgr.h"

#include "base/memory.h"
#include "store/confine.h"
#include "store/measure.h"

typedef struct Execution
{
	DestReceiver receiver;
	const char *sql;
	PlannedStmt *plan;
	PrmMeasurement result;
} Execution;

static double
milliseconds_since(instr_time start)
{
	instr_time now;

	INSTR_TIME_SET_CURRENT(now);
	INSTR_TIME_SUBTRACT(now, start);
	return INSTR_TIME_GET_MILLISEC(now);
}

/*
 * The text must be one SELECT.  Its names are resolved on a fixed path, but the
 * functions that it comes to call may need the user's.
 */
static Query *
analyze_select(const char *sql)
{
	RawStmt *parsed = linitial_node(RawStmt, pg_parse_query(sql));
	int level = prm_pin_settings();
	List *queries =
		pg_analyze_and_rewrite_fixedparams(parsed, sql, NULL, 0, NULL);

	prm_unpin_settings(level);
	return linitial_node(Query, queries);
}

/* The plan is a serial one, so that no number in it is a worker's share. */
double
prm_planned_rows(const char *sql)
{
	MemoryContext outer = prm_scratch_begin();
	double rows =
		pg_plan_query(analyze_select(sql), sql, 0, NULL)->planTree->plan_rows;

	prm_scratch_end(outer);
	return rows;
}

static bool
receive_count(TupleTableSlot *row, DestReceiver *receiver)
{
	bool null;

	((Execution *) receiver)->result.count =
		DatumGetInt64(slot_getattr(row, 1, &null));
	return true;
}

static void
run_plan(void *arg)
{
	Execution *execution = arg;
	QueryDesc *query =
		CreateQueryDesc(execution->plan, execution->sql, GetActiveSnapshot(),
						InvalidSnapshot, &execution->receiver, NULL, NULL, 0);
	instr_time start;

	INSTR_TIME_SET_CURRENT(start);
	ExecutorStart(query, 0);
	ExecutorRun(query, ForwardScanDirection, 0, true);
	ExecutorFinish(query);
	ExecutorEnd(query);
	execution->result.execution_ms = milliseconds_since(start);
	FreeQueryDesc(query);
}

/*
 * Plan a count(*) query as the server would for a client, and perhaps run it,
 * under the active snapshot.  The times are those that EXPLAIN would show.
 */
PrmMeasurement
prm_measure_count(const char *sql, bool execute, int timeout_ms)
{
	MemoryContext outer = prm_scratch_begin();
	Execution execution = {.receiver = *None_Receiver, .sql = sql};
	Query *query = analyze_select(sql);
	instr_time start;

	execution.receiver.receiveSlot = receive_count;
	INSTR_TIME_SET_CURRENT(start);
	execution.plan = pg_plan_query(query, sql, CURSOR_OPT_PARALLEL_OK, NULL);
	execution.result.planning_ms = milliseconds_since(start);

	execution.result.finished =
		execute && prm_attempt_within(timeout_ms, run_plan, &execution);
	prm_scratch_end(outer);
	return execution.result;
}
