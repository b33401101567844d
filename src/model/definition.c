/*
 * definition.c
 *	  The SQL that defines a model's tables.
 *
 * "schema" may be NULL, for unqualified names.  The model's types must be in
 *the server's own spelling.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "model/model.h"

void
prm_write_columns(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	appendStringInfo(out, "    %s bigint NOT NULL", quote_identifier(cls->key));
	for (int s = 0; s < cls->n_slots; s++)
		appendStringInfo(
			out, ",\n    %s bigint NOT NULL",
			quote_identifier(model->slots[cls->first_slot + s].name));
	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmAttribute *attribute =
			&model->attributes[cls->first_attribute + a];

		appendStringInfo(out, ",\n    %s %s NOT NULL",
						 quote_identifier(attribute->name), attribute->type);
	}
}

void
prm_write_foreign_key(StringInfo out, const PrmModel *model,
					  const PrmSlot *slot, const char *schema)
{
	const PrmClass *target = &model->classes[slot->target];

	appendStringInfo(out, "FOREIGN KEY (%s) REFERENCES %s (%s)",
					 quote_identifier(slot->name),
					 quote_qualified_identifier(schema, target->name),
					 quote_identifier(target->key));
}
