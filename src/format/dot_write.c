/*
 * dot_write.c
 *	  A model's dependency graph for Graphviz, drawn as in the paper: a box per
 *	  class, dotted slots, and an arrow per dependency.
 *
 * Nodes go by their numbers, so names appear only within labels.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/memory.h"
#include "format/files.h"

#define PREAMBLE                                                                               \
	"digraph prm {\n"                                                                          \
	"  graph [compound=true, fontname=\"Helvetica-Bold\", fontsize=13, labeljust=l,\n"         \
	"    style=\"rounded,filled\", color=\"#c5cedb\", fillcolor=\"#f3f6fa\", ranksep=0.35];\n" \
	"  node [fontname=Helvetica, fontsize=12, height=0.35, style=filled,\n"                    \
	"    color=\"#2f6fb5\", fillcolor=white];\n"                                               \
	"  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7,\n"                                \
	"    color=\"#2f6fb5\", fontcolor=\"#1d4a7d\"];\n"

#define SLOT_STYLE                                                             \
	"style=dotted, arrowhead=open, color=\"#66717f\", fontcolor=\"#66717f\""
#define AGGREGATE_STYLE "color=\"#c2571a\", fontcolor=\"#9a4312\""

/* Graphviz's usual ranking draws better, but fails on many clusters. */
#define MAX_CLUSTERS_FOR_USUAL_RANKING 8

/* Labels of more characters would push the boxes apart, and break at a dot. */
#define LABEL_WIDTH 18

/* Graphviz gives a meaning to backslashes and to entities such as &lt;. */
static void
write_label(StringInfo out, const char *text, bool wrap)
{
	const char *line = text;

	CHECK_FOR_INTERRUPTS();
	prm_memory_require(0);
	appendStringInfoString(out, "label=\"");
	for (const char *p = text; *p != '\0'; p++)
	{
		if (wrap && *p == '.' &&
			pg_mbstrlen_with_len(line, (int) (p - line)) >= LABEL_WIDTH)
		{
			appendStringInfoString(out, "\\n");
			line = p;
		}
		if (*p == '"' || *p == '\\')
			appendStringInfo(out, "\\%c", *p);
		else if (*p == '&')
			appendStringInfoString(out, "&amp;");
		else if (*p == '\n')
			appendStringInfoString(out, "\\n");
		else if ((unsigned char) *p < ' ')
			appendStringInfo(out, "\\\\x%02x", *p);
		else
			appendStringInfoChar(out, *p);
	}
	appendStringInfoChar(out, '"');
}

/* An edge needs a node to end at, even when it is clipped to the box. */
static void
write_class(StringInfo out, const PrmModel *model, int c)
{
	const PrmClass *cls = &model->classes[c];

	appendStringInfo(out, "  subgraph cluster_%d {\n    ", c);
	write_label(out, cls->name, false);
	appendStringInfo(out, ";\n    c%d [shape=point, style=invis];\n", c);
	for (int i = 0; i < cls->n_attributes; i++)
	{
		int a = cls->first_attribute + i;

		appendStringInfo(out, "    a%d [", a);
		write_label(out, model->attributes[a].name, false);
		appendStringInfoString(out, "];\n");
	}
	appendStringInfoString(out, "  }\n");
}

static void
write_slot(StringInfo out, const PrmSlot *slot)
{
	appendStringInfo(out, "  c%d -> c%d [" SLOT_STYLE ", ", slot->owner,
					 slot->target);
	if (slot->owner != slot->target)
		appendStringInfo(out, "ltail=cluster_%d, lhead=cluster_%d, ",
						 slot->owner, slot->target);
	write_label(out, slot->name, false);
	appendStringInfoString(out, "];\n");
}

static void
write_dependency(StringInfo out, const PrmModel *model, int a,
				 const PrmParent *parent)
{
	const PrmAttribute *child = &model->attributes[a];

	appendStringInfo(out, "  a%d -> a%d", parent->attribute, a);
	if (parent->chain_length > 0)
	{
		char *label = prm_dependency_label(model, child, parent);

		/* The arrow shows the child. */
		label[strlen(label) - strlen(" -> ") -
			  strlen(prm_attribute_label(model, child))] = '\0';
		appendStringInfoString(out, " [");
		if (parent->aggregate != PRM_NO_AGGREGATE)
			appendStringInfoString(out, AGGREGATE_STYLE ", ");
		write_label(out, label, true);
		appendStringInfoChar(out, ']');
	}
	appendStringInfoString(out, ";\n");
}

char *
prm_write_dot(const PrmModel *model)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfoString(&out, PREAMBLE);
	if (model->n_classes > MAX_CLUSTERS_FOR_USUAL_RANKING)
		appendStringInfoString(&out, "  newrank=true;\n");
	for (int c = 0; c < model->n_classes; c++)
		write_class(&out, model, c);
	for (int s = 0; s < model->n_slots; s++)
		write_slot(&out, &model->slots[s]);
	for (int a = 0; a < model->n_attributes; a++)
		for (int p = 0; p < model->attributes[a].n_parents; p++)
			write_dependency(&out, model, a, &model->attributes[a].parents[p]);
	appendStringInfoString(&out, "}\n");
	return out.data;
}
