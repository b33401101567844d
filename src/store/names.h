/*
 * names.h
 *	  The names of relations, in models and in statements.
 */
#ifndef PRM_NAMES_H
#define PRM_NAMES_H

#include "nodes/primnodes.h"

#include "store/catalog.h"

extern RangeVar *prm_expected_name(const PrmStored *stored, int class_number);
extern bool prm_table_is_in_place(const PrmStored *stored, int class_number);
extern char *prm_relation_name_or_null(Oid relid);
extern char *prm_relation_name(Oid relid);
extern char *prm_own_rows(Oid relid);

#endif /* PRM_NAMES_H */
