/*
 * json_read.c
 *	  A model from its document.
 *
 * Names may be used before they are defined, so there is a pass for the classes
 * and their columns, one for what the slots reference, one for the parents and
 * one for the CPDs.  Each validates what the next relies on.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "base/keyword.h"
#include "base/memory.h"
#include "format/format.h"
#include "format/json_keys.h"

static const char *const document_keys[] = {"prmbench", "classes", NULL};
static const char *const class_keys[] = {
	"name", "schema", "table", "rows",		 "columns",
	"key",	"unique", "slots", "attributes", NULL};
static const char *const slot_keys[] = {
	"name",		"references", "columns", "referenced_columns",
	"nullable", "null_share", "fan_out", NULL};
static const char *const attribute_keys[] = {"name",	"type", "states",
											 "parents", "cpd",	NULL};
static const char *const parent_keys[] = {"chain", "attribute", "aggregate",
										  NULL};
static const char *const range_keys[] = {"from", "to", "below", NULL};
static const char *const other_keys[] = {"other", NULL};
static const char *const step_keys[] = {"inverse", "of", NULL};

typedef void (*AttributeReader)(const PrmModel *model, PrmAttribute *attribute,
								const PrmNode *node);

static int
read_class_name(const PrmModel *model, const PrmNode *object, const char *key)
{
	PrmNode node = prm_node_field(object, key);
	int cls = prm_find_class(model, prm_node_string(&node));

	if (cls < 0)
		prm_node_error(&node,
					   psprintf("there is no class %s", prm_node_text(&node)),
					   "Names are exact, in case too.");
	return cls;
}

static int
read_slot_name(const PrmModel *model, int owner, const PrmNode *node)
{
	int slot = prm_find_slot(model, owner, prm_node_string(node));

	if (slot < 0)
		prm_node_error(
			node,
			psprintf("class \"%s\" has no slot %s", model->classes[owner].name,
					 prm_node_text(node)),
			"A step is a slot of the class reached so far, or {\"inverse\": SLOT, \"of\": CLASS}.");
	return slot;
}

static int
read_attribute_name(const PrmModel *model, int owner, const PrmNode *object,
					const char *key)
{
	PrmNode node = prm_node_field(object, key);
	int attribute = prm_find_attribute(model, owner, prm_node_string(&node));

	if (attribute < 0)
		prm_node_error(
			&node,
			psprintf("class \"%s\" has no attribute %s",
					 model->classes[owner].name, prm_node_text(&node)),
			"A parent is an attribute of the class where its chain ends. Names are exact, in case too.");
	return attribute;
}

static PrmState
read_range(const PrmNode *node)
{
	PrmNode from = prm_node_field(node, "from");
	PrmNode to = prm_node_field(node, "to");
	PrmNode below = prm_node_field(node, "below");

	if (!from.present || to.present == below.present)
		prm_node_error(node,
					   psprintf("%s cannot be a state", prm_node_text(node)),
					   "A range has \"from\", and either \"to\" or \"below\".");
	prm_node_check_keys(node, range_keys);
	return prm_range_state(prm_node_scalar(&from),
						   prm_node_scalar(to.present ? &to : &below),
						   below.present);
}

static PrmState
read_state(const PrmNode *node)
{
	enum jbvType type = node->value.type;
	PrmNode other;

	if (type == jbvNull)
		return prm_null_state();
	if (!prm_node_is_object(node))
		return (PrmState){.kind = type == jbvString ? PRM_STATE_STRING
								  : type == jbvBool ? PRM_STATE_BOOLEAN
													: PRM_STATE_NUMBER,
						  .text = prm_node_scalar(node)};

	other = prm_node_field(node, "other");
	if (!other.present)
		return read_range(node);
	prm_node_check_keys(node, other_keys);
	return prm_other_state(prm_node_scalars(&other), prm_node_length(&other));
}

static void
read_states(const PrmNode *node, PrmState *states)
{
	for (int s = 0; s < prm_node_length(node); s++)
	{
		PrmNode state = prm_node_element(node, s);

		states[s] = read_state(&state);
	}
}

/* The argument column_states: {CLASS: {COLUMN: [states]}}. */
List *
prm_read_column_states(Jsonb *document)
{
	PrmNode root = prm_node_root(document);
	List *result = NIL;
	ListCell *class_name;
	ListCell *column_name;

	root.key = "column_states";
	foreach (class_name, prm_node_keys(&root))
	{
		PrmNode cls = prm_node_field(&root, lfirst(class_name));

		foreach (column_name, prm_node_keys(&cls))
		{
			PrmNode states = prm_node_field(&cls, lfirst(column_name));
			PrmColumnStates *given = palloc0(sizeof(PrmColumnStates));

			*given = (PrmColumnStates){lfirst(class_name), lfirst(column_name),
									   prm_node_length(&states), NULL, false};
			if (given->n_states == 0)
				prm_node_error(&states, "there are no states",
							   "List at least one.");
			given->states = prm_array(PrmState, given->n_states);
			read_states(&states, given->states);
			result = lappend(result, given);
		}
	}
	return result;
}

