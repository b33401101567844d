/*
 * count.c
 *	  The exact size of a query's result, without making the result.
 *
 * A row's weight is the number of ways to complete it with the tables beyond it
 * in the tree: 0 if it fails a predicate, else the product of what each branch
 * offers it.  Weights pass from the leaves to the root, one scan per table.
 *
 * They are doubles, which hold whole numbers exactly up to 2^53.  A weight that
 * contributes to the total cannot exceed it, so a total below that is exact.  A
 * larger one is counted again modulo several primes, and put together by the
 * Chinese remainder theorem.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "workload/query.h"

#define EXACT_LIMIT 0x1p53

/* So that a sum of PRM_MAX_ROWS residues is exact. */
#define MODULUS_LIMIT (1 << 22)

/* Smaller than usual, since several passes share a block of doubles. */
#define BLOCK_ROWS 1024

typedef struct Counting
{
	const PrmQuery *query;
	const PrmInstance *instance;
	const bool *passes[PRM_MAX_PREDICATES]; /* per state */
	bool matters[PRM_MAX_JOINS + 1];		/* per alias; see find_branches() */
	int64 modulus;							/* 0 for none */
} Counting;

/* What one branch offers each row of an alias. */
typedef struct Offer
{
	const double *weights;
	const PrmRow *links; /* to look them up by; NULL if by the row itself */
} Offer;

typedef struct Scan
{
	int alias;
	PrmRow n_rows;
	int n_offers;
	Offer offers[PRM_MAX_JOINS];
} Scan;

typedef struct Block
{
	int n;
	PrmRow rows[BLOCK_ROWS];
	double weights[BLOCK_ROWS];
} Block;

static double *weigh_branch(const Counting *counting, int alias);

/* Zeros, with one more before them for links of PRM_NO_ROW to lead to. */
static double *
create_weights(PrmRow n_rows)
{
	return prm_array0(double, (Size) n_rows - PRM_NO_ROW) - PRM_NO_ROW;
}

static void
reduce(const Counting *counting, double *weights, PrmRow n)
{
	if (counting->modulus == 0)
		return;
	for (PrmRow i = 0; i < n; i++)
	{
		CHECK_FOR_INTERRUPTS();
		weights[i] = (double) ((int64) weights[i] % counting->modulus);
	}
}

static Scan
begin_scan(const Counting *counting, int alias)
{
	const PrmQuery *query = counting->query;
	const PrmInstance *instance = counting->instance;
	Scan scan = {alias, instance->n_rows[query->aliases[alias].cls]};

	for (int i = alias + 1; i < query->n_aliases; i++)
	{
		PrmStep step = query->aliases[i].step;

		if (query->aliases[i].origin == alias && counting->matters[i])
			scan.offers[scan.n_offers++] =
				(Offer){weigh_branch(counting, i),
						step.inverse ? NULL : instance->links[step.slot]};
	}
	return scan;
}

/* Keep the rows of a block that pass all predicates, without a branch. */
static void
select_rows(const Counting *counting, const Scan *scan, PrmRow first,
			Block *block)
{
	const PrmQuery *query = counting->query;
	int n = Min(BLOCK_ROWS, scan->n_rows - first);

	for (int i = 0; i < BLOCK_ROWS; i++)
	{
		block->rows[i] = first + i;
		block->weights[i] = 1;
	}
	for (int p = 0; p < query->n_predicates; p++)
	{
		const bool *passes = counting->passes[p];
		const PrmCode *codes =
			counting->instance->codes[query->predicates[p].attribute];
		int n_kept = 0;

		if (query->predicates[p].alias != scan->alias)
			continue;
		for (int i = 0; i < n; i++)
		{
			PrmRow row = block->rows[i];

			block->rows[n_kept] = row;
			n_kept += passes[codes[row]];
		}
		n = n_kept;
	}
	block->n = n;
}

static void
weigh_block(const Counting *counting, const Scan *scan, PrmRow first,
			Block *block)
{
	CHECK_FOR_INTERRUPTS();
	select_rows(counting, scan, first, block);
	for (int o = 0; o < scan->n_offers; o++)
	{
		const double *offered = scan->offers[o].weights;
		const PrmRow *links = scan->offers[o].links;

		if (links != NULL)
			for (int i = 0; i < block->n; i++)
				block->weights[i] *= offered[links[block->rows[i]]];
		else
			for (int i = 0; i < block->n; i++)
				block->weights[i] *= offered[block->rows[i]];
		reduce(counting, block->weights, block->n);
	}
}

/*
 * The weights of an alias's own rows if its origin references them; else their
 * sums, by the row of the origin that they reference.
 */
