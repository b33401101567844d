/*
 * table.c
 *	  A model's tables, locked and checked against it.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "base/memory.h"
#include "store/citus.h"
#include "store/facts.h"
#include "store/names.h"
#include "store/table.h"
#include "store/types.h"

void
prm_table_changed(const char *table, const char *problem)
{
	ereport(
		ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		errmsg("table %s no longer matches its model: %s", table, problem),
		errhint(
			"Undo the change, or import or adopt the model again with replace => true."));
}

/* The class whose table or partition this is, or -1. */
int
prm_find_table(const PrmModel *model, const PrmTable *tables, Oid relid)
{
	for (int c = 0; c < model->n_classes; c++)
		if (list_member_oid(tables[c].family, relid))
			return c;
	return -1;
}

/* The name counts too: an OID restored from a dump may belong to anything. */
static void
check_identity(const PrmTable *table)
{
	char *name = prm_relation_name_or_null(table->relid);
	char kind = get_rel_relkind(table->relid);

	if (name == NULL)
		prm_table_changed(table->name, "it was dropped");
	if (strcmp(name, table->name) != 0)
		prm_table_changed(table->name, psprintf("it is now %s", name));
	if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
		prm_table_changed(table->name, "it is not a table");
}

static void
check_rights(const PrmTable *table, AclMode rights)
{
	/* A reader may have its rights column by column; its query checks them. */
	if (rights == ACL_SELECT &&
		pg_attribute_aclcheck_all(table->relid, GetUserId(), rights,
								  ACLMASK_ANY) == ACLCHECK_OK)
		return;
	if (pg_class_aclmask(table->relid, GetUserId(), rights, ACLMASK_ALL) !=
		rights)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, table->cls->name);
}

static Form_pg_attribute
bind_column(PrmTable *table, Relation rel, const char *name, const char *type)
{
	AttrNumber attnum = get_attnum(table->relid, name);
	Form_pg_attribute column;
	char *actual;

	if (attnum <= 0)
		prm_table_changed(table->name,
						  psprintf("it has no column \"%s\"", name));
	column = TupleDescAttr(RelationGetDescr(rel), attnum - 1);
	actual = prm_type_name(column->atttypid, column->atttypmod);
	if (strcmp(actual, type) != 0)
		prm_table_changed(
			table->name,
			psprintf("column \"%s\" has type %s, not %s", name, actual, type));
	if (column->attgenerated)
		prm_table_changed(table->name,
						  psprintf("column \"%s\" is generated", name));

	table->columns[table->n_columns++] = (PrmColumn){
		.name = name,
		.attnum = attnum,
		.type = column->atttypid,
		.typmod = column->atttypmod,
		.length = column->attlen,
		.by_value = column->attbyval,
		.align = column->attalign,
	};
	return column;
}

static void
bind_columns(const PrmModel *model, PrmTable *table)
{
	const PrmClass *cls = table->cls;
	Relation rel = table_open(table->relid, NoLock);

	table->columns = prm_array(PrmColumn, cls->n_keys + cls->n_attributes);
	for (int k = 0; k < cls->n_keys; k++)
		bind_column(table, rel, cls->keys[k].name, cls->keys[k].type);
	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmAttribute *attribute =
			&model->attributes[cls->first_attribute + a];
		Form_pg_attribute column =
			bind_column(table, rel, attribute->name, attribute->type);

		table->columns[table->n_columns - 1].states = prm_states_create(
			model, attribute, column->atttypid, column->atttypmod);
	}
	table_close(rel, NoLock);
}

/* One table per class, locked until the transaction ends. */
PrmTable *
prm_lock_tables(const PrmStored *stored, LOCKMODE lockmode, AclMode rights)
{
	const PrmModel *model = stored->model;
	PrmTable *tables = prm_array0(PrmTable, model->n_classes);
	int level = prm_pin_formats();

	for (int c = 0; c < model->n_classes; c++)
	{
		PrmTable *table = &tables[c];
		const RangeVar *name = prm_expected_name(stored, c);

		CHECK_FOR_INTERRUPTS();
		table->cls = &model->classes[c];
		table->relid = stored->relations[c];
		table->name =
			quote_qualified_identifier(name->schemaname, name->relname);

		/* Before the wait too: nobody may lock a table without the right. */
		check_identity(table);
		check_rights(table, rights);
		LockRelationOid(table->relid, lockmode);
		check_identity(table);
		check_rights(table, rights);
		table->family = prm_table_family(table->relid, lockmode);
		table->distributed = prm_is_distributed(table->relid);
		table->own_rows = prm_own_rows(table->relid);
		bind_columns(model, table);
	}
	prm_unpin_settings(level);
	return tables;
}
