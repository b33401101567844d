/*
 * locks.c
 *	  Refusing work that would overflow the shared lock table.
 *
 * The server's own error comes late, and while the table is full other
 * sessions fail too.
 */
#include "postgres.h"

#include <math.h>

#include "access/twophase.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_type.h"
#include "storage/lock.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/facts.h"
#include "store/locks.h"
#include "store/names.h"

/*
 * The table holds more than its nominal size.  The server sets aside room for
 * two holders of each lock, and a tenth more, which with one holder each is
 * over 1.4 times as many locks.  But it hands that room out in batches, and
 * some hundreds are lost to those that are half used.
 */
#define LOCKS_PER_NOMINAL 1.4
#define LOCKS_LOST 600

/* What any call takes on catalogs. */
#define LOCKS_OF_CALL 20

/* A table, its row type, its primary key and that key's index. */
#define LOCKS_OF_NEW_TABLE 4

/* A TOAST table and its index. */
#define LOCKS_OF_TOAST 2

/* What belongs to some tables, and has a lock of its own. */
typedef struct Objects
{
	int64 n_tables;
	int64 n_relations; /* the tables, with their indexes and TOAST tables */
	int64 n_constraints;
	int64 n_triggers;
} Objects;

static Objects
count_objects(const List *relids)
{
	Datum *oids = prm_array(Datum, list_length(relids));
	PrmParameters parameters = {0};
	PrmRowValues *row;

	for (int i = 0; i < list_length(relids); i++)
		oids[i] = ObjectIdGetDatum(list_nth_oid(relids, i));
	prm_bind(&parameters, OIDARRAYOID,
			 PointerGetDatum(construct_array(oids, list_length(relids), OIDOID,
											 sizeof(Oid), true, TYPALIGN_INT)));
	row = prm_catalog_execute(
		"SELECT (SELECT count(*) FROM pg_index WHERE indrelid = ANY ($1)),"
		" (SELECT count(*) FROM pg_class WHERE oid = ANY ($1) AND reltoastrelid <> 0),"
		" (SELECT count(*) FROM pg_constraint WHERE conrelid = ANY ($1)),"
		" (SELECT count(*) FROM pg_trigger WHERE tgrelid = ANY ($1))",
		&parameters, PRM_AS_OF_NOW);
	return (Objects){
		.n_tables = list_length(relids),
		.n_relations = list_length(relids) + DatumGetInt64(row->values[0]) +
					   DatumGetInt64(row->values[1]) * LOCKS_OF_TOAST,
		.n_constraints = DatumGetInt64(row->values[2]),
		.n_triggers = DatumGetInt64(row->values[3]),
	};
}

static Objects
count_objects_of(const PrmModel *model, const PrmTable *tables)
{
	List *relids = NIL;

	for (int c = 0; c < model->n_classes; c++)
		relids = list_concat(relids, tables[c].family);
	return count_objects(relids);
}

/* Dropping also locks each table's row type and the array type of that. */
static int64
locks_to_drop(const PrmStored *stored)
{
	List *relids = NIL;
	Objects objects;

	if (stored == NULL)
		return 0;
	for (int c = 0; c < stored->model->n_classes; c++)
		if (prm_table_is_in_place(stored, c))
			relids = list_concat(
				relids, prm_table_family(stored->relations[c], NoLock));
	objects = count_objects(relids);
	return objects.n_relations + 2 * objects.n_tables + objects.n_constraints +
		   objects.n_triggers;
}

static bool
can_be_toasted(const char *type_name)
{
	Oid type;
	int32 typmod;

	prm_parse_type(type_name, &type, &typmod);
	return TypeIsToastable(type);
}

/* It errs on the safe side: short values of such a type need no TOAST table. */
static bool
needs_toast(const PrmModel *model, const PrmClass *cls)
{
	for (int k = 0; k < cls->n_keys; k++)
		if (can_be_toasted(cls->keys[k].type))
			return true;
	for (int a = 0; a < cls->n_attributes; a++)
		if (can_be_toasted(model->attributes[cls->first_attribute + a].type))
			return true;
	return false;
}

/* The least max_locks_per_transaction that makes room for so many. */
static double
setting_for(int64 n_locks)
{
	double nominal = Min((double) n_locks,
						 (double) (n_locks + LOCKS_LOST) / LOCKS_PER_NOMINAL);

	return ceil(nominal / (MaxBackends + max_prepared_xacts));
}

/*
 * The transaction may hold the locks of "n_existing" objects already, but not
 * those of "n_new" ones.
 */
static void
require_locks(const char *action, int n_classes, int64 n_existing, int64 n_new)
{
	int64 n_own = 0;
	int64 n_others = 0;
	double setting;
	LockData *locks;

	/* This much is any transaction's share, and looking stalls all sessions. */
	if (n_existing + n_new <= max_locks_per_xact)
		return;

	locks = GetLockStatusData();
	for (int i = 0; i < locks->nelements; i++)
	{
		if (locks->locks[i].fastpath)
			continue;
		if (locks->locks[i].pid == MyProcPid)
			n_own++;
		else
			n_others++;
	}

	setting =
		setting_for(n_others + Max(n_own, n_existing) + n_new + LOCKS_OF_CALL);
	if (setting > max_locks_per_xact)
		ereport(
			ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("cannot %s %d classes in one transaction", action,
				   n_classes),
			errdetail(
				"That takes about %lld locks, more than the server has free.",
				(long long) (n_existing + n_new)),
			errhint(
				"Raise max_locks_per_transaction to %.0f. To remove a model without that, drop its tables in several transactions first.",
				setting));
}

/* The least that a connected schema takes, for before it is drawn. */
void
prm_require_locks_to_draw(int n_classes)
{
	require_locks("create", n_classes, 0,
				  (int64) n_classes * LOCKS_OF_NEW_TABLE + n_classes - 1);
}

/* The model must be laid out, and its types resolved. */
void
prm_require_locks_to_create(const PrmModel *model, bool index_fks,
							const PrmStored *replaced)
{
	int64 n_locks = (int64) model->n_slots * (index_fks ? 2 : 1);
	MemoryContext outer = prm_scratch_begin();
	int level = prm_pin_settings();

	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];

		CHECK_FOR_INTERRUPTS();
		n_locks += LOCKS_OF_NEW_TABLE + 2 * cls->n_uniques +
				   (needs_toast(model, cls) ? LOCKS_OF_TOAST : 0);
	}
	prm_unpin_settings(level);
	prm_scratch_end(outer);
	require_locks(replaced != NULL ? "replace a model by" : "create",
				  model->n_classes, locks_to_drop(replaced), n_locks);
}

void
prm_require_locks_to_clone(const PrmModel *model, const PrmTable *tables,
						   const PrmStored *replaced)
{
	Objects objects = count_objects_of(model, tables);

	require_locks(
		"clone", model->n_classes, objects.n_tables + locks_to_drop(replaced),
		objects.n_relations + objects.n_tables + objects.n_constraints);
}

void
prm_require_locks_to_fill(const PrmModel *model, const PrmTable *tables)
{
	require_locks("fill", model->n_classes,
				  count_objects_of(model, tables).n_relations, 0);
}

void
prm_require_locks_to_drop(const PrmStored *stored)
{
	require_locks("drop", stored->model->n_classes, locks_to_drop(stored), 0);
}
