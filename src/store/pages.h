/*
 * pages.h
 *	  Writing a new table's pages, and its primary key's, in one pass.
 */
#ifndef PRM_PAGES_H
#define PRM_PAGES_H

#include "utils/relcache.h"

#include "store/table.h"

typedef struct PrmPages PrmPages;

extern PrmPages *prm_pages_begin(Relation rel, const PrmTable *table);
extern Oid prm_pages_index(const PrmPages *pages);
extern void prm_pages_write(PrmPages *pages, const PrmBatch *batch);
extern void prm_pages_finish(PrmPages *pages);

#endif /* PRM_PAGES_H */
