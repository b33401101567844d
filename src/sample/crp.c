/*
 * crp.c
 *	  The paper's skeleton (Algorithms 5 and 6), with a Pitman-Yor discount.
 *
 * To pick an object in proportion to its in-degree, copy a uniformly chosen
 * earlier link to its class.  Exactly one link created each object; refusing
 * those with probability "discount" takes that much off every in-degree.  So
 * the links themselves are the urn, and no degrees are kept.
 *
 * Nearly every copy misses the cache.  Without a discount nothing depends on
 * the link that is copied, so it is prefetched and copied later, in order.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "base/memory.h"
#include "model/graph.h"
#include "sample/sample.h"

/* Marks the link that created its object, while the skeleton grows. */
#define CREATOR PG_INT32_MIN

#define MAX_PENDING 256

typedef struct Copy
{
	const PrmRow *from;
	PrmRow *to;
} Copy;

typedef struct Slot
{
	PrmStream stream;
	PrmRow *links;
	PrmRow n_links;
	PrmRow n_created;
	struct Class *target;
} Slot;

typedef struct Class
{
	PrmRow n_rows;
	PrmRow capacity;
	int n_slots;
	Slot *slots;
	int n_incoming;
	Slot **incoming;
	int64 n_incoming_links;
} Class;

typedef struct Process
{
	double alpha;
	double discount;
	int64 n_objects;
	Class *classes;
	PrmIntList roots;
	int n_pending;
	Copy pending[MAX_PENDING];
} Process;

double
prm_default_alpha(const PrmModel *model, const PrmPopulation *population)
{
	double per_part = (double) population->n / population->parts;

	return Max(1, per_part / (25.0 * Max(4, model->n_classes)));
}

/* The classes that nothing references. */
static PrmIntList
find_roots(const PrmModel *model)
{
	bool *referenced = prm_array0(bool, model->n_classes);
	PrmIntList roots = {0};

	for (int s = 0; s < model->n_slots; s++)
		referenced[model->slots[s].target] = true;
	for (int c = 0; c < model->n_classes; c++)
		if (!referenced[c])
			prm_list_append(&roots, c);
	if (roots.n == 0)
		elog(ERROR, "acyclic schema has no root");
	return roots;
}

/*
 * Classes, each after those that it references, if the process can fill them.
 */
static const int *
order_classes(const PrmModel *model)
{
	PrmComponents components = prm_graph_components(prm_slot_graph(model));

	for (int c = 0; c < model->n_classes; c++)
	{
		const PrmClass *cls = &model->classes[c];
		const char *obstacle =
			prm_has_unique_links(model, cls) ? "unique slots" : NULL;

		for (int s = cls->first_slot; s < prm_end_of_slots(cls); s++)
			if (model->slots[s].nullable)
				obstacle = "nullable slots";
		if (components.cyclic[components.component_of[c]])
			obstacle = "cycle of slots";
		if (obstacle != NULL)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("skeleton \"crp\" cannot fill the %s of class \"%s\"",
					   obstacle, cls->name),
				errhint(
					"Use skeleton => 'zipf' or 'uniform', without alpha and discount."));
	}
	return components.nodes;
}

/*
 * About how many objects a slot creates with n links. The first always does.
 */
static double
expected_created(const PrmPopulation *population, double n)
{
	double growth;
	double discount = population->discount;

	if (n <= 1)
		return n;
	growth = log1p((n - 1) / (population->alpha + 0.5));
	return 1 +
		   (population->alpha + discount) *
			   (discount > 1e-9 ? expm1(discount * growth) / discount : growth);
}

static double
sizes_after(const PrmModel *model, const PrmPopulation *population,
			const int *order, const PrmIntList *roots, double n_rounds,
			double *n_rows)
{
	double total = 0;

	CHECK_FOR_INTERRUPTS();
	memset(n_rows, 0, model->n_classes * sizeof(double));
	for (int i = 0; i < roots->n; i++)
		n_rows[roots->items[i]] = n_rounds / roots->n;

	for (int i = model->n_classes - 1; i >= 0; i--)
	{
		const PrmClass *cls = &model->classes[order[i]];
		double created =
			expected_created(population, Min(n_rows[order[i]], 1e30));

		total += n_rows[order[i]];
		for (int s = cls->first_slot; s < cls->first_slot + cls->n_slots; s++)
			n_rows[model->slots[s].target] += created;
	}
	return total;
}

/* Estimate the class sizes, by finding the rounds at which they reach n. */
void
prm_crp_sizes(const PrmModel *model, const PrmPopulation *population, int part,
			  double *n_rows)
{
	MemoryContext outer = prm_scratch_begin();
	const int *order = order_classes(model);
	PrmIntList roots = find_roots(model);
	double n = (double) prm_part_share(population->n, population->parts, part);
	double too_few = 0;
	double enough = n;

	while (enough - too_few > Max(1, enough / 4096))
	{
		double n_rounds = floor((too_few + enough) / 2);

		if (sizes_after(model, population, order, &roots, n_rounds, n_rows) >=
			n)
			enough = n_rounds;
		else
			too_few = n_rounds;
	}
	sizes_after(model, population, order, &roots, enough, n_rows);
	prm_scratch_end(outer);
}

static void
set_capacity(Class *cls, PrmRow capacity)
{
	for (int s = 0; s < cls->n_slots; s++)
		cls->slots[s].links = prm_resize(cls->slots[s].links, cls->capacity,
										 capacity, sizeof(PrmRow));
	cls->capacity = capacity;
}

