/*
 * analyze.c
 *	  SQL functions that hold a model, or a learner's, against the rows.
 */
#include "postgres.h"

#include "analyze/analyze.h"
#include "api/stored.h"
#include "format/format.h"
#include "store/read.h"

/* The level at which a dependency counts as detectable. */
#define DETECTION_LEVEL 0.001

static PrmCell
float_cell(double value, bool known)
{
	return known ? prm_cell(Float8GetDatum(value)) : PRM_NULL_CELL;
}

static Datum
verify(PrmCall *call)
{
	double significance = prm_arg_float(call, "significance", 0, 1);
	const PrmInstance *instance =
		prm_read_instance(prm_model_with_rows(call), NULL);
	const PrmModel *model = instance->model;
	uint64 salt = prm_instance_fingerprint(instance);

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *attribute = &model->attributes[a];
		PrmRow n_rows = instance->n_rows[attribute->owner];
		double p_value = prm_fit_p_value(instance, a, salt);

		prm_return_row(
			call, prm_text_cell(model->classes[attribute->owner].name),
			prm_text_cell(attribute->name), prm_cell(Int64GetDatum(n_rows)),
			float_cell(p_value, n_rows > 0),
			n_rows > 0 ? prm_cell(BoolGetDatum(p_value > significance))
					   : PRM_NULL_CELL);
	}
	return (Datum) 0;
}

static Datum
dependency_strength(PrmCall *call)
{
	const PrmInstance *instance =
		prm_read_instance(prm_model_with_rows(call), NULL);
	const PrmModel *model = instance->model;

	for (int a = 0; a < model->n_attributes; a++)
	{
		const PrmAttribute *child = &model->attributes[a];
		bool has_rows = instance->n_rows[child->owner] > 0;
		uint32 *counts = prm_count_family(instance, child);

		for (int p = 0; p < child->n_parents; p++)
		{
			PrmStrength strength =
				prm_measure_strength(model, child, counts, p);

			prm_return_row(
				call, prm_text_cell(model->classes[child->owner].name),
				prm_text_cell(child->name),
				prm_text_cell(
					prm_dependency_label(model, child, &child->parents[p])),
				float_cell(strength.mutual_information, has_rows),
				float_cell(strength.p_value, has_rows),
				prm_cell(BoolGetDatum(strength.p_value < DETECTION_LEVEL)));
		}
		pfree(counts);
	}
	return (Datum) 0;
}

static double
prior_argument(const PrmCall *call)
{
	return prm_arg_float(call, "prior", 1e-9, 1e6);
}

static PrmModel *
acyclic_structure(const PrmModel *model, Jsonb *document)
{
	PrmModel *structure = prm_read_structure(model, document);

	prm_validate_dependencies(structure);
	return structure;
}

static Datum
score(PrmCall *call)
{
	double prior = prior_argument(call);
	const PrmStored *stored = prm_model_with_rows(call);
	const PrmModel *structure = stored->model;

	if (prm_arg_given(call, "document"))
		structure =
			acyclic_structure(stored->model, prm_arg_jsonb(call, "document"));
	return Float8GetDatum(prm_score_structure(
		structure, prm_require_rows(stored, prm_read_instance(stored, NULL)),
		prior));
}

static Datum
learn(PrmCall *call)
{
	const PrmStored *stored = prm_model_with_rows(call);
	PrmLearnOptions options = {.max_chain_length =
								   stored->model->n_classes - 1};
	PrmModel *learnt = NULL;
	const PrmInstance *instance;

	if (prm_arg_given(call, "max_chain_length"))
		options.max_chain_length =
			prm_arg_int(call, "max_chain_length", 0, PRM_MAX_CHAIN_LENGTH);
	options.max_parents = prm_arg_int(call, "max_parents", 0, PRM_MAX_PARENTS);
	options.aggregates = prm_arg_aggregates(call);
	options.prior = prior_argument(call);
	if (prm_arg_given(call, "structure"))
		learnt =
			acyclic_structure(stored->model, prm_arg_jsonb(call, "structure"));

	instance = prm_require_rows(stored, prm_read_instance(stored, NULL));
	if (learnt == NULL)
		learnt = prm_learn_structure(instance, &options);
	prm_fit_cpds(learnt, instance, options.prior);
	return JsonbPGetDatum(prm_parse_json(prm_write_document(learnt)));
}

static PrmCell
share_cell(int part, int whole)
{
	return prm_cell(Float8GetDatum(whole > 0 ? (double) part / whole : 1));
}

static Datum
compare(PrmCall *call)
{
	const PrmModel *truth = prm_model_to_read(call)->model;
	const PrmModel *found =
		prm_read_structure(truth, prm_arg_jsonb(call, "document"));

	for (int level = 0; level < PRM_N_LEVELS; level++)
	{
		PrmComparison counts = prm_compare_structures(truth, found, level);

		prm_return_row(
			call, prm_text_cell(prm_level_names[level]),
			prm_cell(Int32GetDatum(counts.n_true)),
			prm_cell(Int32GetDatum(counts.n_found)),
			prm_cell(Int32GetDatum(counts.n_matched)),
			share_cell(counts.n_matched, counts.n_found),
			share_cell(counts.n_matched, counts.n_true),
			share_cell(2 * counts.n_matched, counts.n_true + counts.n_found));
	}
	return (Datum) 0;
}

PRM_FUNCTION(prm_verify, verify);
PRM_FUNCTION(prm_dependency_strength, dependency_strength);
PRM_FUNCTION(prm_score, score);
PRM_FUNCTION(prm_learn, learn);
PRM_FUNCTION(prm_compare, compare);
