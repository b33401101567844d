/*
 * states.c
 *	  An attribute's states as values of its column's type, and back.
 *
 * Whatever converts to or from text here needs prm_pin_formats().
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/memory.h"
#include "store/states.h"

Datum
prm_input_value(Oid type, int32 typmod, const char *text)
{
	Oid function;
	Oid parameter;

	getTypeInputInfo(type, &function, &parameter);
	return OidInputFunctionCall(function, unconstify(char *, text), parameter,
								typmod);
}

char *
prm_output_value(Oid type, Datum value)
{
	Oid function;
	bool varlena;

	getTypeOutputInfo(type, &function, &varlena);
	return OidOutputFunctionCall(function, value);
}

void
prm_order_init(PrmOrder *order, Oid type, Oid collation)
{
	Oid less = lookup_type_cache(type, TYPECACHE_LT_OPR)->lt_opr;

	*order = (PrmOrder){
		.sort.ssup_cxt = CurrentMemoryContext,
		.sort.ssup_collation = OidIsValid(less) ? collation : C_COLLATION_OID,
		.by_text = !OidIsValid(less),
	};
	if (order->by_text)
	{
		Oid function;
		bool varlena;

		getTypeOutputInfo(type, &function, &varlena);
		fmgr_info(function, &order->output);
		less = lookup_type_cache(TEXTOID, TYPECACHE_LT_OPR)->lt_opr;
	}
	PrepareSortSupportFromOrderingOp(less, &order->sort);
}

/* What prm_order_compare() takes for this value. */
Datum
prm_order_key(PrmOrder *order, Datum value)
{
	return order->by_text
			   ? CStringGetTextDatum(OutputFunctionCall(&order->output, value))
			   : value;
}

/* An error context callback. */
void
prm_attribute_context(void *label)
{
	internalerrquery(NULL);
	internalerrposition(0);
	errposition(0);
	errcontext("type and states of %s", (const char *) label);
}

static void
convert_state(PrmStates *states, int s, Oid type, int32 typmod)
{
	const PrmState *state = &states->attribute->states[s];
	int n_values = prm_state_is_value(state) ? 1 : state->n_values;
	Datum *values = states->values[s] = prm_array0(Datum, Max(n_values, 1));

	/* The ends of a range only bound the values that a domain must accept. */
	if (state->kind == PRM_STATE_RANGE)
		type = getBaseTypeAndTypmod(type, &typmod);

	for (int i = 0; i < n_values; i++)
	{
		CHECK_FOR_INTERRUPTS();
		values[i] = prm_input_value(
			type, typmod,
			prm_state_is_value(state) ? state->text : state->values[i]);

		/* A short state of char(n) is padded to any length. */
		prm_memory_require(0);
	}

	if (state->kind == PRM_STATE_NULL)
		states->null_state = s;
	else if (state->kind == PRM_STATE_OTHER)
		states->other_state = s;
	else if (state->kind == PRM_STATE_RANGE)
		states->ranges[states->n_ranges++] =
			(PrmSortedState){prm_order_key(&states->order, values[0]), s};
	else
		states->singles[states->n_singles++] =
			(PrmSortedState){prm_order_key(&states->order, values[0]), s};
}

static int
compare_sorted(const void *a, const void *b, void *order)
{
	CHECK_FOR_INTERRUPTS();
	return prm_order_compare(order, ((const PrmSortedState *) a)->key,
							 ((const PrmSortedState *) b)->key);
}

/* Whether the range's upper end admits the key. */
bool
prm_range_reaches(PrmStates *states, int range, Datum key)
{
	int comparison = prm_order_compare(
		&states->order, key,
		prm_order_key(&states->order, states->values[range][1]));

	return comparison < 0 ||
		   (comparison == 0 && !states->attribute->states[range].open);
}

