/*
 * keymap.h
 *	  From the values of a key's columns to the row that has them.
 */
#ifndef PRM_KEYMAP_H
#define PRM_KEYMAP_H

#include "executor/tuptable.h"

#include "store/table.h"

typedef struct PrmKeyReader PrmKeyReader;
typedef struct PrmKeyMap PrmKeyMap;

extern PrmKeyMap *prm_keymap_create(const PrmTable *target,
									const PrmKeySet *referenced);
extern bool prm_keymap_add(PrmKeyMap *map, uint64 key, PrmRow row);
extern PrmRow prm_keymap_find(const PrmKeyMap *map, uint64 key);

extern PrmKeyReader *prm_key_reader(const PrmKeyMap *map, const PrmTable *table,
									const PrmKeySet *columns);
extern bool prm_key_read(const PrmKeyReader *reader, TupleTableSlot *row,
						 uint64 *key);
extern char *prm_key_describe(const PrmTable *table, const PrmKeySet *columns,
							  const TupleTableSlot *row);

#endif /* PRM_KEYMAP_H */
