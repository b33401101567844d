/*
 * ddl.h
 *	  Creating and dropping a model's schema and tables.
 */
#ifndef PRM_DDL_H
#define PRM_DDL_H

#include "store/catalog.h"

typedef struct PrmTableOptions
{
	bool index_fks;
	bool unlogged;
} PrmTableOptions;

extern PrmStored *prm_create_schema(const char *name, PrmModel *model,
									const PrmStored *replaced);
extern PrmStored *prm_create_tables(const char *name, PrmModel *model,
									const PrmTableOptions *options,
									const PrmStored *replaced);
extern void prm_drop_tables(const PrmStored *stored);

/* clone.c */
extern PrmStored *prm_clone_tables(const char *name, const PrmStored *source,
								   const PrmStored *replaced);

#endif /* PRM_DDL_H */
