/*
 * dictionary.c
 *	  Numbers for the distinct values of any type, by its own equality.
 *
 * It is a tree, since every type has a PrmOrder but not every one a hash.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "lib/rbtree.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

#include "base/memory.h"
#include "store/dictionary.h"
#include "store/states.h"

typedef struct Entry
{
	RBTNode node;
	Datum key;
	int64 number;
} Entry;

struct PrmDictionary
{
	MemoryContext memory;
	PrmOrder order;
	int16 length; /* of the order's keys */
	bool by_value;
	RBTree *tree;
	int64 n_entries;
};

static int
compare_entries(const RBTNode *a, const RBTNode *b, void *arg)
{
	return prm_order_compare(&((PrmDictionary *) arg)->order,
							 ((const Entry *) a)->key,
							 ((const Entry *) b)->key);
}

static void
keep_existing(RBTNode *existing, const RBTNode *repeated, void *arg)
{
}

static RBTNode *
allocate_entry(void *arg)
{
	return MemoryContextAlloc(((PrmDictionary *) arg)->memory, sizeof(Entry));
}

/* It keeps its values in the current memory context. */
PrmDictionary *
prm_dictionary_create(Oid type, Oid collation)
{
	PrmDictionary *dictionary = prm_array0(PrmDictionary, 1);

	dictionary->memory = CurrentMemoryContext;
	prm_order_init(&dictionary->order, type, collation);
	get_typlenbyval(dictionary->order.by_text ? TEXTOID : type,
					&dictionary->length, &dictionary->by_value);
	dictionary->tree = rbt_create(sizeof(Entry), compare_entries, keep_existing,
								  allocate_entry, NULL, dictionary);
	return dictionary;
}

/* Values count from 0, in the order in which they are first seen. */
int64
prm_dictionary_number(PrmDictionary *dictionary, Datum value)
{
	Entry wanted = {.key = prm_order_key(&dictionary->order, value),
					.number = dictionary->n_entries};
	bool is_new;
	Entry *entry;

	if (dictionary->length == -1)
		wanted.key = PointerGetDatum(PG_DETOAST_DATUM(wanted.key));
	entry = (Entry *) rbt_insert(dictionary->tree, &wanted.node, &is_new);
	if (is_new)
	{
		MemoryContext caller = MemoryContextSwitchTo(dictionary->memory);

		entry->key =
			datumCopy(wanted.key, dictionary->by_value, dictionary->length);
		dictionary->n_entries++;
		prm_memory_require(0);
		MemoryContextSwitchTo(caller);
	}
	return entry->number;
}

/* False if the value is there already. */
bool
prm_dictionary_add(PrmDictionary *dictionary, Datum value)
{
	int64 next = dictionary->n_entries;

	return prm_dictionary_number(dictionary, value) == next;
}
