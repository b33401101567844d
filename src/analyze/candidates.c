/*
 * candidates.c
 *	  Every parent within reach of each class.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "analyze/families.h"
#include "base/memory.h"
#include "model/graph.h"

/* Chains multiply with their length; no search would get through more. */
#define MAX_CANDIDATES 2000000

typedef struct Lister
{
	const PrmInstance *instance;
	const PrmLearnOptions *options;
	PrmIntList *departures; /* per class: the numbers of its steps */
	int n_listed;
} Lister;

typedef struct Chain
{
	int length;
	PrmStep *steps;
	int reached;
} Chain;

static void
count_one(Lister *lister)
{
	CHECK_FOR_INTERRUPTS();
	if (++lister->n_listed > MAX_CANDIDATES)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"more than %d chains and parents are within max_chain_length %d",
				MAX_CANDIDATES, lister->options->max_chain_length),
			errhint("Lower max_chain_length, or use fewer aggregators."));
}

static void
add_candidate(Lister *lister, PrmCandidates *list, PrmParent parent)
{
	count_one(lister);
	list->items = prm_grow(list->items, list->n, sizeof(PrmCandidate));
	list->items[list->n++] = (PrmCandidate){
		parent, prm_parent_states(lister->instance->model, &parent), NULL};
}

static void
add_candidates(Lister *lister, PrmCandidates *list, const Chain *chain)
{
	const PrmModel *model = lister->instance->model;
	const PrmClass *cls = &model->classes[chain->reached];
	const PrmAggregateSet *aggregates = &lister->options->aggregates;

	for (int a = cls->first_attribute;
		 a < cls->first_attribute + cls->n_attributes; a++)
	{
		PrmParent parent = {a, chain->length, chain->steps, PRM_NO_AGGREGATE};

		if (!prm_chain_is_multivalued(&parent))
		{
			add_candidate(lister, list, parent);
			continue;
		}
		for (int i = 0; i < aggregates->n; i++)
		{
			parent.aggregate = aggregates->members[i];

			/* Of two states, the median is the mode. */
			if (parent.aggregate != PRM_MEDIAN ||
				aggregates->members[0] != PRM_MODE ||
				model->attributes[a].n_states > 2)
				add_candidate(lister, list, parent);
		}
	}
}

static Chain
extend(const PrmModel *model, Chain chain, PrmStep step)
{
	Chain longer = {chain.length + 1, prm_array(PrmStep, chain.length + 1),
					prm_step_destination(model, step)};

	for (int i = 0; i < chain.length; i++)
		longer.steps[i] = chain.steps[i];
	longer.steps[chain.length] = step;
	return longer;
}

/* Breadth first, so that shorter chains come earlier. */
static PrmCandidates
list_for_class(Lister *lister, int origin)
{
	PrmCandidates list = {0};
	Chain *chains = prm_grow(NULL, 0, sizeof(Chain));
	int n_chains = 1;

	chains[0] = (Chain){.reached = origin};
	for (int next = 0; next < n_chains; next++)
	{
		Chain chain = chains[next];
		const PrmIntList *departures = &lister->departures[chain.reached];

		add_candidates(lister, &list, &chain);
		for (int i = 0; i < departures->n &&
						chain.length < lister->options->max_chain_length;
			 i++)
		{
			PrmStep step = prm_numbered_step(departures->items[i]);

			if (chain.length > 0 &&
				prm_steps_cancel(chain.steps[chain.length - 1], step))
				continue;
			count_one(lister);
			chains = prm_grow(chains, n_chains, sizeof(Chain));
			chains[n_chains++] = extend(lister->instance->model, chain, step);
		}
	}
	pfree(chains);
	return list;
}

/* One list per class; it is empty where there is nothing to learn. */
PrmCandidates *
prm_list_candidates(const PrmInstance *instance, const PrmLearnOptions *options)
{
	const PrmModel *model = instance->model;
	PrmCandidates *lists = prm_array0(PrmCandidates, model->n_classes);
	Lister lister = {instance, options,
					 prm_array0(PrmIntList, model->n_classes), 0};

	for (int s = 0; s < model->n_slots; s++)
	{
		prm_list_append(&lister.departures[model->slots[s].owner],
						prm_step_number(s, false));
		prm_list_append(&lister.departures[model->slots[s].target],
						prm_step_number(s, true));
	}
	for (int c = 0; c < model->n_classes; c++)
		if (model->classes[c].n_attributes > 0 && instance->n_rows[c] > 0)
			lists[c] = list_for_class(&lister, c);
	return lists;
}