static pg_noinline void
enlarge(Class *cls)
{
	int64 extra = Min(cls->capacity / 8 + 16, PRM_MAX_ROWS - cls->capacity);
	double bytes = (double) extra * cls->n_slots * sizeof(PrmRow);
	const char *hint = "Use more parts or a lower alpha.";

	if (extra == 0)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a class cannot have more than %d rows in one part",
					   PRM_MAX_ROWS),
				errhint("%s", hint));
	if (bytes > prm_memory_available())
		prm_memory_exceeded(bytes, hint);
	set_capacity(cls, (PrmRow) (cls->capacity + extra));
}

static void
copy_pending(Process *process)
{
	for (int i = 0; i < process->n_pending; i++)
		*process->pending[i].to = *process->pending[i].from & ~CREATOR;
	process->n_pending = 0;
}

static inline const PrmRow *
draw_earlier_link(Slot *slot)
{
	int64 position = (int64) prm_scale(prm_next(&slot->stream),
									   slot->target->n_incoming_links);
	Slot *const *source = slot->target->incoming;

	while (position >= (*source)->n_links)
		position -= (*source++)->n_links;
	return &(*source)->links[position];
}

static inline void
link_to_existing(Process *process, Slot *slot, PrmRow *link)
{
	const PrmRow *earlier = draw_earlier_link(slot);

	if (process->discount == 0)
	{
		__builtin_prefetch(earlier);
		process->pending[process->n_pending++] = (Copy){earlier, link};
		if (process->n_pending == MAX_PENDING)
			copy_pending(process);
		return;
	}
	while ((*earlier & CREATOR) != 0 &&
		   prm_next_double(&slot->stream) < process->discount)
	{
		CHECK_FOR_INTERRUPTS();
		earlier = draw_earlier_link(slot);
	}
	*link = *earlier & ~CREATOR;
}

static PrmRow create_referenced(Process *process, Class *cls);

static inline PrmRow
create_object(Process *process, Class *cls)
{
	PrmRow row = cls->n_rows;

	if (unlikely(row == cls->capacity))
	{
		copy_pending(process);
		enlarge(cls);
	}
	cls->n_rows++;
	process->n_objects++;

	for (Slot *slot = cls->slots; slot < cls->slots + cls->n_slots; slot++)
	{
		double draw = prm_next_double(&slot->stream) * (row + process->alpha);

		if (row == 0 ||
			draw < process->alpha + process->discount * slot->n_created)
		{
			slot->links[row] =
				create_referenced(process, slot->target) | CREATOR;
			slot->n_created++;
		}
		else
			link_to_existing(process, slot, &slot->links[row]);

		slot->n_links++;
		slot->target->n_incoming_links++;
	}
	return row;
}

/* The recursion is as deep as the longest path of slots. */
static pg_noinline PrmRow
create_referenced(Process *process, Class *cls)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	return create_object(process, cls);
}

static Process
start_process(const PrmModel *model, const PrmPopulation *population, int part,
			  const double *expected)
{
	Slot *slots = prm_array0(Slot, model->n_slots);
	Class *classes = prm_array0(Class, model->n_classes);

	for (int s = 0; s < model->n_slots; s++)
	{
		Class *target = &classes[model->slots[s].target];

		slots[s].stream = prm_stream(population->skeleton_seed, PRM_DRAW_LINKS,
									 prm_slot_subject(model, s), part);
		slots[s].target = target;
		target->incoming =
			prm_grow(target->incoming, target->n_incoming, sizeof(Slot *));
		target->incoming[target->n_incoming++] = &slots[s];
	}
	for (int c = 0; c < model->n_classes; c++)
	{
		classes[c].slots = &slots[model->classes[c].first_slot];
		classes[c].n_slots = model->classes[c].n_slots;
		set_capacity(&classes[c],
					 (PrmRow) Min(expected[c] * 1.02, PRM_MAX_ROWS));
	}
	return (Process){
		.alpha = population->alpha,
		.discount = population->discount,
		.classes = classes,
		.roots = find_roots(model),
	};
}

static void
hand_over(Class *cls, PrmRow **links)
{
	PrmRow n_rows = cls->n_rows;

	set_capacity(cls, n_rows);
	for (int s = 0; s < cls->n_slots; s++)
	{
		CHECK_FOR_INTERRUPTS();
		links[s] = cls->slots[s].links;
		for (PrmRow row = 0; row < n_rows; row++)
			links[s][row] &= ~CREATOR;
	}
}

/* Fill in the instance's sizes and links, given an estimate of the sizes. */
void
prm_crp_links(PrmInstance *instance, const PrmPopulation *population,
			  const double *expected, PrmProgress *progress)
{
	const PrmModel *model = instance->model;
	Process process =
		start_process(model, population, instance->part, expected);
	PrmStream stream = prm_stream(population->skeleton_seed, PRM_DRAW_ROOTS, 0,
								  instance->part);
	int64 n = prm_part_share(population->n, population->parts, instance->part);

	while (process.n_objects < n)
	{
		int64 start = process.n_objects;
		int64 end = Min(start + PRM_BLOCK_ROWS, n);

		while (process.n_objects < end)
		{
			int root = process.roots.n > 1
						   ? prm_next_below(&stream, process.roots.n)
						   : 0;

			create_object(&process,
						  &process.classes[process.roots.items[root]]);
		}
		prm_progress_advance(progress, (double) (process.n_objects - start));
	}

	copy_pending(&process);
	for (int c = 0; c < model->n_classes; c++)
	{
		instance->n_rows[c] = process.classes[c].n_rows;
		hand_over(&process.classes[c],
				  &instance->links[model->classes[c].first_slot]);
	}
}
