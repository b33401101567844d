/*
 * catalog.c
 *	  Models in the extension's tables, and who may use them.
 *
 * A model belongs to the owner of the schema that has its name.  Changes take
 * turns by a lock on that schema, and then read the latest state.  Readers take
 * no lock on it: they see what the views would show under their snapshot.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "base/memory.h"
#include "store/catalog.h"

/* It conflicts with itself and with DROP SCHEMA, but not with CREATE TABLE. */
#define CHANGE_LOCK ShareUpdateExclusiveLock

/* Dumps restore more easily without foreign keys between these. */
static const char *const catalog_tables[] = {
	"prm_catalog_model",
	"prm_catalog_class",
	"prm_catalog_run",
	"prm_catalog_workload",
};

static PrmParameters
for_model(const char *name)
{
	PrmParameters parameters = {0};

	prm_bind_text(&parameters, name);
	return parameters;
}

static void
check_access(const PrmStored *stored, PrmAccess access)
{
	if (has_privs_of_role(GetUserId(), stored->owner))
		return;
	if (access != PRM_CHANGE &&
		pg_class_aclcheck(prm_catalog_relation("prm_catalog_model"),
						  GetUserId(), ACL_SELECT) == ACLCHECK_OK)
		return;
	ereport(
		ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		errmsg("must be owner of model \"%s\"", stored->name),
		errhint(
			"A model belongs to the owner of its schema. Choose another name with model => '...'."));
}

/*
 * One statement, so that the schema and the model go together.  A snapshot sees
 * two schemas of one name if its transaction has reused the name of one that
 * was dropped since, and the model is not the newer one's.
 */
static PrmStored *
fetch_model(const char *name, PrmView view)
{
	PrmParameters parameters = for_model(name);
	PrmRowValues *row = prm_catalog_execute(
		"SELECT n.oid, nspowner, origin = 'adopted', m.document, r.xmin,"
		" ARRAY(SELECT relation::oid FROM @.prm_catalog_class"
		"  WHERE model = $1 ORDER BY class_number)"
		" FROM @.prm_catalog_model m LEFT JOIN @.prm_catalog_run r USING (model)"
		" JOIN pg_namespace n ON nspname = $1"
		" WHERE model = $1 AND n.oid = ALL (SELECT oid FROM pg_namespace WHERE nspname = $1)",
		&parameters, view);
	PrmStored *stored;
	ArrayType *relations;

	if (row == NULL)
		return NULL;
	relations = DatumGetArrayTypeP(row->values[5]);
	stored = palloc(sizeof(PrmStored));
	*stored = (PrmStored){
		.name = name,
		.schema = DatumGetObjectId(row->values[0]),
		.owner = DatumGetObjectId(row->values[1]),
		.adopted = DatumGetBool(row->values[2]),
		.document = DatumGetJsonbP(row->values[3]),
		.populated_by = row->nulls[4] ? InvalidTransactionId
									  : DatumGetTransactionId(row->values[4]),
		.n_relations = ArrayGetNItems(ARR_NDIM(relations), ARR_DIMS(relations)),
		.relations = (Oid *) ARR_DATA_PTR(relations),
	};
	return stored;
}

/*
 * Rights are checked before the wait, so that nobody can hold up another's
 * model, and after it, when the name may mean something else.
 */
static PrmStored *
lock_model(const char *name)
{
	Oid locked = InvalidOid;

	for (;;)
	{
		PrmStored *stored = fetch_model(name, PRM_AS_OF_NOW);

		if (stored != NULL)
			check_access(stored, PRM_CHANGE);
		if (stored != NULL && stored->schema == locked)
			return stored;
		if (OidIsValid(locked))
			UnlockDatabaseObject(NamespaceRelationId, locked, 0, CHANGE_LOCK);
		if (stored == NULL)
			return NULL;

		pfree(stored->document);
		locked = stored->schema;
		LockDatabaseObject(NamespaceRelationId, locked, 0, CHANGE_LOCK);
	}
}

static void
concurrent_change(const char *name)
{
	ereport(
		ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		errmsg(
			"could not serialize access due to concurrent change of model \"%s\"",
			name));
}

