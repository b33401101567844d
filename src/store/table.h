/*
 * table.h
 *	  A model's tables, locked and checked against it.
 */
#ifndef PRM_TABLE_H
#define PRM_TABLE_H

#include "storage/lockdefs.h"
#include "utils/acl.h"

#include "base/random.h"
#include "model/instance.h"
#include "store/catalog.h"
#include "store/states.h"

typedef struct PrmMaker PrmMaker;

typedef struct PrmColumn
{
	const char *name;
	AttrNumber attnum;
	Oid type;
	int32 typmod;
	int16 length;
	bool by_value;
	char align;
	PrmStates *states; /* NULL for a key */
	PrmMaker *maker;   /* set by prm_prepare_values() */
} PrmColumn;

/* The relation is not kept open, since TRUNCATE and REINDEX would object. */
typedef struct PrmTable
{
	const PrmClass *cls;
	Oid relid;
	List *family;	  /* the same, and its partitions */
	bool distributed; /* by Citus: only statements reach its rows */
	const char *name; /* qualified and quoted */
	const char
		*own_rows; /* the same, with ONLY if tables can inherit from it */
	int n_columns;
	PrmColumn *columns; /* the keys, then the attributes */
} PrmTable;

/* Consecutive rows of one table, column by column. */
typedef struct PrmBatch
{
	int capacity;
	int n_rows;
	Datum **values;
	bool **nulls;
} PrmBatch;

/* table.c */
extern PrmTable *prm_lock_tables(const PrmStored *stored, LOCKMODE lockmode,
								 AclMode rights);
extern int prm_find_table(const PrmModel *model, const PrmTable *tables,
						  Oid relid);
extern void prm_table_changed(const char *table, const char *problem)
	pg_attribute_noreturn();

/* batch.c */
extern PrmBatch prm_batch_create(const PrmTable *table, int capacity);
extern bool prm_column_can_be_null(const PrmTable *table, int column);
extern Size prm_widest_row(const PrmTable *table);
extern void prm_batch_fill(PrmBatch *batch, const PrmTable *table,
						   const PrmInstance *instance, PrmRow first);

#endif /* PRM_TABLE_H */
