/*
 * pages.c
 *	  Writing a new table's pages, and its primary key's, in one pass.
 *
 * Keys arrive in order, so the B-tree needs neither a scan nor a sort.  Pages
 * are filled in local memory and appended to their files, as CREATE INDEX does.
 * That is safe for these reasons:
 *
 * - The files are empty, were made in this subtransaction, and are locked
 *   exclusively.  Nobody else reads them before the commit, and an abort or a
 *   crash discards them, so rows can be frozen and all-visible from the start.
 *   The caller lets no user code run between the begin and the finish.
 *
 * - A block beyond the end of a file is in no shared buffer.  The only block
 *   that exists already, the index's metapage, goes through the buffer manager.
 *
 * - Each page is logged, then checksummed, then written.  When the relation
 *   needs no WAL it gets none: under wal_level = minimal the commit syncs it.
 *
 * - Each write asks the next checkpoint to sync the file.  A checkpoint that
 *   began between a page's WAL record and its write could miss both, so if any
 *   began during the load, the files are synced here.
 *
 * Logical decoding ignores page images, and TOAST needs the executor, so such
 * tables are declined, as are nulls, adopted keys, and any access method, index
 * or server version that this file does not know.  The caller then uses the
 * server's own routines.
 *
 * PostgreSQL 17 has these rules in bulk_write.c.  The calls beneath it are
 * still exported, so one path serves both versions.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/heaptoast.h"
#include "access/nbtree.h"
#include "access/table.h"
#include "access/visibilitymapdefs.h"
#include "access/xact.h"
#include "access/xloginsert.h"
#include "catalog/catalog.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opfamily.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/smgr.h"
#include "utils/inval.h"

#include "base/compat.h"
#include "base/memory.h"
#include "store/pages.h"

/* No value is null, so a tuple has no bitmap. */
#define HEADER_LENGTH MAXALIGN(SizeofHeapTupleHeader)

#define MAP_BYTES_PER_PAGE (BLCKSZ - MAXALIGN(SizeOfPageHeaderData))
#define BLOCKS_PER_MAP_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)

/* A B-tree tuple with one bigint. */
typedef struct Entry
{
	IndexTupleData header;
	int64 key;
} Entry;

/* Entries on a page filled to this percentage, leaving one for the high key. */
#define ENTRIES_PER_PAGE(fill)                                                 \
	((int) ((BLCKSZ - SizeOfPageHeaderData - sizeof(BTPageOpaqueData)) *       \
			(fill) / 100 / (sizeof(Entry) + sizeof(ItemIdData))) -             \
	 1)

/* The rightmost page of one level of the B-tree. */
typedef struct Level
{
	uint32 height; /* 0 for the leaves */
	BlockNumber block;
	BlockNumber previous;
	struct Level *above;
	int capacity;
	int n_entries;
	Entry entries[ENTRIES_PER_PAGE(100)];
} Level;

typedef struct Fork
{
	Relation rel;
	ForkNumber number;
	BlockNumber n_written;
} Fork;

struct PrmPages
{
	const PrmTable *table;
	MemoryContext context;
	XLogRecPtr checkpoint; /* the latest redo point at the start */

	Fork heap;
	Page page;	   /* the heap page being filled */
	Size reserved; /* what the fillfactor keeps free */

	Size fixed_length; /* of the data, or 0 if it varies or is not by value */
	uint16 *offsets;   /* of each column, if the length is fixed */
	HeapTupleHeader header; /* what all tuples start with */
	Datum *values;			/* one row, by attribute number */
	bool *nulls;

	Fork index; /* rel is NULL if the server has to build it */
	BlockNumber n_index_blocks;
	Level *leaves;
};

static void
write_page(Fork *fork, BlockNumber block, Page page)
{
	static PrmPageBuffer zeroes;

	if (RelationNeedsWAL(fork->rel))
		log_newpage(&prm_storage_of(fork->rel), fork->number, block, page,
					fork->number == MAIN_FORKNUM);
	PageSetChecksumInplace(page, block);

	/* An upper page is finished after the leaves that follow it in the file. */
	while (fork->n_written < block)
		smgrextend(RelationGetSmgr(fork->rel), fork->number, fork->n_written++,
				   zeroes.data, false);
	if (block < fork->n_written)
		smgrwrite(RelationGetSmgr(fork->rel), fork->number, block, page, false);
	else
		smgrextend(RelationGetSmgr(fork->rel), fork->number, fork->n_written++,
				   page, false);
}

