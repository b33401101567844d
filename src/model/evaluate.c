/*
 * evaluate.c
 *	  The state of a parent, for every object of the child's class.
 *
 * A chain is cut into
 *
 *		prefix	 forward steps, which lead each child to one "anchor"
 *		hops	 each a run of inverse steps and then a run of forward ones
 *		tail	 inverse steps
 *
 * any of which can be missing.  The aggregate is computed once per anchor.
 * Only a hop can reach an object twice, so only hops need to remove repeats.
 * The tail takes different objects to disjoint sets, whose histograms are made
 * once and added up.  With at most one hop, each link is therefore followed a
 * fixed number of times.  With more, each anchor needs a search of its own.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/evaluate.h"
#include "model/groups.h"

/* A search can take long, so progress is reported more often than by block. */
#define ANCHORS_PER_REPORT 256

/* Inverse steps, then forward steps; the tail has none of the latter. */
typedef struct Leg
{
	const PrmStep *steps;
	int n_inverse;
	int n_forward;
	int origin; /* the classes at its start, its turn and its end */
	int middle;
	int destination;
} Leg;

/* What takes an anchor to its set of objects, and those to their states. */
typedef struct Route
{
	int n_hops;
	PrmGroups *hops; /* per object, the distinct objects one hop on */
	const PrmCode *codes;
	PrmHistograms tail; /* start is NULL if there is no tail */

	/* Work space for the hops after the first. */
	PrmRow *frontiers[2];
	uint64 *reached_in;
	uint64 search;
} Route;

static int
run_length(const PrmParent *parent, int start, bool inverse)
{
	int end = start;

	while (end < parent->chain_length && parent->chain[end].inverse == inverse)
		end++;
	return end - start;
}

/* Read the leg at "*position", if the chain goes on, and move past it. */
static bool
next_leg(const PrmModel *model, const PrmParent *parent, int *position,
		 Leg *leg)
{
	if (*position == parent->chain_length)
		return false;

	leg->steps = &parent->chain[*position];
	leg->n_inverse = run_length(parent, *position, true);
	leg->n_forward = run_length(parent, *position + leg->n_inverse, false);
	*position += leg->n_inverse + leg->n_forward;
	leg->origin = prm_step_origin(model, leg->steps[0]);
	leg->middle = prm_step_destination(model, leg->steps[leg->n_inverse - 1]);
	leg->destination =
		prm_step_destination(model, parent->chain[*position - 1]);
	return true;
}

/*
 * Follow the slots of n steps forward, from every row of the first one's
 * class.  The steps lie "direction" (1 or -1) apart.
 */
static PrmRow *
follow_slots(const PrmInstance *instance, const PrmStep *step, int n,
			 int direction)
{
	PrmRow n_rows = instance->n_rows[instance->model->slots[step->slot].owner];
	PrmRow *reached = instance->links[step->slot];
	PrmRow *result = n > 1 ? prm_array(PrmRow, n_rows) : reached;

	for (int i = 1; i < n; i++)
	{
		const PrmRow *links;

		step += direction;
		links = instance->links[step->slot];
		for (PrmRow row = 0; row < n_rows; row++)
		{
			CHECK_FOR_INTERRUPTS();
			result[row] = links[reached[row]];
		}
		reached = result;
	}
	return result;
}

static void
add_leg(Route *route, const PrmInstance *instance, const Leg *leg, int n_states)
{
	const PrmRow *n_rows = instance->n_rows;
	const PrmStep *turn = leg->steps + leg->n_inverse;
	PrmRow *origins = follow_slots(instance, turn - 1, leg->n_inverse, -1);

	if (leg->n_forward == 0)
		route->tail =
			prm_group_states(origins, route->codes, n_rows[leg->middle],
							 n_rows[leg->origin], n_states);
	else
	{
		PrmRow *destinations = follow_slots(instance, turn, leg->n_forward, 1);
		PrmGroups *hop = &route->hops[route->n_hops++];

		*hop = prm_group_rows(origins, destinations, n_rows[leg->middle],
							  n_rows[leg->origin]);
		prm_groups_deduplicate(hop, n_rows[leg->destination]);
		if (leg->n_forward > 1)
			pfree(destinations);
	}
	if (leg->n_inverse > 1)
		pfree(origins);
}

static Route
build_route(const PrmInstance *instance, const PrmParent *parent, int position)
{
	Route route = {
		.hops = prm_array(PrmGroups, parent->chain_length / 2),
		.codes = instance->codes[parent->attribute],
	};
	PrmRow widest = 0;
	Leg leg;

	while (next_leg(instance->model, parent, &position, &leg))
	{
		if (route.n_hops > 0 && leg.n_forward > 0)
			widest = Max(widest, instance->n_rows[leg.destination]);
		add_leg(&route, instance, &leg,
				instance->model->attributes[parent->attribute].n_states);
	}

	/* take_hop() writes one past the objects found so far. */
	route.frontiers[0] = prm_array(PrmRow, (Size) widest + 1);
	route.frontiers[1] = prm_array(PrmRow, (Size) widest + 1);
	route.reached_in = prm_array0(uint64, widest);
	return route;
}

/* Put the objects one hop from "objects" into "result", and count them. */
static PrmRow
take_hop(Route *route, const PrmGroups *hop, const PrmRow *objects,
		 PrmRow n_objects, PrmRow *result)
{
	uint64 *reached_in = route->reached_in;
	uint64 search = ++route->search;
	PrmRow n_found = 0;

	for (PrmRow i = 0; i < n_objects; i++)
	{
		PrmRow end = hop->start[objects[i] + 1];

		CHECK_FOR_INTERRUPTS();
		for (PrmRow m = hop->start[objects[i]]; m < end; m++)
		{
			PrmRow member = hop->members[m];

			result[n_found] = member;
			n_found += reached_in[member] != search;
			reached_in[member] = search;
		}
	}
	return n_found;
}

