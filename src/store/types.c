/*
 * types.c
 *	  The types that a document names.
 *
 * A document's type name goes through the server's parser for type names, and
 * only the server's own spelling of the result is ever put into a statement.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/sql.h"
#include "store/states.h"
#include "store/types.h"

/* The server's spelling, with a schema unless the type is built in. */
char *
prm_type_name(Oid type, int32 typmod)
{
	int level;
	char *name;

	if (type < FirstGenbkiObjectId && TypeIsVisible(type) &&
		!quote_all_identifiers)
		return format_type_with_typemod(type, typmod);
	level = prm_pin_settings();
	name = format_type_with_typemod(type, typmod);
	prm_unpin_settings(level);
	return name;
}

/* The name is replaced by the full one. */
static Oid
resolve_type(char **name, char *label, int32 *typmod)
{
	ErrorContextCallback callback = {error_context_stack, prm_attribute_context,
									 label};
	Oid type;

	error_context_stack = &callback;
	prm_parse_type(*name, &type, typmod);
	error_context_stack = callback.previous;

	*name = prm_type_name(type, *typmod);
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				errmsg("column %s cannot have pseudo-type %s", label, *name),
				errhint("Use a type that a column can have."));
	return type;
}

static void
resolve_attribute(const PrmModel *model, PrmAttribute *attribute)
{
	int32 typmod;
	Oid type = resolve_type(&attribute->type,
							prm_attribute_label(model, attribute), &typmod);
	MemoryContext outer = prm_scratch_begin();
	int level = prm_pin_formats();

	prm_states_create(model, attribute, type, typmod);
	prm_unpin_settings(level);
	prm_scratch_end(outer);
}

/* Check the types that a document gave or implied, and respell them. */
void
prm_resolve_types(PrmModel *model)
{
	int level = prm_prefer_built_ins();

	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].type != NULL)
			resolve_attribute(model, &model->attributes[a]);

	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];
		int32 typmod;

		for (int k = 0; !prm_has_plain_keys(cls) && k < cls->n_keys; k++)
			resolve_type(
				&cls->keys[k].type,
				quote_qualified_identifier(cls->name, cls->keys[k].name),
				&typmod);
	}
	prm_unpin_settings(level);
}

bool
prm_is_integer(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}