/* The transactions that last changed each part of a model. */
static char *
last_writers(const char *name, PrmView view)
{
	PrmParameters parameters = for_model(name);
	PrmRowValues *row = prm_catalog_execute(
		"SELECT ROW((SELECT xmin FROM @.prm_catalog_model WHERE model = $1),"
		" (SELECT xmin FROM @.prm_catalog_run WHERE model = $1),"
		" (SELECT xmin FROM @.prm_catalog_workload WHERE model = $1))::text",
		&parameters, view);

	return TextDatumGetCString(row->values[0]);
}

/* Fetch a model, leaving its document unread; NULL if there is none. */
PrmStored *
prm_catalog_find(const char *name, PrmAccess access)
{
	PrmStored *stored;

	if (access != PRM_CHANGE)
	{
		stored = fetch_model(name, access == PRM_SHOW ? PRM_AS_OF_QUERY
													  : PRM_AS_OF_SNAPSHOT);
		if (stored != NULL)
			check_access(stored, access);
		return stored;
	}

	/* The snapshot would go on seeing the old rows beside those we write. */
	stored = lock_model(name);
	if (IsolationUsesXactSnapshot() &&
		strcmp(last_writers(name, PRM_AS_OF_SNAPSHOT),
			   last_writers(name, PRM_AS_OF_NOW)) != 0)
		concurrent_change(name);
	return stored;
}

/* Wait for others who are creating a model of this name, and hold them off. */
void
prm_catalog_lock_name(const char *name)
{
	LockDatabaseObject(
		prm_catalog_relation("prm_catalog_model"),
		hash_bytes((const unsigned char *) name, (int) strlen(name)), 0,
		ExclusiveLock);
}

/*
 * Lock a model's tables for reading, and return false if it was populated or
 * dropped after it was fetched.  No snapshot keeps the old rows, so a
 * transaction that cannot take a new one has to fail.
 */
bool
prm_catalog_hold_rows(const PrmStored *stored)
{
	PrmStored *latest;

	/* Reading the others is refused later. */
	for (int c = 0; c < stored->n_relations; c++)
	{
		Oid relid = stored->relations[c];
		bool missing = false;

		if (pg_class_aclcheck_ext(relid, GetUserId(), ACL_SELECT, &missing) ==
				ACLCHECK_OK ||
			(!missing &&
			 pg_attribute_aclcheck_all(relid, GetUserId(), ACL_SELECT,
									   ACLMASK_ANY) == ACLCHECK_OK))
			LockRelationOid(relid, AccessShareLock);
	}

	latest = fetch_model(stored->name, PRM_AS_OF_NOW);
	if (latest != NULL && latest->schema == stored->schema &&
		latest->populated_by == stored->populated_by)
	{
		pfree(latest->document);
		return true;
	}
	if (IsolationUsesXactSnapshot())
		concurrent_change(stored->name);
	return false;
}

/* The model's name, its document, and the seed for each PrmDrawn. */
static PrmParameters
for_definition(const PrmStored *stored, PrmDrawn drawn, int64 seed)
{
	PrmParameters parameters = for_model(stored->name);

	prm_bind(&parameters, JSONBOID, JsonbPGetDatum(stored->document));
	for (PrmDrawn stage = PRM_DREW_SCHEMA; stage < PRM_DREW_NOTHING; stage++)
	{
		if (drawn <= stage)
			prm_bind(&parameters, INT8OID, Int64GetDatum(seed));
		else
			prm_bind_null(&parameters, INT8OID);
	}
	return parameters;
}

static void
bind_relations(PrmParameters *parameters, const PrmStored *stored)
{
	int n_classes = stored->model->n_classes;
	Datum *relations = prm_array(Datum, n_classes);

	for (int c = 0; c < n_classes; c++)
		relations[c] = ObjectIdGetDatum(stored->relations[c]);
	prm_bind(parameters, OIDARRAYOID,
			 PointerGetDatum(construct_array(relations, n_classes, OIDOID,
											 sizeof(Oid), true, TYPALIGN_INT)));
}

void
prm_catalog_insert(const PrmStored *stored, const char *origin, PrmDrawn drawn,
				   int64 seed)
{
	PrmParameters parameters = for_definition(stored, drawn, seed);

	prm_bind_text(&parameters, origin);
	bind_relations(&parameters, stored);

	prm_catalog_forget(stored->name);
	prm_catalog_execute(
		"WITH classes AS (INSERT INTO @.prm_catalog_class (model, relation, class_number)"
		" SELECT $1, * FROM unnest($7) WITH ORDINALITY)"
		" INSERT INTO @.prm_catalog_model (model, document, schema_seed, dependency_seed, seed, origin)"
		" VALUES ($1, $2, $3, $4, $5, $6)",
		&parameters, PRM_AS_OF_NOW);
}

