/*
 * pgmx_relational.c
 *	  A relational model from the properties of a ProbModelXML network.
 *
 * The properties are put together as a model document, with the parents that
 * the potentials list, and the CPDs are taken from the potentials.  So links
 * and numbers can be edited in OpenMarkov; an edit that the properties
 * contradict is an error.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "base/memory.h"
#include "format/format.h"
#include "format/json_node.h"
#include "format/pgmx.h"
#include "model/graph.h"

#define EDIT_HINT                                                              \
	"Change classes, attributes, states and chains in the model's JSON document instead."

/* What a variable stands for: either "parent" is set, or the others. */
typedef struct Role
{
	Jsonb *parent;
	Jsonb *attribute;
	const char *class_name;
	char *name;
	int number; /* of the attribute in the model */
} Role;

typedef struct Assembly
{
	const PrmNetwork *network;
	Role *roles; /* per variable */
	StringInfoData json;
} Assembly;

/* OpenMarkov's schema allows either name for the list. */
static const PrmElement *
find_property(const PrmElement *owner, const char *name)
{
	static const char *const lists[] = {"AdditionalProperties", "Properties"};
	const PrmElement *found = NULL;

	for (int i = 0; i < lengthof(lists); i++)
	{
		prm_foreach_child (property, prm_xml_optional_child(owner, lists[i]),
						   "Property")
		{
			if (strcmp(prm_xml_attribute(property, "name", ""), name) != 0)
				continue;
			if (found != NULL)
				prm_file_invalid(property->line, "Keep one of them.",
								 "property \"%s\" is given twice", name);
			found = property;
		}
	}
	return found;
}

static const char *
property_value(const PrmElement *owner, const char *name)
{
	const PrmElement *property = find_property(owner, name);

	if (property == NULL)
		prm_file_invalid(owner->line, EDIT_HINT,
						 "<%s> of a relational model has no property \"%s\"",
						 prm_xml_name(owner), name);
	return prm_xml_required_attribute(property, "value");
}

static void
property_context(void *owner)
{
	errcontext("properties of the element at line %d",
			   ((const PrmElement *) owner)->line);
}

static Jsonb *
json_property(const PrmElement *owner, const char *name)
{
	return prm_parse_json(property_value(owner, name));
}

static char *
name_in(const PrmNode *object)
{
	PrmNode name = prm_node_field(object, "name");

	return prm_node_string(&name);
}

bool
prm_pgmx_is_chain(const PrmElement *variable)
{
	return find_property(variable, PRM_PGMX_PARENT) != NULL;
}

static Role
read_role(const PrmElement *variable)
{
	ErrorContextCallback callback = {error_context_stack, property_context,
									 unconstify(PrmElement *, variable)};
	Role role = {0};

	error_context_stack = &callback;
	if (prm_pgmx_is_chain(variable))
		role.parent = json_property(variable, PRM_PGMX_PARENT);
	else
	{
		PrmNode root;

		role.attribute = json_property(variable, PRM_PGMX_ATTRIBUTE);
		role.class_name = property_value(variable, PRM_PGMX_CLASS);
		root = prm_node_root(role.attribute);
		role.name = name_in(&root);
	}
	error_context_stack = callback.previous;
	return role;
}

/* Write an object that is not empty, and start one more member: an array. */
static void
extend_object(StringInfo json, JsonbContainer *object, const char *key)
{
	JsonbToCString(json, object, 0);
	json->len--;
	appendStringInfo(json, ", \"%s\": [", key);
	prm_memory_require(0);
}

static void
write_attribute(Assembly *assembly, int v)
{
	const PrmVariable *variable = &assembly->network->variables[v];
	StringInfo json = &assembly->json;

	extend_object(json, &assembly->roles[v].attribute->root, "parents");
	for (int p = 0; p < variable->n_parents; p++)
	{
		const Role *role = &assembly->roles[variable->parents[p]];

		appendStringInfoString(json, p > 0 ? ", " : "");
		if (role->parent != NULL)
			JsonbToCString(json, &role->parent->root, 0);
		else if (strcmp(role->class_name, assembly->roles[v].class_name) == 0)
		{
			appendStringInfoString(json, "{\"attribute\": ");
			escape_json(json, role->name);
			appendStringInfoChar(json, '}');
		}
		else
			prm_file_invalid(
				variable->table_line, EDIT_HINT,
				"\"%s\" has a parent in another class, but no chain to it",
				prm_excerpt(variable->name));
	}
	appendStringInfoString(json, "]}");
}

