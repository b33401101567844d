/*
 * sdv_write.c
 *	  A model's tables as multi-table metadata for the Synthetic Data Vault.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "format/files.h"

static void
write_string(StringInfo out, const char *before, const char *value)
{
	appendStringInfoString(out, before);
	escape_json(out, value);
}

static void
write_column(StringInfo out, bool first, const char *name, const char *sdtype)
{
	write_string(out, first ? "\n        " : ",\n        ", name);
	appendStringInfo(out, ": {\"sdtype\": \"%s\"}", sdtype);
}

static void
write_table(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	write_string(out, "\n    ", cls->name);
	write_string(out, ": {\n      \"primary_key\": ", cls->key);
	appendStringInfoString(out, ",\n      \"columns\": {");
	write_column(out, true, cls->key, "id");
	for (int s = 0; s < cls->n_slots; s++)
		write_column(out, false, model->slots[cls->first_slot + s].name, "id");
	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmAttribute *attribute =
			&model->attributes[cls->first_attribute + a];

		write_column(out, false, attribute->name,
					 strcmp(attribute->type, "boolean") == 0 ? "boolean"
															 : "categorical");
	}
	appendStringInfoString(out, "\n      }\n    }");
}

static void
write_relationship(StringInfo out, const PrmModel *model, const PrmSlot *slot)
{
	const PrmClass *target = &model->classes[slot->target];

	write_string(out, "\n    {\"parent_table_name\": ", target->name);
	write_string(out, ", \"parent_primary_key\": ", target->key);
	write_string(out, ",\n     \"child_table_name\": ",
				 model->classes[slot->owner].name);
	write_string(out, ", \"child_foreign_key\": ", slot->name);
	appendStringInfoChar(out, '}');
}

char *
prm_write_sdv(const PrmModel *model)
{
	StringInfo out = makeStringInfo();

	appendStringInfoString(
		out, "{\n  \"METADATA_SPEC_VERSION\": \"V1\",\n  \"tables\": {");
	for (int c = 0; c < model->n_classes; c++)
	{
		CHECK_FOR_INTERRUPTS();
		appendStringInfoString(out, c > 0 ? "," : "");
		write_table(out, model, &model->classes[c]);
	}
	appendStringInfoString(out, "\n  },\n  \"relationships\": [");
	for (int s = 0; s < model->n_slots; s++)
	{
		appendStringInfoString(out, s > 0 ? "," : "");
		write_relationship(out, model, &model->slots[s]);
	}
	appendStringInfoString(out, "\n  ]\n}\n");
	return out->data;
}
