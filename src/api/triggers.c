/*
 * triggers.c
 *	  The event trigger that keeps each model tied to its schema.
 *
 * It fires for every role, and so must not depend on the caller's rights.
 */
#include "postgres.h"

#include "commands/event_trigger.h"
#include "fmgr.h"

#include "store/catalog.h"

PG_FUNCTION_INFO_V1(prm_follow_schemas);

Datum
prm_follow_schemas(PG_FUNCTION_ARGS)
{
	const EventTriggerData *trigger =
		(const EventTriggerData *) fcinfo->context;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
			errmsg(
				"prm_follow_schemas() can only be called as an event trigger"));

	if (strcmp(trigger->event, "sql_drop") == 0)
		prm_catalog_forget_dropped();
	else if (IsA(trigger->parsetree, CreateSchemaStmt))
		prm_catalog_forget_created();
	else if (IsA(trigger->parsetree, RenameStmt))
	{
		const RenameStmt *rename = (const RenameStmt *) trigger->parsetree;

		prm_catalog_rename(rename->subname, rename->newname);
	}
	PG_RETURN_VOID();
}