static void
read_attribute(PrmModel *model, const PrmNode *node)
{
	PrmNode states = prm_node_field(node, "states");
	PrmNode type = prm_node_field(node, "type");
	PrmAttribute *attribute;

	prm_node_check_keys(node, attribute_keys);
	attribute = prm_add_attribute(model, prm_node_name(node, "name"),
								  prm_node_length(&states));
	attribute->type = type.present ? prm_node_string(&type) : NULL;
	read_states(&states, attribute->states);
}

static void
read_class(PrmModel *model, const PrmNode *node)
{
	PrmNode slots = prm_node_field(node, "slots");
	PrmNode attributes = prm_node_field(node, "attributes");
	PrmClass *cls;

	prm_node_check_keys(node, class_keys);
	cls = prm_add_class(model, prm_node_name(node, "name"));

	for (int s = 0; s < prm_node_optional_length(&slots); s++)
	{
		PrmNode slot = prm_node_element(&slots, s);

		prm_node_check_keys(&slot, slot_keys);
		prm_add_slot(model, prm_node_name(&slot, "name"), -1);
	}
	for (int a = 0; a < prm_node_optional_length(&attributes); a++)
	{
		PrmNode attribute = prm_node_element(&attributes, a);

		read_attribute(model, &attribute);
	}
	prm_read_keys(model, cls, node);
}

static void
read_references(PrmModel *model, PrmClass *cls, const PrmNode *node)
{
	PrmNode slots = prm_node_field(node, "slots");

	for (int s = 0; s < cls->n_slots; s++)
	{
		PrmNode slot = prm_node_element(&slots, s);

		model->slots[cls->first_slot + s].target =
			read_class_name(model, &slot, "references");
	}
	prm_read_slot_columns(model, cls, &slots);
}

static PrmStep
read_step(const PrmModel *model, int reached, const PrmNode *node)
{
	PrmNode name;
	int slot;

	if (!prm_node_is_object(node))
		return (PrmStep){read_slot_name(model, reached, node), false};

	prm_node_check_keys(node, step_keys);
	name = prm_node_field(node, "inverse");
	slot = read_slot_name(model, read_class_name(model, node, "of"), &name);
	if (model->slots[slot].target != reached)
		prm_node_error(
			node,
			psprintf("slot %s does not reference class \"%s\"",
					 prm_node_text(&name), model->classes[reached].name),
			"An inverse step goes back along a slot that references the class reached so far.");
	return (PrmStep){slot, true};
}

static PrmAggregate
read_aggregate(const PrmNode *node)
{
	int aggregate;

	if (!node->present)
		return PRM_NO_AGGREGATE;
	aggregate = prm_keyword_find(prm_aggregate_names, prm_node_string(node));
	if (aggregate < 0)
		prm_node_error(node,
					   psprintf("unknown aggregate %s", prm_node_text(node)),
					   psprintf("Valid aggregates are %s.",
								prm_keyword_list(prm_aggregate_names)));
	return (PrmAggregate) aggregate;
}

static void
read_parent(const PrmModel *model, PrmAttribute *child, const PrmNode *node)
{
	PrmNode chain = prm_node_field(node, "chain");
	PrmNode aggregate = prm_node_field(node, "aggregate");
	PrmParent *parent = prm_add_parent(child, -1);
	int reached = child->owner;

	prm_node_check_keys(node, parent_keys);
	parent->chain_length = prm_node_optional_length(&chain);
	if (parent->chain_length > PRM_MAX_CHAIN_LENGTH)
		prm_node_error(
			&chain, psprintf("chain has %d steps", parent->chain_length),
			psprintf("A chain has at most %d steps.", PRM_MAX_CHAIN_LENGTH));

	parent->chain = prm_array(PrmStep, parent->chain_length);
	for (int i = 0; i < parent->chain_length; i++)
	{
		PrmNode step = prm_node_element(&chain, i);

		parent->chain[i] = read_step(model, reached, &step);
		reached = prm_step_destination(model, parent->chain[i]);
	}
	parent->attribute = read_attribute_name(model, reached, node, "attribute");
	parent->aggregate = read_aggregate(&aggregate);
}

