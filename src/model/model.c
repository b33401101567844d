/*
 * model.c
 *	  Building a model and looking things up in it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/model.h"

PrmModel *
prm_model_create(void)
{
	return palloc0(sizeof(PrmModel));
}

static void
check_room(int count, int limit, const char *things)
{
	if (count >= limit)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a model cannot have more than %d %s", limit, things),
				errhint("Use a smaller model."));
}

PrmClass *
prm_add_class(PrmModel *model, const char *name)
{
	check_room(model->n_classes, PRM_MAX_CLASSES, "classes");
	model->classes =
		prm_grow(model->classes, model->n_classes, sizeof(PrmClass));
	model->classes[model->n_classes] = (PrmClass){
		.name = pstrdup(name),
		.key = pstrdup(PRM_DEFAULT_KEY),
		.first_slot = model->n_slots,
		.first_attribute = model->n_attributes,
	};
	return &model->classes[model->n_classes++];
}

/* New columns go to the class that was added last. */
static PrmClass *
class_for_column(PrmModel *model)
{
	PrmClass *cls = &model->classes[model->n_classes - 1];

	if (1 + cls->n_slots + cls->n_attributes >= PRM_MAX_COLUMNS)
		ereport(
			ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
			errmsg("class \"%s\" cannot have more than %d columns", cls->name,
				   PRM_MAX_COLUMNS),
			errhint("The key, each slot and each attribute take one column."));
	return cls;
}

PrmSlot *
prm_add_slot(PrmModel *model, const char *name, int target)
{
	check_room(model->n_slots, PRM_MAX_SLOTS, "slots");
	class_for_column(model)->n_slots++;
	model->slots = prm_grow(model->slots, model->n_slots, sizeof(PrmSlot));
	model->slots[model->n_slots] = (PrmSlot){
		.name = pstrdup(name),
		.owner = model->n_classes - 1,
		.target = target,
	};
	return &model->slots[model->n_slots++];
}

/* The caller fills in the states. */
PrmAttribute *
prm_add_attribute(PrmModel *model, const char *name, int n_states)
{
	PrmClass *cls = class_for_column(model);

	check_room(model->n_attributes, PRM_MAX_ATTRIBUTES, "attributes");
	if (n_states < 1 || n_states > PRM_MAX_STATES)
		ereport(ERROR,
				errcode(n_states < 1 ? ERRCODE_INVALID_PARAMETER_VALUE
									 : ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("attribute \"%s\" of class \"%s\" cannot have %d states",
					   name, cls->name, n_states),
				errhint("An attribute has 1 to %d states.", PRM_MAX_STATES));

	cls->n_attributes++;
	model->attributes =
		prm_grow(model->attributes, model->n_attributes, sizeof(PrmAttribute));
	model->attributes[model->n_attributes] = (PrmAttribute){
		.name = pstrdup(name),
		.owner = model->n_classes - 1,
		.n_states = n_states,
		.states = prm_array0(PrmState, n_states),
	};
	return &model->attributes[model->n_attributes++];
}

/* The new parent has the empty chain. */
PrmParent *
prm_add_parent(PrmAttribute *child, int attribute)
{
	if (child->n_parents >= PRM_MAX_PARENTS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("attribute \"%s\" cannot have more than %d parents",
					   child->name, PRM_MAX_PARENTS),
				errhint("Use fewer parents."));

	child->parents =
		prm_grow(child->parents, child->n_parents, sizeof(PrmParent));
	child->parents[child->n_parents] = (PrmParent){
		.attribute = attribute,
		.aggregate = PRM_NO_AGGREGATE,
	};
	return &child->parents[child->n_parents++];
}

/* The three lookups return -1 for an unknown name. */
int
prm_find_class(const PrmModel *model, const char *name)
{
	for (int c = 0; c < model->n_classes; c++)
		if (strcmp(model->classes[c].name, name) == 0)
			return c;
	return -1;
}

int
prm_find_slot(const PrmModel *model, int owner, const char *name)
{
	const PrmClass *cls = &model->classes[owner];

	for (int s = cls->first_slot; s < cls->first_slot + cls->n_slots; s++)
		if (strcmp(model->slots[s].name, name) == 0)
			return s;
	return -1;
}

int
prm_find_attribute(const PrmModel *model, int owner, const char *name)
{
	const PrmClass *cls = &model->classes[owner];

	for (int i = 0; i < cls->n_attributes; i++)
		if (strcmp(model->attributes[cls->first_attribute + i].name, name) == 0)
			return cls->first_attribute + i;
	return -1;
}

PrmState
prm_null_state(void)
{
	return (PrmState){.kind = PRM_STATE_NULL, .text = "NULL"};
}

PrmState
prm_range_state(char *from, char *to, bool open)
{
	char **ends = prm_array(char *, 2);

	ends[0] = from;
	ends[1] = to;
	return (PrmState){PRM_STATE_RANGE,
					  psprintf("[%s, %s%c", from, to, open ? ')' : ']'), 2,
					  ends, open};
}

PrmState
prm_other_state(char **values, int n_values)
{
	return (PrmState){PRM_STATE_OTHER, "(other)", n_values, values, false};
}

bool
prm_has_state(const PrmAttribute *attribute, PrmStateKind kind)
{
	for (int s = 0; s < attribute->n_states; s++)
		if (attribute->states[s].kind == kind)
			return true;
	return false;
}

bool
prm_chain_is_multivalued(const PrmParent *parent)
{
	for (int i = 0; i < parent->chain_length; i++)
		if (parent->chain[i].inverse)
			return true;
	return false;
}

bool
prm_parents_equal(const PrmParent *a, const PrmParent *b)
{
	if (a->attribute != b->attribute || a->aggregate != b->aggregate ||
		a->chain_length != b->chain_length)
		return false;
	for (int i = 0; i < a->chain_length; i++)
		if (a->chain[i].slot != b->chain[i].slot ||
			a->chain[i].inverse != b->chain[i].inverse)
			return false;
	return true;
}

/* The attribute's states, and "none" where the chain can reach nothing. */
int
prm_parent_states(const PrmModel *model, const PrmParent *parent)
{
	bool can_be_empty = false;

	for (int i = 0; i < parent->chain_length; i++)
		can_be_empty |= parent->chain[i].inverse ||
						model->slots[parent->chain[i].slot].nullable;
	return model->attributes[parent->attribute].n_states + can_be_empty;
}

/* The number of parent configurations; an error if the CPD is too large. */
int
prm_cpd_rows(const PrmModel *model, const PrmAttribute *attribute)
{
	int64 rows = 1;

	for (int p = 0; p < attribute->n_parents; p++)
	{
		rows *= prm_parent_states(model, &attribute->parents[p]);
		if (rows * attribute->n_states > PRM_MAX_CELLS)
			ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					errmsg("CPD of %s would have more than %d cells",
						   prm_attribute_label(model, attribute),
						   PRM_MAX_CELLS),
					errhint("Use fewer parents or fewer states."));
	}
	return (int) rows;
}

