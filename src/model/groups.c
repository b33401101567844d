/*
 * groups.c
 *	  Rows grouped by the object that they link to.
 *
 * Everything here is linear in the rows, however large one group is.  A row
 * whose key or value is PRM_NO_ROW belongs to no group.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/groups.h"

/*
 * A counting sort by "keys".  A row stands in its group as its entry in
 * "values", or as its own number if that is NULL.
 */
PrmGroups
prm_group_rows(const PrmRow *keys, const PrmRow *values, PrmRow n_rows,
			   PrmRow n_groups)
{
	PrmRow *start = prm_array0(PrmRow, (Size) n_groups + 2);
	PrmRow *members = prm_array(PrmRow, n_rows);
	const PrmRow *checked = values != NULL ? values : keys;

	/* Sizes go two places on, so that filling leaves each start in its own. */
	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if ((keys[row] | checked[row]) >= 0)
			start[keys[row] + 2]++;
	}
	for (PrmRow group = 0; group < n_groups; group++)
		start[group + 2] += start[group + 1];
	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if ((keys[row] | checked[row]) >= 0)
			members[start[keys[row] + 1]++] =
				values != NULL ? values[row] : row;
	}
	return (PrmGroups){n_groups, start, members};
}

/* Keep each member, a number below "n_values", once per group. */
void
prm_groups_deduplicate(PrmGroups *groups, PrmRow n_values)
{
	PrmRow *last_group = prm_array0(PrmRow, n_values);
	PrmRow *members = groups->members;
	PrmRow n_kept = 0;
	PrmRow next = 0;

	for (PrmRow group = 1; group <= groups->n_groups; group++)
	{
		for (PrmRow end = groups->start[group]; next < end; next++)
		{
			PrmRow member = members[next];

			CHECK_FOR_INTERRUPTS();
			members[n_kept] = member;
			n_kept += last_group[member] != group;
			last_group[member] = group;
		}
		groups->start[group] = n_kept;
	}
	pfree(last_group);
}

/* Whether a count for every group and state is no larger than the rows. */
static bool
dense_counts_fit(double n_rows, double n_groups, int n_states)
{
	return n_groups * n_states <= n_rows;
}

static void
fill_by_counting(PrmHistograms *result, const PrmRow *keys,
				 const PrmCode *codes, PrmRow n_rows, PrmRow n_groups,
				 int n_states)
{
	uint32 *counts = prm_array0(uint32, (Size) n_groups * n_states);
	const uint32 *count = counts;
	PrmRow n_bins = 0;

	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (keys[row] != PRM_NO_ROW)
			counts[(Size) keys[row] * n_states + codes[row]]++;
	}
	for (PrmRow group = 0; group < n_groups; group++)
	{
		CHECK_FOR_INTERRUPTS();
		for (int code = 0; code < n_states; code++, count++)
			if (*count > 0)
				result->bins[n_bins++] = (PrmBin){code, *count};
		result->start[group + 1] = n_bins;
	}
	pfree(counts);
}

static void
fill_by_sorting(PrmHistograms *result, const PrmRow *keys, const PrmCode *codes,
				PrmRow n_rows, PrmRow n_groups, int n_states)
{
	MemoryContext outer = prm_scratch_begin();
	PrmGroups groups = prm_group_rows(keys, NULL, n_rows, n_groups);
	PrmTally tally = prm_tally_create(n_states);
	PrmRow n_bins = 0;

	for (PrmRow group = 0; group < n_groups; group++)
	{
		for (PrmRow i = groups.start[group]; i < groups.start[group + 1]; i++)
		{
			CHECK_FOR_INTERRUPTS();
			prm_tally_add(&tally, codes[groups.members[i]], 1);
		}
		for (int i = 0; i < tally.n_seen; i++)
			result->bins[n_bins++] =
				(PrmBin){tally.seen[i], tally.counts[tally.seen[i]]};
		result->start[group + 1] = n_bins;
		prm_tally_clear(&tally);
	}
	prm_scratch_end(outer);
}

/* The histogram of "codes" for each value of "keys". */
PrmHistograms
prm_group_states(const PrmRow *keys, const PrmCode *codes, PrmRow n_rows,
				 PrmRow n_groups, int n_states)
{
	PrmHistograms result = {
		.start = prm_array0(PrmRow, (Size) n_groups + 1),
		.bins =
			prm_array(PrmBin, Min((Size) n_rows, (Size) n_groups * n_states)),
	};

	if (dense_counts_fit(n_rows, n_groups, n_states))
		fill_by_counting(&result, keys, codes, n_rows, n_groups, n_states);
	else
		fill_by_sorting(&result, keys, codes, n_rows, n_groups, n_states);
	return result;
}

/* The most bytes that prm_group_states() holds at a time. */
double
prm_group_states_memory(double n_rows, double n_groups, int n_states)
{
	return Min(n_rows, n_groups * n_states) *
			   (sizeof(PrmBin) + sizeof(PrmRow)) +
		   2 * n_groups * sizeof(PrmRow);
}
