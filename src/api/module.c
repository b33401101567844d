/*
 * module.c
 *	  The library's settings.
 */
#include "postgres.h"

#include <limits.h>

#include "fmgr.h"
#include "utils/guc.h"

#include "base/memory.h"
#include "base/progress.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	DefineCustomIntVariable(
		"prmbench.memory_limit",
		"Sets the most memory that one prmbench call may use.",
		"A call that would need more is refused.", &prm_memory_limit,
		prm_memory_limit, 1024, MAX_KILOBYTES, PGC_SUSET, GUC_UNIT_KB, NULL,
		NULL, NULL);
	DefineCustomIntVariable(
		"prmbench.progress_interval",
		"Sets the time between progress notices of prm_populate().",
		"Zero turns them off.", &prm_progress_interval, prm_progress_interval,
		0, INT_MAX, PGC_USERSET, GUC_UNIT_MS, NULL, NULL, NULL);
	MarkGUCPrefixReserved("prmbench");
}
