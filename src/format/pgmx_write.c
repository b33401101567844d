/*
 * pgmx_write.c
 *	  A model in ProbModelXML 0.2.0.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "base/memory.h"
#include "format/files.h"
#include "format/format.h"
#include "format/json_node.h"
#include "format/pgmx.h"

/* The grid that variables are placed on, in pixels. */
#define GRID_COLUMNS 6
#define GRID_WIDTH 240
#define GRID_HEIGHT 120

/* A variable's properties; see pgmx.h. */
typedef struct Facts
{
	const char *class_name;
	const char *json;
} Facts;

/* The object as text, without the keys listed. */
static char *
object_without(const PrmNode *object, const char *const *keys)
{
	JsonbValue value = object->value;
	Jsonb *rest = JsonbValueToJsonb(&value);

	for (int i = 0; keys[i] != NULL; i++)
		rest = DatumGetJsonbP(DirectFunctionCall2(
			jsonb_delete, JsonbPGetDatum(rest), CStringGetTextDatum(keys[i])));
	prm_memory_require(0);
	return JsonbToCString(NULL, &rest->root, 0);
}

static void
collect_attribute(const PrmModel *model, const PrmNetwork *network, int a,
				  const PrmNode *node, Facts *facts)
{
	static const char *const in_potential[] = {"cpd", "parents", NULL};
	static const char *const nothing[] = {NULL};
	const PrmVariable *variable = &network->variables[a];
	PrmNode parents = prm_node_field(node, "parents");

	facts[a].class_name = model->classes[model->attributes[a].owner].name;
	facts[a].json = object_without(node, in_potential);
	for (int p = 0; p < variable->n_parents; p++)
	{
		PrmNode parent = prm_node_element(&parents, p);

		if (variable->parents[p] >= model->n_attributes)
			facts[variable->parents[p]].json = object_without(&parent, nothing);
	}
}

/* Cut up the model's document.  Returns the classes' property. */
static char *
collect_facts(const PrmModel *model, const PrmNetwork *network, Facts *facts)
{
	static const char *const in_variables[] = {"attributes", NULL};
	PrmNode root = prm_node_root(prm_parse_json(prm_write_document(model)));
	PrmNode classes = prm_node_field(&root, "classes");
	StringInfo list = makeStringInfo();

	for (int c = 0; c < model->n_classes; c++)
	{
		PrmNode cls = prm_node_element(&classes, c);
		PrmNode attributes = prm_node_field(&cls, "attributes");

		appendStringInfo(list, "%s%s", c > 0 ? ", " : "[",
						 object_without(&cls, in_variables));
		for (int i = 0; i < model->classes[c].n_attributes; i++)
		{
			PrmNode attribute = prm_node_element(&attributes, i);

			collect_attribute(model, network,
							  model->classes[c].first_attribute + i, &attribute,
							  facts);
		}
	}
	appendStringInfoChar(list, ']');
	return list->data;
}

static void
write_property(PrmXmlWriter *xml, const char *name, const char *value)
{
	prm_xml_open(xml, "Property");
	prm_xml_set(xml, "name", name);
	prm_xml_set(xml, "value", value);
	prm_xml_close(xml);
}

static void
write_named(PrmXmlWriter *xml, const char *element, const char *name)
{
	prm_xml_open(xml, element);
	prm_xml_set(xml, "name", name);
	prm_xml_close(xml);
}

