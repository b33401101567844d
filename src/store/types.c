/*
 * types.c
 *	  The types that a document names.
 *
 * A document's type name goes through the server's parser for type names, and
 * only the server's own spelling of the result is ever put into a statement.
 */
#include "postgres.h"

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

static void
resolve_type(const PrmModel *model, PrmAttribute *attribute)
{
	ErrorContextCallback callback = {error_context_stack, prm_attribute_context,
									 prm_attribute_label(model, attribute)};
	MemoryContext outer;
	Oid type;
	int32 typmod;
	int level;

	/* The name is looked up on the caller's path, and stored in full. */
	error_context_stack = &callback;
	prm_parse_type(attribute->type, &type, &typmod);
	error_context_stack = callback.previous;

	level = prm_pin_settings();
	attribute->type = format_type_with_typemod(type, typmod);
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				errmsg("attribute %s cannot have pseudo-type %s",
					   prm_attribute_label(model, attribute), attribute->type),
				errhint("Use a type that a column can have."));
	outer = prm_scratch_begin();
	prm_states_create(model, attribute, type, typmod);
	prm_scratch_end(outer);
	prm_unpin_settings(level);
}

/* Check the types that a document gave or implied, and respell them. */
void
prm_resolve_types(PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].type != NULL)
			resolve_type(model, &model->attributes[a]);
}
