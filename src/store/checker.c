/*
 * checker.c
 *	  Evaluating a table's own constraints on rows that it does not hold.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "utils/rel.h"

#include "base/memory.h"
#include "store/checker.h"
#include "store/confine.h"

/* It holds no pins, and goes with the current memory context. */
PrmChecker *
prm_checker_create(Relation rel)
{
	PrmChecker *checker = palloc(sizeof(PrmChecker));
	ListCell *cell;

	checker->checks = prm_table_checks(rel);
	checker->states = prm_array(ExprState *, list_length(checker->checks));
	foreach (cell, checker->checks)
		checker->states[foreach_current_index(cell)] = ExecInitExpr(
			expression_planner(((PrmCheck *) lfirst(cell))->expression), NULL);

	checker->row = MakeSingleTupleTableSlot(
		CreateTupleDescCopyConstr(RelationGetDescr(rel)), &TTSOpsVirtual);
	ExecStoreAllNullTuple(checker->row);
	checker->row->tts_tableOid = RelationGetRelid(rel);
	checker->context = CreateStandaloneExprContext();
	checker->context->ecxt_scantuple = checker->row;
	return checker;
}

/* As in a CHECK, null passes. */
bool
prm_checker_evaluate(const PrmChecker *checker, ExprState *condition)
{
	bool passes = ExecCheck(condition, checker->context);

	ResetExprContext(checker->context);
	return passes;
}

bool
prm_checker_passes(const PrmChecker *checker, int check)
{
	return prm_checker_evaluate(checker, checker->states[check]);
}

static bool
means_bad_value(int code)
{
	int category = ERRCODE_TO_CATEGORY(code);

	return category == ERRCODE_DATA_EXCEPTION ||
		   category == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION ||
		   category == ERRCODE_PLPGSQL_ERROR ||
		   category == ERRCODE_FEATURE_NOT_SUPPORTED ||
		   (category == ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION &&
			code != ERRCODE_INSUFFICIENT_PRIVILEGE);
}

typedef struct Trial
{
	bool (*attempt)(void *arg);
	void *arg;
	bool succeeded;
} Trial;

static void
run_trial(void *arg)
{
	Trial *trial = arg;

	trial->succeeded = trial->attempt(trial->arg);
}

/* Try a candidate value.  An error that says it will not do counts as false. */
bool
prm_succeeds(bool (*attempt)(void *arg), void *arg)
{
	Trial trial = {attempt, arg, false};
	ErrorData *error = prm_attempt(run_trial, &trial);

	if (error != NULL && !means_bad_value(error->sqlerrcode))
		ReThrowError(error);
	if (error != NULL)
		FreeErrorData(error);
	return trial.succeeded;
}
