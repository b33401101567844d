/*
 * probe.c
 *	  Internal routines as SQL functions, for tests that would otherwise need
 *	  too many tables or rows.  This module is never installed.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"

#include "base/distributions.h"
#include "format/format.h"
#include "generate/generate.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(probe_schema);
PG_FUNCTION_INFO_V1(probe_chain_count);
PG_FUNCTION_INFO_V1(probe_chain);
PG_FUNCTION_INFO_V1(probe_chi_square_tail);

/* (n_classes, max_fks, attribute_lambda, state_lambda, seed) to a document */
Datum
probe_schema(PG_FUNCTION_ARGS)
{
	PrmSchemaOptions options = {
		.n_classes = PG_GETARG_INT32(0),
		.shape = PRM_SHAPE_DAG,
		.max_fks = PG_GETARG_INT32(1),
		.attribute_lambda = PG_GETARG_FLOAT8(2),
		.state_lambda = PG_GETARG_FLOAT8(3),
	};
	PrmCpdOptions cpds = {.concentration = 1};
	PrmModel *model = prm_draw_schema(&options, PG_GETARG_INT64(4));

	prm_draw_missing_cpds(model, &cpds, 0);
	PG_RETURN_JSONB_P(prm_parse_json(prm_write_document(model)));
}

/* (document, origin, destination, length) to the number of chains */
Datum
probe_chain_count(PG_FUNCTION_ARGS)
{
	PrmModel *model = prm_read_document(PG_GETARG_JSONB_P(0));
	PrmChains *chains = prm_chains_create(model, PG_GETARG_INT32(3));

	prm_chains_start(chains, PG_GETARG_INT32(1));
	PG_RETURN_FLOAT8(
		prm_chains_count(chains, PG_GETARG_INT32(2), PG_GETARG_INT32(3)));
}

/* (document, origin, destination, max_length, printed, seed) to a chain */
Datum
probe_chain(PG_FUNCTION_ARGS)
{
	PrmModel *model = prm_read_document(PG_GETARG_JSONB_P(0));
	PrmChains *chains = prm_chains_create(model, PG_GETARG_INT32(3));
	PrmParent parent = {.attribute =
							model->classes[PG_GETARG_INT32(2)].first_attribute};
	PrmStream stream = prm_stream(PG_GETARG_INT64(5), PRM_DRAW_CHAINS, 0, 0);
	StringInfo chain = makeStringInfo();

	prm_chains_start(chains, PG_GETARG_INT32(1));
	prm_chains_draw(
		chains, PG_GETARG_BOOL(4) ? PRM_WEIGHT_PRINTED : PRM_WEIGHT_BY_LENGTH,
		&stream, &parent);
	prm_write_chain(chain, model, &parent);
	PG_RETURN_TEXT_P(cstring_to_text(chain->data));
}

/* (statistic, degrees of freedom) to a p-value */
Datum
probe_chi_square_tail(PG_FUNCTION_ARGS)
{
	PG_RETURN_FLOAT8(
		prm_chi_square_tail(PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1)));
}
