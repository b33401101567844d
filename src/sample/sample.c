/*
 * sample.c
 *	  One part of a population, from its sizes to its values.
 */
#include "postgres.h"

#include "base/memory.h"
#include "sample/sample.h"

/* For estimates that fall short, and for the table writer's buffers. */
#define MEMORY_MARGIN 1.05

const char *const prm_skeleton_names[] = {
	[PRM_SKELETON_CRP] = "crp",
	[PRM_SKELETON_UNIFORM] = "uniform",
	[PRM_SKELETON_ZIPF] = "zipf",
	NULL,
};

static void
expect_sizes(const PrmModel *model, const PrmPopulation *population, int part,
			 double *n_rows)
{
	if (population->skeleton == PRM_SKELETON_CRP)
		prm_crp_sizes(model, population, part, n_rows);
	else
		prm_share_sizes(model, population, part, n_rows);
}

static double
largest_class(const PrmModel *model, const double *n_rows)
{
	double largest = 0;

	for (int c = 0; c < model->n_classes; c++)
		largest = Max(largest, n_rows[c]);
	return largest;
}

static double
peak_memory(const PrmModel *model, const PrmPopulation *population,
			const double *n_rows)
{
	double passing = prm_forward_memory(model, n_rows);

	if (population->skeleton == PRM_SKELETON_ZIPF)
		for (int s = 0; s < model->n_slots; s++)
			passing =
				Max(passing, prm_zipf_memory(n_rows[model->slots[s].target]));
	return MEMORY_MARGIN * (prm_instance_memory(model, n_rows) + passing);
}

/* A hint with the fewest parts that fit, with a little to spare. */
static char *
parts_hint(const PrmModel *model, const PrmPopulation *population)
{
	double *n_rows = prm_array(double, model->n_classes);
	double available = prm_memory_available() / MEMORY_MARGIN;
	PrmPopulation trial = *population;
	int too_few = population->parts;
	int enough = PRM_MAX_PARTS + 1;

	while (enough - too_few > 1)
	{
		trial.parts = too_few + (enough - too_few) / 2;

		/* The default falls with the size of a part, and with it the sizes. */
		if (population->alpha == prm_default_alpha(model, population))
			trial.alpha = prm_default_alpha(model, &trial);

		expect_sizes(model, &trial, 1, n_rows);
		if (peak_memory(model, &trial, n_rows) <= available &&
			largest_class(model, n_rows) <= PRM_MAX_ROWS)
			enough = trial.parts;
		else
			too_few = trial.parts;
	}
	if (enough > PRM_MAX_PARTS)
		return "Ask for fewer rows or a lower alpha, or have a superuser raise prmbench.memory_limit.";
	return psprintf(
		"Use parts => %d, or have a superuser raise prmbench.memory_limit.",
		enough);
}

/*
 * The rows that each class will have in a part; for "crp", an estimate.  It is
 * an error if the part cannot be built.
 */
double *
prm_plan_part(const PrmModel *model, const PrmPopulation *population, int part)
{
	double *n_rows = prm_array(double, model->n_classes);
	double bytes;

	expect_sizes(model, population, part, n_rows);
	if (population->skeleton != PRM_SKELETON_CRP)
		prm_check_sizes(model, population, part, n_rows);

	bytes = peak_memory(model, population, n_rows);
	if (bytes > prm_memory_available())
		prm_memory_exceeded(bytes, parts_hint(model, population));
	if (largest_class(model, n_rows) > PRM_MAX_ROWS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a class cannot have more than %d rows in one part",
					   PRM_MAX_ROWS),
				errhint("%s", parts_hint(model, population)));
	return n_rows;
}

static void
draw_sized_skeleton(PrmInstance *instance, const PrmPopulation *population,
					PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	double *n_rows = prm_plan_part(model, population, instance->part);

	for (int c = 0; c < model->n_classes; c++)
		instance->n_rows[c] = (PrmRow) n_rows[c];

	for (int s = 0; s < model->n_slots; s++)
	{
		instance->links[s] =
			prm_array(PrmRow, instance->n_rows[model->slots[s].owner]);
		if (population->skeleton == PRM_SKELETON_ZIPF)
			prm_zipf_links(instance, s, population, progress);
		else
			prm_uniform_links(instance, s, population, progress);
	}
}

PrmInstance *
prm_sample_part(const PrmModel *model, const PrmPopulation *population,
				int part, PrmProgress *progress)
{
	PrmInstance *instance = prm_instance_create(model, part);

	prm_progress_enter(progress, PRM_PHASE_SKELETON);
	if (population->skeleton == PRM_SKELETON_CRP)
		prm_crp_links(instance, population, progress);
	else
		draw_sized_skeleton(instance, population, progress);

	prm_progress_enter(progress, PRM_PHASE_VALUES);
	prm_forward_sample(instance, population->seed, progress);
	return instance;
}
