/*
 * states.h
 *	  An attribute's states as values of its column's type, and back.
 */
#ifndef PRM_STATES_H
#define PRM_STATES_H

#include "catalog/pg_collation.h"
#include "fmgr.h"
#include "utils/sortsupport.h"

#include "model/model.h"

#define PRM_NO_STATE (-1)

/* States go by their bytes, so that no locale changes a model. */
#define PRM_STATE_COLLATION C_COLLATION_OID

/* How the values of a type compare.  One without an order goes by its text. */
typedef struct PrmOrder
{
	SortSupportData sort;
	bool by_text;
	FmgrInfo output;
} PrmOrder;

typedef struct PrmSortedState
{
	Datum key; /* the value, or the start of the range, as PrmOrder takes it */
	int state;
} PrmSortedState;

typedef struct PrmStates
{
	const PrmAttribute *attribute;
	Datum **values; /* per state: its value, its two ends or its pool */
	PrmOrder order;
	int n_singles;
	PrmSortedState *singles;
	int n_ranges;
	PrmSortedState *ranges;
	int null_state; /* or PRM_NO_STATE */
	int other_state;
} PrmStates;

extern void prm_order_init(PrmOrder *order, Oid type, Oid collation);
extern Datum prm_order_key(PrmOrder *order, Datum value);
extern Datum prm_input_value(Oid type, int32 typmod, const char *text);
extern char *prm_output_value(Oid type, Datum value);

extern PrmStates *prm_states_create(const PrmModel *model,
									const PrmAttribute *attribute, Oid type,
									int32 typmod);
extern bool prm_range_reaches(PrmStates *states, int range, Datum key);
extern int prm_state_of(PrmStates *states, Datum value, bool null);
extern void prm_attribute_context(void *label);

static inline int
prm_order_compare(PrmOrder *order, Datum a, Datum b)
{
	return order->sort.comparator(a, b, &order->sort);
}

#endif /* PRM_STATES_H */