static void
states_clash(const PrmModel *model, const PrmAttribute *attribute, int a, int b)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("states \"%s\" and \"%s\" of %s share a value of type %s",
				   attribute->states[Min(a, b)].text,
				   attribute->states[Max(a, b)].text,
				   prm_attribute_label(model, attribute), attribute->type),
			errhint("A value can be in only one state."));
}

/* The rows could not tell which of two states a value stands for. */
static void
check_disjoint(const PrmModel *model, PrmStates *states)
{
	const PrmAttribute *attribute = states->attribute;

	for (int i = 1; i < states->n_singles; i++)
		if (compare_sorted(&states->singles[i - 1], &states->singles[i],
						   &states->order) == 0)
			states_clash(model, attribute, states->singles[i - 1].state,
						 states->singles[i].state);

	for (int i = 0; i < states->n_ranges; i++)
	{
		const PrmSortedState *range = &states->ranges[i];

		if (!prm_range_reaches(states, range->state, range->key))
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("range %s of %s is empty",
					   attribute->states[range->state].text,
					   prm_attribute_label(model, attribute)),
				errhint("A range goes from its lower end to its upper one."));
		if (i > 0 && prm_range_reaches(states, range[-1].state, range->key))
			states_clash(model, attribute, range[-1].state, range->state);
	}

	for (int i = 0; states->other_state != PRM_NO_STATE &&
					i < attribute->states[states->other_state].n_values;
		 i++)
	{
		int state =
			prm_state_of(states, states->values[states->other_state][i], false);

		if (state != states->other_state)
			states_clash(model, attribute, state, states->other_state);
	}
}

PrmStates *
prm_states_create(const PrmModel *model, const PrmAttribute *attribute,
				  Oid type, int32 typmod)
{
	ErrorContextCallback callback = {error_context_stack, prm_attribute_context,
									 prm_attribute_label(model, attribute)};
	PrmStates *states = prm_array0(PrmStates, 1);

	states->attribute = attribute;
	states->values = prm_array(Datum *, attribute->n_states);
	states->singles = prm_array(PrmSortedState, attribute->n_states);
	states->ranges = prm_array(PrmSortedState, attribute->n_states);
	states->null_state = states->other_state = PRM_NO_STATE;
	prm_order_init(&states->order, type, PRM_STATE_COLLATION);

	error_context_stack = &callback;
	for (int s = 0; s < attribute->n_states; s++)
		convert_state(states, s, type, typmod);
	error_context_stack = callback.previous;

	qsort_arg(states->singles, states->n_singles, sizeof(PrmSortedState),
			  compare_sorted, &states->order);
	qsort_arg(states->ranges, states->n_ranges, sizeof(PrmSortedState),
			  compare_sorted, &states->order);
	check_disjoint(model, states);
	return states;
}

/* The last entry at or below the key, or NULL. */
static const PrmSortedState *
find_floor(PrmOrder *order, const PrmSortedState *sorted, int n, Datum key,
		   bool *equal)
{
	int low = 0;

	*equal = false;
	while (low < n && !*equal)
	{
		int middle = (low + n) / 2;
		int comparison = prm_order_compare(order, key, sorted[middle].key);

		*equal = comparison == 0;
		if (comparison < 0)
			n = middle;
		else
			low = middle + 1;
	}
	return low > 0 ? &sorted[low - 1] : NULL;
}

/* The state that a stored value is in, or PRM_NO_STATE. */
int
prm_state_of(PrmStates *states, Datum value, bool null)
{
	const PrmSortedState *found;
	bool equal;

	if (null)
		return states->null_state;

	value = prm_order_key(&states->order, value);
	found = find_floor(&states->order, states->singles, states->n_singles,
					   value, &equal);
	if (found != NULL && equal)
		return found->state;
	found = find_floor(&states->order, states->ranges, states->n_ranges, value,
					   &equal);
	if (found != NULL && prm_range_reaches(states, found->state, value))
		return found->state;
	return states->other_state;
}