static void
write_variable(PrmXmlWriter *xml, const PrmVariable *variable, int place,
			   const Facts *facts)
{
	prm_xml_open(xml, "Variable");
	prm_xml_set(xml, "name", variable->name);
	prm_xml_set(xml, "type", "finiteStates");
	prm_xml_set(xml, "role", "chance");

	prm_xml_open(xml, "Coordinates");
	prm_xml_set(xml, "x",
				psprintf("%d", (place % GRID_COLUMNS + 1) * GRID_WIDTH));
	prm_xml_set(xml, "y",
				psprintf("%d", (place / GRID_COLUMNS + 1) * GRID_HEIGHT));
	prm_xml_close(xml);

	prm_xml_open(xml, "AdditionalProperties");
	if (facts->class_name != NULL)
	{
		write_property(xml, PRM_PGMX_CLASS, facts->class_name);
		write_property(xml, PRM_PGMX_ATTRIBUTE, facts->json);
	}
	else
		write_property(xml, PRM_PGMX_PARENT, facts->json);
	prm_xml_close(xml);

	prm_xml_open(xml, "States");
	for (int s = 0; s < variable->n_states; s++)
		write_named(xml, "State", variable->states[s]);
	prm_xml_close(xml);
	prm_xml_close(xml);
}

/* The schema does not allow an empty list. */
static void
write_links(PrmXmlWriter *xml, const PrmNetwork *network)
{
	int n_links = 0;

	for (int v = 0; v < network->n_variables; v++)
	{
		const PrmVariable *child = &network->variables[v];

		for (int p = 0; p < child->n_parents; p++)
		{
			if (n_links++ == 0)
				prm_xml_open(xml, "Links");
			prm_xml_open(xml, "Link");
			prm_xml_set(xml, "directed", "true");
			write_named(xml, "Variable",
						prm_variable_parent(network, child, p)->name);
			write_named(xml, "Variable", child->name);
			prm_xml_close(xml);
		}
	}
	if (n_links > 0)
		prm_xml_close(xml);
}

static void
write_values(PrmXmlWriter *xml, const PrmNetwork *network,
			 const PrmVariable *child)
{
	StringInfoData values;

	initStringInfo(&values);
	for (int position = 0; position < child->n_rows; position++)
	{
		appendStringInfoString(&values, position > 0 ? " " : "");
		prm_write_row(&values, child,
					  prm_transposed_row(network, child, position), " ");
	}
	prm_xml_leaf(xml, "Values", values.data);
	pfree(values.data);
}

/* A chain's variable has no table until there are objects: it is Uniform. */
static void
write_potential(PrmXmlWriter *xml, const PrmNetwork *network,
				const PrmVariable *child)
{
	prm_xml_open(xml, "Potential");
	prm_xml_set(xml, "type", child->table != NULL ? "Table" : "Uniform");
	prm_xml_set(xml, "role", "conditionalProbability");
	prm_xml_open(xml, "Variables");
	write_named(xml, "Variable", child->name);
	for (int p = 0; p < child->n_parents; p++)
		write_named(xml, "Variable",
					prm_variable_parent(network, child, p)->name);
	prm_xml_close(xml);
	if (child->table != NULL)
		write_values(xml, network, child);
	prm_xml_close(xml);
}

char *
prm_write_pgmx(const PrmModel *model)
{
	const PrmNetwork *network = prm_class_network(model);
	Facts *facts = prm_array0(Facts, network->n_variables);
	PrmXmlWriter *xml = prm_xml_begin();

	prm_xml_open(xml, "ProbModelXML");
	prm_xml_set(xml, "formatVersion", "0.2.0");
	prm_xml_open(xml, "ProbNet");
	prm_xml_set(xml, "type", "BayesianNetwork");
	prm_xml_open(xml, "AdditionalProperties");
	write_property(xml, PRM_PGMX_VERSION, CppAsString2(PRM_DOCUMENT_VERSION));
	write_property(xml, PRM_PGMX_CLASSES, collect_facts(model, network, facts));
	prm_xml_close(xml);
	if (network->n_variables == 0)
		return prm_xml_end(xml);

	prm_xml_open(xml, "Variables");
	for (int v = 0; v < network->n_variables; v++)
		write_variable(xml, &network->variables[v], v, &facts[v]);
	prm_xml_close(xml);
	write_links(xml, network);
	prm_xml_open(xml, "Potentials");
	for (int v = 0; v < network->n_variables; v++)
		write_potential(xml, network, &network->variables[v]);
	return prm_xml_end(xml);
}
