/*
 * predicate.c
 *	  The states that a predicate selects, and drawing one around a state.
 *
 * Counts are made from states and not from values, so a predicate must select
 * all values of a state or none of them.
 */
#include "postgres.h"

#include "workload/draft.h"

static bool
can_bound(const PrmAttribute *attribute, int state)
{
	return state == PRM_UNBOUNDED ||
		   prm_state_is_value(&attribute->states[state]) ||
		   attribute->states[state].kind == PRM_STATE_RANGE;
}

/* Whether it can be written as SQL.  Its states must exist. */
bool
prm_predicate_is_well_formed(const PrmPredicate *predicate,
							 const PrmAttribute *attribute)
{
	if (predicate->n_listed == 0)
		return can_bound(attribute, predicate->low) &&
			   can_bound(attribute, predicate->high) &&
			   (predicate->low != PRM_UNBOUNDED ||
				predicate->high != PRM_UNBOUNDED);

	if (predicate->n_listed == 1)
		return attribute->states[predicate->listed[0]].kind != PRM_STATE_RANGE;
	for (int i = 0; i < predicate->n_listed; i++)
		if (!prm_state_is_value(&attribute->states[predicate->listed[i]]))
			return false;
	return true;
}

static bool
ends_span(const PrmAxis *axis, int state)
{
	return state == PRM_UNBOUNDED || axis->spans[axis->span_of[state]] == state;
}

/* Whether the SQL of a well-formed predicate selects whole states. */
bool
prm_predicate_fits(const PrmPredicate *predicate, const PrmAxis *axis)
{
	if (!axis->comparable)
		return false;
	return predicate->n_listed > 0 ||
		   (ends_span(axis, predicate->low) &&
			ends_span(axis, predicate->high) &&
			(!axis->gaps || predicate->low == predicate->high));
}

bool
prm_predicate_passes(const PrmPredicate *predicate, const PrmAxis *axis,
					 int state)
{
	int span = axis->span_of[state];

	for (int i = 0; i < predicate->n_listed; i++)
		if (predicate->listed[i] == state)
			return true;
	if (predicate->n_listed > 0 || span == PRM_NO_SPAN)
		return false;
	return (predicate->low == PRM_UNBOUNDED ||
			span >= axis->span_of[predicate->low]) &&
		   (predicate->high == PRM_UNBOUNDED ||
			span <= axis->span_of[predicate->high]);
}

/* Select as little as can be, but the state. */
void
prm_predicate_narrow(PrmPredicate *predicate, const PrmAttribute *attribute,
					 int state)
{
	predicate->n_listed = attribute->states[state].kind != PRM_STATE_RANGE;
	predicate->listed[0] = predicate->low = predicate->high = state;
}

/* Two spans or more around the given one, but never all. */
static void
widen_to_range(PrmPredicate *predicate, const PrmAxis *axis, int span,
			   PrmStream *stream)
{
	int width = 2 + prm_next_below(stream, axis->n_spans - 2);
	int earliest = Max(0, span - width + 1);
	int latest = Min(span, axis->n_spans - width);
	int first = earliest + prm_next_below(stream, latest - earliest + 1);
	int last = first + width - 1;

	predicate->n_listed = 0;
	predicate->low = first > 0 ? axis->spans[first] : PRM_UNBOUNDED;
	predicate->high =
		last < axis->n_spans - 1 ? axis->spans[last] : PRM_UNBOUNDED;
}

/* Add a few single values to the one that is listed, but never all. */
static void
widen_to_list(PrmPredicate *predicate, const PrmAttribute *attribute,
			  const PrmAxis *axis, PrmStream *stream)
{
	int most = Min(PRM_MAX_LISTED, attribute->n_states - 1);
	int n_draws = 1 + prm_next_below(stream, most - 1);

	while (n_draws-- > 0)
	{
		int state = prm_next_below(stream, attribute->n_states);
		int place = predicate->n_listed;

		if (!prm_state_is_value(&attribute->states[state]) ||
			prm_predicate_passes(predicate, axis, state))
			continue;
		for (; place > 0 && predicate->listed[place - 1] > state; place--)
			predicate->listed[place] = predicate->listed[place - 1];
		predicate->listed[place] = state;
		predicate->n_listed++;
	}
}

/* An equality, a list or a range, whichever the type allows, with the state. */
void
prm_predicate_draw(PrmPredicate *predicate, const PrmAttribute *attribute,
				   const PrmAxis *axis, int state, PrmStream *stream)
{
	bool is_value = prm_state_is_value(&attribute->states[state]);
	bool can_list = is_value && attribute->n_states > 2;
	bool can_range = axis->span_of[state] != PRM_NO_SPAN && !axis->gaps &&
					 axis->n_spans > 2 && (axis->ordinal || !is_value);

	prm_predicate_narrow(predicate, attribute, state);
	if (prm_next_below(stream, 3) == 0)
		return;
	if (can_range && (!can_list || prm_next_below(stream, 2) == 0))
		widen_to_range(predicate, axis, axis->span_of[state], stream);
	else if (can_list)
		widen_to_list(predicate, attribute, axis, stream);
}
