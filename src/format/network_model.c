/*
 * network_model.c
 *	  A plain network as a one-class model, and a model's classes as a network.
 */
#include "postgres.h"

#include "base/memory.h"
#include "format/network.h"

#define DEFAULT_CLASS_NAME "network"

static bool
is_value(const PrmAttribute *attribute, const char *text)
{
	for (int s = 0; s < attribute->n_states; s++)
		if (prm_state_is_value(&attribute->states[s]) &&
			strcmp(attribute->states[s].text, text) == 0)
			return true;
	return false;
}

/* The word, with more underscores after it than any value has. */
static const char *
unused_name(const PrmAttribute *attribute, const char *word)
{
	Size length = strlen(word);
	StringInfoData name;

	initStringInfo(&name);
	appendStringInfoString(&name, word);
	for (int s = 0; s < attribute->n_states; s++)
	{
		const char *text = attribute->states[s].text;

		if (strncmp(text, word, length) != 0 ||
			text[length + strspn(text + length, "_")] != '\0')
			continue;
		for (Size n = strlen(text); name.len <= n;)
			appendStringInfoChar(&name, '_');
	}
	return name.data;
}

/* What a file calls a state.  One past the last is the empty set's. */
const char *
prm_state_name(const PrmAttribute *attribute, int state)
{
	const PrmState *own = &attribute->states[state];

	if (state == attribute->n_states)
		return unused_name(attribute, "none");

	/* A string can be spelled like the label of these two. */
	if ((own->kind == PRM_STATE_NULL || own->kind == PRM_STATE_OTHER) &&
		is_value(attribute, own->text))
		return unused_name(attribute, own->text);
	return own->text;
}

const char **
prm_state_names(const PrmAttribute *attribute, int n_states)
{
	const char **names = prm_array(const char *, n_states);

	for (int s = 0; s < n_states; s++)
		names[s] = prm_state_name(attribute, s);
	return names;
}

static bool
is_column_name(const char *name)
{
	return name[0] != '\0' && strlen(name) < NAMEDATALEN;
}

/* Several tools write "unknown" where they have no name. */
static const char *
class_name(const PrmNetwork *network)
{
	if (network->name == NULL || !is_column_name(network->name) ||
		pg_strcasecmp(network->name, "unknown") == 0)
		return DEFAULT_CLASS_NAME;
	return network->name;
}

static void
add_variable(PrmModel *model, const PrmVariable *variable)
{
	PrmAttribute *attribute;

	if (!is_column_name(variable->name))
		prm_file_error(
			variable->name[0] == '\0' ? ERRCODE_INVALID_NAME
									  : ERRCODE_NAME_TOO_LONG,
			variable->line,
			psprintf("A column's name has 1 to %d bytes.", NAMEDATALEN - 1),
			"variable \"%s\" cannot name a column",
			prm_excerpt(variable->name));
	if (model->n_attributes + 1 >= PRM_MAX_COLUMNS)
		prm_file_error(ERRCODE_TOO_MANY_COLUMNS, variable->line,
					   "Each variable takes one column of a table.",
					   "network has more than %d variables",
					   PRM_MAX_COLUMNS - 1);

	attribute = prm_add_attribute(model, variable->name, variable->n_states);
	for (int s = 0; s < variable->n_states; s++)
		attribute->states[s] = (PrmState){
			PRM_STATE_STRING, unconstify(char *, variable->states[s])};
	for (int p = 0; p < variable->n_parents; p++)
		prm_add_parent(attribute, variable->parents[p]);
	attribute->cpd = variable->table;
}

PrmModel *
prm_network_to_model(const PrmNetwork *network)
{
	PrmModel *model = prm_model_create();
	PrmClass *cls = prm_add_class(model, class_name(network));

	if (network->n_variables == 0)
		prm_file_invalid(1, "The file may have been cut short.",
						 "network has no variables");
	for (int v = 0; v < network->n_variables; v++)
		add_variable(model, &network->variables[v]);
	for (int i = 1; prm_find_attribute(model, 0, cls->key) >= 0; i++)
		cls->key = psprintf("%s_%d", PRM_DEFAULT_KEY, i);

	prm_validate_schema(model);
	prm_lay_out(model);
	prm_validate_dependencies(model);
	prm_validate_cpds(model);
	return model;
}

/* Whether the objects are independent samples of one network. */
bool
prm_model_is_plain(const PrmModel *model)
{
	for (int a = 0; a < model->n_attributes; a++)
		for (int p = 0; p < model->attributes[a].n_parents; p++)
			if (model->attributes[a].parents[p].chain_length > 0)
				return false;
	return model->n_classes == 1;
}

static int
add_chain_variable(PrmNetwork *network, const PrmModel *model,
				   const PrmAttribute *child, const PrmParent *parent)
{
	const PrmAttribute *source = &model->attributes[parent->attribute];
	PrmVariable *variable =
		prm_network_add(network, prm_dependency_label(model, child, parent), 0);

	variable->n_states = prm_parent_states(model, parent);
	variable->states = prm_state_names(source, variable->n_states);
	variable->n_parents = 1;
	variable->parents = prm_array(int, 1);
	variable->parents[0] = parent->attribute;
	variable->n_rows = source->n_states;
	return network->n_variables - 1;
}

/*
 * Variable a is attribute a.  After those, in order, comes a variable for each
 * parent that has a chain: it may have a state more than its attribute, and a
 * child may reach one attribute along several chains.  These have no table.
 */
PrmNetwork *
prm_class_network(const PrmModel *model)
{
	PrmNetwork *network = prm_array0(PrmNetwork, 1);
	bool plain = prm_model_is_plain(model);

	network->name = model->classes[0].name;
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];
		PrmVariable *variable = prm_network_add(
			network,
			plain ? attribute->name : prm_attribute_label(model, attribute), 0);

		variable->n_states = attribute->n_states;
		variable->states = prm_state_names(attribute, attribute->n_states);
		variable->n_parents = attribute->n_parents;
		variable->parents = prm_array(int, attribute->n_parents);
		variable->n_rows = prm_cpd_rows(model, attribute);
		variable->table = attribute->cpd;
	}
	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *child = &model->attributes[a];
		int *parents = network->variables[a].parents;

		for (int p = 0; p < child->n_parents; p++)
			parents[p] = child->parents[p].chain_length == 0
							 ? child->parents[p].attribute
							 : add_chain_variable(network, model, child,
												  &child->parents[p]);
	}
	return network;
}
