/*
 * clone.c
 *	  Empty copies of a model's tables, with their constraints and indexes.
 *
 * LIKE copies all but partitions, foreign keys and the sequences of serial
 * columns.  Triggers, policies, privileges and the tables' storage parameters
 * stay behind, as they do with LIKE.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "store/ddl.h"
#include "store/facts.h"
#include "store/locks.h"
#include "store/names.h"
#include "store/table.h"

typedef struct Cloning
{
	PrmStored *clone;
	List *originals; /* tables and partitions, and beside them: */
	List *copies;
} Cloning;

static Oid
copy_of(const Cloning *cloning, Oid original)
{
	ListCell *cell;

	foreach (cell, cloning->originals)
		if (lfirst_oid(cell) == original)
			return list_nth_oid(cloning->copies, foreach_current_index(cell));
	return original;
}

/* PostgreSQL 17 refuses a partition with identity columns of its own. */
static Oid
copy_table(Cloning *cloning, Oid original, const char *name, bool as_partition)
{
	bool partitioned = get_rel_relkind(original) == RELKIND_PARTITIONED_TABLE;
	Oid copy;

	prm_execute(psprintf(
		"CREATE %sTABLE %s (LIKE %s INCLUDING ALL%s)%s%s",
		get_rel_persistence(original) == RELPERSISTENCE_UNLOGGED ? "UNLOGGED "
																 : "",
		quote_qualified_identifier(cloning->clone->name, name),
		prm_relation_name(original), as_partition ? " EXCLUDING IDENTITY" : "",
		partitioned ? " PARTITION BY " : "",
		partitioned ? TextDatumGetCString(DirectFunctionCall1(
						  pg_get_partkeydef, ObjectIdGetDatum(original)))
					: ""));
	copy = get_relname_relid(name, cloning->clone->schema);
	cloning->originals = lappend_oid(cloning->originals, original);
	cloning->copies = lappend_oid(cloning->copies, copy);
	return copy;
}

/*
 * LIKE names indexes and sequences by adding to the table's name.  The longest
 * names go first, so that none of those takes a name that a table needs.
 */
static void
copy_tables(Cloning *cloning, const PrmModel *model, const PrmTable *tables)
{
	for (Size length = NAMEDATALEN - 1; length > 0; length--)
		for (int c = 0; c < model->n_classes; c++)
			if (strlen(model->classes[c].name) == length)
				cloning->clone->relations[c] = copy_table(
					cloning, tables[c].relid, model->classes[c].name, false);
}

static char *
partition_bound(Oid partition)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(partition));
	bool null;
	char *bound;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for relation %u", partition);
	bound = TextDatumGetCString(DirectFunctionCall2(
		pg_get_expr,
		SysCacheGetAttr(RELOID, tuple, Anum_pg_class_relpartbound, &null),
		ObjectIdGetDatum(partition)));
	ReleaseSysCache(tuple);
	return bound;
}

static void
copy_partitions(Cloning *cloning, Oid original)
{
	List *partitions = get_rel_relkind(original) == RELKIND_PARTITIONED_TABLE
						   ? find_inheritance_children(original, NoLock)
						   : NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, partitions)
	{
		char *name = get_rel_name(lfirst_oid(cell));
		Oid copy;

		if (OidIsValid(get_relname_relid(name, cloning->clone->schema)))
			name = ChooseRelationName(name, NULL, "part",
									  cloning->clone->schema, false);
		copy = copy_table(cloning, lfirst_oid(cell), name, true);
		copy_partitions(cloning, lfirst_oid(cell));
		prm_execute(psprintf("ALTER TABLE %s ATTACH PARTITION %s %s",
							 prm_relation_name(copy_of(cloning, original)),
							 prm_relation_name(copy),
							 partition_bound(lfirst_oid(cell))));
	}
}

