/*
 * instance.h
 *	  A model's objects, as plain columns.
 *
 * An object is a row number within its class.  Keys' values are the business of
 * the table reader and writer alone.
 */
#ifndef PRM_INSTANCE_H
#define PRM_INSTANCE_H

#include "model/model.h"

typedef int32 PrmRow;

/* The link of a slot that is NULL. */
#define PRM_NO_ROW (-1)

/* Short of the type's limit, so that loops over blocks cannot overflow. */
#define PRM_MAX_ROWS 2000000000

/* Rows handled between two checks for interrupts; a block stays in cache. */
#define PRM_BLOCK_ROWS 4096

/* The keys of part i come after (i - 1) times this many. */
#define PRM_KEYS_PER_PART INT64CONST(1000000000000)

/* The ordinal of a key that is NULL. */
#define PRM_NULL_KEY (-1)

typedef struct PrmInstance
{
	const PrmModel *model;
	int part;		 /* from 1 */
	PrmRow *n_rows;	 /* per class */
	PrmRow **links;	 /* per slot, the row that each row references */
	PrmCode **codes; /* per attribute, each row's state */

	/* What else decides the stored values of a sampled instance. */
	int64 seed;
	PrmRow **ranks; /* per slot that a key counts within: earlier rows with the
					   same link */
	uint8 **
		variants; /* per class, which draw gives each row its values; or NULL */
} PrmInstance;

extern PrmInstance *prm_instance_create(const PrmModel *model, int part);
extern double prm_instance_memory(const PrmModel *model, const double *n_rows);
extern int64 prm_key_ordinal(const PrmInstance *instance, int cls, int key,
							 PrmRow row);
extern uint64 prm_instance_fingerprint(const PrmInstance *instance);
extern void prm_configurations(const PrmModel *model, const PrmAttribute *child,
							   const PrmCode *const *parent_codes, PrmRow first,
							   int n, int32 *configurations);

#endif /* PRM_INSTANCE_H */
