/*
 * document.c
 *	  SQL functions that take a model from a document.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "utils/builtins.h"

#include "api/define.h"
#include "format/files.h"
#include "format/format.h"
#include "store/types.h"

static PrmDrawn
complete_cpds(PrmModel *model, int64 seed)
{
	PrmDrawn drawn = PRM_DREW_NOTHING;

	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].cpd == NULL)
			drawn = PRM_DREW_CPDS;
	prm_draw_missing_cpds(model, &prm_default_cpd_options, seed);
	return drawn;
}

static Datum
import_model(const PrmCall *call, PrmModel *model)
{
	char *name = prm_arg_model(call, "model");
	int64 seed = prm_arg_seed(call);

	prm_require_writable(call);
	prm_infer_types(model);
	prm_resolve_types(model);
	prm_install_model(call, name, model, "imported", complete_cpds(model, seed),
					  seed);
	return (Datum) 0;
}

/* Checked before a compressed or external value is fetched. */
static Datum
document_argument(const PrmCall *call)
{
	Datum document = prm_arg(call, "document");

	prm_check_document_size(toast_raw_datum_size(document) - VARHDRSZ);
	return document;
}

/* The types json and xml are stored as text is. */
static Datum
import_text(PrmCall *call)
{
	Datum document = document_argument(call);

	return import_model(call, prm_read_text(TextDatumGetCString(document)));
}

static Datum
import_file(PrmCall *call)
{
	Datum file = document_argument(call);

	return import_model(call, prm_read_file(DatumGetByteaPP(file)));
}

static Datum
import_jsonb(PrmCall *call)
{
	return import_model(call,
						prm_read_document(prm_arg_jsonb(call, "document")));
}

static Datum
update_model(PrmCall *call)
{
	PrmStored *stored = prm_model_to_change(call);
	PrmModel *source = prm_read_document(prm_arg_jsonb(call, "document"));
	int64 seed = prm_arg_seed(call);

	prm_resolve_types(source);
	prm_transfer_dependencies(stored->model, source);
	prm_save_model(stored, complete_cpds(stored->model, seed), seed);
	return (Datum) 0;
}

PRM_FUNCTION(prm_import_text, import_text);
PRM_FUNCTION(prm_import_bytea, import_file);
PRM_FUNCTION(prm_import_jsonb, import_jsonb);
PRM_FUNCTION(prm_update, update_model);
