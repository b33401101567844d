/*
 * layout.c
 *	  The columns that identify a class's rows and hold its slots.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/model.h"

PrmKey *
prm_add_key(PrmClass *cls, const char *name, const char *type)
{
	cls->keys = prm_grow(cls->keys, cls->n_keys, sizeof(PrmKey));
	cls->keys[cls->n_keys] = (PrmKey){.name = pstrdup(name),
									  .type = pstrdup(type),
									  .source = -1,
									  .numbering.within = -1};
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

		key->source = cls->first_slot + s;
		key->nullable = slot->nullable;
		prm_key_set_add(&slot->columns, 1 + s);
		prm_key_set_add(&slot->referenced, 0);
	}
}

/* Give their columns to the classes with plain keys that lack them. */
void
prm_lay_out(PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
		if (prm_has_plain_keys(&model->classes[c]) &&
			model->classes[c].n_keys == 0)
			lay_out_class(model, &model->classes[c]);
}

bool
prm_all_keys_are_plain(const PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
		if (!prm_has_plain_keys(&model->classes[c]))
			return false;
	return true;
}

/* A key that is not numbered is copied through the first slot that has it. */
void
prm_find_sources(PrmModel *model, PrmClass *cls, const bool *numbered)
{
	for (int s = cls->first_slot + cls->n_slots - 1; s >= cls->first_slot; s--)
	{
		PrmSlot *slot = &model->slots[s];

		slot->nullable = false;
		for (int i = 0; i < slot->columns.n; i++)
		{
			PrmKey *key = &cls->keys[slot->columns.keys[i]];

			key->source = numbered[slot->columns.keys[i]] ? -1 : s;
			slot->nullable |= key->nullable;
		}
	}
}

/* Go from a copied key to the one that it copies.  False if it is numbered. */
bool
prm_follow_source(const PrmModel *model, int *cls, int *key)
{
	int source = model->classes[*cls].keys[*key].source;
	const PrmSlot *slot;

	if (source < 0)
		return false;
	slot = &model->slots[source];
	*key = slot->referenced.keys[prm_key_set_find(&slot->columns, *key)];
	*cls = slot->target;
	return true;
}

/* Whether following sources from the key leads back to it. */
bool
prm_copies_itself(const PrmModel *model, int cls, int key)
{
	int other_class = cls;
	int other_key = key;

	for (int steps = 0; steps < model->n_slots * INDEX_MAX_KEYS &&
						prm_follow_source(model, &other_class, &other_key);
		 steps++)
	{
		CHECK_FOR_INTERRUPTS();
		if (other_class == cls && other_key == key)
			return true;
	}
	return false;
}

/* The unique sets, then the primary key if there is one, then NULL. */
const PrmKeySet *
prm_unique_set(const PrmClass *cls, int i)
{
	if (i < cls->n_uniques)
		return &cls->uniques[i];
	return i == cls->n_uniques && cls->primary.n > 0 ? &cls->primary : NULL;
}

/* Whether the set is unique whatever the links are. */
bool
prm_numbering_makes_unique(const PrmModel *model, const PrmClass *cls,
						   const PrmKeySet *set)
{
	for (int i = 0; i < set->n; i++)
	{
		const PrmKey *key = &cls->keys[set->keys[i]];
		int within = key->numbering.within;

		if (key->source < 0 && !key->numbering.repeats &&
			(within < 0 ||
			 prm_key_set_contains(set, &model->slots[within].columns)))
			return true;
	}
	return false;
}

/*
 * Whether each row needs an object of its own with its number, as where two
 * tables share a key.
 */
bool
prm_slot_holds_own_number(const PrmModel *model, int slot)
{
	const PrmSlot *own = &model->slots[slot];

	return !own->nullable &&
		   prm_numbering_makes_unique(model, &model->classes[own->owner],
									  &own->columns);
}

/* Any other nullable slot is null only when an earlier one makes it so. */
bool
prm_slot_can_be_left_null(const PrmModel *model, int slot)
{
	const PrmSlot *own = &model->slots[slot];
	const PrmKey *keys = model->classes[own->owner].keys;

	for (int i = 0; i < own->columns.n; i++)
		if (keys[own->columns.keys[i]].nullable &&
			keys[own->columns.keys[i]].source == slot)
			return own->null_share > 0;
	return false;
}
