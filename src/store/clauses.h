/*
 * clauses.h
 *	  A check as a tree of ANDs and ORs, to tell which part of it fails.
 */
#ifndef PRM_CLAUSES_H
#define PRM_CLAUSES_H

#include "base/random.h"
#include "store/checker.h"

typedef struct PrmClause PrmClause;

/* All evaluate the row that the checker holds. */
extern PrmClause *prm_split_check(const PrmCheck *check);
extern bool prm_clause_may_pass(const PrmClause *clause,
								const PrmChecker *checker,
								const Bitmapset *known);
extern bool prm_clause_mentions(const PrmClause *clause, AttrNumber column);
extern const PrmClause *prm_blame_clause(const PrmClause *clause,
										 const PrmChecker *checker,
										 const Bitmapset *fixed,
										 PrmStream stream);

#endif /* PRM_CLAUSES_H */
