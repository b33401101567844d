/*
 * uniform.c
 *	  Links that favour no object.
 */
#include "postgres.h"

#include "sample/sample.h"

void
prm_uniform_links(PrmInstance *instance, int slot,
				  const PrmPopulation *population, PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	PrmStream stream =
		prm_stream(population->skeleton_seed, PRM_DRAW_LINKS,
				   prm_slot_subject(model, slot), instance->part);
	PrmRow n_rows = instance->n_rows[model->slots[slot].owner];
	PrmRow n_targets = instance->n_rows[model->slots[slot].target];
	PrmRow *links = instance->links[slot];

	for (PrmRow first = 0; first < n_rows; first += PRM_BLOCK_ROWS)
	{
		int n = Min(PRM_BLOCK_ROWS, n_rows - first);

		for (PrmRow row = first; row < first + n; row++)
			links[row] =
				(PrmRow) prm_scale(prm_random_at(&stream, row), n_targets);
		prm_progress_advance(
			progress,
			(double) n / model->classes[model->slots[slot].owner].n_slots);
	}
}