/* Reserve an item on a page that has room for it.  The space is zeroed. */
static inline void *
add_item(Page page, Size length)
{
	PageHeader header = (PageHeader) page;

	header->pd_upper -= MAXALIGN(length);
	ItemIdSetNormal((ItemId) (page + header->pd_lower), header->pd_upper,
					length);
	header->pd_lower += sizeof(ItemIdData);
	return page + header->pd_upper;
}

static Level *
start_level(PrmPages *pages, uint32 height)
{
	Level *level = MemoryContextAllocZero(pages->context, sizeof(Level));

	level->height = height;
	level->block = pages->n_index_blocks++;
	level->previous = P_NONE;
	level->capacity = height == 0 ? ENTRIES_PER_PAGE(BTREE_DEFAULT_FILLFACTOR)
								  : ENTRIES_PER_PAGE(BTREE_NONLEAF_FILLFACTOR);
	return level;
}

/* Keys are distinct, so a separator needs no heap TID. */
static Entry
make_pivot(int64 key, BlockNumber child)
{
	Entry pivot = {.header.t_info = sizeof(Entry), .key = key};

	BTreeTupleSetDownLink(&pivot.header, child);
	BTreeTupleSetNAtts(&pivot.header, 1, false);
	return pivot;
}

/* "next_key" starts block "next"; it is NULL for a level's last page. */
static void
write_level(PrmPages *pages, const Level *level, const int64 *next_key,
			BlockNumber next)
{
	PrmPageBuffer buffer;
	Page page = buffer.data;
	BTPageOpaque opaque;
	int i = 0;

	_bt_pageinit(page, BLCKSZ);
	opaque = BTPageGetOpaque(page);
	opaque->btpo_prev = level->previous;
	opaque->btpo_next = next;
	opaque->btpo_level = level->height;
	opaque->btpo_flags =
		(level->height == 0 ? BTP_LEAF : 0) |
		(level->previous == P_NONE && next == P_NONE ? BTP_ROOT : 0);

	if (next_key != NULL)
		*(Entry *) add_item(page, sizeof(Entry)) =
			make_pivot(*next_key, P_NONE);
	if (level->height > 0)
	{
		/* The first downlink has no key: it stands for minus infinity. */
		IndexTuple first = add_item(page, sizeof(IndexTupleData));

		first->t_tid = level->entries[i++].header.t_tid;
		first->t_info = sizeof(IndexTupleData);
		BTreeTupleSetNAtts(first, 0, false);
	}
	for (; i < level->n_entries; i++)
		*(Entry *) add_item(page, sizeof(Entry)) = level->entries[i];
	write_page(&pages->index, level->block, page);
}

static void start_next_page(PrmPages *pages, Level *level, int64 key);

static inline void
add_entry(PrmPages *pages, Level *level, Entry entry)
{
	if (unlikely(level->n_entries == level->capacity))
		start_next_page(pages, level, entry.key);
	level->entries[level->n_entries++] = entry;
}

static void
start_next_page(PrmPages *pages, Level *level, int64 key)
{
	BlockNumber next = pages->n_index_blocks++;

	write_level(pages, level, &key, next);
	if (level->above == NULL)
	{
		level->above = start_level(pages, level->height + 1);
		add_entry(pages, level->above,
				  make_pivot(level->entries[0].key, level->block));
	}
	add_entry(pages, level->above, make_pivot(key, next));
	level->previous = level->block;
	level->block = next;
	level->n_entries = 0;
}

static void
finish_index(PrmPages *pages)
{
	Relation index = pages->index.rel;
	bool equal_image = _bt_allequalimage(index, false);
	const Level *root = pages->leaves;
	Buffer buffer;

	for (; root->above != NULL; root = root->above)
		write_level(pages, root, NULL, P_NONE);
	write_level(pages, root, NULL, P_NONE);

	buffer = ReadBuffer(index, BTREE_METAPAGE);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	START_CRIT_SECTION();
	_bt_initmetapage(BufferGetPage(buffer), root->block, root->height,
					 equal_image);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(index))
		log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
	UnlockReleaseBuffer(buffer);
}

static void
start_heap_page(PrmPages *pages)
{
	PageInit(pages->page, BLCKSZ, 0);
	PageSetAllVisible(pages->page);
}

