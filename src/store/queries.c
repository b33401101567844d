/*
 * queries.c
 *	  A model's workload in the catalog.
 *
 * The model's lock covers it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "store/queries.h"

/* NULL if the model has none. */
Jsonb *
prm_catalog_find_workload(const PrmStored *stored, PrmAccess access)
{
	PrmParameters parameters = {0};
	PrmRowValues *row;

	prm_bind_text(&parameters, stored->name);
	row = prm_catalog_execute(
		"SELECT document FROM @.prm_catalog_workload WHERE model = $1",
		&parameters, access == PRM_CHANGE ? PRM_AS_OF_NOW : PRM_AS_OF_SNAPSHOT);
	return row != NULL ? DatumGetJsonbP(row->values[0]) : NULL;
}

static void
store(const char *sql, const PrmStored *stored, Jsonb *document, Oid type,
	  Datum value)
{
	PrmParameters parameters = {0};

	prm_bind_text(&parameters, stored->name);
	prm_bind(&parameters, JSONBOID, JsonbPGetDatum(document));
	prm_bind(&parameters, type, value);
	prm_catalog_execute(sql, &parameters, PRM_AS_OF_NOW);
}

/* The last workload goes, and its q-errors with it. */
void
prm_catalog_put_workload(const PrmStored *stored, Jsonb *document, int64 seed)
{
	store(
		"INSERT INTO @.prm_catalog_workload (model, document, seed) VALUES ($1, $2, $3)"
		" ON CONFLICT (model) DO UPDATE SET document = $2, seed = $3, q_errors = NULL",
		stored, document, INT8OID, Int64GetDatum(seed));
}

/* The document has the same queries as before, perhaps with new counts. */
void
prm_catalog_record_errors(const PrmStored *stored, Jsonb *document,
						  ArrayType *q_errors)
{
	store(
		"UPDATE @.prm_catalog_workload SET document = $2, q_errors = $3 WHERE model = $1",
		stored, document, FLOAT8ARRAYOID, PointerGetDatum(q_errors));
}
