/*
 * populate.h
 *	  Replacing the rows of a model's tables.
 */
#ifndef PRM_POPULATE_H
#define PRM_POPULATE_H

#include "access/heapam.h"

#include "base/progress.h"
#include "store/table.h"

/*
 * Where the rows come from. A part may be asked for twice, and must not vary.
 */
typedef struct PrmSource
{
	bool tables_are_empty; /* then they are not even truncated */
	bool runs_user_code;   /* as it draws a part or makes a value */
	int first_part;
	int last_part;
	const double *expected_rows; /* per class, in all these parts */
	PrmInstance *(*draw)(int part, PrmProgress *progress, void *arg);
	void *arg;
} PrmSource;

/* populate.c */
extern void prm_replace_rows(const PrmModel *model, const PrmTable *tables,
							 const PrmSource *source, PrmProgress *progress,
							 PrmRun *run);

/* empty.c */
extern bool prm_has_rows(const PrmTable *table);
extern void prm_empty_tables(const PrmModel *model, const PrmTable *tables);

/* direct.c */
typedef struct PrmDirect PrmDirect;

extern bool prm_direct_is_safe(const PrmModel *model, const PrmTable *tables,
							   int cls);
extern PrmDirect *prm_direct_begin(const PrmTable *table, bool runs_user_code);
extern int prm_direct_sorts(const PrmDirect *direct);
extern void prm_direct_write(PrmDirect *direct, const PrmBatch *batch,
							 BulkInsertState state);
extern void prm_direct_finish(PrmDirect *direct);
extern void prm_direct_build_indexes(const PrmDirect *direct,
									 PrmProgress *progress);
extern void prm_direct_validate(const PrmDirect *direct);

/* sequences.c */
extern void prm_advance_sequences(const PrmTable *table,
								  const PrmInstance *instance);

/* checked.c */
extern void prm_checked_write(const PrmTable *const *tables,
							  const PrmBatch *batches, int n_tables);

#endif /* PRM_POPULATE_H */
