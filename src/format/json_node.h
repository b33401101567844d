/*
 * json_node.h
 *	  Values in a document, which know their place in it.
 */
#ifndef PRM_JSON_NODE_H
#define PRM_JSON_NODE_H

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

/* A node must not outlive the one that it was taken from. */
typedef struct PrmNode
{
	bool present; /* false for a key that the object lacks */
	JsonbValue value;
	const struct PrmNode *up;
	const char *key; /* NULL in an array; of a root, what to call it */
	int index;
} PrmNode;

extern PrmNode prm_node_root(Jsonb *document);
extern PrmNode prm_node_field(const PrmNode *object, const char *key);
extern PrmNode prm_node_element(const PrmNode *array, int index);

/* These raise an error if the node is missing or of another type. */
extern void prm_node_check_keys(const PrmNode *object, const char *const *keys);
extern int prm_node_length(const PrmNode *array);
extern char *prm_node_string(const PrmNode *node);
extern double prm_node_number(const PrmNode *node);
extern int64 prm_node_count(const PrmNode *node, int64 min, int64 max);
extern bool prm_node_flag(const PrmNode *object, const char *key);
extern char *prm_node_name(const PrmNode *object, const char *key);
extern char *prm_node_scalar(const PrmNode *node);
extern char **prm_node_scalars(const PrmNode *array);
extern List *prm_node_keys(const PrmNode *object);

extern int prm_node_optional_length(const PrmNode *array);
extern bool prm_node_is_object(const PrmNode *node);
extern char *prm_node_text(const PrmNode *node);
extern void prm_node_error(const PrmNode *node, const char *problem,
						   const char *hint) pg_attribute_noreturn();

#endif /* PRM_JSON_NODE_H */
