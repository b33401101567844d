/*
 * format.h
 *	  Models to and from text.
 */
#ifndef PRM_FORMAT_H
#define PRM_FORMAT_H

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

#include "model/model.h"

/* The value of "prmbench" in a model document. */
#define PRM_DOCUMENT_VERSION 1

/* json_parse.c */
extern Jsonb *prm_parse_json(const char *text);

/* json_read.c */
extern PrmModel *prm_read_document(Jsonb *document);
extern List *prm_read_column_states(Jsonb *document);
extern PrmModel *prm_read_structure(const PrmModel *model, Jsonb *document);

/* json_write.c */
extern char *prm_write_document(const PrmModel *model);
extern void prm_write_states(StringInfo out, const PrmAttribute *attribute);
extern void prm_write_state(StringInfo out, const PrmAttribute *attribute,
							int state);
extern void prm_write_chain(StringInfo out, const PrmModel *model,
							const PrmParent *parent);
extern void prm_write_number(StringInfo out, double number);

#endif /* PRM_FORMAT_H */
