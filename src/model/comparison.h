/*
 * comparison.h
 *	  How a model's values compare, and how SQL has to say it.
 *
 * The columns' types decide this, so the store fills these in for the workload.
 */
#ifndef PRM_COMPARISON_H
#define PRM_COMPARISON_H

#include "model/model.h"

#define PRM_NO_SPAN (-1)

/*
 * An attribute's states in the order of their values.  A span is a range state
 * with the single values inside it, or a single value outside all ranges.  A
 * comparison cannot part a span's states, so bounds lie between spans.
 */
typedef struct PrmAxis
{
	bool comparable; /* if not, the attribute gets no predicates */
	bool ordinal;	 /* ranges of its single values are worth asking for */
	bool gaps;		 /* values of state "other" may lie between spans */
	int n_spans;
	int *spans;	  /* the state that gives each its ends */
	int *span_of; /* per state, or PRM_NO_SPAN */
} PrmAxis;

typedef enum PrmComparison
{
	PRM_BELOW,
	PRM_AT_MOST,
	PRM_EQUAL,
	PRM_AT_LEAST
} PrmComparison;

#define PRM_N_COMPARISONS (PRM_AT_LEAST + 1)

/* How SQL compares the values of a column exactly as its states do. */
typedef struct PrmComparer
{
	const char *operators[PRM_N_COMPARISONS];
	const char *type; /* without domains or modifiers */
	bool cast_column;
	bool cast_constants;
	bool collate_equality; /* in the C collation */
	bool collate_order;
	bool is_integer;
	bool is_array;
	char ***constants; /* SQL for each value of each state of an attribute */
} PrmComparer;

typedef struct PrmDialect
{
	const PrmModel *model;
	const char **tables;	 /* per class, as it stands after FROM */
	PrmComparer *attributes; /* per attribute */
	PrmComparer **joins;	 /* per slot, for each of its columns */
} PrmDialect;

#endif /* PRM_COMPARISON_H */
