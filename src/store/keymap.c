/*
 * keymap.c
 *	  From the values of a key's columns to the row that has them.
 *
 * Each column is reduced to 64 bits, such that values which the referenced
 * column takes as equal get the same.  Strings, numerics, UUIDs and keys of
 * several columns are hashed.  Two referenced keys with one hash, which among
 * ten million happens a few times in a million, are reported as duplicates and
 * never confused.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/typcache.h"

#include "base/memory.h"
#include "base/random.h"
#include "store/dictionary.h"
#include "store/keymap.h"
#include "store/types.h"

/*
 * Few of the server's hashes will do in place of the value: they ignore the
 * sign of a numeric, and fold a bigint to 32 bits, also within other types.
 */
typedef enum Reduction
{
	BY_BITS,
	BY_HASH,
	BY_DIGITS,
	BY_DICTIONARY
} Reduction;

/* A referenced column. */
typedef struct Part
{
	Oid type; /* without domains */
	Oid collation;
	Reduction reduction;
	FmgrInfo *hash;
	PrmDictionary *dictionary;
} Part;

/* A column that is read for a part. */
typedef struct Source
{
	const Part *part;
	int column;
	int16 length;
	ExprState *cast; /* to the part's type; NULL if none is needed */
	ExprContext *context;
} Source;

struct PrmKeyReader
{
	int n_sources;
	Source sources[FLEXIBLE_ARRAY_MEMBER];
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

/* Freshly loaded keys count up, and then need no table. */
struct PrmKeyMap
{
	Part *parts;
	uint64 first_key;
	PrmRow n_consecutive;
	entries_hash *rest;
};

static Part
describe_part(const PrmTable *target, const PrmColumn *column)
{
	Part part = {0};
	TypeCacheEntry *entry;
	int32 typmod;

	get_atttypetypmodcoll(target->relid, column->attnum, &part.type, &typmod,
						  &part.collation);
	part.type = getBaseType(part.type);
	entry = lookup_type_cache(part.type, TYPECACHE_HASH_EXTENDED_PROC_FINFO);

	/* A float's zero and its NaN have several forms. */
	if (entry->typbyval && part.type != FLOAT4OID && part.type != FLOAT8OID)
		part.reduction = BY_BITS;
	else if (part.type == NUMERICOID)
		part.reduction = BY_DIGITS;
	else if (OidIsValid(entry->hash_extended_proc) &&
			 (part.type == UUIDOID || part.type == BYTEAOID ||
			  TypeCategory(part.type) == TYPCATEGORY_STRING))
	{
		part.reduction = BY_HASH;
		part.hash = &entry->hash_extended_proc_finfo;
	}
	else
	{
		part.reduction = BY_DICTIONARY;
		part.dictionary = prm_dictionary_create(part.type, part.collation);
	}
	return part;
}

/* An empty map for these columns of the table. */
PrmKeyMap *
prm_keymap_create(const PrmTable *target, const PrmKeySet *referenced)
{
	PrmKeyMap *map = prm_array0(PrmKeyMap, 1);

	map->parts = prm_array(Part, referenced->n);
	for (int i = 0; i < referenced->n; i++)
		map->parts[i] =
			describe_part(target, &target->columns[referenced->keys[i]]);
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

/* A foreign key need not have the type that it references. */
static void
prepare_cast(Source *source, const PrmTable *table)
{
	const PrmColumn *column = &table->columns[source->column];
	Oid type = getBaseType(column->type);
	Oid wanted = source->part->type;
	Node *cast;

	source->length = column->length;
	if (IsBinaryCoercible(type, wanted) ||
		(prm_is_integer(type) && prm_is_integer(wanted)))
		return;

	cast = coerce_to_target_type(
		NULL,
		(Node *) makeVar(1, (AttrNumber) (source->column + 1), column->type,
						 column->typmod, InvalidOid, 0),
		column->type, wanted, -1, COERCION_EXPLICIT, COERCE_EXPLICIT_CAST, -1);
	if (cast == NULL)
		ereport(
			ERROR, errcode(ERRCODE_CANNOT_COERCE),
			errmsg(
				"cannot cast column \"%s\" of table %s to type %s, which it references",
				column->name, table->name, format_type_be(wanted)));
	source->cast = ExecInitExpr(expression_planner((Expr *) cast), NULL);
	source->context = CreateStandaloneExprContext();
	source->length = get_typlen(wanted);
}

/* A reader of the map's keys from these columns of any table. */
PrmKeyReader *
prm_key_reader(const PrmKeyMap *map, const PrmTable *table,
			   const PrmKeySet *columns)
{
	PrmKeyReader *reader = prm_alloc0(1, offsetof(PrmKeyReader, sources) +
											 columns->n * sizeof(Source));

	reader->n_sources = columns->n;
	for (int i = 0; i < columns->n; i++)
	{
		reader->sources[i].part = &map->parts[i];
		reader->sources[i].column = columns->keys[i];
		prepare_cast(&reader->sources[i], table);
	}
	return reader;
}

static uint64
reduce(const Source *source, Datum value)
{
	const Part *part = source->part;
	char *digits;

	switch (part->reduction)
	{
		case BY_BITS:
			return source->length == 8	 ? DatumGetInt64(value)
				   : source->length == 4 ? DatumGetInt32(value)
				   : source->length == 2 ? DatumGetInt16(value)
										 : DatumGetUInt8(value);
		case BY_HASH:
			return DatumGetUInt64(FunctionCall2Coll(part->hash, part->collation,
													value, Int64GetDatum(0)));
		case BY_DIGITS:
			digits = numeric_normalize(DatumGetNumeric(value));
			return hash_bytes_extended((const unsigned char *) digits,
									   (int) strlen(digits), 0);
		case BY_DICTIONARY:
			return prm_dictionary_number(part->dictionary, value);
	}
	pg_unreachable();
}

/* False if a column is null.  The row has the table's columns, in its order. */
bool
prm_key_read(const PrmKeyReader *reader, TupleTableSlot *row, uint64 *key)
{
	*key = 0;
	for (int i = 0; i < reader->n_sources; i++)
	{
		const Source *source = &reader->sources[i];
		Datum value = row->tts_values[source->column];
		bool null = row->tts_isnull[source->column];

		if (source->cast != NULL)
		{
			source->context->ecxt_scantuple = row;
			value = ExecEvalExpr(source->cast, source->context, &null);
		}
		if (null)
			return false;
		*key = (i > 0 ? prm_scramble(*key) : 0) + reduce(source, value);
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
