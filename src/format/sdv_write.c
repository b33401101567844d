/*
 * sdv_write.c
 *	  A model's tables as multi-table metadata for the Synthetic Data Vault.
 *
 * Its keys have one column, and its relationships end at a primary key, so
 * other keys are left out.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "base/keyword.h"
#include "format/files.h"

static const char *const number_types[] = {
	"smallint", "integer",			"bigint", "numeric",
	"real",		"double precision", NULL};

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

static const char *
attribute_sdtype(const PrmAttribute *attribute)
{
	const char *type = attribute->type;

	if (strcmp(type, "boolean") == 0)
		return "boolean";
	if (!prm_has_state(attribute, PRM_STATE_RANGE))
		return "categorical";
	if (strcmp(type, "date") == 0 ||
		strncmp(type, "timestamp", strlen("timestamp")) == 0)
		return "datetime";
	return prm_keyword_find(number_types, pnstrdup(type, strcspn(type, "("))) >=
				   0
			   ? "numerical"
			   : "categorical";
}

static void
write_table(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	write_string(out, "\n    ", cls->name);
	appendStringInfoString(out, ": {");
	if (cls->primary.n == 1)
	{
		write_string(out, "\n      \"primary_key\": ",
					 cls->keys[cls->primary.keys[0]].name);
		appendStringInfoChar(out, ',');
	}
	appendStringInfoString(out, "\n      \"columns\": {");
	for (int k = 0; k < cls->n_keys; k++)
		write_column(out, k == 0, cls->keys[k].name, "id");
	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmAttribute *attribute =
			&model->attributes[cls->first_attribute + a];

		write_column(out, cls->n_keys + a == 0, attribute->name,
					 attribute_sdtype(attribute));
	}
	appendStringInfoString(out, "\n      }\n    }");
}

static bool
is_relationship(const PrmModel *model, const PrmSlot *slot)
{
	const PrmKeySet *primary = &model->classes[slot->target].primary;

	return slot->referenced.n == 1 && primary->n == 1 &&
		   slot->referenced.keys[0] == primary->keys[0];
}

static void
write_relationship(StringInfo out, const PrmModel *model, const PrmSlot *slot)
{
	const PrmClass *owner = &model->classes[slot->owner];
	const PrmClass *target = &model->classes[slot->target];

	write_string(out, "\n    {\"parent_table_name\": ", target->name);
	write_string(out, ", \"parent_primary_key\": ",
				 target->keys[slot->referenced.keys[0]].name);
	write_string(out, ",\n     \"child_table_name\": ", owner->name);
	write_string(out, ", \"child_foreign_key\": ",
				 owner->keys[slot->columns.keys[0]].name);
	appendStringInfoChar(out, '}');
}

char *
prm_write_sdv(const PrmModel *model)
{
	StringInfo out = makeStringInfo();
	int n_relationships = 0;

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
		if (!is_relationship(model, &model->slots[s]))
			continue;
		appendStringInfoString(out, n_relationships++ > 0 ? "," : "");
		write_relationship(out, model, &model->slots[s]);
	}
	if (n_relationships < model->n_slots)
		ereport(
			NOTICE,
			errmsg("left out %d of the %d slots",
				   model->n_slots - n_relationships, model->n_slots),
			errdetail(
				"A relationship of SDV ends at a primary key of one column."));
	appendStringInfoString(out, "\n  ]\n}\n");
	return out->data;
}
