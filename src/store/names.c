/*
 * names.c
 *	  The names of relations, in models and in statements.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "store/names.h"

/* Where a class's table is, unless a user has moved it. */
RangeVar *
prm_expected_name(const PrmStored *stored, int class_number)
{
	const PrmClass *cls = &stored->model->classes[class_number];

	if (stored->adopted && cls->schema != NULL && cls->table != NULL)
		return makeRangeVar(cls->schema, cls->table, -1);
	return makeRangeVar(unconstify(char *, stored->name), cls->name, -1);
}

/* Whether the model created this table, and it is still in its schema. */
bool
prm_table_is_in_place(const PrmStored *stored, int class_number)
{
	return !stored->adopted &&
		   get_rel_namespace(stored->relations[class_number]) == stored->schema;
}

/* Qualified and quoted.  One that is not locked may be gone at any moment. */
char *
prm_relation_name_or_null(Oid relid)
{
	const char *name = get_rel_name(relid);
	const char *schema = get_namespace_name(get_rel_namespace(relid));

	if (name == NULL || schema == NULL)
		return NULL;
	return quote_qualified_identifier(schema, name);
}

char *
prm_relation_name(Oid relid)
{
	char *name = prm_relation_name_or_null(relid);

	if (name == NULL)
		elog(ERROR, "cache lookup failed for relation %u", relid);
	return name;
}

/* For FROM: with its partitions' rows, but not those of inheriting tables. */
char *
prm_own_rows(Oid relid)
{
	char *name = prm_relation_name(relid);

	if (get_rel_relkind(relid) == RELKIND_RELATION)
		return psprintf("ONLY %s", name);
	return name;
}
