/*
 * catalog.c
 *	  Models in the extension's tables, and who may use them.
 *
 * A model belongs to the owner of the schema that has its name, and the lock on
 * that schema is the model's lock.  Changes wait for one another and then read
 * the latest state, as DDL does; readers wait only for a drop.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/catalog.h"

/* The tables with rows of a model.  Dumps restore more easily without keys
 * between them. */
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
check_access(const char *name, Oid schema, PrmAccess access)
{
	if (prm_owns(NamespaceRelationId, schema))
		return;
	if (access == PRM_READ &&
		pg_class_aclcheck(prm_catalog_relation("prm_catalog_model"),
						  GetUserId(), ACL_SELECT) == ACLCHECK_OK)
		return;
	ereport(
		ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		errmsg("must be owner of model \"%s\"", name),
		errhint(
			"A model belongs to the owner of its schema. Choose another name with model => '...'."));
}

static bool
is_listed(const char *name)
{
	PrmParameters parameters = for_model(name);

	return prm_catalog_execute(
			   "SELECT true FROM @.prm_catalog_model WHERE model = $1",
			   &parameters, PRM_AS_OF_NOW) != NULL;
}

/*
 * Rights are checked before the wait, so that nobody can hold up another's
 * model, and after it, when the name may mean something else.
 */
static Oid
lock_model(const char *name, PrmAccess access)
{
	Oid locked = InvalidOid;

	for (;;)
	{
		Oid schema = get_namespace_oid(name, true);

		if (!OidIsValid(schema) || !is_listed(name))
			return InvalidOid;
		check_access(name, schema, access);
		if (schema == locked)
			return schema;
		LockDatabaseObject(NamespaceRelationId, schema, 0,
						   access == PRM_CHANGE ? ShareUpdateExclusiveLock
												: AccessShareLock);
		locked = schema;
	}
}

/* Lock and fetch a model, leaving its document unread; NULL if there is none.
 */
PrmStored *
prm_catalog_find(const char *name, PrmAccess access)
{
	PrmParameters parameters = for_model(name);
	PrmStored *stored = palloc0(sizeof(PrmStored));
	PrmRowValues *row;
	ArrayType *relations;

	stored->name = name;
	stored->schema = lock_model(name, access);
	if (!OidIsValid(stored->schema))
		return NULL;

	row = prm_catalog_execute(
		"SELECT document, ARRAY(SELECT relation::oid FROM @.prm_catalog_class"
		" WHERE model = $1 ORDER BY class_number), origin = 'adopted'"
		" FROM @.prm_catalog_model WHERE model = $1",
		&parameters, access == PRM_CHANGE ? PRM_AS_OF_NOW : PRM_AS_OF_SNAPSHOT);
	if (row == NULL)
		return NULL;
	relations = DatumGetArrayTypeP(row->values[1]);
	stored->adopted = DatumGetBool(row->values[2]);
	stored->document = DatumGetJsonbP(row->values[0]);
	stored->relations = (Oid *) ARR_DATA_PTR(relations);
	stored->n_relations =
		ArrayGetNItems(ARR_NDIM(relations), ARR_DIMS(relations));
	return stored;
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

void
prm_catalog_insert(const PrmStored *stored, const char *origin, PrmDrawn drawn,
				   int64 seed)
{
	int n_classes = stored->model->n_classes;
	Datum *relations = prm_array(Datum, n_classes);
	PrmParameters parameters = for_definition(stored, drawn, seed);

	for (int c = 0; c < n_classes; c++)
		relations[c] = ObjectIdGetDatum(stored->relations[c]);
	prm_bind_text(&parameters, origin);
	prm_bind(&parameters, OIDARRAYOID,
			 PointerGetDatum(construct_array(relations, n_classes, OIDOID,
											 sizeof(Oid), true, TYPALIGN_INT)));

	prm_catalog_forget(stored->name);
	prm_catalog_execute(
		"WITH classes AS (INSERT INTO @.prm_catalog_class (model, relation, class_number)"
		" SELECT $1, * FROM unnest($7) WITH ORDINALITY)"
		" INSERT INTO @.prm_catalog_model (model, document, schema_seed, dependency_seed, seed, origin)"
		" VALUES ($1, $2, $3, $4, $5, $6)",
		&parameters, PRM_AS_OF_NOW);
}

/* Store new parents or CPDs.  A seed stays on record for what it still
 * explains. */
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
	prm_catalog_execute(
		"WITH sizes AS (UPDATE @.prm_catalog_class SET n_rows = $8[class_number] WHERE model = $1)"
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

	/* Let a change under the old name finish, or its rows would keep that name.
	 */
	LockDatabaseObject(NamespaceRelationId, get_namespace_oid(new_name, false),
					   0, ShareUpdateExclusiveLock);
	prm_catalog_forget(new_name);
	prm_bind_text(&parameters, new_name);
	for (Size i = 0; i < lengthof(catalog_tables); i++)
		prm_catalog_execute(
			psprintf("UPDATE @.%s SET model = $2 WHERE model = $1",
					 catalog_tables[i]),
			&parameters, PRM_AS_OF_NOW);
}
