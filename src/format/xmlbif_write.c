/*
 * xmlbif_write.c
 *	  A network in XMLBIF 0.3.
 */
#include "postgres.h"

#include "format/xml.h"

static void
write_variable(PrmXmlWriter *xml, const PrmVariable *variable)
{
	prm_xml_open(xml, "VARIABLE");
	prm_xml_set(xml, "TYPE", "nature");
	prm_xml_leaf(xml, "NAME", variable->name);
	for (int s = 0; s < variable->n_states; s++)
		prm_xml_leaf(xml, "OUTCOME", variable->states[s]);
	prm_xml_close(xml);
}

static void
write_definition(PrmXmlWriter *xml, const PrmNetwork *network,
				 const PrmVariable *child)
{
	StringInfoData table;

	prm_xml_open(xml, "DEFINITION");
	prm_xml_leaf(xml, "FOR", child->name);
	for (int p = 0; p < child->n_parents; p++)
		prm_xml_leaf(xml, "GIVEN",
					 prm_variable_parent(network, child, p)->name);

	initStringInfo(&table);
	for (int row = 0; row < child->n_rows; row++)
	{
		appendStringInfoString(&table, row > 0 ? "\n    " : "");
		prm_write_row(&table, child, row, " ");
	}
	prm_xml_leaf(xml, "TABLE", table.data);
	pfree(table.data);
	prm_xml_close(xml);
}

char *
prm_write_xmlbif(const PrmNetwork *network)
{
	PrmXmlWriter *xml = prm_xml_begin();

	prm_xml_open(xml, "BIF");
	prm_xml_set(xml, "VERSION", "0.3");
	prm_xml_open(xml, "NETWORK");
	prm_xml_leaf(xml, "NAME", network->name);
	for (int v = 0; v < network->n_variables; v++)
		write_variable(xml, &network->variables[v]);
	for (int v = 0; v < network->n_variables; v++)
		write_definition(xml, network, &network->variables[v]);
	return prm_xml_end(xml);
}