static double *
weigh_branch(const Counting *counting, int alias)
{
	const PrmInstance *instance = counting->instance;
	PrmStep step = counting->query->aliases[alias].step;
	const PrmRow *links = instance->links[step.slot];
	PrmRow n_targets =
		instance->n_rows[instance->model->slots[step.slot].target];
	MemoryContext outer = prm_scratch_begin();
	Scan scan = begin_scan(counting, alias);
	MemoryContext scratch = MemoryContextSwitchTo(outer);
	double *weights = create_weights(n_targets);
	Block block;

	for (PrmRow first = 0; first < scan.n_rows; first += BLOCK_ROWS)
	{
		weigh_block(counting, &scan, first, &block);
		if (step.inverse)
			for (int i = 0; i < block.n; i++)
				weights[links[block.rows[i]]] += block.weights[i];
		else
			for (int i = 0; i < block.n; i++)
				weights[block.rows[i]] = block.weights[i];
	}
	if (step.inverse)
		reduce(counting, weights, n_targets);
	MemoryContextDelete(scratch);
	return weights;
}

static double
weigh_tree(const Counting *counting)
{
	MemoryContext outer = prm_scratch_begin();
	Scan scan = begin_scan(counting, 0);
	Block block;
	double total = 0;

	for (PrmRow first = 0; first < scan.n_rows; first += BLOCK_ROWS)
	{
		weigh_block(counting, &scan, first, &block);
		for (int i = 0; i < block.n; i++)
			total += block.weights[i];
	}
	reduce(counting, &total, 1);
	prm_scratch_end(outer);
	return total;
}

static int64
previous_prime(int64 number)
{
	for (;;)
	{
		int64 divisor = 2;

		number--;
		while (divisor * divisor <= number && number % divisor != 0)
			divisor++;
		if (divisor * divisor > number)
			return number;
	}
}

/* By Fermat's little theorem. */
static int64
divide_modulo(int64 dividend, int64 divisor, int64 prime)
{
	for (int64 exponent = prime - 2; exponent > 0; exponent /= 2)
	{
		if (exponent % 2 == 1)
			dividend = dividend * divisor % prime;
		divisor = divisor * divisor % prime;
	}
	return dividend;
}

static Datum
calculate(PGFunction function, Datum left, int64 right)
{
	return DirectFunctionCall2(function, left,
							   NumericGetDatum(int64_to_numeric(right)));
}

static int64
residue(Datum number, int64 prime)
{
	return DatumGetInt64(DirectFunctionCall1(
		numeric_int8, calculate(numeric_mod, number, prime)));
}

/* Garner's algorithm.  "rounded" is off by far less than a factor of two. */
static Numeric
count_by_residues(Counting *counting, double rounded)
{
	Datum total = NumericGetDatum(int64_to_numeric(0));
	Datum radix = NumericGetDatum(int64_to_numeric(1));
	double covered = 1;
	int64 prime = MODULUS_LIMIT;

	while (covered < 2 * rounded)
	{
		int64 missing;
		int64 digit;

		counting->modulus = prime = previous_prime(prime);
		missing = (int64) weigh_tree(counting) + prime - residue(total, prime);
		digit = divide_modulo(missing, residue(radix, prime), prime);
		total = DirectFunctionCall2(numeric_add, total,
									calculate(numeric_mul, radix, digit));
		radix = calculate(numeric_mul, radix, prime);
		covered *= (double) prime;
	}
	return DatumGetNumeric(total);
}

/* A branch that offers every row exactly one partner need not be weighed. */
static void
find_branches(Counting *counting)
{
	const PrmQuery *query = counting->query;
	const PrmSlot *slots = counting->instance->model->slots;

	for (int p = 0; p < query->n_predicates; p++)
		counting->matters[query->predicates[p].alias] = true;
	for (int i = query->n_aliases - 1; i > 0; i--)
	{
		PrmStep step = query->aliases[i].step;

		counting->matters[i] |= step.inverse || slots[step.slot].nullable;
		counting->matters[query->aliases[i].origin] |= counting->matters[i];
	}
}

Numeric
prm_count_query(const PrmQuery *query, const PrmInstance *instance,
				const PrmAxis *axes)
{
	Counting counting = {query, instance};
	MemoryContext outer = prm_scratch_begin();
	MemoryContext scratch;
	Numeric count;
	double total;

	for (int p = 0; p < query->n_predicates; p++)
	{
		const PrmPredicate *predicate = &query->predicates[p];
		int attribute = predicate->attribute;
		int n_states = instance->model->attributes[attribute].n_states;
		bool *passes = prm_array(bool, n_states);

		for (int s = 0; s < n_states; s++)
			passes[s] = prm_predicate_passes(predicate, &axes[attribute], s);
		counting.passes[p] = passes;
	}

	find_branches(&counting);
	total = weigh_tree(&counting);
	count = total < EXACT_LIMIT ? int64_to_numeric((int64) total)
								: count_by_residues(&counting, total);

	scratch = MemoryContextSwitchTo(outer);
	count = DatumGetNumericCopy(NumericGetDatum(count));
	MemoryContextDelete(scratch);
	return count;
}
