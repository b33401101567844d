/*
 * ddl.c
 *	  Creating and dropping a model's schema and tables, as the caller.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/ddl.h"
#include "store/facts.h"
#include "store/locks.h"
#include "store/names.h"

static void
create_table(const char *schema, const PrmModel *model, const PrmClass *cls,
			 bool unlogged)
{
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfo(&sql, "CREATE %sTABLE %s (\n", unlogged ? "UNLOGGED " : "",
					 quote_qualified_identifier(schema, cls->name));
	prm_write_columns(&sql, model, cls);
	appendStringInfoChar(&sql, ')');
	prm_execute(sql.data);
	pfree(sql.data);
}

static void
add_foreign_key(const char *schema, const PrmModel *model, const PrmSlot *slot,
				bool indexed)
{
	const char *table =
		quote_qualified_identifier(schema, model->classes[slot->owner].name);
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfo(&sql, "ALTER TABLE %s ADD ", table);
	prm_write_foreign_key(&sql, model, slot, schema);
	prm_execute(sql.data);
	if (indexed)
	{
		resetStringInfo(&sql);
		appendStringInfo(&sql, "CREATE INDEX ON %s ", table);
		prm_write_key_set(&sql, &model->classes[slot->owner], &slot->columns);
		prm_execute(sql.data);
	}
	pfree(sql.data);
}

static void
add_unique_keys(const char *schema, const PrmModel *model, const PrmClass *cls)
{
	StringInfoData keys;

	initStringInfo(&keys);
	prm_write_unique_keys(&keys, model, cls, ", ADD ");
	if (keys.len > 0)
		prm_execute(psprintf("ALTER TABLE %s%s",
							 quote_qualified_identifier(schema, cls->name),
							 keys.data + 1));
	pfree(keys.data);
}

/* The empty schema of a new model.  "replaced", if any, is dropped first. */
PrmStored *
prm_create_schema(const char *name, PrmModel *model, const PrmStored *replaced)
{
	PrmStored *stored = palloc(sizeof(PrmStored));

	if (replaced != NULL)
		prm_drop_tables(replaced);
	prm_execute(psprintf("CREATE SCHEMA %s", quote_identifier(name)));
	*stored = (PrmStored){
		.name = name,
		.schema = get_namespace_oid(name, false),
		.owner = GetUserId(),
		.model = model,
		.n_relations = model->n_classes,
		.relations = prm_array(Oid, model->n_classes),
	};
	return stored;
}

/* The same, with tables.  The model's types must have been resolved. */
PrmStored *
prm_create_tables(const char *name, PrmModel *model,
				  const PrmTableOptions *options, const PrmStored *replaced)
{
	PrmStored *stored;
	int level;

	prm_lay_out(model);
	prm_require_locks_to_create(model, options->index_fks, replaced);
	stored = prm_create_schema(name, model, replaced);
	level = prm_prefer_built_ins();

	/* All tables come first, so that no index takes a name that one needs. */
	for (int c = 0; c < model->n_classes; c++)
	{
		create_table(name, model, &model->classes[c], options->unlogged);
		stored->relations[c] =
			get_relname_relid(model->classes[c].name, stored->schema);
	}
	for (int c = 0; c < model->n_classes; c++)
		add_unique_keys(name, model, &model->classes[c]);
	for (int s = 0; s < model->n_slots; s++)
		add_foreign_key(name, model, &model->slots[s], options->index_fks);
	prm_unpin_settings(level);
	return stored;
}

/* The server would suggest CASCADE, which is not on offer. */
static void
drop_hint(void *name)
{
	if (geterrcode() != ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST)
		return;
	errmsg("cannot drop model \"%s\" because other objects depend on it",
		   (const char *) name);
	errhint(
		"Drop or move those objects first; prmbench removes only what it created.");
}

/* Even with RESTRICT, DROP TABLE takes every partition along. */
static void
refuse_outside_partitions(const PrmStored *stored, Oid relid)
{
	ListCell *cell;

	foreach (cell, prm_table_family(relid, AccessExclusiveLock))
		if (get_rel_namespace(lfirst_oid(cell)) != stored->schema)
			ereport(
				ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
				errmsg(
					"cannot drop model \"%s\" because table %s is a partition of its table %s",
					stored->name, prm_relation_name(lfirst_oid(cell)),
					prm_relation_name(relid)),
				errhint("Detach or drop the partition first."));
}

/* Tables that are gone, or were moved out of the schema, are passed over. */
void
prm_drop_tables(const PrmStored *stored)
{
	ErrorContextCallback callback = {error_context_stack, drop_hint,
									 unconstify(char *, stored->name)};
	StringInfoData tables;

	prm_require_locks_to_drop(stored);
	initStringInfo(&tables);
	for (int c = 0; c < stored->model->n_classes; c++)
	{
		Oid relid = stored->relations[c];

		if (!prm_table_is_in_place(stored, c))
			continue;

		/* Until it is locked, it can go and leave its name to another table. */
		LockRelationOid(relid, AccessExclusiveLock);
		if (!prm_table_is_in_place(stored, c))
			continue;
		refuse_outside_partitions(stored, relid);
		appendStringInfo(&tables, "%s%s", tables.len > 0 ? ", " : "",
						 prm_relation_name(relid));
	}

	error_context_stack = &callback;
	if (tables.len > 0)
		prm_execute(psprintf("DROP TABLE %s RESTRICT", tables.data));
	prm_execute(
		psprintf("DROP SCHEMA %s RESTRICT", quote_identifier(stored->name)));
	error_context_stack = callback.previous;
	prm_catalog_forget(stored->name);
}
