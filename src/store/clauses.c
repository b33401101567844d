/*
 * clauses.c
 *	  A check as a tree of ANDs and ORs, to tell which part of it fails.
 *
 * Changing columns at random would never satisfy "a IS NULL AND b IS NULL AND
 * ...".  Changing one in a part that fails soon does.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "store/clauses.h"

struct PrmClause
{
	ExprState *state;
	Bitmapset *columns;
	bool needs_all; /* of its parts; otherwise one will do */
	List *parts;
};

static PrmClause *
split(Node *expression)
{
	PrmClause *clause = palloc0(sizeof(PrmClause));
	Bitmapset *used = NULL;
	int member = -1;
	ListCell *cell;

	check_stack_depth();
	clause->state = ExecInitExpr(expression_planner((Expr *) expression), NULL);
	pull_varattnos(expression, 1, &used);
	while ((member = bms_next_member(used, member)) >= 0)
		if (member + FirstLowInvalidHeapAttributeNumber >= 0)
			clause->columns = bms_add_member(
				clause->columns, member + FirstLowInvalidHeapAttributeNumber);

	clause->needs_all = is_andclause(expression);
	if (clause->needs_all || is_orclause(expression))
		foreach (cell, ((BoolExpr *) expression)->args)
			clause->parts = lappend(clause->parts, split(lfirst(cell)));
	return clause;
}

PrmClause *
prm_split_check(const PrmCheck *check)
{
	return split((Node *) check->expression);
}

/* A reference to the whole row is column 0. */
bool
prm_clause_mentions(const PrmClause *clause, AttrNumber column)
{
	return bms_is_member(column, clause->columns) ||
		   bms_is_member(0, clause->columns);
}

/* False only if it fails whatever the columns that are not known hold. */
bool
prm_clause_may_pass(const PrmClause *clause, const PrmChecker *checker,
					const Bitmapset *known)
{
	ListCell *cell;

	check_stack_depth();
	if (bms_is_subset(clause->columns, known))
		return prm_checker_evaluate(checker, clause->state);
	foreach (cell, clause->parts)
		if (prm_clause_may_pass(lfirst(cell), checker, known) !=
			clause->needs_all)
			return !clause->needs_all;
	return clause->parts == NIL || clause->needs_all;
}

/*
 * A smallest part that keeps a failing clause from passing.  Of alternatives,
 * the stream picks one that the fixed columns leave a chance.
 */
const PrmClause *
prm_blame_clause(const PrmClause *clause, const PrmChecker *checker,
				 const Bitmapset *fixed, PrmStream stream)
{
	const PrmClause *blamed = NULL;
	int n_hopeful = 0;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, clause->parts)
	{
		const PrmClause *part = lfirst(cell);

		if (clause->needs_all && !prm_checker_evaluate(checker, part->state))
			return prm_blame_clause(part, checker, fixed, stream);
		if (!clause->needs_all && prm_clause_may_pass(part, checker, fixed) &&
			prm_next_below(&stream, ++n_hopeful) == 0)
			blamed = part;
	}
	return blamed != NULL ? prm_blame_clause(blamed, checker, fixed, stream)
						  : clause;
}
