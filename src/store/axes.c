/*
 * axes.c
 *	  Each attribute's states in the order of its column's type.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/axes.h"

static void
add_span(PrmAxis *axis, int state)
{
	axis->span_of[state] = axis->n_spans;
	axis->spans[axis->n_spans++] = state;
}

/* Merge the sorted single values with the sorted ranges. */
static void
find_spans(PrmAxis *axis, PrmStates *states)
{
	int r = 0;

	for (int i = 0; i < states->n_singles; i++)
	{
		const PrmSortedState *single = &states->singles[i];

		CHECK_FOR_INTERRUPTS();
		while (r < states->n_ranges &&
			   prm_order_compare(&states->order, states->ranges[r].key,
								 single->key) <= 0)
			add_span(axis, states->ranges[r++].state);

		if (r > 0 &&
			prm_range_reaches(states, states->ranges[r - 1].state, single->key))
			axis->span_of[single->state] = axis->n_spans - 1;
		else
			add_span(axis, single->state);
	}
	while (r < states->n_ranges)
		add_span(axis, states->ranges[r++].state);
}

/* A row of nulls IS NULL, though the reader takes it for a value. */
static PrmAxis
find_axis(const PrmColumn *column)
{
	PrmStates *states = column->states;
	int n_states = states->attribute->n_states;
	PrmAxis axis = {
		.comparable = !states->order.by_text && !type_is_rowtype(column->type),
		.ordinal = !type_is_collatable(column->type),
		.gaps = states->other_state != PRM_NO_STATE,
		.spans = prm_array(int, n_states),
		.span_of = prm_array(int, n_states),
	};

	for (int s = 0; s < n_states; s++)
		axis.span_of[s] = PRM_NO_SPAN;
	if (axis.comparable)
		find_spans(&axis, states);
	return axis;
}

/* One per attribute. */
PrmAxis *
prm_find_axes(const PrmModel *model, const PrmTable *tables)
{
	PrmAxis *axes = prm_array(PrmAxis, model->n_attributes);

	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];

		for (int a = 0; a < cls->n_attributes; a++)
			axes[cls->first_attribute + a] =
				find_axis(&tables[c].columns[cls->n_keys + a]);
	}
	return axes;
}