/* The state of each parent in one row of the CPD. */
void
prm_row_configuration(const PrmModel *model, const PrmAttribute *attribute,
					  int row, PrmCode *codes)
{
	for (int p = attribute->n_parents - 1; p >= 0; p--)
	{
		int n_states = prm_parent_states(model, &attribute->parents[p]);

		codes[p] = row % n_states;
		row /= n_states;
	}
}

/* A model without parents or CPDs, which shares all else with this one. */
PrmModel *
prm_copy_schema(const PrmModel *model)
{
	PrmModel *copy = prm_model_create();

	*copy = *model;
	copy->attributes = prm_array(PrmAttribute, model->n_attributes);
	for (int a = 0; a < model->n_attributes; a++)
	{
		copy->attributes[a] = model->attributes[a];
		copy->attributes[a].n_parents = 0;
		copy->attributes[a].parents = NULL;
		copy->attributes[a].cpd = NULL;
	}
	return copy;
}

/* The narrowest type that holds every state exactly. */
static const char *
number_type(const PrmAttribute *attribute)
{
	int64 low = 0;
	int64 high = 0;

	for (int s = 0; s < attribute->n_states; s++)
	{
		char *end;
		int64 value;

		if (attribute->states[s].kind == PRM_STATE_NULL)
			continue;
		errno = 0;
		value = strtoi64(attribute->states[s].text, &end, 10);
		if (errno != 0 || *end != '\0')
			return "numeric";
		low = Min(low, value);
		high = Max(high, value);
	}
	if (low >= PG_INT16_MIN && high <= PG_INT16_MAX)
		return "smallint";
	return low >= PG_INT32_MIN && high <= PG_INT32_MAX ? "integer" : "bigint";
}

static const char *
inferred_type(const PrmModel *model, const PrmAttribute *attribute)
{
	const PrmState *first = NULL;
	PrmStateKind kind;

	for (const PrmState *state = attribute->states;
		 state < attribute->states + attribute->n_states; state++)
	{
		if (state->kind == PRM_STATE_NULL)
			continue;
		if (!prm_state_is_value(state))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("state %s does not tell the type of %s", state->text,
						   prm_attribute_label(model, attribute)),
					errhint("Give the attribute a \"type\"."));
		if (first == NULL)
			first = state;
		if (state->kind != first->kind)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("states \"%s\" and \"%s\" of %s are of different kinds",
					   first->text, state->text,
					   prm_attribute_label(model, attribute)),
				errhint(
					"Use only numbers, only strings or only booleans, or give the attribute a \"type\"."));
	}

	kind = first != NULL ? first->kind : PRM_STATE_STRING;
	if (kind == PRM_STATE_NUMBER)
		return number_type(attribute);
	return kind == PRM_STATE_STRING ? "text" : "boolean";
}

/* Give each attribute that has no type the one that its states suggest. */
void
prm_infer_types(PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
	{
		PrmAttribute *attribute = &model->attributes[a];

		CHECK_FOR_INTERRUPTS();
		if (attribute->type == NULL)
			attribute->type = pstrdup(inferred_type(model, attribute));
	}
}
