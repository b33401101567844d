/*
 * compare.c
 *	  The dependencies that two structures over one schema have in common.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "lib/qunique.h"

#include "analyze/analyze.h"
#include "base/memory.h"

const char *const prm_level_names[] = {
	[PRM_LEVEL_ADJACENCY] = "adjacency",
	[PRM_LEVEL_ORIENTED] = "oriented",
	[PRM_LEVEL_EXACT] = "exact",
};

/* Two dependencies are the same at a level if their keys are. */
static char *
dependency_key(const PrmModel *model, int child, PrmParent parent,
			   PrmLevel level)
{
	if (level == PRM_LEVEL_ADJACENCY)
		return psprintf("%d %d", Min(child, parent.attribute),
						Max(child, parent.attribute));
	if (level == PRM_LEVEL_ORIENTED)
		return psprintf("%d %d", child, parent.attribute);

	/* Of two states, both take the first unless the second has a majority. */
	if (parent.aggregate == PRM_MEDIAN &&
		model->attributes[parent.attribute].n_states == 2)
		parent.aggregate = PRM_MODE;
	return prm_dependency_label(model, &model->attributes[child], &parent);
}

static char **
distinct_keys(const PrmModel *model, PrmLevel level, int *n_keys)
{
	char **keys = NULL;
	int n = 0;

	for (int a = 0; a < model->n_attributes; a++)
	{
		for (int p = 0; p < model->attributes[a].n_parents; p++)
		{
			CHECK_FOR_INTERRUPTS();
			keys = prm_grow(keys, n, sizeof(char *));
			keys[n++] = dependency_key(model, a,
									   model->attributes[a].parents[p], level);
		}
	}
	if (n > 1)
		qsort(keys, n, sizeof(char *), pg_qsort_strcmp);
	*n_keys = (int) qunique(keys, n, sizeof(char *), pg_qsort_strcmp);
	return keys;
}

PrmComparison
prm_compare_structures(const PrmModel *truth, const PrmModel *found,
					   PrmLevel level)
{
	MemoryContext outer = prm_scratch_begin();
	PrmComparison result = {0};
	char **true_keys = distinct_keys(truth, level, &result.n_true);
	char **found_keys = distinct_keys(found, level, &result.n_found);

	for (int i = 0;
		 true_keys != NULL && found_keys != NULL && i < result.n_found; i++)
		result.n_matched += bsearch(&found_keys[i], true_keys, result.n_true,
									sizeof(char *), pg_qsort_strcmp) != NULL;
	prm_scratch_end(outer);
	return result;
}
