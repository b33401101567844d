/*
 * values.c
 *	  The value that a table stores in one column of one row.
 *
 * It is a pure function of the instance, so a constraint can be tried on a row
 * long before the row is written, and a foreign key needs no lookup.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "base/memory.h"
#include "store/scale.h"
#include "store/types.h"
#include "store/values.h"

/*
 * A draw in a range is repeated if it hits a value that is a state of its own.
 */
#define MAX_DRAWS_IN_RANGE 64

typedef struct Span
{
	PrmScale scale;
	int64 first;
	int64 count; /* 0 if no position is inside the range */
} Span;

struct PrmMaker
{
	/* For an attribute. */
	Span *spans; /* per state */

	/* For a key: the numbering that it has or copies. */
	const PrmNumbering *numbering;
	PrmScale scale; /* of the numbered column */
	int64 first;
	int64 step;
	bool same_line; /* the column's own scale gives its values */
	PrmScale own;
	Datum *listed;
	FmgrInfo input;
	Oid input_parameter;
};

static bool
is_in_range(PrmStates *states, int state, const PrmScale *scale, int64 position)
{
	Datum value = prm_scale_value(scale, position);
	int above =
		prm_order_compare(&states->order, value, states->values[state][1]);

	return prm_order_compare(&states->order, value, states->values[state][0]) >=
			   0 &&
		   (above < 0 ||
			(above == 0 && !states->attribute->states[state].open));
}

static void
measure_range(const PrmTable *table, const PrmColumn *column, int state,
			  Span *span)
{
	const PrmState *range = &column->states->attribute->states[state];
	int digits = Max(prm_decimal_digits(range->values[0]),
					 prm_decimal_digits(range->values[1]));
	Oid base = getBaseType(column->type);
	int64 last;

	if (!prm_scale_init(&span->scale, column->type, column->typmod,
						base == NUMERICOID ? digits : Max(digits, 2)))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg(
				"cannot draw a value in range %s of column \"%s\" of table %s",
				range->text, column->name, table->name),
			errhint(
				"Only numbers, dates and times can have ranges as states."));

	/* If an end lies off the line, as infinity does, the lower one is used. */
	if (!prm_scale_position(&span->scale, column->states->values[state][0],
							&span->first) ||
		!prm_scale_position(&span->scale, column->states->values[state][1],
							&last))
		return;
	span->first +=
		!is_in_range(column->states, state, &span->scale, span->first);
	last -= !is_in_range(column->states, state, &span->scale, last);
	span->count = Max(0, last - span->first + 1);
}

static void
prepare_line(PrmMaker *maker, const PrmTable *table, const PrmColumn *column,
			 const PrmColumn *origin)
{
	const PrmNumbering *numbering = maker->numbering;

	if (!prm_scale_init(&maker->scale, origin->type, origin->typmod,
						prm_decimal_digits(numbering->start)) ||
		!prm_scale_position(
			&maker->scale,
			prm_input_value(origin->type, origin->typmod, numbering->start),
			&maker->first))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("column \"%s\" of table %s cannot count up from \"%s\"",
					   column->name, table->name, numbering->start),
				errhint("Only numbers, dates and times can have a \"start\"."));
	maker->step = prm_scale_step(&maker->scale, numbering->within >= 0);
	maker->same_line = prm_scale_init(&maker->own, column->type, column->typmod,
									  maker->scale.digits) &&
					   maker->own.digits == maker->scale.digits &&
					   (maker->own.type == maker->scale.type ||
						(prm_is_integer(maker->own.type) &&
						 prm_is_integer(maker->scale.type)));
}

static void
prepare_key(const PrmModel *model, const PrmTable *tables, int cls, int key)
{
	const PrmTable *table = &tables[cls];
	const PrmColumn *column = &table->columns[key];
	PrmMaker *maker = column->maker;
	Oid function;

	while (prm_follow_source(model, &cls, &key))
		;
	maker->numbering = &model->classes[cls].keys[key].numbering;
	getTypeInputInfo(column->type, &function, &maker->input_parameter);
	fmgr_info(function, &maker->input);

	if (maker->numbering->start != NULL)
		prepare_line(maker, table, column, &tables[cls].columns[key]);
	maker->listed = prm_array(Datum, maker->numbering->n_values);
	for (int i = 0; i < maker->numbering->n_values; i++)
		maker->listed[i] = prm_input_value(column->type, column->typmod,
										   maker->numbering->values[i]);
}

/*
 * Open a table in order to put its values into rows.  Our lock does not stop a
 * trigger or a check of this session from altering it; being open does.
 */
