/*
 * table_ref.c
 *	  prm_table_ref, the type by which the catalog refers to a table.
 *
 * It is regclass, except that a table that is gone has the text "-", in both
 * directions.  A regclass would be dumped as a number, which after a restore is
 * some other relation's; and one table left out of a dump would fail the
 * restore of every model.  The binary form is the name too, for the same
 * reason.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "libpq/pqformat.h"
#include "utils/builtins.h"
#include "utils/varlena.h"

#include "store/names.h"

#define GONE "-"

PG_FUNCTION_INFO_V1(prm_table_ref_in);
PG_FUNCTION_INFO_V1(prm_table_ref_out);
PG_FUNCTION_INFO_V1(prm_table_ref_recv);
PG_FUNCTION_INFO_V1(prm_table_ref_send);

static Oid
table_named(const char *name)
{
	List *parts;

	if (strcmp(name, GONE) == 0)
		return InvalidOid;
	parts = textToQualifiedNameList(cstring_to_text(name));
	return RangeVarGetRelid(makeRangeVarFromNameList(parts), NoLock, true);
}

static char *
name_of(Oid relid)
{
	char *name = prm_relation_name_or_null(relid);

	return name != NULL ? name : pstrdup(GONE);
}

Datum
prm_table_ref_in(PG_FUNCTION_ARGS)
{
	PG_RETURN_OID(table_named(PG_GETARG_CSTRING(0)));
}

Datum
prm_table_ref_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(name_of(PG_GETARG_OID(0)));
}

Datum
prm_table_ref_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	int length;

	PG_RETURN_OID(table_named(
		pq_getmsgtext(message, message->len - message->cursor, &length)));
}

Datum
prm_table_ref_send(PG_FUNCTION_ARGS)
{
	const char *name = name_of(PG_GETARG_OID(0));
	StringInfoData message;

	pq_begintypsend(&message);
	pq_sendtext(&message, name, (int) strlen(name));
	PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