/* Store new parents or CPDs.  A seed stays for what it still explains. */
void
prm_catalog_update(const PrmStored *stored, PrmDrawn drawn, int64 seed)
{
	PrmParameters parameters = for_definition(stored, drawn, seed);

	prm_catalog_execute(
		"UPDATE @.prm_catalog_model SET document = $2,"
		" dependency_seed = coalesce($4, dependency_seed), seed = coalesce($5, seed)"
		" WHERE model = $1",
		&parameters, PRM_AS_OF_NOW);
}

void
prm_catalog_record_run(const PrmStored *stored, const PrmRun *run)
{
	int n_classes = stored->model->n_classes;
	Datum *n_rows = prm_array(Datum, n_classes);
	PrmParameters parameters = for_model(stored->name);

	prm_catalog_execute("DELETE FROM @.prm_catalog_run WHERE model = $1",
						&parameters, PRM_AS_OF_NOW);

	for (int c = 0; c < n_classes; c++)
		n_rows[c] = Int64GetDatum(run->n_rows[c]);
	prm_bind_text(&parameters, run->arguments);
	prm_bind(&parameters, INT8OID, Int64GetDatum(run->seed));
	prm_bind(&parameters, INT8OID, Int64GetDatum(run->skeleton_seed));
	prm_bind_text(&parameters, PRM_VERSION);
	prm_bind_text(&parameters, run->timings);
	prm_bind_text(&parameters,
				  psprintf("%016llx", (unsigned long long) run->fingerprint));
	prm_bind(
		&parameters, INT8ARRAYOID,
		PointerGetDatum(construct_array(n_rows, n_classes, INT8OID,
										sizeof(int64), true, TYPALIGN_DOUBLE)));

	/* Citus may have made the tables anew, and a dump needs their names. */
	bind_relations(&parameters, stored);
	prm_catalog_execute(
		"WITH sizes AS (UPDATE @.prm_catalog_class"
		" SET n_rows = $8[class_number], relation = $9[class_number] WHERE model = $1)"
		" INSERT INTO @.prm_catalog_run"
		" (model, arguments, seed, skeleton_seed, version, document, timings, fingerprint)"
		" SELECT model, $2::jsonb, $3, $4, $5, document, $6::jsonb, $7"
		" FROM @.prm_catalog_model WHERE model = $1",
		&parameters, PRM_AS_OF_NOW);
}

static void
forget_where(const char *condition, PrmParameters parameters)
{
	for (Size i = 0; i < lengthof(catalog_tables); i++)
		prm_catalog_execute(
			psprintf("DELETE FROM @.%s WHERE %s", catalog_tables[i], condition),
			&parameters, PRM_AS_OF_NOW);
}

void
prm_catalog_forget(const char *name)
{
	forget_where("model = $1", for_model(name));
}

/* For an sql_drop trigger. */
void
prm_catalog_forget_dropped(void)
{
	forget_where(
		"model IN (SELECT object_name FROM pg_event_trigger_dropped_objects() WHERE object_type = 'schema')",
		(PrmParameters){0});
}

/*
 * For a ddl_command_end trigger.  Rows can outlive their schema, in single-user
 * mode or a partial restore, and a new schema must not inherit them.
 */
void
prm_catalog_forget_created(void)
{
	forget_where(
		"model IN (SELECT nspname FROM pg_event_trigger_ddl_commands()"
		" JOIN pg_namespace ON oid = objid WHERE object_type = 'schema')",
		(PrmParameters){0});
}

void
prm_catalog_rename(const char *name, const char *new_name)
{
	PrmParameters parameters = for_model(name);

	/* Not every server has made a change under the old name finish. */
	LockDatabaseObject(NamespaceRelationId, get_namespace_oid(new_name, false),
					   0, CHANGE_LOCK);
	prm_catalog_forget(new_name);
	prm_bind_text(&parameters, new_name);
	for (Size i = 0; i < lengthof(catalog_tables); i++)
		prm_catalog_execute(
			psprintf("UPDATE @.%s SET model = $2 WHERE model = $1",
					 catalog_tables[i]),
			&parameters, PRM_AS_OF_NOW);
}
