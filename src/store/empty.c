/*
 * empty.c
 *	  Emptying a model's tables, and no others.
 *
 * TRUNCATE refuses a table that an outside foreign key points to, even if no
 * row uses the key.  Such a table is "pinned", with all that it references, and
 * loses its rows one by one instead, which fires no trigger.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/heap.h"
#include "catalog/partition.h"
#include "commands/tablecmds.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "model/graph.h"
#include "store/citus.h"
#include "store/names.h"
#include "store/populate.h"

/* Like the server's own key checks, this sees all rows, whoever asks. */
static bool
key_is_used_locally(Relation rel, const ForeignKeyCacheInfo *key)
{
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	TableScanDesc scan = table_beginscan(rel, snapshot, 0, NULL);
	TupleTableSlot *slot = table_slot_create(rel, NULL);
	bool used = false;

	while (!used && table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		CHECK_FOR_INTERRUPTS();
		used = true;
		for (int i = 0; key != NULL && i < key->nkeys; i++)
			used &= !slot_attisnull(slot, key->conkey[i]);
	}
	ExecDropSingleTupleTableSlot(slot);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
	return used;
}

/*
 * Whether a row has no null in the key, or with no key, whether there is one.
 */
static bool
key_is_used(Relation rel, const ForeignKeyCacheInfo *key)
{
	if (!prm_is_distributed(RelationGetRelid(rel)))
		return key_is_used_locally(rel, key);
	return prm_distributed_has_row(RelationGetRelid(rel),
								   key != NULL ? key->conkey : NULL,
								   key != NULL ? key->nkeys : 0);
}

/* A foreign partition counts as having rows. */
bool
prm_has_rows(const PrmTable *table)
{
	bool found = false;
	ListCell *cell;

	foreach (cell, table->family)
	{
		Relation rel = table_open(lfirst_oid(cell), NoLock);

		found |= rel->rd_rel->relkind == RELKIND_RELATION
					 ? key_is_used(rel, NULL)
					 : rel->rd_rel->relkind == RELKIND_FOREIGN_TABLE;
		table_close(rel, NoLock);
	}
	return found;
}

/* Pin the tables that this one references. */
static void
pin_referenced(const PrmModel *model, const PrmTable *tables, Oid relid,
			   PrmIntList *pinned)
{
	Relation rel = table_open(relid, AccessShareLock);
	ListCell *cell;

	foreach (cell, RelationGetFKeyList(rel))
	{
		const ForeignKeyCacheInfo *key = lfirst(cell);
		int target = prm_find_table(model, tables, key->confrelid);

		if (target >= 0 && prm_list_find(pinned, target) < 0)
			prm_list_append(pinned, target);
	}
	table_close(rel, NoLock);
}

static PrmIntList
find_pinned(const PrmModel *model, const PrmTable *tables)
{
	PrmIntList pinned = {0};
	List *relids = NIL;
	ListCell *cell;

	for (int c = 0; c < model->n_classes; c++)
		relids = list_concat(relids, tables[c].family);
	foreach (cell, heap_truncate_find_FKs(relids))
		pin_referenced(model, tables, lfirst_oid(cell), &pinned);
	for (int i = 0; i < pinned.n; i++)
		foreach (cell, tables[pinned.items[i]].family)
			pin_referenced(model, tables, lfirst_oid(cell), &pinned);
	return pinned;
}

/* A user may have attached the table to a partitioned one. */
static bool
key_reaches(const ForeignKeyCacheInfo *key, const PrmTable *table)
{
	return list_member_oid(table->family, key->confrelid) ||
		   (get_rel_relispartition(table->relid) &&
			list_member_oid(get_partition_ancestors(table->relid),
							key->confrelid));
}

static void
refuse_references_from(Relation rel, const PrmTable *table)
{
	ListCell *cell;

	foreach (cell, copyObjectImpl(RelationGetFKeyList(rel)))
	{
		const ForeignKeyCacheInfo *key = lfirst(cell);

		if (key_reaches(key, table) && key_is_used(rel, key))
			ereport(
				ERROR, errcode(ERRCODE_FOREIGN_KEY_VIOLATION),
				errmsg(
					"cannot replace the rows of table %s because rows of table %s reference them",
					table->name, prm_relation_name(RelationGetRelid(rel))),
				errhint("Delete those rows, or drop constraint \"%s\".",
						get_constraint_name(key->conoid)));
	}
}

/*
 * No row of another table may reference a pinned one.  A new reference from
 * another session would have to lock its target, so our locks keep that true.
 */
static void
refuse_references(const PrmTable *tables, const PrmIntList *pinned)
{
	List *relids = NIL;
	ListCell *cell;

	for (int i = 0; i < pinned->n; i++)
		relids = list_concat(relids, tables[pinned->items[i]].family);
	foreach (cell, heap_truncate_find_FKs(relids))
	{
		Relation rel = table_open(lfirst_oid(cell), AccessShareLock);

		/* Partitions hold the rows, and have keys of their own. */
		if (rel->rd_rel->relkind == RELKIND_RELATION)
			for (int i = 0; i < pinned->n; i++)
				refuse_references_from(rel, &tables[pinned->items[i]]);
		table_close(rel, NoLock);
	}
}

/*
 * DELETE would check every foreign key for every row, each time with a scan of
 * the referencing table.  All those are emptied too, or known to be unused.
 */
static void
delete_rows(Oid relid)
{
	Relation rel = table_open(relid, NoLock);
	Snapshot snapshot;
	TableScanDesc scan;
	TupleTableSlot *slot;

	CheckTableNotInUse(rel, "prm_populate()");
	CheckCmdReplicaIdentity(rel, CMD_DELETE);

	snapshot = RegisterSnapshot(GetLatestSnapshot());
	scan = table_beginscan(rel, snapshot, 0, NULL);
	slot = table_slot_create(rel, NULL);
	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		CHECK_FOR_INTERRUPTS();
		simple_table_tuple_delete(rel, &slot->tts_tid, snapshot);
	}
	ExecDropSingleTupleTableSlot(slot);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
	table_close(rel, NoLock);
}

/* Shards check their keys, so the tables that reference go first. */
static void
delete_pinned(const PrmModel *model, const PrmTable *tables,
			  const PrmIntList *pinned)
{
	PrmComponents order = prm_graph_components(prm_slot_graph(model));
	ListCell *cell;

	for (int i = model->n_classes - 1; i >= 0; i--)
	{
		const PrmTable *table = &tables[order.nodes[i]];

		if (prm_list_find(pinned, order.nodes[i]) < 0)
			continue;
		if (table->distributed)
			prm_execute(psprintf("DELETE FROM %s", table->own_rows));
		else
			foreach (cell, table->family)
				if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_RELATION)
					delete_rows(lfirst_oid(cell));
	}
}

/* The tables must be locked exclusively. */
void
prm_empty_tables(const PrmModel *model, const PrmTable *tables)
{
	PrmIntList pinned = find_pinned(model, tables);
	StringInfoData names;

	initStringInfo(&names);
	for (int c = 0; c < model->n_classes; c++)
		if (prm_list_find(&pinned, c) < 0)
			appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
							 tables[c].own_rows);
	if (names.len > 0)
		prm_execute(psprintf("TRUNCATE %s", names.data));

	/* Not before the TRUNCATE, whose triggers can add references. */
	refuse_references(tables, &pinned);
	delete_pinned(model, tables, &pinned);
	CommandCounterIncrement();
}
