/*
 * bif_read.c
 *	  A network from the Bayesian Interchange Format, in its several dialects.
 *
 * Commas are optional everywhere, and so is the bar before the parents.  Blocks
 * come in any order, so one pass reads the variables and another the tables.
 */
#include "postgres.h"

#include "base/memory.h"
#include "format/bif_scan.h"
#include "format/network.h"

/* A probability block being read. */
typedef struct Block
{
	PrmNetwork *network;
	PrmVariable *child;
	bool *given; /* per row */
	double *default_row;
} Block;

static bool
skip_property(PrmScanner *scanner)
{
	if (!prm_scan_at(scanner, "property"))
		return false;
	prm_scan_property(scanner);
	return true;
}

static void
read_network_block(PrmScanner *scanner, PrmNetwork *network)
{
	if (network->name != NULL)
		prm_file_unsupported(scanner->line, "Put each in a file of its own.",
							 "file has more than one network");
	network->name = prm_scan_at(scanner, "{")
						? ""
						: prm_scan_name(scanner, "the network's name");
	prm_scan_expect(scanner, "{");
	while (skip_property(scanner))
		;
	prm_scan_expect(scanner, "}");
}

/* discrete [ 2 ] { yes, no }; */
static void
read_type(PrmScanner *scanner, PrmVariable *variable)
{
	int line = scanner->line;
	char *count;

	if (!prm_scan_accept(scanner, "discrete"))
		prm_file_unsupported(line, PRM_DISCRETE_ONLY,
							 "variable \"%s\" is of type \"%s\"",
							 prm_excerpt(variable->name),
							 prm_excerpt(prm_scan_name(scanner, "a type")));
	prm_scan_expect(scanner, "[");
	count = prm_scan_name(scanner, "the number of states");
	prm_scan_expect(scanner, "]");
	prm_scan_expect(scanner, "{");
	while (!prm_scan_accept(scanner, "}"))
	{
		prm_variable_add_state(variable, prm_scan_name(scanner, "a state"));
		prm_scan_accept(scanner, ",");
	}
	prm_scan_accept(scanner, ";");

	if (strspn(count, "0123456789") != strlen(count) ||
		strtol(count, NULL, 10) != variable->n_states)
		prm_file_invalid(line, "A state that contains spaces needs quotes.",
						 "variable \"%s\" declares %s states, but lists %d",
						 prm_excerpt(variable->name), prm_excerpt(count),
						 variable->n_states);
}

static void
read_variable_block(PrmScanner *scanner, PrmNetwork *network)
{
	int line = scanner->line;
	PrmVariable *variable = prm_network_add(
		network, prm_scan_name(scanner, "a variable's name"), line);

	prm_scan_expect(scanner, "{");
	while (!prm_scan_accept(scanner, "}"))
	{
		if (variable->n_states == 0 && prm_scan_accept(scanner, "type"))
			read_type(scanner, variable);
		else if (!skip_property(scanner))
			prm_scan_error(scanner, variable->n_states == 0
										? "\"type\" or \"property\""
										: "\"property\" or \"}\"");
	}
}

/* ( child | parent, parent ) */
static PrmVariable *
read_family(PrmScanner *scanner, PrmNetwork *network)
{
	int line = scanner->line;
	PrmVariable *child;

	prm_scan_expect(scanner, "(");
	child = prm_table_owner(network,
							prm_scan_name(scanner, "a variable's name"), line);
	prm_scan_accept(scanner, "|");
	while (!prm_scan_accept(scanner, ")"))
	{
		prm_network_add_parent(network, child,
							   prm_scan_name(scanner, "a parent's name"), line);
		prm_scan_accept(scanner, ",");
	}
	prm_table_create(network, child);
	return child;
}

/*
 * Read the numbers of n_rows rows.  Over several rows, as in "table", the
 * child's state varies slowest.
 */
static void
read_rows(PrmScanner *scanner, const Block *block, double *rows, int n_rows)
{
	int n_states = block->child->n_states;
	int line = scanner->line;
	int n = 0;

	for (; !prm_scan_accept(scanner, ";"); n++)
	{
		double value;

		if (scanner->kind != PRM_TOKEN_WORD)
			prm_scan_error(scanner, "a probability or \";\"");
		value = prm_parse_probability(scanner->start,
									  (int) (scanner->end - scanner->start),
									  scanner->line);
		if (n < n_rows * n_states)
			rows[n % n_rows * n_states + n / n_rows] = value;
		prm_scan_next(scanner);
		prm_scan_accept(scanner, ",");
	}
	prm_check_count(block->child, n_rows * n_states, n, line);
	prm_normalize_rows(block->network, block->child, rows, n_rows, line);
}

static void
given_twice(const Block *block, int line)
{
	prm_file_invalid(
		line,
		"Give either one table, or each row once and at most one default.",
		"probabilities of \"%s\" are given twice",
		prm_excerpt(block->child->name));
}

