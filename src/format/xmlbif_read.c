/*
 * xmlbif_read.c
 *	  A network from XMLBIF 0.3, whose tables are in the order of a CPD.
 */
#include "postgres.h"

#include "base/memory.h"
#include "format/xml.h"

static const char *const root_children[] = {"NETWORK", NULL};
static const char *const network_children[] = {"NAME", "PROPERTY", "VARIABLE",
											   "DEFINITION", NULL};
static const char *const variable_children[] = {"NAME", "OUTCOME", "PROPERTY",
												NULL};
static const char *const definition_children[] = {"FOR", "GIVEN", "TABLE",
												  "PROPERTY", NULL};

/* Their tables are in another order. */
void
prm_refuse_old_xmlbif(int line)
{
	prm_file_unsupported(
		line,
		"Save the network as XMLBIF 0.3, which starts with <BIF VERSION=\"0.3\">.",
		"XMLBIF before version 0.3 is not supported");
}

static void
check_version(const PrmElement *root)
{
	const char *version = prm_xml_attribute(root, "VERSION", "");

	if (strcmp(version, "0.3") < 0)
		prm_refuse_old_xmlbif(root->line);
	if (strcmp(version, "0.3") != 0)
		prm_file_unsupported(root->line, "Save the network as XMLBIF 0.3.",
							 "XMLBIF version \"%s\" is not supported",
							 prm_excerpt(version));
}

static void
read_variable(PrmNetwork *network, const PrmElement *element)
{
	const char *type = prm_xml_attribute(element, "TYPE", "nature");
	PrmVariable *variable = prm_network_add(
		network, prm_xml_text(prm_xml_child(element, "NAME")), element->line);

	if (strcmp(type, "nature") != 0)
		prm_file_unsupported(element->line, PRM_DISCRETE_ONLY,
							 "variable \"%s\" is of type \"%s\"",
							 prm_excerpt(variable->name), prm_excerpt(type));
	prm_xml_check_children(element, variable_children);
	prm_foreach_child (outcome, element, "OUTCOME")
		prm_variable_add_state(variable, prm_xml_text(outcome));
}

static void
read_definition(PrmNetwork *network, const PrmElement *element)
{
	const PrmElement *name = prm_xml_child(element, "FOR");
	const PrmElement *table = prm_xml_child(element, "TABLE");
	PrmVariable *child =
		prm_table_owner(network, prm_xml_text(name), name->line);

	prm_xml_check_children(element, definition_children);
	prm_foreach_child (given, element, "GIVEN")
		prm_network_add_parent(network, child, prm_xml_text(given),
							   given->line);
	prm_table_create(network, child);
	prm_xml_probabilities(table, child, child->table, prm_table_cells(child));
	prm_normalize_rows(network, child, child->table, child->n_rows,
					   table->line);
}

PrmNetwork *
prm_read_xmlbif(const PrmElement *root)
{
	PrmNetwork *network = prm_array0(PrmNetwork, 1);
	const PrmElement *body;
	const PrmElement *name;

	check_version(root);
	prm_xml_check_children(root, root_children);
	body = prm_xml_child(root, "NETWORK");
	prm_xml_check_children(body, network_children);
	name = prm_xml_optional_child(body, "NAME");
	if (name != NULL)
		network->name = prm_xml_text(name);

	prm_foreach_child (variable, body, "VARIABLE")
		read_variable(network, variable);
	prm_network_index(network);
	prm_foreach_child (definition, body, "DEFINITION")
		read_definition(network, definition);
	prm_network_check(network);
	return network;
}
