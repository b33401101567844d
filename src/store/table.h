/*
 * table.h
 *	  A model's tables, locked and checked against it.
 */
#ifndef PRM_TABLE_H
#define PRM_TABLE_H

#include "storage/lockdefs.h"
#include "utils/acl.h"

#include "model/instance.h"
#include "store/catalog.h"
#include "store/states.h"

/* The keys of part i start after (i - 1) times this. */
#define PRM_KEYS_PER_PART INT64CONST(1000000000000)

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
} PrmColumn;

/* The relation is not kept open, since TRUNCATE and REINDEX would object. */
typedef struct PrmTable
{
	const PrmClass *cls;
	Oid relid;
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
extern Size prm_widest_row(const PrmModel *model, const PrmTable *table);
extern void prm_batch_fill(PrmBatch *batch, const PrmTable *table,
						   const PrmInstance *instance, PrmRow first);

#endif /* PRM_TABLE_H */