static void
read_table_rows(PrmScanner *scanner, const Block *block, int first, int n_rows)
{
	for (int row = first; row < first + n_rows; row++)
	{
		if (block->given[row])
			given_twice(block, scanner->line);
		block->given[row] = true;
	}
	read_rows(scanner, block,
			  block->child->table + first * block->child->n_states, n_rows);
}

/* state, state ) */
static int
read_row_label(PrmScanner *scanner, const Block *block)
{
	int row = 0;

	for (int p = 0; p < block->child->n_parents; p++)
	{
		const PrmVariable *parent =
			prm_variable_parent(block->network, block->child, p);
		int line = scanner->line;
		char *state = prm_scan_name(scanner, "a state of each parent");

		row = row * parent->n_states +
			  prm_variable_find_state(parent, state, line);
		pfree(state);
		prm_scan_accept(scanner, ",");
	}
	prm_scan_expect(scanner, ")");
	return row;
}

/* The rows of a noisy-MAX block look like a table's, but are parameters. */
static void
read_table_property(PrmScanner *scanner, const Block *block)
{
	int line = scanner->line;
	const char *text = prm_scan_property(scanner);

	if (pg_strncasecmp(text, "function", strlen("function")) == 0)
		prm_file_unsupported(
			line, "Save the network with full probability tables.",
			"\"%s\" has the parameters of a function such as noisy-MAX, not a table",
			prm_excerpt(block->child->name));
}

static void
read_statement(PrmScanner *scanner, Block *block)
{
	if (prm_scan_at(scanner, "property"))
		read_table_property(scanner, block);
	else if (prm_scan_accept(scanner, "("))
		read_table_rows(scanner, block, read_row_label(scanner, block), 1);
	else if (prm_scan_accept(scanner, "table"))
		read_table_rows(scanner, block, 0, block->child->n_rows);
	else if (prm_scan_accept(scanner, "default"))
	{
		if (block->default_row != NULL)
			given_twice(block, scanner->line);
		block->default_row = prm_array(double, block->child->n_states);
		read_rows(scanner, block, block->default_row, 1);
	}
	else
		prm_scan_error(scanner, "a row, \"table\", \"default\" or \"}\"");
}

static void
fill_missing_rows(const Block *block)
{
	const PrmVariable *child = block->child;
	int n_missing = 0;

	for (int row = 0; row < child->n_rows; row++)
	{
		if (block->given[row])
			continue;
		if (block->default_row == NULL)
			n_missing++;
		else
			memcpy(child->table + row * child->n_states, block->default_row,
				   child->n_states * sizeof(double));
	}
	if (n_missing > 0)
		prm_file_invalid(
			child->table_line,
			"Give a row for each configuration of the parents, or a default.",
			"table of \"%s\" lacks %d of its %d rows", prm_excerpt(child->name),
			n_missing, child->n_rows);
}

static void
read_probability_block(PrmScanner *scanner, PrmNetwork *network)
{
	Block block = {network, read_family(scanner, network)};

	block.given = prm_array0(bool, block.child->n_rows);
	prm_scan_expect(scanner, "{");
	while (!prm_scan_accept(scanner, "}"))
		read_statement(scanner, &block);
	fill_missing_rows(&block);
	pfree(block.given);
}

/* Its errors are left to the second pass. */
static void
skip_probability_block(PrmScanner *scanner)
{
	bool at_statement = false;

	while (scanner->kind != PRM_TOKEN_END && !prm_scan_accept(scanner, "}"))
	{
		if (at_statement && skip_property(scanner))
			continue;
		at_statement = prm_scan_at(scanner, "{") || prm_scan_at(scanner, ";");
		prm_scan_next(scanner);
	}
}

bool
prm_looks_like_bif(const char *text)
{
	PrmScanner scanner = prm_scan_begin(text);

	return prm_scan_at(&scanner, "network") ||
		   prm_scan_at(&scanner, "variable") ||
		   prm_scan_at(&scanner, "probability");
}

PrmNetwork *
prm_read_bif(const char *text)
{
	PrmNetwork *network = prm_array0(PrmNetwork, 1);
	PrmScanner scanner = prm_scan_begin(text);
	PrmScanner *blocks = NULL;
	int n_blocks = 0;

	while (scanner.kind != PRM_TOKEN_END)
	{
		if (prm_scan_accept(&scanner, "network"))
			read_network_block(&scanner, network);
		else if (prm_scan_accept(&scanner, "variable"))
			read_variable_block(&scanner, network);
		else if (prm_scan_accept(&scanner, "probability"))
		{
			blocks = prm_grow(blocks, n_blocks, sizeof(PrmScanner));
			blocks[n_blocks++] = scanner;
			skip_probability_block(&scanner);
		}
		else if (!prm_scan_accept(&scanner, ";"))
			prm_scan_error(&scanner, "\"variable\" or \"probability\"");
	}

	prm_network_index(network);
	for (int b = 0; b < n_blocks; b++)
		read_probability_block(&blocks[b], network);
	prm_network_check(network);
	return network;
}
