/*
 * fitted.c
 *	  Links with the fan-outs that a slot had when it was adopted.
 *
 * The objects are dealt the observed degrees, quantile by quantile, scaled so
 * that they add up to the rows.  Each link is then written that many times and
 * the links are shuffled, which adds no noise of its own to the degrees.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/memory.h"
#include "sample/sample.h"

/* Walks the observed objects in step with the new ones. */
typedef struct Quantiles
{
	const PrmSlot *slot;
	int entry;
	double objects_before;
	double links_before;
} Quantiles;

/*
 * The links that the first so many observed objects had. It never goes back.
 */
static double
links_up_to(Quantiles *walk, double n_objects)
{
	const PrmFanOut *entry = &walk->slot->fan_outs[walk->entry];

	while (walk->entry + 1 < walk->slot->n_fan_outs &&
		   walk->objects_before + (double) entry->count < n_objects)
	{
		walk->objects_before += (double) entry->count;
		walk->links_before += (double) entry->count * (double) entry->degree;
		entry = &walk->slot->fan_outs[++walk->entry];
	}
	return walk->links_before +
		   (n_objects - walk->objects_before) * (double) entry->degree;
}

static void
deal_links(const PrmSlot *slot, const PrmRow *ranking, PrmRow n_targets,
		   PrmRow *links, PrmRow n_links)
{
	Quantiles walk = {.slot = slot};
	double n_seen = 0;
	double links_seen = 0;
	PrmRow next = 0;

	for (int i = 0; i < slot->n_fan_outs; i++)
	{
		n_seen += (double) slot->fan_outs[i].count;
		links_seen += (double) slot->fan_outs[i].count *
					  (double) slot->fan_outs[i].degree;
	}
	for (PrmRow rank = 0; rank < n_targets; rank++)
	{
		double position = (rank + 1.0) / n_targets;
		double share = links_seen > 0
						   ? links_up_to(&walk, position * n_seen) / links_seen
						   : position;
		PrmRow end = rank + 1 < n_targets
						 ? (PrmRow) Min(share * n_links + 0.5, n_links)
						 : n_links;

		CHECK_FOR_INTERRUPTS();
		while (next < end)
			links[next++] = ranking[rank];
	}
}

void
prm_fitted_links(PrmInstance *instance, int s, const PrmPopulation *population,
				 PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	const PrmSlot *slot = &model->slots[s];
	PrmStream stream = prm_stream(population->skeleton_seed, PRM_DRAW_LINKS,
								  prm_slot_subject(model, s), instance->part);
	PrmRow n_rows = instance->n_rows[slot->owner];
	PrmRow n_null = prm_slot_can_be_left_null(model, s)
						? (PrmRow) (slot->null_share * n_rows + 0.5)
						: 0;
	PrmRow *links = instance->links[s];
	PrmRow *ranking = prm_draw_ranking(instance->n_rows[slot->target], &stream);

	deal_links(slot, ranking, instance->n_rows[slot->target], links + n_null,
			   n_rows - n_null);
	pfree(ranking);
	for (PrmRow row = 0; row < n_null; row++)
		links[row] = PRM_NO_ROW;

	for (PrmRow row = 1; row < n_rows; row++)
	{
		PrmRow other = prm_next_below(&stream, row + 1);
		PrmRow link = links[row];

		CHECK_FOR_INTERRUPTS();
		links[row] = links[other];
		links[other] = link;
	}
	prm_progress_advance(progress,
						 (double) n_rows / model->classes[slot->owner].n_slots);
}
