/*
 * document.c
 *	  SQL functions that take or give a model as a document.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/define.h"
#include "format/format.h"
#include "store/types.h"

typedef enum Format
{
	FORMAT_JSON
} Format;

static const char *const format_names[] = {
	[FORMAT_JSON] = "json",
	NULL,
};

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

static PrmModel *
read_text(const char *text)
{
	return prm_read_document(prm_parse_json(prm_skip_byte_order_mark(text)));
}

static Datum
import_text(PrmCall *call)
{
	return import_model(call, read_text(prm_arg_text(call, "document")));
}

static Datum
import_file(PrmCall *call)
{
	Datum file = prm_arg(call, "document");

	return import_model(call,
						read_text(prm_decode_file(DatumGetByteaPP(file))));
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

static Datum
export_model(PrmCall *call)
{
	Format format = prm_arg_keyword(call, "format", format_names);
	const PrmStored *stored = prm_model_to_read(call);

	switch (format)
	{
		case FORMAT_JSON:
			return CStringGetTextDatum(prm_write_document(stored->model));
	}
	elog(ERROR, "unrecognized format: %d", (int) format);
}

PRM_FUNCTION(prm_import_text, import_text);
PRM_FUNCTION(prm_import_bytea, import_file);
PRM_FUNCTION(prm_import_jsonb, import_jsonb);
PRM_FUNCTION(prm_update, update_model);
PRM_FUNCTION(prm_export, export_model);
