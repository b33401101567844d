/*
 * json_write.c
 *	  A model's document, laid out for people to read and edit.
 */
#include "postgres.h"

#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "utils/json.h"

#include "format/format.h"

/* The fewest digits that read back as the same double. */
void
prm_write_number(StringInfo out, double number)
{
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

	double_to_shortest_decimal_buf(number, digits);
	appendStringInfoString(out, digits);
}

static void
write_member(StringInfo out, const char *before, const char *key,
			 const char *value)
{
	appendStringInfo(out, "%s\"%s\": ", before, key);
	escape_json(out, value);
}

/* Start a line for the i-th element of an array. */
static void
start_element(StringInfo out, int i, int indent)
{
	CHECK_FOR_INTERRUPTS();
	appendStringInfoString(out, i > 0 ? ",\n" : "\n");
	appendStringInfoSpaces(out, indent);
}

static void
write_texts(StringInfo out, const char *before, char *const *texts, int n)
{
	appendStringInfoString(out, before);
	for (int i = 0; i < n; i++)
	{
		appendStringInfoString(out, i > 0 ? ", " : "[");
		escape_json(out, texts[i]);
	}
	appendStringInfoChar(out, ']');
}

/* One past the last state is "none", which no value can be mistaken for. */
void
prm_write_state(StringInfo out, const PrmAttribute *attribute, int state)
{
	const PrmState *own = &attribute->states[state];

	if (state == attribute->n_states)
		appendStringInfoString(out, "{\"none\": true}");
	else if (own->kind == PRM_STATE_NULL)
		appendStringInfoString(out, "null");
	else if (own->kind == PRM_STATE_STRING)
		escape_json(out, own->text);
	else if (prm_state_is_value(own))
		appendStringInfoString(out, own->text);
	else
	{
		if (own->kind == PRM_STATE_OTHER)
			write_texts(out, "{\"other\": ", own->values, own->n_values);
		else
		{
			write_member(out, "{", "from", own->values[0]);
			write_member(out, ", ", own->open ? "below" : "to", own->values[1]);
		}
		appendStringInfoChar(out, '}');
	}
}

void
prm_write_states(StringInfo out, const PrmAttribute *attribute)
{
	appendStringInfoChar(out, '[');
	for (int s = 0; s < attribute->n_states; s++)
	{
		appendStringInfoString(out, s > 0 ? ", " : "");
		prm_write_state(out, attribute, s);
	}
	appendStringInfoChar(out, ']');
}

void
prm_write_chain(StringInfo out, const PrmModel *model, const PrmParent *parent)
{
	appendStringInfoChar(out, '[');
	for (int i = 0; i < parent->chain_length; i++)
	{
		const PrmSlot *slot = &model->slots[parent->chain[i].slot];

		appendStringInfoString(out, i > 0 ? ", " : "");
		if (parent->chain[i].inverse)
		{
			write_member(out, "{", "inverse", slot->name);
			write_member(out, ", ", "of", model->classes[slot->owner].name);
			appendStringInfoChar(out, '}');
		}
		else
			escape_json(out, slot->name);
	}
	appendStringInfoChar(out, ']');
}

static void
write_parent(StringInfo out, const PrmModel *model, const PrmParent *parent)
{
	appendStringInfoString(out, "{\"chain\": ");
	prm_write_chain(out, model, parent);
	write_member(out, ", ", "attribute",
				 model->attributes[parent->attribute].name);
	if (parent->aggregate != PRM_NO_AGGREGATE)
		write_member(out, ", ", "aggregate",
					 prm_aggregate_names[parent->aggregate]);
	appendStringInfoChar(out, '}');
}

static void
write_cpd(StringInfo out, const PrmModel *model, const PrmAttribute *attribute)
{
	int n_rows = prm_cpd_rows(model, attribute);
	const double *cell = attribute->cpd;

	for (int row = 0; row < n_rows; row++)
	{
		start_element(out, row, 10);
		for (int s = 0; s < attribute->n_states; s++)
		{
			appendStringInfoString(out, s > 0 ? ", " : "[");
			prm_write_number(out, *cell++);
		}
		appendStringInfoChar(out, ']');
	}
}

static void
write_attribute(StringInfo out, const PrmModel *model,
				const PrmAttribute *attribute)
{
	write_member(out, "{", "name", attribute->name);
	write_member(out, ", ", "type", attribute->type);
	appendStringInfoString(out, ", \"states\": ");
	prm_write_states(out, attribute);

	appendStringInfoString(out, ",\n        \"parents\": [");
	for (int p = 0; p < attribute->n_parents; p++)
	{
		start_element(out, p, 10);
		write_parent(out, model, &attribute->parents[p]);
	}
	appendStringInfoString(out, "],\n        \"cpd\": [");
	write_cpd(out, model, attribute);
	appendStringInfoString(out, "]}");
}