/* A copied default would go on drawing from the original's sequence. */
static void
own_sequences(Oid copy)
{
	Relation rel = table_open(copy, NoLock);
	List *columns = NIL;
	ListCell *cell;

	for (AttrNumber number = 1; number <= RelationGetNumberOfAttributes(rel);
		 number++)
		if (!TupleDescAttr(RelationGetDescr(rel), number - 1)->attidentity &&
			OidIsValid(prm_column_sequence(rel, number)))
			columns = lappend(columns, get_attname(copy, number, false));
	table_close(rel, NoLock);

	foreach (cell, columns)
	{
		Oid schema = get_rel_namespace(copy);
		const char *column = quote_identifier(lfirst(cell));
		char *sequence = quote_qualified_identifier(
			get_namespace_name(schema),
			ChooseRelationName(get_rel_name(copy), lfirst(cell), "seq", schema,
							   false));

		prm_execute(psprintf("CREATE SEQUENCE %s OWNED BY %s.%s", sequence,
							 prm_relation_name(copy), column));
		prm_execute(psprintf(
			"ALTER TABLE %s ALTER %s SET DEFAULT pg_catalog.nextval(%s)",
			prm_relation_name(copy), column, quote_literal_cstr(sequence)));
	}
}

static void
append_columns(StringInfo sql, Oid relid, const AttrNumber *columns, int n)
{
	for (int i = 0; i < n; i++)
		appendStringInfo(
			sql, "%s%s", i > 0 ? ", " : "(",
			quote_identifier(get_attname(relid, columns[i], false)));
	appendStringInfoChar(sql, ')');
}

static char *
qualified_definition(Oid constraint)
{
	int level = prm_pin_settings();
	Datum definition =
		DirectFunctionCall1(pg_get_constraintdef, ObjectIdGetDatum(constraint));

	prm_unpin_settings(level);
	return TextDatumGetCString(definition);
}

/* The server's own text of the key, with the copy in place of its target. */
static void
copy_foreign_key(const Cloning *cloning, const ForeignKeyCacheInfo *key)
{
	char *definition = qualified_definition(key->conoid);
	StringInfo head = makeStringInfo();
	int head_length;

	appendStringInfoString(head, "FOREIGN KEY ");
	append_columns(head, key->conrelid, key->conkey, key->nkeys);
	appendStringInfoString(head, " REFERENCES ");
	head_length = head->len + (int) strlen(prm_relation_name(key->confrelid));
	if (strncmp(definition,
				psprintf("%s%s", head->data, prm_relation_name(key->confrelid)),
				head_length) != 0)
		elog(ERROR, "unexpected definition of a foreign key: %s", definition);

	prm_execute(psprintf("ALTER TABLE %s ADD CONSTRAINT %s %s%s%s",
						 prm_relation_name(copy_of(cloning, key->conrelid)),
						 quote_identifier(get_constraint_name(key->conoid)),
						 head->data,
						 prm_relation_name(copy_of(cloning, key->confrelid)),
						 definition + head_length));
}

static void
copy_foreign_keys(const Cloning *cloning, Oid original)
{
	Relation rel = table_open(original, NoLock);
	List *keys = copyObjectImpl(RelationGetFKeyList(rel));
	ListCell *cell;

	table_close(rel, NoLock);
	foreach (cell, keys)
		if (!prm_constraint_is_inherited(
				((ForeignKeyCacheInfo *) lfirst(cell))->conoid))
			copy_foreign_key(cloning, lfirst(cell));
}

PrmStored *
prm_clone_tables(const char *name, const PrmStored *source,
				 const PrmStored *replaced)
{
	PrmModel *model = source->model;
	const PrmTable *tables =
		prm_lock_tables(source, AccessShareLock, ACL_SELECT);
	Cloning cloning = {0};
	ListCell *cell;
	int level;

	for (int c = 0; replaced != NULL && c < model->n_classes; c++)
		if (get_rel_namespace(tables[c].relid) == replaced->schema)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"cannot clone table %s and replace model \"%s\", whose schema holds it",
					tables[c].name, name),
				errhint("Choose another target."));

	prm_require_locks_to_clone(model, tables, replaced);
	cloning.clone = prm_create_schema(name, model, replaced);

	/* Functions in the tables' expressions may need the caller's path. */
	level = prm_pin_formats();
	prm_prefer_built_ins();
	copy_tables(&cloning, model, tables);
	for (int c = 0; c < model->n_classes; c++)
	{
		copy_partitions(&cloning, tables[c].relid);
		own_sequences(cloning.clone->relations[c]);
	}
	foreach (cell, cloning.originals)
		copy_foreign_keys(&cloning, lfirst_oid(cell));
	prm_unpin_settings(level);
	return cloning.clone;
}
