/*
 * sql_write.c
 *	  A model's tables in SQL that other database systems accept too.
 *
 * Tables come after those that they reference, with their keys inline, since
 * SQLite cannot add a constraint later.  Only a cycle needs ALTER TABLE.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "base/keyword.h"
#include "base/memory.h"
#include "format/files.h"
#include "model/graph.h"

/* As the server spells them, up to any modifier. */
static const char *const standard_types[] = {
	"smallint", "integer",	 "bigint",
	"numeric",	"real",		 "double precision",
	"boolean",	"character", "character varying",
	"date",		NULL};

/* Any value can be held as text. */
static const char *
portable_type(const char *type)
{
	bool zoned = strstr(type, " with time zone") != NULL;

	if (strchr(type, '[') != NULL)
		return "text";
	if (prm_keyword_find(standard_types, pnstrdup(type, strcspn(type, "("))) >=
		0)
		return type;
	if (!zoned && strstr(type, " without time zone") == NULL)
		return "text";
	if (strncmp(type, "timestamp", strlen("timestamp")) == 0)
		return zoned ? "timestamp with time zone" : "timestamp";
	return zoned ? "time with time zone" : "time";
}

static PrmModel
with_portable_types(const PrmModel *model)
{
	PrmModel copy = *model;

	copy.classes = prm_array(PrmClass, model->n_classes);
	for (int c = 0; c < model->n_classes; c++)
	{
		PrmClass *cls = &copy.classes[c];

		*cls = model->classes[c];
		cls->keys = prm_array(PrmKey, cls->n_keys);
		for (int k = 0; k < cls->n_keys; k++)
		{
			cls->keys[k] = model->classes[c].keys[k];
			cls->keys[k].type = pstrdup(portable_type(cls->keys[k].type));
		}
	}
	copy.attributes = prm_array(PrmAttribute, model->n_attributes);
	for (int a = 0; a < model->n_attributes; a++)
	{
		copy.attributes[a] = model->attributes[a];
		copy.attributes[a].type =
			pstrdup(portable_type(model->attributes[a].type));
	}
	return copy;
}

/* References to tables that are yet to be created go to "later". */
static void
write_table(StringInfo out, StringInfo later, const PrmModel *model,
			const PrmClass *cls, const bool *created)
{
	const char *table = quote_identifier(cls->name);

	appendStringInfo(out, "%sCREATE TABLE %s (\n", out->len > 0 ? "\n" : "",
					 table);
	prm_write_columns(out, model, cls);
	prm_write_unique_keys(out, model, cls, ",\n    ");
	for (int s = 0; s < cls->n_slots; s++)
	{
		const PrmSlot *slot = &model->slots[cls->first_slot + s];

		if (created[slot->target])
		{
			appendStringInfoString(out, ",\n    ");
			prm_write_foreign_key(out, model, slot, NULL);
		}
		else
		{
			appendStringInfo(later, "\nALTER TABLE %s ADD ", table);
			prm_write_foreign_key(later, model, slot, NULL);
			appendStringInfoString(later, ";\n");
		}
	}
	appendStringInfoString(out, "\n);\n");
}

char *
prm_write_sql(const PrmModel *model)
{
	PrmModel portable = with_portable_types(model);
	PrmComponents order = prm_graph_components(prm_slot_graph(model));
	bool *created = prm_array0(bool, model->n_classes);
	StringInfo out = makeStringInfo();
	StringInfo later = makeStringInfo();
	int level = NewGUCNestLevel();

	/* Other systems reserve other words. */
	set_config_option("quote_all_identifiers", "on", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	for (int i = 0; i < model->n_classes; i++)
	{
		CHECK_FOR_INTERRUPTS();
		created[order.nodes[i]] = true;
		write_table(out, later, &portable, &portable.classes[order.nodes[i]],
					created);
	}
	AtEOXact_GUC(true, level);

	appendStringInfoString(out, later->data);
	return out->data;
}