/* Place a frozen tuple, and index it.  The caller fills in its data. */
static inline HeapTupleHeader
add_tuple(PrmPages *pages, Size data_length, int64 key)
{
	Size length = HEADER_LENGTH + data_length;
	PageHeader page = (PageHeader) pages->page;
	HeapTupleHeader tuple;
	Entry entry = {.header.t_info = sizeof(Entry), .key = key};

	if ((Size) (page->pd_upper - page->pd_lower) <
			MAXALIGN(length) + sizeof(ItemIdData) + pages->reserved &&
		!PageIsEmpty(pages->page))
	{
		write_page(&pages->heap, pages->heap.n_written, pages->page);
		start_heap_page(pages);
	}
	tuple = add_item(pages->page, length);
	ItemPointerSet(&entry.header.t_tid, pages->heap.n_written,
				   PageGetMaxOffsetNumber(pages->page));
	memcpy(tuple, pages->header, SizeofHeapTupleHeader);
	tuple->t_ctid = entry.header.t_tid;

	if (pages->index.rel != NULL)
		add_entry(pages, pages->leaves, entry);
	return tuple;
}

void
prm_pages_write(PrmPages *pages, const PrmBatch *batch)
{
	const PrmTable *table = pages->table;
	TupleDesc desc = RelationGetDescr(pages->heap.rel);

	for (int row = 0; row < batch->n_rows; row++)
	{
		int64 key = DatumGetInt64(batch->values[0][row]);

		if (pages->fixed_length > 0)
		{
			char *data = (char *) add_tuple(pages, pages->fixed_length, key) +
						 HEADER_LENGTH;

			for (int i = 0; i < table->n_columns; i++)
				store_att_byval(data + pages->offsets[i], batch->values[i][row],
								table->columns[i].length);
		}
		else
		{
			HeapTupleHeader tuple;
			Size length;

			for (int i = 0; i < table->n_columns; i++)
				pages->values[table->columns[i].attnum - 1] =
					batch->values[i][row];
			length = heap_compute_data_size(desc, pages->values, pages->nulls);
			tuple = add_tuple(pages, length, key);
			heap_fill_tuple(desc, pages->values, pages->nulls,
							(char *) tuple + HEADER_LENGTH, length,
							&tuple->t_infomask, NULL);
		}
	}
	pgstat_count_heap_insert(pages->heap.rel, batch->n_rows);
}

/* Mark every heap page all-visible and all-frozen. */
static void
write_visibility_map(Fork *map, BlockNumber n_blocks)
{
	PrmPageBuffer buffer;

	if (!smgrexists(RelationGetSmgr(map->rel), map->number))
		smgrcreate(RelationGetSmgr(map->rel), map->number, false);

	while (n_blocks > 0)
	{
		BlockNumber n = Min(n_blocks, MAP_BYTES_PER_PAGE * BLOCKS_PER_MAP_BYTE);
		uint8 *bits = (uint8 *) PageGetContents(buffer.data);

		PageInit(buffer.data, BLCKSZ, 0);
		for (BlockNumber i = 0; i < n; i++)
			bits[i / BLOCKS_PER_MAP_BYTE] |=
				VISIBILITYMAP_VALID_BITS
				<< (i % BLOCKS_PER_MAP_BYTE * BITS_PER_HEAPBLOCK);
		write_page(map, map->n_written, buffer.data);
		n_blocks -= n;
	}

	/* Other backends may have noted that there is no map. */
	CacheInvalidateSmgr(prm_smgr_id(RelationGetSmgr(map->rel)));
}

static void
sync_if_missed(const PrmPages *pages, const Fork *fork)
{
	if (fork->n_written > 0 && RelationNeedsWAL(fork->rel) &&
		GetRedoRecPtr() != pages->checkpoint)
		smgrimmedsync(RelationGetSmgr(fork->rel), fork->number);
}

void
prm_pages_finish(PrmPages *pages)
{
	Fork map = {pages->heap.rel, VISIBILITYMAP_FORKNUM, 0};

	if (!PageIsEmpty(pages->page))
	{
		write_page(&pages->heap, pages->heap.n_written, pages->page);
		write_visibility_map(&map, pages->heap.n_written);
		if (pages->index.rel != NULL)
			finish_index(pages);
	}
	sync_if_missed(pages, &pages->heap);
	sync_if_missed(pages, &map);
	if (pages->index.rel != NULL)
	{
		sync_if_missed(pages, &pages->index);
		index_close(pages->index.rel, NoLock);
	}
}