static void
read_parents(const PrmModel *model, PrmAttribute *child, const PrmNode *node)
{
	PrmNode parents = prm_node_field(node, "parents");

	for (int p = 0; p < prm_node_optional_length(&parents); p++)
	{
		PrmNode parent = prm_node_element(&parents, p);

		read_parent(model, child, &parent);
	}
}

static void
read_cpd_row(const PrmNode *row, int n_states, double *probabilities)
{
	if (prm_node_length(row) != n_states)
		prm_node_error(row,
					   psprintf("number of probabilities is %d, not %d",
								prm_node_length(row), n_states),
					   "A row has one number per state.");
	for (int s = 0; s < n_states; s++)
	{
		PrmNode cell = prm_node_element(row, s);

		probabilities[s] = prm_node_number(&cell);
	}
}

static void
read_cpd(const PrmModel *model, PrmAttribute *attribute, const PrmNode *node)
{
	PrmNode cpd = prm_node_field(node, "cpd");
	int n_rows = prm_cpd_rows(model, attribute);

	if (!cpd.present)
		return;
	if (prm_node_length(&cpd) != n_rows)
		prm_node_error(
			&cpd,
			psprintf("number of rows is %d, not %d", prm_node_length(&cpd),
					 n_rows),
			"A CPD has one row per configuration of the parents. A parent with an aggregate has one more state, last, for the empty set.");

	attribute->cpd = prm_array(double, (Size) n_rows * attribute->n_states);
	for (int r = 0; r < n_rows; r++)
	{
		PrmNode row = prm_node_element(&cpd, r);

		read_cpd_row(&row, attribute->n_states,
					 attribute->cpd + (Size) r * attribute->n_states);
	}
}

/* Call the reader for each attribute that the document names. */
static void
read_each_attribute(PrmModel *model, const PrmNode *classes,
					AttributeReader reader)
{
	for (int c = 0; c < prm_node_length(classes); c++)
	{
		PrmNode cls = prm_node_element(classes, c);
		PrmNode attributes = prm_node_field(&cls, "attributes");
		int owner = read_class_name(model, &cls, "name");

		prm_node_check_keys(&cls, class_keys);
		for (int a = 0; a < prm_node_optional_length(&attributes); a++)
		{
			PrmNode node = prm_node_element(&attributes, a);

			prm_node_check_keys(&node, attribute_keys);
			reader(model,
				   &model->attributes[read_attribute_name(model, owner, &node,
														  "name")],
				   &node);
		}
	}
}

/* The version comes first, since another one may have other keys. */
static void
check_root(const PrmNode *root)
{
	PrmNode version = prm_node_field(root, "prmbench");

	if (!version.present)
		prm_node_error(&version, "key is missing",
					   psprintf("A model document has \"prmbench\": %d.",
								PRM_DOCUMENT_VERSION));
	if (prm_node_number(&version) != PRM_DOCUMENT_VERSION)
		prm_node_error(&version,
					   psprintf("format version %s is not supported",
								prm_node_text(&version)),
					   psprintf("This release of prmbench reads version %d.",
								PRM_DOCUMENT_VERSION));
	prm_node_check_keys(root, document_keys);
}

/*
 * A valid model, but without the types and CPDs that the document leaves out.
 */
PrmModel *
prm_read_document(Jsonb *document)
{
	PrmModel *model = prm_model_create();
	PrmNode root = prm_node_root(document);
	PrmNode classes = prm_node_field(&root, "classes");

	check_root(&root);
	for (int c = 0; c < prm_node_length(&classes); c++)
	{
		PrmNode cls = prm_node_element(&classes, c);

		read_class(model, &cls);
	}
	prm_validate_schema(model);
	prm_lay_out(model);

	for (int c = 0; c < model->n_classes; c++)
	{
		PrmNode cls = prm_node_element(&classes, c);

		read_references(model, &model->classes[c], &cls);
	}
	prm_validate_keys(model);
	read_each_attribute(model, &classes, read_parents);
	prm_validate_dependencies(model);

	read_each_attribute(model, &classes, read_cpd);
	prm_validate_cpds(model);
	return model;
}

/*
 * A copy of the model with the document's parents in place of its own, and no
 * CPDs.  Nothing else is read, so a learner need only name the attributes that
 * have parents.  The result may have cycles.
 */
PrmModel *
prm_read_structure(const PrmModel *model, Jsonb *document)
{
	PrmModel *structure = prm_copy_schema(model);
	PrmNode root = prm_node_root(document);
	PrmNode classes = prm_node_field(&root, "classes");

	check_root(&root);
	read_each_attribute(structure, &classes, read_parents);
	prm_validate_chains(structure);
	return structure;
}
