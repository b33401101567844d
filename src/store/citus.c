/*
 * citus.c
 *	  Tables whose rows Citus keeps elsewhere.
 *
 * Such a table is a local shell, and only statements reach its shards.  Tuples
 * put into the shell would be invisible, and a scan of it finds nothing, or
 * what it held before it was distributed.  No header or symbol of Citus is
 * used.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "store/citus.h"
#include "store/names.h"

static Oid
citus_relation(const char *name)
{
	return get_relname_relid(name, PG_CATALOG_NAMESPACE);
}

/*
 * Reference tables count too, as do local ones that Citus manages.  The
 * snapshot is the latest, since the table may have been distributed after the
 * caller's.
 */
bool
prm_is_distributed(Oid relid)
{
	Oid list = citus_relation("pg_dist_partition");
	Oid index = citus_relation("pg_dist_partition_logical_relid_index");
	Relation rel;
	Snapshot snapshot;
	ScanKeyData key;
	SysScanDesc scan;
	bool found;

	if (!OidIsValid(list))
		return false;

	rel = table_open(list, AccessShareLock);
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	ScanKeyInit(&key, get_attnum(list, "logicalrelid"), BTEqualStrategyNumber,
				F_OIDEQ, ObjectIdGetDatum(relid));
	scan = systable_beginscan(rel, index, OidIsValid(index), snapshot, 1, &key);
	found = HeapTupleIsValid(systable_getnext(scan));
	systable_endscan(scan);
	UnregisterSnapshot(snapshot);
	table_close(rel, AccessShareLock);
	return found;
}

/*
 * A coordinator can hold shards, beside their tables and hidden from users.
 * Citus would wait for our lock on one, in another backend and for ever.
 */
bool
prm_is_shard(Oid relid)
{
	if (!OidIsValid(citus_relation("pg_dist_shard")))
		return false;
	return prm_query_texts(psprintf(
			   "SELECT true WHERE pg_catalog.relation_is_a_known_shard('%u')",
			   relid)) != NIL;
}

/*
 * Citus makes a table anew when it distributes one that a foreign key ties to
 * it, and drops the old one or turns it into a shard.  So a distributed table
 * of the right name takes the place of the one in the catalog.
 */
void
prm_follow_distributed(const PrmStored *stored)
{
	if (!OidIsValid(citus_relation("pg_dist_partition")))
		return;
	for (int c = 0; c < stored->model->n_classes; c++)
	{
		const RangeVar *name = prm_expected_name(stored, c);
		Oid relid = get_relname_relid(
			name->relname, get_namespace_oid(name->schemaname, true));

		if (relid != stored->relations[c] && prm_is_distributed(relid))
			stored->relations[c] = relid;
	}
}

static void
set_for_transaction(const char *name, const char *value)
{
	set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_LOCAL,
					  true, 0, false);
}

/*
 * Citus refuses to change a reference table after parallel access to one that
 * references it, and to run ANALYZE after it has touched the coordinator's own
 * shards without a connection.  Later statements must use the same connections
 * to see the new rows, so this lasts until the transaction ends.
 */
void
prm_use_one_connection_per_node(void)
{
	set_for_transaction("citus.multi_shard_modify_mode", "sequential");
	set_for_transaction("citus.enable_local_execution", "off");
}

/* Whether a row has no null in these columns.  This needs the right to read. */
bool
prm_distributed_has_row(Oid relid, const AttrNumber *not_null, int n_not_null)
{
	StringInfo sql = makeStringInfo();
	int level;
	bool found;

	appendStringInfo(sql, "SELECT true FROM %s", prm_relation_name(relid));
	for (int i = 0; i < n_not_null; i++)
		appendStringInfo(
			sql, " %s %s IS NOT NULL", i > 0 ? "AND" : "WHERE",
			quote_identifier(get_attname(relid, not_null[i], false)));
	appendStringInfoString(sql, " LIMIT 1");

	prm_use_one_connection_per_node();
	level = NewGUCNestLevel();

	/* An error is better than to overlook rows that are about to go. */
	prm_set_locally("row_security", "off");
	PushActiveSnapshot(GetLatestSnapshot());
	found = prm_query_texts(sql->data) != NIL;
	PopActiveSnapshot();
	prm_unpin_settings(level);
	return found;
}
