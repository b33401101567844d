/*
 * table_ref.c
 *	  prm_table_ref, the type by which the catalog refers to a table.
 *
 * It is regclass, except that a table that is gone has the text "-", in both
 * directions.  A regclass would be dumped as a number, which after a restore is
 * some other relation's; and one table left out of a dump would fail the
 * restore of every model.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/varlena.h"

#include "store/names.h"

PG_FUNCTION_INFO_V1(prm_table_ref_in);
PG_FUNCTION_INFO_V1(prm_table_ref_out);

Datum
prm_table_ref_in(PG_FUNCTION_ARGS)
{
	const char *name = PG_GETARG_CSTRING(0);

	if (strcmp(name, "-") == 0)
		PG_RETURN_OID(InvalidOid);
	PG_RETURN_OID(
		RangeVarGetRelid(makeRangeVarFromNameList(
							 textToQualifiedNameList(cstring_to_text(name))),
						 NoLock, true));
}

Datum
prm_table_ref_out(PG_FUNCTION_ARGS)
{
	char *name = prm_relation_name_or_null(PG_GETARG_OID(0));

	PG_RETURN_CSTRING(name != NULL ? name : pstrdup("-"));
}
