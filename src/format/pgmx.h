/*
 * pgmx.h
 *	  ProbModelXML, the format of OpenMarkov.
 *
 * Its schema admits no new tags, so a model is written as prm_class_network(),
 * and what a network cannot say goes into properties.  Their values are pieces
 * of the model's JSON document.
 */
#ifndef PRM_PGMX_H
#define PRM_PGMX_H

#include "format/xml.h"

/* Of the network: the format version, and each class without its attributes. */
#define PRM_PGMX_VERSION "prmbench.version"
#define PRM_PGMX_CLASSES "prmbench.classes"

/* Of an attribute's variable: its class's name, and its name, type, states. */
#define PRM_PGMX_CLASS "prmbench.class"
#define PRM_PGMX_ATTRIBUTE "prmbench.attribute"

/* Of a chain's variable: the chain, the attribute and the aggregate. */
#define PRM_PGMX_PARENT "prmbench.parent"

/* pgmx_read.c */
extern PrmModel *prm_read_pgmx(const PrmElement *root);

/* pgmx_relational.c */
extern bool prm_pgmx_is_chain(const PrmElement *variable);
extern bool prm_pgmx_is_relational(const PrmElement *net);
extern PrmModel *prm_pgmx_to_model(const PrmElement *net,
								   const PrmNetwork *network);

#endif /* PRM_PGMX_H */
