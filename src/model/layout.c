/*
 * layout.c
 *	  The columns that identify a class's rows and hold its slots.
 */
#include "postgres.h"

#include "base/memory.h"
#include "model/model.h"

PrmKey *
prm_add_key(PrmClass *cls, const char *name, const char *type)
{
	cls->keys = prm_grow(cls->keys, cls->n_keys, sizeof(PrmKey));
	cls->keys[cls->n_keys] = (PrmKey){
		.name = pstrdup(name), .type = pstrdup(type), .numbering.within = -1};
	return &cls->keys[cls->n_keys++];
}

/* The key's position, or -1. */
int
prm_find_key(const PrmClass *cls, const char *name)
{
	for (int k = 0; k < cls->n_keys; k++)
		if (strcmp(cls->keys[k].name, name) == 0)
			return k;
	return -1;
}

void
prm_key_set_add(PrmKeySet *set, int key)
{
	set->keys = prm_grow(set->keys, set->n, sizeof(int));
	set->keys[set->n++] = key;
}

/* The key's position in the set, or -1. */
int
prm_key_set_find(const PrmKeySet *set, int key)
{
	for (int i = 0; i < set->n; i++)
		if (set->keys[i] == key)
			return i;
	return -1;
}

bool
prm_key_set_contains(const PrmKeySet *set, const PrmKeySet *subset)
{
	for (int i = 0; i < subset->n; i++)
		if (prm_key_set_find(set, subset->keys[i]) < 0)
			return false;
	return true;
}

static void
lay_out_class(PrmModel *model, PrmClass *cls)
{
	prm_add_key(cls, cls->key, "bigint")->numbering =
		(PrmNumbering){.start = "1", .capacity = PG_INT64_MAX, .within = -1};
	prm_key_set_add(&cls->primary, 0);

	for (int s = 0; s < cls->n_slots; s++)
	{
		PrmSlot *slot = &model->slots[cls->first_slot + s];
		PrmKey *key = prm_add_key(cls, slot->name, "bigint");

		key->copied = true;
		key->nullable = slot->nullable;
		prm_key_set_add(&slot->columns, 1 + s);
		prm_key_set_add(&slot->referenced, 0);
	}
}

/* Give the usual columns to the classes that have a "key" and lack them. */
void
prm_lay_out(PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
		if (model->classes[c].key != NULL && model->classes[c].n_keys == 0)
			lay_out_class(model, &model->classes[c]);
}
