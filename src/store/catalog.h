/*
 * catalog.h
 *	  Models in the extension's tables, and who may use them.
 */
#ifndef PRM_CATALOG_H
#define PRM_CATALOG_H

#include "model/model.h"
#include "store/sql.h"

typedef enum PrmAccess
{
	PRM_READ,
	PRM_SHOW, /* read for a view, as its query sees the model */
	PRM_CHANGE
} PrmAccess;

typedef struct PrmStored
{
	const char *name;
	Oid schema;
	Oid owner;
	TransactionId populated_by; /* invalid if it never was */
	bool adopted;				/* the tables are the user's */
	Jsonb *document;
	PrmModel *model; /* the caller converts between the two */
	int n_relations;
	Oid *relations; /* per class; the table may be gone */
} PrmStored;

/* How much of a model a seed has drawn; each implies those after it. */
typedef enum PrmDrawn
{
	PRM_DREW_SCHEMA,
	PRM_DREW_DEPENDENCIES,
	PRM_DREW_CPDS,
	PRM_DREW_NOTHING
} PrmDrawn;

/* What is recorded of a population. */
typedef struct PrmRun
{
	const char *arguments; /* JSON */
	int64 seed;
	int64 skeleton_seed;
	const char *timings; /* JSON */
	uint64 fingerprint;
	int64 *n_rows; /* per class */
} PrmRun;

extern PrmStored *prm_catalog_find(const char *name, PrmAccess access);
extern void prm_catalog_lock_name(const char *name);
extern bool prm_catalog_hold_rows(const PrmStored *stored);
extern void prm_catalog_insert(const PrmStored *stored, const char *origin,
							   PrmDrawn drawn, int64 seed);
extern void prm_catalog_update(const PrmStored *stored, PrmDrawn drawn,
							   int64 seed);
extern void prm_catalog_record_run(const PrmStored *stored, const PrmRun *run);
extern void prm_catalog_forget(const char *name);
extern void prm_catalog_forget_dropped(void);
extern void prm_catalog_forget_created(void);
extern void prm_catalog_rename(const char *name, const char *new_name);

#endif /* PRM_CATALOG_H */
