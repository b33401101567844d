/*
 * sample.c
 *	  One part of a population, from its sizes to its values.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/graph.h"
#include "sample/sample.h"

/* For estimates that fall short, and for the table writer's buffers. */
#define MEMORY_MARGIN 1.05

const char *const prm_skeleton_names[] = {
	[PRM_SKELETON_CRP] = "crp",
	[PRM_SKELETON_UNIFORM] = "uniform",
	[PRM_SKELETON_ZIPF] = "zipf",
	[PRM_SKELETON_FITTED] = "fitted",
	NULL,
};

PrmSkeleton
prm_default_skeleton(const PrmModel *model)
{
	for (int c = 0; c < model->n_classes; c++)
		if (model->classes[c].rows_seen > 0)
			return PRM_SKELETON_FITTED;
	for (int s = 0; s < model->n_slots; s++)
		if (model->slots[s].nullable)
			return PRM_SKELETON_ZIPF;
	return prm_all_keys_are_plain(model) ? PRM_SKELETON_CRP : PRM_SKELETON_ZIPF;
}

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

	if (population->skeleton == PRM_SKELETON_ZIPF ||
		population->skeleton == PRM_SKELETON_FITTED)
		for (int s = 0; s < model->n_slots; s++)
			passing =
				Max(passing, prm_zipf_memory(n_rows[model->slots[s].target]));
	return MEMORY_MARGIN * (prm_instance_memory(model, n_rows) +
							prm_constrain_memory(model, n_rows) + passing);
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

	if (population->skeleton == PRM_SKELETON_FITTED &&
		prm_default_skeleton(model) != PRM_SKELETON_FITTED)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg(
				"skeleton \"fitted\" needs a model of tables that had rows when they were adopted"),
			errhint("Use another skeleton."));
	prm_check_parts(model, population->parts);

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
draw_nulls(PrmInstance *instance, int s, const PrmPopulation *population)
{
	const PrmSlot *slot = &instance->model->slots[s];
	PrmStream stream =
		prm_stream(population->skeleton_seed, PRM_DRAW_NULLS,
				   prm_slot_subject(instance->model, s), instance->part);

	for (PrmRow row = 0; row < instance->n_rows[slot->owner]; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (instance->n_rows[slot->target] == 0 ||
			prm_next_double(&stream) < slot->null_share)
			instance->links[s][row] = PRM_NO_ROW;
	}
}

static void
draw_slots(PrmInstance *instance, int first, int end,
		   const PrmPopulation *population, PrmProgress *progress)
{
	for (int s = first; s < end; s++)
	{
		const PrmSlot *slot = &instance->model->slots[s];
		bool no_targets = instance->n_rows[slot->target] == 0;

		if (population->skeleton == PRM_SKELETON_FITTED &&
			slot->n_fan_outs > 0 && !no_targets)
		{
			prm_fitted_links(instance, s, population, progress);
			continue;
		}
		if (population->skeleton == PRM_SKELETON_ZIPF && !no_targets)
			prm_zipf_links(instance, s, population, progress);
		else
			prm_uniform_links(instance, s, population, progress);
		if (no_targets || prm_slot_can_be_left_null(instance->model, s))
			draw_nulls(instance, s, population);
	}
}

/* The class's first slot into its own cycle, or the end of its slots. */
static int
first_cyclic_slot(const PrmModel *model, const PrmComponents *order, int c)
{
	int s = model->classes[c].first_slot;

	while (s < prm_end_of_slots(&model->classes[c]) &&
		   order->component_of[model->slots[s].target] !=
			   order->component_of[c])
		s++;
	return s;
}

/* Such a class has to wait until its targets have settled their keys. */
static bool
looks_for_own_numbers(const PrmModel *model, const PrmClass *cls)
{
	for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
		if (prm_slot_holds_own_number(model, s))
			return true;
	return false;
}

/*
 * Slots that leave a cycle are settled before those within it, since they can
 * decide the classes' sizes and the keys that the others have to match.
 */
