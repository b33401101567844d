/*
 * network_table.c
 *	  The probability tables of a network's variables.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/memory.h"
#include "format/format.h"
#include "format/network.h"

/* A row this close to 1 is valid in a model, and is kept to the last bit. */
#define EXACT_GAP 1e-6

/* Weka's rows are off by about 0.02.  Much more is a mistake, not rounding. */
#define ROUNDING_GAP 0.025

/* In doubles, 0.5 + 0.475 is a little further from 1 than that. */
#define SUM_ERROR 1e-10

/* The variable whose table starts at this line. */
PrmVariable *
prm_table_owner(const PrmNetwork *network, const char *name, int line)
{
	PrmVariable *variable = prm_network_find(network, name, line);

	if (variable->table_line != 0)
		prm_file_invalid(
			line, "Give each variable one table.",
			"probabilities of \"%s\" were already given at line %d",
			prm_excerpt(name), variable->table_line);
	variable->table_line = line;
	return variable;
}

/* Call this once the variable has all its parents. */
void
prm_table_create(PrmNetwork *network, PrmVariable *variable)
{
	variable->n_rows = 1;
	for (int p = 0; p < variable->n_parents; p++)
	{
		int n_states = prm_variable_parent(network, variable, p)->n_states;

		if ((int64) prm_table_cells(variable) * n_states > PRM_MAX_CELLS)
			prm_file_too_large(variable->table_line,
							   "Use fewer parents or fewer states.",
							   "table of \"%s\" would have more than %d cells",
							   prm_excerpt(variable->name), PRM_MAX_CELLS);
		variable->n_rows *= n_states;
	}
	network->n_cells += prm_table_cells(variable);
	if (network->n_cells > PRM_MAX_CELLS)
		prm_file_too_large(
			variable->table_line, "Use fewer variables, parents or states.",
			"tables would have more than %d cells in all", PRM_MAX_CELLS);
	variable->table = prm_array0(double, prm_table_cells(variable));
}

/* The number must be followed by a character that cannot continue it. */
double
prm_parse_probability(const char *text, int length, int line)
{
	char *end;
	double value = strtod(text, &end);

	/* strtod() alone would take "nan" and hexadecimal numbers. */
	if (end != text + length || strspn(text, "0123456789+-.eE") != length ||
		value < 0 || value > 1 + ROUNDING_GAP)
		prm_file_invalid(
			line,
			"A probability is a number from 0 to 1, with a point as its decimal separator.",
			"\"%s\" is not a probability", prm_excerpt(pnstrdup(text, length)));
	return fabs(value); /* -0 */
}

void
prm_check_count(const PrmVariable *variable, int expected, int found, int line)
{
	if (found != expected)
		prm_file_invalid(
			line,
			"There is one number per state for each configuration of the parents.",
			"expected %d probabilities for \"%s\", found %d", expected,
			prm_excerpt(variable->name), found);
}

static void
normalize_row(PrmNetwork *network, const PrmVariable *variable, double *row,
			  int line)
{
	double sum = 0;
	double gap;

	for (int s = 0; s < variable->n_states; s++)
		sum += row[s];
	gap = fabs(sum - 1);
	if (gap <= EXACT_GAP)
		return;
	if (gap > ROUNDING_GAP + SUM_ERROR)
		prm_file_invalid(
			line,
			psprintf(
				"Each row must sum to 1, within %g. Check the order of the numbers.",
				ROUNDING_GAP),
			"a row of probabilities of \"%s\" sums to %g",
			prm_excerpt(variable->name), sum);

	for (int s = 0; s < variable->n_states; s++)
		row[s] /= sum;
	network->n_rescaled_rows++;
	if (gap > network->largest_gap)
	{
		network->largest_gap = gap;
		network->largest_gap_line = line;
	}
}

/* Undo the rounding of the file's numbers. */
void
prm_normalize_rows(PrmNetwork *network, const PrmVariable *variable,
				   double *rows, int n_rows, int line)
{
	for (int r = 0; r < n_rows; r++)
	{
		CHECK_FOR_INTERRUPTS();
		normalize_row(network, variable, rows + r * variable->n_states, line);
	}
}

/* The row that has this position when the first parent varies fastest. */
int
prm_transposed_row(const PrmNetwork *network, const PrmVariable *variable,
				   int position)
{
	int row = 0;

	for (int p = 0; p < variable->n_parents; p++)
	{
		int n_states = prm_variable_parent(network, variable, p)->n_states;

		row = row * n_states + position % n_states;
		position /= n_states;
	}
	return row;
}

void
prm_write_row(StringInfo out, const PrmVariable *variable, int row,
			  const char *separator)
{
	CHECK_FOR_INTERRUPTS();
	prm_memory_require(0);
	for (int s = 0; s < variable->n_states; s++)
	{
		appendStringInfoString(out, s > 0 ? separator : "");
		prm_write_number(out, variable->table[row * variable->n_states + s]);
	}
}
