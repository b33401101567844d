/*
 * facts.h
 *	  What the system catalogs say that a table's rows must obey.
 *
 * A partitioned table counts with all its partitions.  Columns are given by
 * their numbers in the table itself.
 */
#ifndef PRM_FACTS_H
#define PRM_FACTS_H

#include "nodes/primnodes.h"
#include "storage/lockdefs.h"
#include "utils/relcache.h"

/* A CHECK of the table or of a column's domain, or the partitions' bounds. */
typedef struct PrmCheck
{
	const char *name; /* as in: constraint "positive" */
	Expr *expression;
	Bitmapset *columns;
	bool of_domain;
} PrmCheck;

typedef struct PrmUnique
{
	Bitmapset *columns;
	Bitmapset *derived; /* those that only an expression uses */
	bool primary;
	bool nulls_collide;
} PrmUnique;

typedef struct PrmForeignKey
{
	char *name;
	Oid target; /* the root, if it is a partition */
	int n;
	AttrNumber columns[INDEX_MAX_KEYS];
	AttrNumber referenced[INDEX_MAX_KEYS];
	bool match_full;
} PrmForeignKey;

extern List *prm_table_family(Oid relid, LOCKMODE lockmode);
extern List *prm_table_checks(Relation rel);
extern List *prm_table_uniques(Relation rel);
extern List *prm_table_foreign_keys(Relation rel);
extern bool prm_constraint_is_inherited(Oid constraint);
extern bool prm_column_is_nullable(Relation rel, AttrNumber column);
extern Oid prm_column_sequence(Relation rel, AttrNumber column);

#endif /* PRM_FACTS_H */
