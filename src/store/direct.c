/*
 * direct.c
 *	  The direct write path: rows in bulk, then the indexes.
 *
 * It skips the executor, so it is only for tables where that would do nothing
 * but check keys and NOT NULL.  Foreign keys hold by construction, a unique
 * index is checked as it is built, and NOT NULL batch by batch.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/pg_trigger.h"
#include "commands/tablecmds.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/typcache.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/pages.h"
#include "store/populate.h"
#include "store/values.h"

/* Rows per call of table_multi_insert(), as in COPY. */
#define ROWS_PER_INSERT 1000

struct PrmDirect
{
	const PrmTable *table;
	Relation rel;
	PrmPages *pages; /* NULL if the table's access method takes the rows */
	int options;
	List *indexes; /* to build afterwards */
	double n_rows;
};

static bool
is_slot(const PrmModel *model, const PrmTable *tables, const PrmTable *table,
		const ForeignKeyCacheInfo *key)
{
	for (int s = 0; s < table->cls->n_slots; s++)
	{
		const PrmSlot *slot = &model->slots[table->cls->first_slot + s];
		const PrmTable *target = &tables[slot->target];
		bool same =
			key->confrelid == target->relid && key->nkeys == slot->columns.n;

		for (int i = 0; same && i < key->nkeys; i++)
			same = key->conkey[i] ==
					   table->columns[slot->columns.keys[i]].attnum &&
				   key->confkey[i] ==
					   target->columns[slot->referenced.keys[i]].attnum;
		if (same)
			return true;
	}
	return false;
}

static bool
has_insert_triggers(Relation rel)
{
	for (int i = 0; rel->trigdesc != NULL && i < rel->trigdesc->numtriggers;
		 i++)
	{
		const Trigger *trigger = &rel->trigdesc->triggers[i];

		if (TRIGGER_FOR_INSERT(trigger->tgtype) &&
			!(trigger->tgisinternal &&
			  RI_FKey_trigger_type(trigger->tgfoid) == RI_TRIGGER_FK))
			return true;
	}
	return false;
}

/* Whether all columns are the model's, and no domain could refuse a null. */
static bool
columns_are_plain(Relation rel, const PrmTable *table)
{
	int n_columns = 0;

	for (int i = 0; i < RelationGetNumberOfAttributes(rel); i++)
		n_columns += !TupleDescAttr(RelationGetDescr(rel), i)->attisdropped;
	for (int i = 0; i < table->n_columns; i++)
		if (prm_column_can_be_null(table, i) &&
			DomainHasConstraints(table->columns[i].type))
			return false;
	return n_columns == table->n_columns;
}

/* Whether the class's table is plain, provided that all it references are. */
bool
prm_direct_is_safe(const PrmModel *model, const PrmTable *tables, int cls)
{
	const PrmTable *table = &tables[cls];
	Relation rel = prm_open_for_values(table);
	ListCell *cell;
	bool safe = rel->rd_rel->relkind == RELKIND_RELATION &&
				!table->distributed && !rel->rd_rel->relispartition &&
				rel->rd_rel->relchecks == 0 && rel->rd_rules == NULL &&
				!rel->rd_rel->relrowsecurity && !has_insert_triggers(rel) &&
				columns_are_plain(rel, table) && prm_owns_table(table->relid);

	foreach (cell, RelationGetFKeyList(rel))
		safe &= is_slot(model, tables, table, lfirst(cell));
	table_close(rel, NoLock);
	return safe;
}

/*
 * The table must have been emptied.  "runs_user_code" says whether any can run
 * before the finish.
 */
PrmDirect *
prm_direct_begin(const PrmTable *table, bool runs_user_code)
{
	PrmDirect *direct = prm_array0(PrmDirect, 1);

	direct->table = table;
	direct->rel = prm_open_for_values(table);
	CheckTableNotInUse(direct->rel, "prm_populate()");
	direct->indexes = RelationGetIndexList(direct->rel);
	direct->pages = runs_user_code ? NULL : prm_pages_begin(direct->rel, table);
	if (direct->pages != NULL)
		direct->indexes =
			list_delete_oid(direct->indexes, prm_pages_index(direct->pages));
	if (prm_has_new_storage(direct->rel))
		direct->options = TABLE_INSERT_FROZEN | TABLE_INSERT_SKIP_FSM;

	ereport(DEBUG1,
			errmsg_internal("writing table %s directly, as %s", table->name,
							direct->pages != NULL ? "pages" : "tuples"));
	return direct;
}

/* The number of indexes that will be built from the loaded table. */
int
prm_direct_sorts(const PrmDirect *direct)
{
	return list_length(direct->indexes);
}

