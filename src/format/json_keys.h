/*
 * json_keys.h
 *	  The part of a document that describes keys.
 */
#ifndef PRM_JSON_KEYS_H
#define PRM_JSON_KEYS_H

#include "format/json_node.h"
#include "model/model.h"

extern void prm_read_keys(PrmModel *model, PrmClass *cls, const PrmNode *node);
extern void prm_read_slot_columns(PrmModel *model, PrmClass *cls,
								  const PrmNode *slots);

#endif /* PRM_JSON_KEYS_H */