/* Per class, the variables of its attributes.  Also numbers those. */
static PrmIntList *
group_by_class(Assembly *assembly, const PrmNode *classes)
{
	PrmModel *names = prm_model_create();
	PrmIntList *members = prm_array0(PrmIntList, prm_node_length(classes));
	int number = 0;

	for (int c = 0; c < prm_node_length(classes); c++)
	{
		PrmNode cls = prm_node_element(classes, c);

		prm_add_class(names, name_in(&cls));
	}
	for (int v = 0; v < assembly->network->n_variables; v++)
	{
		const char *name = assembly->roles[v].class_name;
		int c;

		CHECK_FOR_INTERRUPTS();
		if (name == NULL)
			continue;
		c = prm_find_class(names, name);
		if (c < 0)
			prm_file_invalid(assembly->network->variables[v].line, EDIT_HINT,
							 "there is no class \"%s\"", prm_excerpt(name));
		prm_list_append(&members[c], v);
	}
	for (int c = 0; c < names->n_classes; c++)
		for (int i = 0; i < members[c].n; i++)
			assembly->roles[members[c].items[i]].number = number++;
	return members;
}

static PrmModel *
assemble(Assembly *assembly, const PrmElement *net)
{
	PrmNode classes = prm_node_root(json_property(net, PRM_PGMX_CLASSES));
	PrmNode version = prm_node_root(json_property(net, PRM_PGMX_VERSION));
	PrmIntList *members = group_by_class(assembly, &classes);
	StringInfo json = &assembly->json;

	initStringInfo(json);
	appendStringInfo(json, "{\"prmbench\": %g, \"classes\": [",
					 prm_node_number(&version));
	for (int c = 0; c < prm_node_length(&classes); c++)
	{
		appendStringInfoString(json, c > 0 ? ", " : "");
		extend_object(json, prm_node_element(&classes, c).value.val.binary.data,
					  "attributes");
		for (int i = 0; i < members[c].n; i++)
		{
			appendStringInfoString(json, i > 0 ? ", " : "");
			write_attribute(assembly, members[c].items[i]);
		}
		appendStringInfoString(json, "]}");
	}
	appendStringInfoString(json, "]}");
	return prm_read_document(prm_parse_json(json->data));
}

static void
check_states(const PrmVariable *variable, const PrmAttribute *attribute,
			 int n_states)
{
	bool same = variable->n_states == n_states;

	for (int s = 0; same && s < n_states; s++)
		same = strcmp(variable->states[s], prm_state_name(attribute, s)) == 0;
	if (!same)
		prm_file_invalid(variable->line, EDIT_HINT,
						 "states of \"%s\" are not those in its properties",
						 prm_excerpt(variable->name));
}

static void
check_chain_variable(const Assembly *assembly, const PrmModel *model,
					 const PrmVariable *variable, const PrmParent *parent)
{
	const Role *source = variable->n_parents == 1
							 ? &assembly->roles[variable->parents[0]]
							 : NULL;

	if (source == NULL || source->parent != NULL ||
		source->number != parent->attribute)
		prm_file_invalid(
			variable->table_line, EDIT_HINT,
			"\"%s\" must have the attribute at the end of its chain as its only parent",
			prm_excerpt(variable->name));
	check_states(variable, &model->attributes[parent->attribute],
				 prm_parent_states(model, parent));
}

/* The checks also show that the table has the size of the CPD. */
static void
take_table(const Assembly *assembly, PrmModel *model, int v)
{
	const PrmNetwork *network = assembly->network;
	const PrmVariable *variable = &network->variables[v];
	PrmAttribute *attribute = &model->attributes[assembly->roles[v].number];

	CHECK_FOR_INTERRUPTS();
	check_states(variable, attribute, attribute->n_states);
	for (int p = 0; p < variable->n_parents; p++)
		if (assembly->roles[variable->parents[p]].parent != NULL)
			check_chain_variable(assembly, model,
								 prm_variable_parent(network, variable, p),
								 &attribute->parents[p]);
	attribute->cpd = variable->table;
}

bool
prm_pgmx_is_relational(const PrmElement *net)
{
	prm_foreach_child (variable, prm_xml_first(net, "Variables"), "Variable")
	{
		if (find_property(variable, PRM_PGMX_ATTRIBUTE) != NULL ||
			prm_pgmx_is_chain(variable))
			return true;
	}
	return find_property(net, PRM_PGMX_VERSION) != NULL;
}

/* "network" is what was read from the element "net". */
PrmModel *
prm_pgmx_to_model(const PrmElement *net, const PrmNetwork *network)
{
	Assembly assembly = {network, prm_array0(Role, network->n_variables)};
	ErrorContextCallback callback = {error_context_stack, property_context,
									 unconstify(PrmElement *, net)};
	PrmModel *model;
	int n = 0;

	prm_foreach_child (variable, prm_xml_first(net, "Variables"), "Variable")
		assembly.roles[n++] = read_role(variable);

	error_context_stack = &callback;
	model = assemble(&assembly, net);
	error_context_stack = callback.previous;

	for (int v = 0; v < network->n_variables; v++)
		if (assembly.roles[v].parent == NULL)
			take_table(&assembly, model, v);
	prm_validate_cpds(model);
	return model;
}