static void
write_key_set(StringInfo out, const char *before, const PrmClass *cls,
			  const PrmKeySet *set)
{
	appendStringInfo(out, "%s[", before);
	for (int i = 0; i < set->n; i++)
	{
		appendStringInfoString(out, i > 0 ? ", " : "");
		escape_json(out, cls->keys[set->keys[i]].name);
	}
	appendStringInfoChar(out, ']');
}

static void
write_key(StringInfo out, const PrmModel *model, const PrmKey *key)
{
	const PrmNumbering *numbering = &key->numbering;

	write_member(out, "{", "name", key->name);
	write_member(out, ", ", "type", key->type);
	appendStringInfoString(out, key->nullable ? ", \"nullable\": true" : "");
	if (key->source < 0)
	{
		appendStringInfoString(out, ", \"numbering\": {");
		if (numbering->n_values > 0)
			write_texts(out, "\"values\": ", numbering->values,
						numbering->n_values);
		else if (numbering->start != NULL)
			write_member(out, "", "start", numbering->start);
		else
			write_member(out, "", "pattern", numbering->pattern);
		appendStringInfo(out, ", \"capacity\": %lld",
						 (long long) numbering->capacity);
		if (numbering->within >= 0)
			write_member(out, ", ", "within",
						 model->slots[numbering->within].name);
		appendStringInfoString(out, numbering->repeats ? ", \"repeats\": true}"
													   : "}");
	}
	appendStringInfoChar(out, '}');
}

static void
write_keys(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	if (cls->schema != NULL)
		write_member(out, ", ", "schema", cls->schema);
	if (cls->table != NULL)
		write_member(out, ", ", "table", cls->table);
	if (cls->rows_seen > 0)
		appendStringInfo(out, ", \"rows\": %lld", (long long) cls->rows_seen);
	if (cls->key != NULL)
	{
		write_member(out, ", ", "key", cls->key);
		return;
	}

	appendStringInfoString(out, ",\n     \"columns\": [");
	for (int k = 0; k < cls->n_keys; k++)
	{
		start_element(out, k, 7);
		write_key(out, model, &cls->keys[k]);
	}
	write_key_set(out, "],\n     \"key\": ", cls, &cls->primary);
	appendStringInfoString(out, ", \"unique\": [");
	for (int u = 0; u < cls->n_uniques; u++)
		write_key_set(out, u > 0 ? ", " : "", cls, &cls->uniques[u]);
	appendStringInfoChar(out, ']');
}

static void
write_slot(StringInfo out, const PrmModel *model, const PrmSlot *slot)
{
	write_member(out, "{", "name", slot->name);
	write_member(out, ", ", "references", model->classes[slot->target].name);
	if (model->classes[slot->owner].key == NULL)
	{
		write_key_set(out, ", \"columns\": ", &model->classes[slot->owner],
					  &slot->columns);
		write_key_set(out, ", \"referenced_columns\": ",
					  &model->classes[slot->target], &slot->referenced);
	}
	if (slot->nullable)
	{
		appendStringInfoString(out, ", \"nullable\": true, \"null_share\": ");
		prm_write_number(out, slot->null_share);
	}
	for (int i = 0; i < slot->n_fan_outs; i++)
		appendStringInfo(out, "%s[%lld, %lld]",
						 i > 0 ? ", " : ",\n        \"fan_out\": [",
						 (long long) slot->fan_outs[i].degree,
						 (long long) slot->fan_outs[i].count);
	appendStringInfoString(out, slot->n_fan_outs > 0 ? "]}" : "}");
}

static void
write_class(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	write_member(out, "{", "name", cls->name);
	write_keys(out, model, cls);

	appendStringInfoString(out, ",\n     \"slots\": [");
	for (int s = 0; s < cls->n_slots; s++)
	{
		start_element(out, s, 7);
		write_slot(out, model, &model->slots[cls->first_slot + s]);
	}
	appendStringInfoString(out, "],\n     \"attributes\": [");
	for (int a = 0; a < cls->n_attributes; a++)
	{
		start_element(out, a, 7);
		write_attribute(out, model,
						&model->attributes[cls->first_attribute + a]);
	}
	appendStringInfoString(out, "]}");
}

/* The model must have all its types and CPDs. */
char *
prm_write_document(const PrmModel *model)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfo(&out, "{\n  \"prmbench\": %d,\n  \"classes\": [",
					 PRM_DOCUMENT_VERSION);
	for (int c = 0; c < model->n_classes; c++)
	{
		start_element(&out, c, 4);
		write_class(&out, model, &model->classes[c]);
	}
	appendStringInfoString(&out, "]\n}\n");
	return out.data;
}
