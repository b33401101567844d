/*
 * export.c
 *	  prm_export(): a model in one of the formats.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/stored.h"
#include "format/files.h"
#include "format/format.h"
#include "format/network.h"
#include "store/read.h"

typedef enum Format
{
	FORMAT_JSON,
	FORMAT_PGMX,
	FORMAT_BIF,
	FORMAT_XMLBIF,
	FORMAT_DOT,
	FORMAT_SQL,
	FORMAT_SDV
} Format;

static const char *const format_names[] = {"json", "pgmx", "bif", "xmlbif",
										   "dot",  "sql",  "sdv", NULL};

static const char *
key_text(void *names, int cls, PrmRow row)
{
	return prm_row_name((const PrmRowNames *) names + cls, row);
}

/* A relational model is a Bayesian network only once it has objects. */
static const PrmNetwork *
plain_network(const PrmStored *stored)
{
	const PrmInstance *instance;
	PrmRowNames *names;

	if (prm_model_is_plain(stored->model))
		return prm_class_network(stored->model);
	instance = prm_require_rows(stored, prm_read_instance(stored, &names));
	return prm_ground_instance(instance, stored->name, key_text, names);
}

static char *
write_model(const PrmStored *stored, Format format)
{
	switch (format)
	{
		case FORMAT_JSON:
			return prm_write_document(stored->model);
		case FORMAT_PGMX:
			return prm_write_pgmx(stored->model);
		case FORMAT_BIF:
			return prm_write_bif(plain_network(stored));
		case FORMAT_XMLBIF:
			return prm_write_xmlbif(plain_network(stored));
		case FORMAT_DOT:
			return prm_write_dot(stored->model);
		case FORMAT_SQL:
			return prm_write_sql(stored->model);
		case FORMAT_SDV:
			return prm_write_sdv(stored->model);
	}
	elog(ERROR, "unrecognized format: %d", (int) format);
}

static Datum
export_model(PrmCall *call)
{
	Format format = prm_arg_keyword(call, "format", format_names);
	const PrmStored *stored = prm_model_to_read(call);

	if ((format == FORMAT_BIF || format == FORMAT_XMLBIF) &&
		!prm_model_is_plain(stored->model))
		stored = prm_model_with_rows(call);
	return CStringGetTextDatum(write_model(stored, format));
}

PRM_FUNCTION(prm_export, export_model);