/* Whether the files are new, and hold no more than an empty relation's. */
static bool
is_fresh(Relation rel, BlockNumber n_blocks)
{
	SMgrRelation storage = RelationGetSmgr(rel);

	if (smgrexists(storage, VISIBILITYMAP_FORKNUM) &&
		smgrnblocks(storage, VISIBILITYMAP_FORKNUM) > 0)
		return false;
	return prm_has_new_storage(rel) && !RelationUsesLocalBuffers(rel) &&
		   RelationGetNumberOfBlocks(rel) == n_blocks;
}

/* The primary key, if it is a plain, empty B-tree on the key; else NULL. */
static Relation
open_key_index(Relation rel, const PrmTable *table)
{
	Oid oid = RelationGetPrimaryKeyIndex(rel);
	Relation index;

	if (!OidIsValid(oid))
		return NULL;
	index = index_open(oid, AccessExclusiveLock);
	if (index->rd_rel->relam == BTREE_AM_OID && index->rd_options == NULL &&
		index->rd_index->indnatts == 1 &&
		index->rd_index->indkey.values[0] == table->columns[0].attnum &&
		index->rd_opfamily[0] == INTEGER_BTREE_FAM_OID &&
		index->rd_opcintype[0] == INT8OID && index->rd_indoption[0] == 0 &&
		is_fresh(index, 1))
		return index;
	index_close(index, NoLock);
	return NULL;
}

static void
plan_tuples(PrmPages *pages)
{
	const PrmTable *table = pages->table;
	HeapTupleHeader header = palloc0(SizeofHeapTupleHeader);
	Size length = 0;

	HeapTupleHeaderSetXmin(header, GetCurrentTransactionId());
	HeapTupleHeaderSetCmin(header, GetCurrentCommandId(true));
	HeapTupleHeaderSetNatts(header, table->n_columns);
	header->t_infomask = HEAP_XMIN_FROZEN | HEAP_XMAX_INVALID;
	header->t_hoff = HEADER_LENGTH;
	pages->header = header;

	pages->values = prm_array(Datum, table->n_columns);
	pages->nulls = prm_array0(bool, table->n_columns);
	pages->offsets = prm_array(uint16, table->n_columns);
	for (int i = 0; i < table->n_columns; i++)
	{
		if (!table->columns[i].by_value || table->columns[i].attnum != i + 1)
			return;
		pages->offsets[i] = att_align_nominal(length, table->columns[i].align);
		length = pages->offsets[i] + table->columns[i].length;
	}
	pages->fixed_length = length;
}

/* NULL if the table is declined.  It must stay open until the finish. */
PrmPages *
prm_pages_begin(Relation rel, const PrmTable *table)
{
	PrmPages *pages;

	for (int i = 0; i < table->n_columns; i++)
		if (prm_column_can_be_null(table, i))
			return NULL;
	if (!PRM_KNOWN_PAGE_LAYOUT || rel->rd_rel->relam != HEAP_TABLE_AM_OID ||
		RelationIsLogicallyLogged(rel) || !is_fresh(rel, 0) ||
		!prm_has_plain_keys(table->cls) ||
		RelationGetNumberOfAttributes(rel) != table->n_columns ||
		HEADER_LENGTH + prm_widest_row(table) > TOAST_TUPLE_THRESHOLD)
		return NULL;

	pages = prm_array0(PrmPages, 1);
	pages->table = table;
	pages->context = CurrentMemoryContext;
	pages->checkpoint = GetRedoRecPtr();
	pages->heap = (Fork){rel, MAIN_FORKNUM, 0};
	pages->page = prm_alloc_page();
	pages->reserved =
		RelationGetTargetPageFreeSpace(rel, HEAP_DEFAULT_FILLFACTOR);
	plan_tuples(pages);
	start_heap_page(pages);

	pages->index =
		(Fork){open_key_index(rel, table), MAIN_FORKNUM, BTREE_METAPAGE + 1};
	pages->n_index_blocks = pages->index.n_written;
	pages->leaves = start_level(pages, 0);
	return pages;
}

/* The index that is written along with the rows, or InvalidOid. */
Oid
prm_pages_index(const PrmPages *pages)
{
	return pages->index.rel != NULL ? RelationGetRelid(pages->index.rel)
									: InvalidOid;
}
