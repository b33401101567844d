/*
 * dialect.h
 *	  What a column's type means for the queries on it.
 */
#ifndef PRM_DIALECT_H
#define PRM_DIALECT_H

#include "model/comparison.h"
#include "store/catalog.h"

extern PrmDialect *prm_find_dialect(const PrmStored *stored, bool qualified);

#endif /* PRM_DIALECT_H */