static void
check_not_null(const PrmDirect *direct, const PrmBatch *batch)
{
	for (int i = 0; i < direct->table->n_columns; i++)
	{
		const PrmColumn *column = &direct->table->columns[i];

		if (TupleDescAttr(RelationGetDescr(direct->rel), column->attnum - 1)
				->attnotnull &&
			memchr(batch->nulls[i], true, batch->n_rows) != NULL)
			ereport(
				ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg(
					"null value in column \"%s\" of table %s violates not-null constraint",
					column->name, direct->table->name),
				errtablecol(direct->rel, column->attnum));
	}
}

static void
store_row(const PrmTable *table, const PrmBatch *batch, int row,
		  TupleTableSlot *slot)
{
	ExecClearTuple(slot);
	memset(slot->tts_isnull, true,
		   slot->tts_tupleDescriptor->natts * sizeof(bool));
	for (int i = 0; i < table->n_columns; i++)
	{
		slot->tts_values[table->columns[i].attnum - 1] = batch->values[i][row];
		slot->tts_isnull[table->columns[i].attnum - 1] = batch->nulls[i][row];
	}
	ExecStoreVirtualTuple(slot);
}

static void
insert_tuples(const PrmDirect *direct, const PrmBatch *batch,
			  BulkInsertState state)
{
	MemoryContext outer = prm_scratch_begin();
	TupleDesc desc = CreateTupleDescCopy(RelationGetDescr(direct->rel));
	TupleTableSlot *slots[ROWS_PER_INSERT];
	int n_slots = Min(batch->n_rows, ROWS_PER_INSERT);

	/*
	 * The descriptor is a copy, so the slots hold no pins and need no release.
	 */
	for (int i = 0; i < n_slots; i++)
		slots[i] =
			MakeSingleTupleTableSlot(desc, table_slot_callbacks(direct->rel));

	for (int first = 0; first < batch->n_rows; first += n_slots)
	{
		int n = Min(n_slots, batch->n_rows - first);

		for (int i = 0; i < n; i++)
			store_row(direct->table, batch, first + i, slots[i]);
		table_multi_insert(direct->rel, slots, n, GetCurrentCommandId(true),
						   direct->options, state);
	}
	prm_scratch_end(outer);
}

/*
 * Consecutive batches should share the state: the server may extend the table
 * ahead of need, and pages that the state forgets stay empty.
 */
void
prm_direct_write(PrmDirect *direct, const PrmBatch *batch,
				 BulkInsertState state)
{
	if (direct->pages != NULL)
		prm_pages_write(direct->pages, batch);
	else
	{
		check_not_null(direct, batch);
		insert_tuples(direct, batch, state);
	}
	direct->n_rows += batch->n_rows;
}

/* Complete the table's files, and close it. */
void
prm_direct_finish(PrmDirect *direct)
{
	if (direct->pages != NULL)
		prm_pages_finish(direct->pages);
	else
		table_finish_bulk_insert(direct->rel, direct->options);
	table_close(direct->rel, NoLock);
}

/* An index can run user code, so all tables must be finished first. */
void
prm_direct_build_indexes(const PrmDirect *direct, PrmProgress *progress)
{
	ReindexParams parameters = {0};
	ListCell *cell;

	foreach (cell, direct->indexes)
	{
		CommandCounterIncrement();
		PushActiveSnapshot(GetTransactionSnapshot());
		prm_reindex(lfirst_oid(cell), false,
					get_rel_persistence(direct->table->relid), &parameters);
		PopActiveSnapshot();
		prm_progress_advance(progress, direct->n_rows);
	}
	CommandCounterIncrement();
}

/* As ALTER TABLE does it. */
static void
validate_foreign_key(const PrmTable *table, Relation rel,
					 const ForeignKeyCacheInfo *key)
{
	Relation target = table_open(key->confrelid, NoLock);
	Trigger trigger = {
		.tgname = get_constraint_name(key->conoid),
		.tgenabled = TRIGGER_FIRES_ON_ORIGIN,
		.tgisinternal = true,
		.tgconstrrelid = key->confrelid,
		.tgconstrindid = get_constraint_index(key->conoid),
		.tgconstraint = key->conoid,
	};

	if (!RI_Initial_Check(&trigger, rel, target))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"permission denied to validate constraint \"%s\" of table %s",
				trigger.tgname, table->name));
	table_close(target, NoLock);
}

/* The checks that have to wait until all tables have their indexes. */
void
prm_direct_validate(const PrmDirect *direct)
{
	Relation rel = table_open(direct->table->relid, NoLock);
	ListCell *cell;

	/*
	 * No index has seen an insertion, so none has looked for serializable
	 * readers.  Its rebuilding has moved their predicate locks to the table.
	 */
	CheckForSerializableConflictIn(rel, NULL, InvalidBlockNumber);

	/*
	 * Adopted keys hold only as far as the model knows their types' notions of
	 * equality.
	 */
	if (!prm_has_plain_keys(direct->table->cls))
		foreach (cell, copyObjectImpl(RelationGetFKeyList(rel)))
			validate_foreign_key(direct->table, rel, lfirst(cell));
	table_close(rel, NoLock);
}
