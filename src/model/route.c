/*
 * route.c
 *	  The set of objects that a chain reaches.
 *
 * A chain is cut into
 *
 *		prefix	 forward steps, which lead each child to one "anchor"
 *		hops	 each a run of inverse steps and then a run of forward ones
 *		tail	 inverse steps
 *
 * any of which can be missing.  Only a hop can reach an object twice, so only
 * hops need to remove repeats.  The tail takes different objects to disjoint
 * sets, whose histograms are made once and added up.  With at most one hop,
 * each link is therefore followed a fixed number of times.  With more, each
 * anchor needs a search of its own.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "model/route.h"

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

static int
run_length(const PrmParent *parent, int start, bool inverse)
{
	int end = start;

	while (end < parent->chain_length && parent->chain[end].inverse == inverse)
		end++;
	return end - start;
}

int
prm_prefix_length(const PrmParent *parent)
{
	return run_length(parent, 0, false);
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
			result[row] =
				reached[row] != PRM_NO_ROW ? links[reached[row]] : PRM_NO_ROW;
		}
		reached = result;
	}
	return result;
}

static void
add_leg(PrmRoute *route, const Leg *leg, PrmRouteGoal goal)
{
	const PrmInstance *instance = route->instance;
	int attribute = route->parent->attribute;
	const PrmRow *n_rows = instance->n_rows;
	const PrmStep *turn = leg->steps + leg->n_inverse;
	PrmRow *origins = follow_slots(instance, turn - 1, leg->n_inverse, -1);

	if (leg->n_forward > 0)
	{
		PrmRow *destinations = follow_slots(instance, turn, leg->n_forward, 1);
		PrmGroups *hop = &route->hops[route->n_hops++];

		*hop = prm_group_rows(origins, destinations, n_rows[leg->middle],
							  n_rows[leg->origin]);
		prm_groups_deduplicate(hop, n_rows[leg->destination]);
		if (leg->n_forward > 1)
			pfree(destinations);
	}
	else if (goal == PRM_ROUTE_TO_OBJECTS)
		route->hops[route->n_hops++] = prm_group_rows(
			origins, NULL, n_rows[leg->middle], n_rows[leg->origin]);
	else
		route->tail =
			prm_group_states(origins, instance->codes[attribute],
							 n_rows[leg->middle], n_rows[leg->origin],
							 instance->model->attributes[attribute].n_states);
	if (leg->n_inverse > 1)
		pfree(origins);
}

PrmRoute
prm_route_create(const PrmInstance *instance, const PrmParent *parent,
				 PrmRouteGoal goal)
{
	int position = prm_prefix_length(parent);
	PrmRoute route = {
		.instance = instance,
		.parent = parent,
		.prefix_length = position,
		.hops = prm_array(PrmGroups, parent->chain_length / 2 + 1),
	};
	PrmRow widest = 0;
	Leg leg;

	while (next_leg(instance->model, parent, &position, &leg))
	{
		int n_hops = route.n_hops;

		add_leg(&route, &leg, goal);
		if (n_hops > 0 && route.n_hops > n_hops)
			widest = Max(widest, instance->n_rows[leg.destination]);
	}

	/* take_hop() writes one past the objects found so far. */
	route.frontiers[0] = prm_array(PrmRow, (Size) widest + 1);
	route.frontiers[1] = prm_array(PrmRow, (Size) widest + 1);
	route.reached_in = prm_array0(uint64, widest);
	return route;
}

/* Put the objects one hop from "objects" into "result", and count them. */
static PrmRow
take_hop(PrmRoute *route, const PrmGroups *hop, const PrmRow *objects,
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

/* The objects that the hops reach from an anchor, until the next call. */
PrmRow
prm_route_follow(PrmRoute *route, const PrmRow *anchor, const PrmRow **objects)
{
	PrmRow n_objects = 1;

	*objects = anchor;
	if (route->n_hops > 0)
	{
		const PrmGroups *hop = &route->hops[0];

		*objects = &hop->members[hop->start[*anchor]];
		n_objects = hop->start[*anchor + 1] - hop->start[*anchor];
	}
	for (int h = 1; h < route->n_hops; h++)
	{
		PrmRow *next = route->frontiers[h % 2];

		n_objects = take_hop(route, &route->hops[h], *objects, n_objects, next);
		*objects = next;
	}
	return n_objects;
}

/* The objects that the chain reaches from a child, until the next call. */
PrmRow
prm_route_objects(PrmRoute *route, PrmRow child, const PrmRow **objects)
{
	route->anchor = child;
	for (int i = 0; i < route->prefix_length && route->anchor != PRM_NO_ROW;
		 i++)
		route->anchor =
			route->instance->links[route->parent->chain[i].slot][route->anchor];
	return route->anchor != PRM_NO_ROW
			   ? prm_route_follow(route, &route->anchor, objects)
			   : 0;
}

/*
 * A bound on the bytes that prm_evaluate_parent() holds besides its result,
 * given the class sizes.
 */
double
prm_route_memory(const PrmModel *model, const double *n_rows,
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
