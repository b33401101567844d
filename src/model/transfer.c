/*
 * transfer.c
 *	  Carrying parents and CPDs from one model to another of the same schema.
 *
 * The two are matched by name, so they may list things in different orders.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/model.h"

static void mismatch(const char *detail) pg_attribute_noreturn();

static void
mismatch(const char *detail)
{
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("document does not match the model: %s", detail),
		errhint(
			"Only parents and CPDs can differ. To change the tables too, use prm_import() with replace => true."));
}

static bool
same_states(const PrmAttribute *a, const PrmAttribute *b)
{
	if (a->n_states != b->n_states)
		return false;
	for (int s = 0; s < a->n_states; s++)
		if (strcmp(a->states[s].text, b->states[s].text) != 0 ||
			prm_state_is_value(&a->states[s]) !=
				prm_state_is_value(&b->states[s]))
			return false;
	return true;
}

/* Raise an error unless "other" has all the classes and columns of "model". */
static void
check_covered(const PrmModel *model, const PrmModel *other, const char *where)
{
	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];
		int match = prm_find_class(other, cls->name);
		const char *missing = NULL;

		CHECK_FOR_INTERRUPTS();
		if (match < 0)
			mismatch(
				psprintf("class \"%s\" is only in the %s", cls->name, where));

		for (int k = 0; k < cls->n_keys; k++)
			if (prm_find_key(&other->classes[match], cls->keys[k].name) < 0)
				missing = cls->keys[k].name;
		for (int i = 0; i < cls->n_slots; i++)
		{
			const char *name = model->slots[cls->first_slot + i].name;

			if (prm_find_slot(other, match, name) < 0)
				missing = name;
		}
		for (int i = 0; i < cls->n_attributes; i++)
		{
			const char *name = model->attributes[cls->first_attribute + i].name;

			if (prm_find_attribute(other, match, name) < 0)
				missing = name;
		}
		if (missing != NULL)
			mismatch(psprintf("column \"%s\" of class \"%s\" is only in the %s",
							  missing, cls->name, where));
	}
}

/* For each of the source's slots, the model's. */
static int *
match_slots(const PrmModel *model, const PrmModel *source, const int *classes)
{
	int *slots = prm_array(int, source->n_slots);

	for (int s = 0; s < source->n_slots; s++)
	{
		const PrmSlot *slot = &source->slots[s];

		slots[s] = prm_find_slot(model, classes[slot->owner], slot->name);
		if (model->slots[slots[s]].nullable != slot->nullable)
			mismatch(psprintf(
				"slot \"%s\" of class \"%s\" is nullable in only one of them",
				slot->name, source->classes[slot->owner].name));
		if (model->slots[slots[s]].target != classes[slot->target])
			mismatch(
				psprintf("slot \"%s\" of class \"%s\" references another class",
						 slot->name, source->classes[slot->owner].name));
	}
	return slots;
}

/* For each of the source's attributes, the model's. */
static int *
match_attributes(const PrmModel *model, const PrmModel *source,
				 const int *classes)
{
	int *attributes = prm_array(int, source->n_attributes);

	for (int a = 0; a < source->n_attributes; a++)
	{
		const PrmAttribute *given = &source->attributes[a];
		const PrmAttribute *own;

		CHECK_FOR_INTERRUPTS();
		attributes[a] =
			prm_find_attribute(model, classes[given->owner], given->name);
		own = &model->attributes[attributes[a]];
		if (!same_states(own, given))
			mismatch(psprintf("%s has other states",
							  prm_attribute_label(model, own)));
		if (given->type != NULL && strcmp(given->type, own->type) != 0)
			mismatch(psprintf("%s has type %s", prm_attribute_label(model, own),
							  own->type));
	}
	return attributes;
}

/* Both models must be valid.  The CPDs are shared, not copied. */
void
prm_transfer_dependencies(PrmModel *model, const PrmModel *source)
{
	int *classes = prm_array(int, source->n_classes);
	int *slots;
	int *attributes;

	check_covered(source, model, "document");
	check_covered(model, source, "model");
	for (int c = 0; c < source->n_classes; c++)
		classes[c] = prm_find_class(model, source->classes[c].name);
	slots = match_slots(model, source, classes);
	attributes = match_attributes(model, source, classes);

	for (int a = 0; a < source->n_attributes; a++)
	{
		const PrmAttribute *given = &source->attributes[a];
		PrmAttribute *child = &model->attributes[attributes[a]];

		child->cpd = given->cpd;
		child->n_parents = 0;
		child->parents = NULL;
		for (int p = 0; p < given->n_parents; p++)
		{
			const PrmParent *original = &given->parents[p];
			PrmParent *parent =
				prm_add_parent(child, attributes[original->attribute]);

			parent->aggregate = original->aggregate;
			parent->chain_length = original->chain_length;
			parent->chain = prm_array(PrmStep, original->chain_length);
			for (int i = 0; i < original->chain_length; i++)
				parent->chain[i] = (PrmStep){slots[original->chain[i].slot],
											 original->chain[i].inverse};
		}
	}
}