Relation
prm_open_for_values(const PrmTable *table)
{
	Relation rel = table_open(table->relid, NoLock);

	for (int i = 0; i < table->n_columns; i++)
	{
		const PrmColumn *column = &table->columns[i];
		Form_pg_attribute now =
			TupleDescAttr(RelationGetDescr(rel), column->attnum - 1);

		if (now->atttypid != column->type || now->atttypmod != column->typmod)
			prm_table_changed(
				table->name,
				psprintf("column \"%s\" was altered during the call",
						 column->name));
	}
	return rel;
}

/* Make the tables ready for the functions below. */
void
prm_prepare_values(const PrmModel *model, PrmTable *tables)
{
	int level = prm_pin_formats();

	for (int c = 0; c < model->n_classes; c++)
	{
		for (int i = 0; i < tables[c].n_columns; i++)
		{
			PrmColumn *column = &tables[c].columns[i];

			CHECK_FOR_INTERRUPTS();
			column->maker = prm_array0(PrmMaker, 1);
			if (column->states == NULL)
			{
				prepare_key(model, tables, c, i);
				continue;
			}
			if (column->states->n_ranges > 0)
				column->maker->spans =
					prm_array0(Span, column->states->attribute->n_states);
			for (int r = 0; r < column->states->n_ranges; r++)
				measure_range(
					&tables[c], column, column->states->ranges[r].state,
					&column->maker->spans[column->states->ranges[r].state]);
		}
	}
	prm_unpin_settings(level);
}

Datum
prm_draw_in_state(const PrmColumn *column, int state, PrmStream stream,
				  bool *null)
{
	PrmStates *states = column->states;
	const PrmState *definition = &states->attribute->states[state];
	const Span *span;

	*null = definition->kind == PRM_STATE_NULL;
	if (definition->kind == PRM_STATE_OTHER)
		return states
			->values[state][prm_next_below(&stream, definition->n_values)];
	if (definition->kind != PRM_STATE_RANGE)
		return states->values[state][0];

	span = &column->maker->spans[state];
	for (int i = 0; span->count > 0 && i < MAX_DRAWS_IN_RANGE; i++)
	{
		Datum value = prm_scale_value(
			&span->scale,
			span->first + (int64) prm_scale(prm_next(&stream), span->count));

		if (states->n_singles == 0 ||
			prm_state_of(states, value, false) == state)
			return value;
	}
	return states->values[state][0];
}

/* The value at a position in a key's numbering. */
Datum
prm_key_value(const PrmColumn *column, int64 ordinal)
{
	PrmMaker *maker = column->maker;
	char *text;

	if (maker->numbering->n_values > 0)
		return maker->listed[ordinal];
	if (maker->numbering->pattern != NULL)
		text = prm_pattern_value(maker->numbering->pattern, ordinal);
	else
	{
		int128 position = maker->first + (int128) ordinal * maker->step;

		if (position > maker->scale.max ||
			(maker->same_line &&
			 (position > maker->own.max || position < maker->own.min)))
			ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
					errmsg("key number %lld does not fit column \"%s\"",
						   (long long) ordinal + 1, column->name),
					errhint("Use fewer rows or parts."));
		if (maker->same_line)
			return prm_scale_value(&maker->own, (int64) position);
		text =
			prm_output_value(maker->scale.type,
							 prm_scale_value(&maker->scale, (int64) position));
	}
	return InputFunctionCall(&maker->input, text, maker->input_parameter,
							 column->typmod);
}

Datum
prm_cell_value(const PrmTable *table, int column, const PrmInstance *instance,
			   PrmRow row, bool *null)
{
	int cls = (int) (table->cls - instance->model->classes);
	int attribute = prm_attribute_of(table, column);
	PrmStream stream;

	if (column < table->cls->n_keys)
	{
		int64 ordinal = prm_key_ordinal(instance, cls, column, row);

		*null = ordinal == PRM_NULL_KEY;
		return *null ? (Datum) 0
					 : prm_key_value(&table->columns[column], ordinal);
	}

	/*
	 * Each row and variant has a stretch of the attribute's stream to itself.
	 */
	stream = prm_stream(instance->seed, PRM_DRAW_WITHIN_STATE,
						prm_attribute_subject(instance->model, attribute),
						instance->part);
	stream.position =
		((uint64) row << 8 |
		 (instance->variants[cls] != NULL ? instance->variants[cls][row] : 0)) *
		MAX_DRAWS_IN_RANGE;
	return prm_draw_in_state(&table->columns[column],
							 instance->codes[attribute][row], stream, null);
}