static void
draw_component(PrmInstance *instance, const PrmComponents *order, int component,
			   const PrmPopulation *population, PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	const int *first = &order->nodes[order->start[component]];
	const int *end = &order->nodes[order->start[component + 1]];

	for (const int *c = first; c < end; c++)
	{
		int split = first_cyclic_slot(model, order, *c);

		draw_slots(instance, model->classes[*c].first_slot, split, population,
				   progress);
		prm_constrain_links(instance, *c, model->classes[*c].first_slot, split,
							population, true);
	}
	for (const int *c = first; c < end; c++)
		draw_slots(instance, first_cyclic_slot(model, order, *c),
				   prm_end_of_slots(&model->classes[*c]), population, progress);
	for (int last = false; last <= true; last++)
		for (const int *c = first; c < end; c++)
			if (looks_for_own_numbers(model, &model->classes[*c]) == last)
				prm_constrain_links(
					instance, *c, first_cyclic_slot(model, order, *c),
					prm_end_of_slots(&model->classes[*c]), population, false);
}

/* Whether a class can be drawn anew without disturbing the links of another. */
static bool
can_redraw(const PrmModel *model, int c)
{
	for (int s = 0; model->classes[c].n_slots > 0 && s < model->n_slots; s++)
		if (model->slots[s].target == c)
			return false;
	return true;
}

/* Keys that share columns may allow fewer rows than was planned. */
static void
pass_on_shortfall(PrmInstance *instance, const PrmComponents *order,
				  const PrmPopulation *population, const double *planned)
{
	const PrmModel *model = instance->model;
	double *n_rows = prm_array(double, model->n_classes);
	double shortfall = 0;

	for (int c = 0; c < model->n_classes; c++)
	{
		n_rows[c] = instance->n_rows[c];
		shortfall += planned[c] - n_rows[c];
	}
	for (int i = model->n_classes - 1; i >= 0 && shortfall > 0; i--)
	{
		int c = order->nodes[i];
		double more = Min(
			shortfall, Min(prm_class_capacity(model, c, n_rows), PRM_MAX_ROWS) -
						   n_rows[c]);

		if (more <= 0 || n_rows[c] < planned[c] ||
			prm_rows_are_given(population, c) || !can_redraw(model, c))
			continue;
		prm_size_class(instance, c, (PrmRow) (n_rows[c] + more));
		draw_component(instance, order, order->component_of[c], population,
					   NULL);
		shortfall -= instance->n_rows[c] - n_rows[c];
		n_rows[c] = instance->n_rows[c];
	}
}

static void
draw_skeleton(PrmInstance *instance, const PrmPopulation *population,
			  PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	PrmComponents order = prm_graph_components(prm_slot_graph(model));
	double *n_rows = prm_plan_part(model, population, instance->part);

	if (population->skeleton == PRM_SKELETON_CRP)
	{
		prm_crp_links(instance, population, n_rows, progress);
		for (int c = 0; c < model->n_classes; c++)
			n_rows[c] = instance->n_rows[c];
		prm_check_sizes(model, population, instance->part, n_rows);
		for (const int *c = order.nodes; c < order.nodes + model->n_classes;
			 c++)
			prm_constrain_links(instance, *c, model->classes[*c].first_slot,
								prm_end_of_slots(&model->classes[*c]),
								population, false);
		return;
	}

	for (int c = 0; c < model->n_classes; c++)
		prm_size_class(instance, c, (PrmRow) n_rows[c]);
	for (int component = 0; component < order.n; component++)
		draw_component(instance, &order, component, population, progress);
	pass_on_shortfall(instance, &order, population, n_rows);
}

PrmInstance *
prm_sample_part(const PrmModel *model, const PrmPopulation *population,
				int part, PrmProgress *progress)
{
	PrmInstance *instance = prm_instance_create(model, part);

	prm_progress_enter(progress, PRM_PHASE_SKELETON);
	instance->seed = population->seed;
	draw_skeleton(instance, population, progress);
	prm_check_copied_keys(instance);

	prm_progress_enter(progress, PRM_PHASE_VALUES);
	prm_forward_sample(instance, progress);
	return instance;
}
