/*
 * label.c
 *	  The paper's notation for attributes and dependencies.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/formatting.h"

#include "model/model.h"

/* vote.rating */
char *
prm_attribute_label(const PrmModel *model, const PrmAttribute *attribute)
{
	return quote_qualified_identifier(model->classes[attribute->owner].name,
									  attribute->name);
}

/* MODE(vote.viewer_id.vote(viewer_id)^-1.movie_id.genre) -> vote.rating */
char *
prm_dependency_label(const PrmModel *model, const PrmAttribute *child,
					 const PrmParent *parent)
{
	bool aggregated = parent->aggregate != PRM_NO_AGGREGATE;
	StringInfoData label;

	initStringInfo(&label);
	if (aggregated)
	{
		const char *name = prm_aggregate_names[parent->aggregate];

		appendStringInfo(&label, "%s(", asc_toupper(name, strlen(name)));
	}
	appendStringInfoString(&label,
						   quote_identifier(model->classes[child->owner].name));
	for (int i = 0; i < parent->chain_length; i++)
	{
		const PrmSlot *slot = &model->slots[parent->chain[i].slot];

		if (parent->chain[i].inverse)
			appendStringInfo(&label, ".%s(%s)^-1",
							 quote_identifier(model->classes[slot->owner].name),
							 quote_identifier(slot->name));
		else
			appendStringInfo(&label, ".%s", quote_identifier(slot->name));
	}
	appendStringInfo(
		&label, ".%s%s -> %s",
		quote_identifier(model->attributes[parent->attribute].name),
		aggregated ? ")" : "", prm_attribute_label(model, child));
	return label.data;
}
