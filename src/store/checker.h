/*
 * checker.h
 *	  Evaluating a table's own constraints on rows that it does not hold.
 */
#ifndef PRM_CHECKER_H
#define PRM_CHECKER_H

#include "nodes/execnodes.h"

#include "store/facts.h"

/* Put a row's values into "row"; columns that are left alone are null. */
typedef struct PrmChecker
{
	List *checks;
	ExprState **states;
	ExprContext *context;
	TupleTableSlot *row;
} PrmChecker;

extern PrmChecker *prm_checker_create(Relation rel);
extern bool prm_checker_evaluate(const PrmChecker *checker,
								 ExprState *condition);
extern bool prm_checker_passes(const PrmChecker *checker, int check);
extern bool prm_succeeds(bool (*attempt)(void *arg), void *arg);

static inline void
prm_checker_set(const PrmChecker *checker, AttrNumber column, Datum value,
				bool null)
{
	checker->row->tts_values[column - 1] = value;
	checker->row->tts_isnull[column - 1] = null;
}

#endif /* PRM_CHECKER_H */
