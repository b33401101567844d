/*
 * bif_write.c
 *	  A network in BIF, in the dialect that bnlearn reads: labelled rows with
 *	  commas, and quotes only where a name needs them.
 */
#include "postgres.h"

#include <ctype.h>

#include "base/keyword.h"
#include "base/memory.h"
#include "format/network.h"

static const char *const keywords[] = {"network",  "variable", "probability",
									   "property", "type",	   "discrete",
									   "table",	   "default",  NULL};

static bool
needs_quotes(const char *name)
{
	for (const char *p = name; *p != '\0'; p++)
		if (IS_HIGHBIT_SET(*p) ||
			!(isalnum((unsigned char) *p) || strchr("_-.+<>=/", *p) != NULL))
			return true;
	return name[0] == '\0' || strstr(name, "//") != NULL ||
		   prm_keyword_find(keywords, name) >= 0;
}

static void
write_name(StringInfo out, const char *before, const char *name)
{
	static const char escaped[] = "\"\\\n\r\t";

	prm_memory_require(0);
	appendStringInfoString(out, before);
	if (!needs_quotes(name))
	{
		appendStringInfoString(out, name);
		return;
	}
	appendStringInfoChar(out, '"');
	for (const char *p = name; *p != '\0'; p++)
	{
		const char *special = strchr(escaped, *p);

		if (special != NULL)
			appendStringInfo(out, "\\%c", "\"\\nrt"[special - escaped]);
		else
			appendStringInfoChar(out, *p);
	}
	appendStringInfoChar(out, '"');
}

static void
write_variable(StringInfo out, const PrmVariable *variable)
{
	write_name(out, "variable ", variable->name);
	appendStringInfo(out, " {\n  type discrete [ %d ] {", variable->n_states);
	for (int s = 0; s < variable->n_states; s++)
		write_name(out, s > 0 ? ", " : " ", variable->states[s]);
	appendStringInfoString(out, " };\n}\n");
}

/* Rows come in the order that bnlearn writes: the first parent fastest. */
static void
write_row(StringInfo out, const PrmNetwork *network, const PrmVariable *child,
		  int position)
{
	int rest = position;

	for (int p = 0; p < child->n_parents; p++)
	{
		const PrmVariable *parent = prm_variable_parent(network, child, p);

		write_name(out, p > 0 ? ", " : "  (",
				   parent->states[rest % parent->n_states]);
		rest /= parent->n_states;
	}
	appendStringInfoString(out, child->n_parents > 0 ? ") " : "  table ");
	prm_write_row(out, child, prm_transposed_row(network, child, position),
				  ", ");
	appendStringInfoString(out, ";\n");
}

static void
write_probability(StringInfo out, const PrmNetwork *network,
				  const PrmVariable *child)
{
	write_name(out, "probability ( ", child->name);
	for (int p = 0; p < child->n_parents; p++)
		write_name(out, p > 0 ? ", " : " | ",
				   prm_variable_parent(network, child, p)->name);
	appendStringInfoString(out, " ) {\n");
	for (int position = 0; position < child->n_rows; position++)
		write_row(out, network, child, position);
	appendStringInfoString(out, "}\n");
}

char *
prm_write_bif(const PrmNetwork *network)
{
	StringInfoData out;

	initStringInfo(&out);
	write_name(&out, "network ", network->name);
	appendStringInfoString(&out, " {\n}\n");
	for (int v = 0; v < network->n_variables; v++)
		write_variable(&out, &network->variables[v]);
	for (int v = 0; v < network->n_variables; v++)
		write_probability(&out, network, &network->variables[v]);
	return out.data;
}
