/*
 * compat.h
 *	  What differs between server versions and platforms.
 */
#ifndef PRM_COMPAT_H
#define PRM_COMPAT_H

#if PG_VERSION_NUM < 150001
#error "prmbench needs PostgreSQL 15.1 or later"
#endif

#if !defined(HAVE_INT128) || SIZEOF_VOID_P < 8
#error "prmbench needs a 64-bit platform with 128-bit integers"
#endif

/*
 * Whether store/pages.c has been read against this server's page layouts and
 * WAL rules.  Elsewhere the server's own routines write every page.
 */
#define PRM_KNOWN_PAGE_LAYOUT                                                  \
	(PG_VERSION_NUM / 10000 == 15 || PG_VERSION_NUM / 10000 == 17)

#if PG_VERSION_NUM >= 160000
#include "varatt.h"

#define PrmJsonAction JsonParseErrorType
#define PRM_JSON_CONTINUE JSON_SUCCESS
#define prm_parse_type(name, type, typmod)                                     \
	parseTypeString(name, type, typmod, NULL)
#define prm_owns_table(relid)                                                  \
	object_ownercheck(RelationRelationId, relid, GetUserId())
#define prm_storage_of(rel) ((rel)->rd_locator)
#define prm_storage_subxact(rel) ((rel)->rd_newRelfilelocatorSubid)
#define prm_smgr_id(smgr) ((smgr)->smgr_rlocator)
#define PrmPageBuffer PGIOAlignedBlock
#define prm_alloc_page() palloc_aligned(BLCKSZ, PG_IO_ALIGN_SIZE, 0)
#else
#define PrmJsonAction void
#define PRM_JSON_CONTINUE
#define prm_parse_type(name, type, typmod)                                     \
	parseTypeString(name, type, typmod, false)
#define prm_owns_table(relid) pg_class_ownercheck(relid, GetUserId())
#define prm_storage_of(rel) ((rel)->rd_node)
#define prm_storage_subxact(rel) ((rel)->rd_newRelfilenodeSubid)
#define prm_smgr_id(smgr) ((smgr)->smgr_rnode)
#define PrmPageBuffer PGAlignedBlock
#define prm_alloc_page() palloc(BLCKSZ)
#endif

/* Whether an abort of the current subtransaction would discard the files. */
#define prm_has_new_storage(rel)                                               \
	((rel)->rd_createSubid == GetCurrentSubTransactionId() ||                  \
	 prm_storage_subxact(rel) == GetCurrentSubTransactionId())

#if PG_VERSION_NUM >= 170000
#define prm_json_lexer(text)                                                   \
	makeJsonLexContextCstringLen(NULL, text, strlen(text),                     \
								 GetDatabaseEncoding(), true)
#define prm_reindex(...) reindex_index(NULL, __VA_ARGS__)
#else
#define prm_json_lexer(text)                                                   \
	makeJsonLexContextCstringLen(unconstify(char *, text), (int) strlen(text), \
								 GetDatabaseEncoding(), true)
#define prm_reindex(...) reindex_index(__VA_ARGS__)
#endif

#endif /* PRM_COMPAT_H */
