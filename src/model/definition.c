/*
 * definition.c
 *	  The SQL that defines a model's tables.
 *
 * "schema" may be NULL, for unqualified names.  The model must be laid out, and
 * its types be in the server's own spelling.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "model/model.h"

static void
write_column(StringInfo out, int position, const char *name, const char *type,
			 bool nullable)
{
	appendStringInfo(out, "%s    %s %s%s", position > 0 ? ",\n" : "",
					 quote_identifier(name), type, nullable ? "" : " NOT NULL");
}

void
prm_write_columns(StringInfo out, const PrmModel *model, const PrmClass *cls)
{
	for (int k = 0; k < cls->n_keys; k++)
		write_column(out, k, cls->keys[k].name, cls->keys[k].type,
					 cls->keys[k].nullable);
	for (int a = 0; a < cls->n_attributes; a++)
	{
		const PrmAttribute *attribute =
			&model->attributes[cls->first_attribute + a];

		write_column(out, cls->n_keys + a, attribute->name, attribute->type,
					 prm_has_state(attribute, PRM_STATE_NULL));
	}
}

void
prm_write_key_set(StringInfo out, const PrmClass *cls, const PrmKeySet *set)
{
	for (int i = 0; i < set->n; i++)
		appendStringInfo(out, "%s%s", i > 0 ? ", " : "(",
						 quote_identifier(cls->keys[set->keys[i]].name));
	appendStringInfoChar(out, ')');
}

static bool
same_keys(const PrmKeySet *a, const PrmKeySet *b)
{
	return a->n == b->n && prm_key_set_contains(a, b);
}

/*
 * A foreign key needs a constraint on exactly the columns that it references.
 */
static bool
lacks_constraint(const PrmModel *model, int slot)
{
	const PrmSlot *own = &model->slots[slot];
	const PrmKeySet *set;

	for (int i = 0;
		 (set = prm_unique_set(&model->classes[own->target], i)) != NULL; i++)
		if (same_keys(set, &own->referenced))
			return false;
	for (int s = 0; s < slot; s++)
		if (model->slots[s].target == own->target &&
			same_keys(&model->slots[s].referenced, &own->referenced))
			return false;
	return true;
}

/* The primary key and the unique constraints, each after "before". */
void
prm_write_unique_keys(StringInfo out, const PrmModel *model,
					  const PrmClass *cls, const char *before)
{
	if (cls->primary.n > 0)
	{
		appendStringInfo(out, "%sPRIMARY KEY ", before);
		prm_write_key_set(out, cls, &cls->primary);
	}
	for (int u = 0; u < cls->n_uniques; u++)
	{
		appendStringInfo(out, "%sUNIQUE ", before);
		prm_write_key_set(out, cls, &cls->uniques[u]);
	}
	if (prm_has_plain_keys(cls))
		return;
	for (int s = 0; s < model->n_slots; s++)
	{
		if (&model->classes[model->slots[s].target] != cls ||
			!lacks_constraint(model, s))
			continue;
		appendStringInfo(out, "%sUNIQUE ", before);
		prm_write_key_set(out, cls, &model->slots[s].referenced);
	}
}

void
prm_write_foreign_key(StringInfo out, const PrmModel *model,
					  const PrmSlot *slot, const char *schema)
{
	const PrmClass *target = &model->classes[slot->target];

	appendStringInfoString(out, "FOREIGN KEY ");
	prm_write_key_set(out, &model->classes[slot->owner], &slot->columns);
	appendStringInfo(out, " REFERENCES %s ",
					 quote_qualified_identifier(schema, target->name));
	prm_write_key_set(out, target, &slot->referenced);
}
