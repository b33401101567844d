/*
 * memory.c
 *	  Allocation under prmbench.memory_limit.
 *
 * Each SQL call works in a budget: a memory context whose whole subtree counts
 * against the limit.  The budget is found by walking up from the current
 * context, so there is no state to repair after an error, and nested calls
 * have their own.  Whatever grows with the input is allocated here.  Sizes are
 * compared as doubles, which cannot overflow.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "base/memory.h"

int prm_memory_limit = 1024 * 1024;

static const char budget_name[] = "prmbench";

MemoryContext
prm_budget_create(void)
{
	/* Small blocks, so that what is counted is close to what is used. */
	return AllocSetContextCreateInternal(CurrentMemoryContext, budget_name, 0,
										 8192, 65536);
}

/* Switch to a context for temporaries, and return the one to come back to. */
MemoryContext
prm_scratch_begin(void)
{
	return MemoryContextSwitchTo(AllocSetContextCreate(
		CurrentMemoryContext, "prmbench scratch", 0, 8192, 65536));
}

void
prm_scratch_end(MemoryContext outer)
{
	MemoryContextDelete(MemoryContextSwitchTo(outer));
}

static double
memory_used(void)
{
	for (MemoryContext context = CurrentMemoryContext; context != NULL;
		 context = MemoryContextGetParent(context))
	{
		if (context->name == budget_name)
			return (double) MemoryContextMemAllocated(context, true);
	}
	return 0;
}

double
prm_memory_available(void)
{
	return prm_memory_limit * 1024.0 - memory_used();
}

static char *
pretty_size(double bytes)
{
	Datum size = Int64GetDatum((int64) Min(bytes, 0x1p62));

	return TextDatumGetCString(DirectFunctionCall1(pg_size_pretty, size));
}

/* Refuse work that needs this many more bytes. */
void
prm_memory_exceeded(double bytes, const char *hint)
{
	ereport(
		ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
		errmsg("about %s of memory is needed, but prmbench.memory_limit is %s",
			   pretty_size(memory_used() + bytes),
			   pretty_size(prm_memory_limit * 1024.0)),
		errhint("%s", hint));
}

void
prm_memory_require(double bytes)
{
	if (bytes > prm_memory_available())
		prm_memory_exceeded(
			bytes,
			"Ask for less, or have a superuser raise prmbench.memory_limit.");
}

void *
prm_alloc(Size count, Size size)
{
	prm_memory_require((double) count * (double) size);
	return palloc_extended(count * size, MCXT_ALLOC_HUGE);
}

void *
prm_alloc0(Size count, Size size)
{
	return memset(prm_alloc(count, size), 0, count * size);
}

/* The array may be NULL if it has no elements yet. */
void *
prm_resize(void *array, Size old_count, Size count, Size size)
{
	if (array == NULL)
		return prm_alloc(count, size);
	if (count > old_count)
		prm_memory_require((double) (count - old_count) * (double) size);
	return repalloc_huge(array, count * size);
}

/*
 * Make room for one more element in an array that has "count" and was only
 * ever grown here.  The capacity is implied: the next power of two.
 */
void *
prm_grow(void *array, Size count, Size size)
{
	if ((count & (count - 1)) != 0)
		return array;
	return prm_resize(array, count, Max(1, 2 * count), size);
}
