/*
 * stored.c
 *	  Loading and saving the model that a call names.
 *
 * The catalog holds a model as its document.  It may have been restored from
 * anywhere, so it is validated like any other.
 */
#include "postgres.h"

#include "catalog/namespace.h"

#include "api/stored.h"
#include "format/format.h"
#include "store/citus.h"

static void
loading_context(void *stored)
{
	errcontext("loading model \"%s\" from the catalog",
			   ((const PrmStored *) stored)->name);
}

static bool
is_complete(const PrmStored *stored)
{
	const PrmModel *model = stored->model;

	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].type == NULL ||
			model->attributes[a].cpd == NULL)
			return false;
	return stored->n_relations == model->n_classes;
}

/* NULL if there is no such model. */
PrmStored *
prm_find_model(const char *name, PrmAccess access)
{
	PrmStored *stored = prm_catalog_find(name, access);
	ErrorContextCallback callback = {error_context_stack, loading_context,
									 stored};

	if (stored == NULL)
		return NULL;

	error_context_stack = &callback;
	stored->model = prm_read_document(stored->document);
	error_context_stack = callback.previous;
	pfree(stored->document);
	stored->document = NULL;

	if (!is_complete(stored))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("catalog entry of model \"%s\" is incomplete", name),
				errhint("Drop its schema, and create the model again."));
	prm_follow_distributed(stored);
	return stored;
}

static PrmStored *
load_model(const PrmCall *call, PrmAccess access)
{
	char *name = prm_arg_model(call, "model");
	PrmStored *stored = prm_find_model(name, access);

	if (stored == NULL)
		ereport(
			ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("model \"%s\" does not exist", name),
			errhint(
				"The view prm_models lists your models; prm_generate_schema() and prm_import() create one."));
	return stored;
}

PrmStored *
prm_model_to_read(const PrmCall *call)
{
	return load_model(call, PRM_READ);
}

/* The model that goes with the rows, which stay until the transaction ends. */
PrmStored *
prm_model_with_rows(const PrmCall *call)
{
	for (;;)
	{
		PrmStored *stored = prm_model_to_read(call);

		if (prm_catalog_hold_rows(stored))
			return stored;
	}
}

PrmStored *
prm_model_to_change(const PrmCall *call)
{
	prm_require_writable(call);
	return load_model(call, PRM_CHANGE);
}

/*
 * Check that a model can be created under this name.  Returns the model that
 * has to be dropped first, if there is one.
 */
PrmStored *
prm_claim_name(const char *name, bool replace)
{
	PrmStored *existing = prm_find_model(name, PRM_CHANGE);

	if (existing == NULL)
	{
		prm_catalog_lock_name(name);
		existing = prm_find_model(name, PRM_CHANGE);
	}
	if (existing != NULL && !replace)
		ereport(
			ERROR, errcode(ERRCODE_DUPLICATE_SCHEMA),
			errmsg("model \"%s\" already exists", name),
			errhint(
				"Use replace => true to drop it and its tables, or choose another name with model => '...'."));
	if (existing == NULL && OidIsValid(get_namespace_oid(name, true)))
		ereport(
			ERROR, errcode(ERRCODE_DUPLICATE_SCHEMA),
			errmsg("schema \"%s\" already exists and is not a model", name),
			errhint(
				"A model needs a new schema. Choose another name with model => '...'."));
	return existing;
}

void
prm_save_new_model(PrmStored *stored, const char *origin, PrmDrawn drawn,
				   int64 seed)
{
	stored->document = prm_parse_json(prm_write_document(stored->model));
	prm_catalog_insert(stored, origin, drawn, seed);
}

void
prm_save_model(PrmStored *stored, PrmDrawn drawn, int64 seed)
{
	stored->document = prm_parse_json(prm_write_document(stored->model));
	prm_catalog_update(stored, drawn, seed);
}
