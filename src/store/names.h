/*
 * names.h
 *	  How a statement names a relation.
 */
#ifndef PRM_NAMES_H
#define PRM_NAMES_H

extern char *prm_relation_name_or_null(Oid relid);
extern char *prm_relation_name(Oid relid);
extern char *prm_own_rows(Oid relid);

#endif /* PRM_NAMES_H */
