/*
 * sql.h
 *	  Running statements through SPI.
 */
#ifndef PRM_SQL_H
#define PRM_SQL_H

#include "tcop/dest.h"
#include "utils/jsonb.h"

#define PRM_MAX_PARAMETERS 10

typedef struct PrmParameters
{
	int n;
	Oid types[PRM_MAX_PARAMETERS];
	Datum values[PRM_MAX_PARAMETERS];
	char nulls[PRM_MAX_PARAMETERS];
} PrmParameters;

/* A result's first row, copied into the caller's memory. */
typedef struct PrmRowValues
{
	Datum *values;
	bool *nulls;
} PrmRowValues;

typedef enum PrmView
{
	PRM_AS_OF_QUERY,	/* what the calling query sees; for reading only */
	PRM_AS_OF_SNAPSHOT, /* what the caller's next query would see */
	PRM_AS_OF_NOW		/* all that is committed, at any isolation level */
} PrmView;

extern void prm_bind(PrmParameters *parameters, Oid type, Datum value);
extern void prm_bind_text(PrmParameters *parameters, const char *text);
extern void prm_bind_null(PrmParameters *parameters, Oid type);

extern void prm_execute(const char *sql);
extern void prm_execute_with(const char *sql, int n, Oid *types, Datum *values);
extern void prm_query(const char *sql, DestReceiver *receiver);
extern List *prm_query_texts(const char *sql);
extern PrmRowValues *
prm_catalog_execute(const char *sql, PrmParameters *parameters, PrmView view);
extern Oid prm_catalog_relation(const char *name);

extern void prm_set_locally(const char *name, const char *value);
extern int prm_pin_formats(void);
extern int prm_pin_settings(void);
extern int prm_prefer_built_ins(void);
extern void prm_unpin_settings(int level);

#endif /* PRM_SQL_H */
