/*
 * keymap.c
 *	  From the values of a key's columns to the row that has them.
 *
 * A key is reduced to 64 bits: a single integer to itself, anything else to a
 * hash.  Two referenced keys with one hash, which among ten million happens a
 * few times in a million, are reported as duplicates and never confused.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "base/memory.h"
#include "base/random.h"
#include "store/keymap.h"

typedef struct Part
{
	int column;
	Oid type;		/* without domains */
	Oid read_as;	/* the referenced column's, if the two hash differently */
	int16 length;	/* of a type that is passed by value; else 0 */
	FmgrInfo *hash; /* NULL to hash the text */
} Part;

struct PrmKeyReader
{
	int n_parts;
	Part parts[FLEXIBLE_ARRAY_MEMBER];
};

typedef struct Entry
{
	uint64 key;
	PrmRow row;
	char status;
} Entry;

#define SH_PREFIX entries
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE uint64
#define SH_KEY key
#define SH_HASH_KEY(table, key) ((uint32) prm_scramble(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"
#include "store/types.h"

/* Freshly loaded keys count up, and then need no table. */
struct PrmKeyMap
{
	uint64 first_key;
	PrmRow n_consecutive;
	entries_hash *rest;
};

/* A reader of "columns", which agrees with any other for the same target. */
PrmKeyReader *
prm_key_reader(const PrmTable *table, const PrmKeySet *columns,
			   const PrmTable *target, const PrmKeySet *referenced)
{
	PrmKeyReader *reader = prm_alloc0(1, offsetof(PrmKeyReader, parts) +
											 columns->n * sizeof(Part));

	reader->n_parts = columns->n;
	for (int i = 0; i < columns->n; i++)
	{
		Part *part = &reader->parts[i];
		TypeCacheEntry *entry;

		part->column = columns->keys[i];
		part->type = getBaseType(table->columns[part->column].type);
		part->read_as = getBaseType(target->columns[referenced->keys[i]].type);
		if (prm_is_integer(part->type) && prm_is_integer(part->read_as))
			part->read_as = part->type;

		entry = lookup_type_cache(part->read_as,
								  TYPECACHE_HASH_EXTENDED_PROC_FINFO);
		part->length = entry->typbyval ? entry->typlen : 0;
		part->hash = OidIsValid(entry->hash_extended_proc)
						 ? &entry->hash_extended_proc_finfo
						 : NULL;
	}
	return reader;
}

static uint64
read_part(const Part *part, Datum value)
{
	char *text;

	if (part->read_as != part->type)
		value = prm_input_value(part->read_as, -1,
								prm_output_value(part->type, value));

	/* The server's hashes fold a bigint to 32 bits first. */
	if (part->length > 0)
		return part->length == 8   ? DatumGetInt64(value)
			   : part->length == 4 ? DatumGetInt32(value)
								   : DatumGetInt16(value);
	if (part->hash != NULL)
		return DatumGetUInt64(FunctionCall2Coll(part->hash, C_COLLATION_OID,
												value, Int64GetDatum(0)));
	text = prm_output_value(part->read_as, value);
	return hash_bytes_extended((const unsigned char *) text, (int) strlen(text),
							   0);
}

/* False if a column is null.  The row has the table's columns, in its order. */
bool
prm_key_read(PrmKeyReader *reader, const TupleTableSlot *row, uint64 *key)
{
	*key = 0;
	for (int i = 0; i < reader->n_parts; i++)
	{
		const Part *part = &reader->parts[i];

		if (row->tts_isnull[part->column])
			return false;
		*key = (i > 0 ? prm_scramble(*key) : 0) +
			   read_part(part, row->tts_values[part->column]);
	}
	return true;
}

/* A single column's text, or "(a, b)". */
char *
prm_key_describe(const PrmTable *table, const PrmKeySet *columns,
				 const TupleTableSlot *row)
{
	StringInfo text = makeStringInfo();

	for (int i = 0; i < columns->n; i++)
	{
		int column = columns->keys[i];

		appendStringInfoString(text, i > 0 ? ", " : columns->n > 1 ? "(" : "");
		appendStringInfoString(
			text, row->tts_isnull[column]
					  ? "null"
					  : prm_output_value(table->columns[column].type,
										 row->tts_values[column]));
	}
	appendStringInfoString(text, columns->n > 1 ? ")" : "");
	return text->data;
}

PrmKeyMap *
prm_keymap_create(void)
{
	PrmKeyMap *map = prm_array0(PrmKeyMap, 1);

	map->rest = entries_create(CurrentMemoryContext, 0, NULL);
	return map;
}

/* False if the key is there already.  Rows must come in order. */
bool
prm_keymap_add(PrmKeyMap *map, uint64 key, PrmRow row)
{
	bool found;

	if (row == 0)
		map->first_key = key;
	if (key - map->first_key < (uint64) map->n_consecutive)
		return false;
	if (row == map->n_consecutive && key - map->first_key == (uint64) row)
	{
		map->n_consecutive++;
		return true;
	}
	if (map->rest->members >= map->rest->grow_threshold)
	{
		MemoryContext caller = MemoryContextSwitchTo(map->rest->ctx);

		prm_memory_require(2.0 * (double) map->rest->size * sizeof(Entry));
		MemoryContextSwitchTo(caller);
	}
	entries_insert(map->rest, key, &found)->row = row;
	return !found;
}

/* PRM_NO_ROW if no row has the key. */
PrmRow
prm_keymap_find(const PrmKeyMap *map, uint64 key)
{
	const Entry *entry;

	if (key - map->first_key < (uint64) map->n_consecutive)
		return (PrmRow) (key - map->first_key);
	entry = entries_lookup(map->rest, key);
	return entry != NULL ? entry->row : PRM_NO_ROW;
}
