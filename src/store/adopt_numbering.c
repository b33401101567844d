/*
 * adopt_numbering.c
 *	  A sequence of distinct values for a column that identifies rows.
 *
 * The values must suit the column and every column that copies it.  A sequence
 * is taken to be good up to some length, which is found by bisection.
 */
#include "postgres.h"

#include "catalog/pg_sequence.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/syscache.h"

#include "base/memory.h"
#include "store/adopt.h"

/* The most readable sequence that is this long is taken. */
#define AMPLE_CAPACITY 100000000

/* These are all tried, to catch a check that leaves gaps, or repeats. */
#define FIRST_ORDINALS 8

#define MAX_OUTSIDE_KEYS 30000

typedef struct Sequence
{
	const PrmDraftColumn *column;
	const char *pattern; /* or else: */
	PrmScale scale;
	int64 first;
	int64 step;
} Sequence;

static bool
suits(const PrmDraftColumn *column, const char *text)
{
	ListCell *cell;

	foreach (cell, column->copies)
		if (prm_objection(lfirst(cell), text) != NULL)
			return false;
	return prm_objection(column, text) == NULL;
}

static PrmDictionary *
no_values(const PrmDraftColumn *column)
{
	return prm_dictionary_create(column->base_type, column->form->attcollation);
}

/* Two texts can be one value: a type may round, truncate or ignore case. */
static bool
suits_and_is_new(const PrmDraftColumn *column, const char *text,
				 PrmDictionary *taken)
{
	return suits(column, text) &&
		   prm_dictionary_add(taken, prm_value_of(column, text));
}

static char *
text_of(const Sequence *sequence, int64 ordinal)
{
	if (sequence->pattern != NULL)
		return prm_pattern_value(sequence->pattern, ordinal);
	return prm_text_at(&sequence->scale,
					   sequence->first + ordinal * sequence->step);
}

static int64
usable_length(const Sequence *sequence, int64 most)
{
	const PrmDraftColumn *column = sequence->column;
	PrmDictionary *taken = no_values(column);
	int64 usable = 0;

	for (; usable < Min(most, FIRST_ORDINALS); usable++)
		if (!suits_and_is_new(column, text_of(sequence, usable), taken))
			return usable;
	if (most > 0 && suits(column, text_of(sequence, most - 1)))
		return most;

	while (most - usable > 1)
	{
		int64 length = usable + (most - usable) / 2;

		if (suits(column, text_of(sequence, length - 1)))
			usable = length;
		else
			most = length;
	}
	return usable;
}

static void
consider(PrmNumbering *best, PrmNumbering candidate)
{
	if (candidate.capacity > best->capacity && best->capacity < AMPLE_CAPACITY)
		*best = candidate;
}

static PrmNumbering
listing(const PrmDraftColumn *column, const List *texts)
{
	PrmNumbering numbering = {.values = prm_array(char *, list_length(texts))};
	PrmDictionary *taken = no_values(column);
	ListCell *cell;

	foreach (cell, texts)
		if (suits_and_is_new(column, lfirst(cell), taken))
			numbering.values[numbering.n_values++] = lfirst(cell);
	numbering.capacity = numbering.n_values;
	return numbering;
}

static int64
end_of_sequence(const PrmDraftColumn *column)
{
	HeapTuple tuple = SearchSysCache1(
		SEQRELID, ObjectIdGetDatum(prm_column_sequence(column->table->rel,
													   column->form->attnum)));
	int64 end = PG_INT64_MAX;

	if (HeapTupleIsValid(tuple))
	{
		if (((Form_pg_sequence) GETSTRUCT(tuple))->seqincrement > 0)
			end = ((Form_pg_sequence) GETSTRUCT(tuple))->seqmax;
		ReleaseSysCache(tuple);
	}
	return end;
}

static void
consider_start(PrmNumbering *best, Sequence *sequence, int64 first)
{
	int64 last = Min(sequence->scale.max, end_of_sequence(sequence->column));

	sequence->first = first;
	if (first <= last && best->capacity < AMPLE_CAPACITY)
		consider(best, (PrmNumbering){
						   .start = prm_text_at(&sequence->scale, first),
						   .capacity = usable_length(
							   sequence, (last - first) / sequence->step + 1)});
}

/* From 1, or the year 2000, unless the checks point elsewhere. */
static void
consider_counting(PrmNumbering *best, Sequence *sequence)
{
	ListCell *cell;
	int64 position;

	consider_start(best, sequence,
				   TypeCategory(sequence->scale.type) == TYPCATEGORY_NUMERIC
					   ? sequence->step
					   : 0);
	foreach (cell, sequence->column->hints)
	{
		int64 enough = best->capacity * 2;

		if (!prm_position_of(sequence->column, &sequence->scale,
							 ((PrmHint *) lfirst(cell))->text, &position))
			continue;
		for (int i = 0; i < 2; i++)
		{
			PrmNumbering other = {0};

			consider_start(&other, sequence, position + i * sequence->step);
			if (other.capacity > enough && other.capacity > best->capacity)
				consider(best, other);
		}
	}
}

/* The texts of the states that are single values. */
static List *
single_values(const PrmState *states, int n)
{
	List *texts = NIL;

	for (int s = 0; s < n; s++)
		if (prm_state_is_value(&states[s]))
			texts = lappend(texts, states[s].text);
	return texts;
}

static PrmNumbering
given_numbering(const PrmDraftColumn *column)
{
	PrmNumbering numbering = listing(
		column, single_values(column->given->states, column->given->n_states));

	if (numbering.n_values < column->given->n_states)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg(
				"column_states for column \"%s\" of table %s has a state that its key cannot take",
				column->name, column->table->name),
			errhint(
				"A unique column takes a list of distinct single values that satisfy its constraints, and uses each once."));
	return numbering;
}

static List *
hint_texts(const PrmDraftColumn *column)
{
	List *texts = NIL;
	ListCell *cell;

	foreach (cell, column->hints)
		texts = lappend(texts, ((PrmHint *) lfirst(cell))->text);
	return texts;
}

static void
consider_patterns(PrmNumbering *best, Sequence *sequence)
{
	bool known_type;
	List *patterns = prm_patterns_for(sequence->column, &known_type);
	ListCell *cell;

	foreach (cell, patterns)
	{
		int64 most = prm_pattern_capacity(lfirst(cell));

		sequence->pattern = lfirst(cell);
		if (best->capacity < Min(most, AMPLE_CAPACITY))
			consider(best,
					 (PrmNumbering){.pattern = lfirst(cell),
									.capacity = usable_length(sequence, most)});
	}
}

static PrmNumbering
find_numbering(const PrmDraftColumn *column, bool within)
{
	PrmNumbering best = listing(column, prm_own_labels(column));
	Sequence sequence = {.column = column};

	if (best.capacity > 0)
		return best;
	if (prm_scale_init(&sequence.scale, column->base_type, column->base_typmod,
					   0))
	{
		sequence.step = prm_scale_step(&sequence.scale, within);
		consider_counting(&best, &sequence);
	}
	else
		consider_patterns(&best, &sequence);
	consider(&best, listing(column, hint_texts(column)));
	return best;
}

/* Its capacity is 0 if nothing was found. */
PrmNumbering
prm_choose_numbering(const PrmDraftColumn *column, bool within)
{
	PrmNumbering numbering;

	if (column->given != NULL)
		numbering = given_numbering(column);
	else if (column->outside != NULL)
		numbering = listing(column, prm_outside_keys(column, MAX_OUTSIDE_KEYS));
	else
		numbering = find_numbering(column, within);
	numbering.within = -1;
	return numbering;
}
