/*
 * allocate.c
 *	  The project's allocations, moved to where AddressSanitizer sees them.
 *
 * It cannot see the bounds of a chunk within a memory context.  So the linker
 * sends these calls here, where each gets a block from malloc() that is freed
 * with its context.
 */
#include "postgres.h"

#include <sanitizer/allocator_interface.h>
#include <sanitizer/asan_interface.h>

extern void *__wrap_palloc_extended(Size size, int flags);
extern void *__wrap_repalloc_huge(void *block, Size size);
extern void __wrap_pfree(void *block);
extern void *__real_repalloc_huge(void *block, Size size);
extern void __real_pfree(void *block);

void *
__wrap_palloc_extended(Size size, int flags)
{
	/* As large as the block, so that the memory limit still applies. */
	MemoryContextCallback *release = MemoryContextAllocHuge(
		CurrentMemoryContext, sizeof(MemoryContextCallback) + size);

	*release = (MemoryContextCallback){free, malloc(Max(size, 1))};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, release);
	return (flags & MCXT_ALLOC_ZERO) ? memset(release->arg, 0, size)
									 : release->arg;
}

void
__wrap_pfree(void *block)
{
	if (__sanitizer_get_ownership(block))
		__asan_poison_memory_region(block,
									__sanitizer_get_allocated_size(block));
	else
		__real_pfree(block);
}

void *
__wrap_repalloc_huge(void *block, Size size)
{
	void *copy;

	if (!__sanitizer_get_ownership(block))
		return __real_repalloc_huge(block, size);
	copy = __wrap_palloc_extended(size, 0);
	memcpy(copy, block, Min(size, __sanitizer_get_allocated_size(block)));
	__wrap_pfree(block);
	return copy;
}