static void
tally_anchor(Route *route, PrmRow anchor, PrmTally *tally)
{
	const PrmHistograms *tail = &route->tail;
	const PrmRow *objects = &anchor;
	PrmRow n_objects = 1;

	if (route->n_hops > 0)
	{
		const PrmGroups *hop = &route->hops[0];

		objects = &hop->members[hop->start[anchor]];
		n_objects = hop->start[anchor + 1] - hop->start[anchor];
	}
	for (int h = 1; h < route->n_hops; h++)
	{
		PrmRow *next = route->frontiers[h % 2];

		n_objects = take_hop(route, &route->hops[h], objects, n_objects, next);
		objects = next;
	}

	for (PrmRow i = 0; i < n_objects; i++)
	{
		PrmRow object = objects[i];

		CHECK_FOR_INTERRUPTS();
		if (tail->start == NULL)
			prm_tally_add(tally, route->codes[object], 1);
		else
			for (PrmRow b = tail->start[object]; b < tail->start[object + 1];
				 b++)
				prm_tally_add(tally, tail->bins[b].code, tail->bins[b].count);
	}
}

/* The aggregate per anchor.  Reports "work" in all to "progress". */
static PrmCode *
aggregate_anchors(const PrmInstance *instance, const PrmParent *parent,
				  int prefix_length, PrmProgress *progress, double work)
{
	const PrmModel *model = instance->model;
	PrmRow n_anchors =
		instance->n_rows[prm_step_origin(model, parent->chain[prefix_length])];
	PrmCode *result = prm_array(PrmCode, n_anchors);
	MemoryContext outer = prm_scratch_begin();
	Route route = build_route(instance, parent, prefix_length);
	PrmTally tally =
		prm_tally_create(model->attributes[parent->attribute].n_states);

	for (PrmRow first = 0; first < n_anchors; first += ANCHORS_PER_REPORT)
	{
		int n = Min(ANCHORS_PER_REPORT, n_anchors - first);

		for (PrmRow anchor = first; anchor < first + n; anchor++)
		{
			tally_anchor(&route, anchor, &tally);
			result[anchor] = prm_tally_aggregate(&tally, parent->aggregate);
			prm_tally_clear(&tally);
		}
		prm_progress_advance(progress, work * n / n_anchors);
	}
	prm_scratch_end(outer);
	return result;
}

/* For each row of the slot's owner, the code of the row that it references. */
static PrmCode *
pull_back(const PrmInstance *instance, int slot, const PrmCode *codes)
{
	PrmRow n_rows = instance->n_rows[instance->model->slots[slot].owner];
	const PrmRow *links = instance->links[slot];
	PrmCode *result = prm_array(PrmCode, n_rows);

	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		result[row] = codes[links[row]];
	}
	return result;
}

/*
 * The parent's column.  It is newly allocated unless the chain is empty, when
 * it is the instance's own.  An aggregate counts as a pass over the child's
 * rows in "progress", which may be NULL.
 */
const PrmCode *
prm_evaluate_parent(const PrmInstance *instance, const PrmParent *parent,
					PrmProgress *progress)
{
	int prefix_length = run_length(parent, 0, false);
	PrmCode *stored = instance->codes[parent->attribute];
	PrmCode *codes = stored;

	if (prefix_length < parent->chain_length)
	{
		int child_class = prm_step_origin(instance->model, parent->chain[0]);

		codes = aggregate_anchors(instance, parent, prefix_length, progress,
								  instance->n_rows[child_class]);
	}
	for (int i = prefix_length - 1; i >= 0; i--)
	{
		PrmCode *nearer = pull_back(instance, parent->chain[i].slot, codes);

		if (codes != stored)
			pfree(codes);
		codes = nearer;
	}
	return codes;
}

/*
 * A bound on the bytes that prm_evaluate_parent() holds besides its result,
 * given the class sizes.
 */
static double
evaluation_memory(const PrmModel *model, const double *n_rows,
				  const PrmParent *parent)
{
	int n_states = model->attributes[parent->attribute].n_states;
	int position = run_length(parent, 0, false);
	int n_hops = 0;
	double kept = 0;
	double passing = 0;
	double widest = 0;
	Leg leg;

	for (int i = 0; i < position; i++)
		kept += n_rows[prm_step_destination(model, parent->chain[i])] *
				sizeof(PrmCode);

	while (next_leg(model, parent, &position, &leg))
	{
		double composed =
			n_rows[leg.middle] * ((leg.n_inverse > 1) + (leg.n_forward > 1));

		if (leg.n_forward == 0)
			kept += prm_group_states_memory(n_rows[leg.middle],
											n_rows[leg.origin], n_states);
		else
		{
			kept += (n_rows[leg.origin] + n_rows[leg.middle]) * sizeof(PrmRow);
			composed += n_rows[leg.destination];
			if (n_hops++ > 0)
				widest = Max(widest, n_rows[leg.destination]);
		}
		passing = Max(passing, composed * sizeof(PrmRow));
	}
	return kept + Max(passing, widest * (2 * sizeof(PrmRow) + sizeof(uint64)));
}

/* A bound on the bytes needed to evaluate and keep all of a child's parents. */
double
prm_family_memory(const PrmModel *model, const double *n_rows,
				  const PrmAttribute *child)
{
	double columns = 0;
	double peak = 0;

	for (int p = 0; p < child->n_parents; p++)
	{
		if (child->parents[p].chain_length > 0)
			columns += n_rows[child->owner] * sizeof(PrmCode);
		peak = Max(peak, columns + evaluation_memory(model, n_rows,
													 &child->parents[p]));
	}
	return peak;
}
