/*
 * guard.h
 *	  The checks that sampled rows are held against, for repair.c and rules.c.
 */
#ifndef PRM_GUARD_H
#define PRM_GUARD_H

#include "model/graph.h"
#include "store/clauses.h"
#include "store/repair.h"

typedef struct PrmTest
{
	int check;
	const char *name;
	PrmClause *clause;
	Bitmapset *keys;	   /* by their numbers in the table */
	PrmIntList columns;	   /* of the PrmTable */
	PrmIntList attributes; /* the same, without the keys */
	int last_slot;		   /* that its keys depend on, or -1 */
} PrmTest;

typedef struct PrmGuarded
{
	const PrmTable *table;
	PrmChecker *checker;
	int n_tests;
	PrmTest *tests;
	int64 n_moved; /* rows that changed state */
	const char *moved_for;
} PrmGuarded;

struct PrmGuard
{
	const PrmModel *model;
	PrmGuarded *classes;
	MemoryContext row_memory;
	int last_part; /* repaired so far; one may be drawn twice */
};

#endif /* PRM_GUARD_H */
