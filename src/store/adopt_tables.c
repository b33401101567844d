/*
 * adopt_tables.c
 *	  Which tables are adopted, in what order, and under what names.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/table.h"
#include "catalog/catalog.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "store/adopt.h"
#include "store/citus.h"

/* Why the relation cannot be adopted, as a hint; NULL if it can. */
static const char *
obstacle_to(Oid relid)
{
	char kind = get_rel_relkind(relid);

	if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
		return "Only tables can be adopted.";
	if (get_rel_relispartition(relid))
		return "Adopt its partitioned table instead.";
	if (get_rel_persistence(relid) == RELPERSISTENCE_TEMP)
		return "A model would outlive a temporary table.";
	if (relid < FirstNormalObjectId ||
		OidIsValid(getExtensionOfObject(RelationRelationId, relid)))
		return "It belongs to the system or to an extension.";
	if (prm_is_shard(relid))
		return "Adopt its distributed table instead.";
	return NULL;
}

void
prm_check_adoptable(Oid relid)
{
	if (get_rel_name(relid) == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", relid));
	if (obstacle_to(relid) != NULL)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot adopt relation \"%s\"", get_rel_name(relid)),
				errhint("%s", obstacle_to(relid)));
}

List *
prm_tables_in_schemas(const List *schemas)
{
	Relation classes = table_open(RelationRelationId, AccessShareLock);
	List *relids = NIL;
	ListCell *cell;

	foreach (cell, schemas)
	{
		ScanKeyData key;
		TableScanDesc scan;
		HeapTuple tuple;

		ScanKeyInit(
			&key, Anum_pg_class_relnamespace, BTEqualStrategyNumber, F_OIDEQ,
			ObjectIdGetDatum(LookupExplicitNamespace(lfirst(cell), false)));
		scan = table_beginscan_catalog(classes, 1, &key);
		while ((tuple = heap_getnext(scan, ForwardScanDirection)) != NULL)
			if (obstacle_to(((Form_pg_class) GETSTRUCT(tuple))->oid) == NULL)
				relids = lappend_oid(relids,
									 ((Form_pg_class) GETSTRUCT(tuple))->oid);
		table_endscan(scan);
	}
	table_close(classes, AccessShareLock);
	return relids;
}

/*
 * A table that was dropped meanwhile sorts first, and fails when it is opened.
 */
static int
compare_names(const ListCell *a, const ListCell *b)
{
	const char *names[2][2];

	for (int i = 0; i < 2; i++)
	{
		Oid relid = lfirst_oid(i == 0 ? a : b);

		names[i][0] = get_namespace_name(get_rel_namespace(relid));
		names[i][1] = get_rel_name(relid);
	}
	for (int part = 0; part < 2; part++)
	{
		int comparison = strcmp(names[0][part] ? names[0][part] : "",
								names[1][part] ? names[1][part] : "");

		if (comparison != 0)
			return comparison;
	}
	return 0;
}

/* Each table once, by name, so that the model does not depend on OIDs. */
List *
prm_order_tables(const List *relids)
{
	List *ordered = list_copy(relids);

	list_sort(ordered, list_oid_cmp);
	list_deduplicate_oid(ordered);
	list_sort(ordered, compare_names);
	return ordered;
}

static bool
another_is_named(const List *relids, Oid relid, const char *name)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, relids)
	{
		char *other = get_rel_name(lfirst_oid(cell));
		bool same = lfirst_oid(cell) != relid && strcmp(other, name) == 0;

		pfree(other);
		if (same)
			return true;
	}
	return false;
}

/*
 * The table's name, or "schema.table" if another has it too. All must be
 * locked.
 */
char *
prm_class_name(const List *relids, Oid relid)
{
	char *name = get_rel_name(relid);
	int position = 0;

	if (!another_is_named(relids, relid, name))
		return name;
	name =
		psprintf("%s.%s", get_namespace_name(get_rel_namespace(relid)), name);
	if (strlen(name) < NAMEDATALEN && !another_is_named(relids, relid, name))
		return name;

	while (list_nth_oid(relids, position) != relid)
		position++;
	return psprintf("%.*s~%d",
					pg_mbcliplen(name, (int) strlen(name), NAMEDATALEN - 6),
					name, position + 1);
}
