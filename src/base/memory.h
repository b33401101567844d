/*
 * memory.h
 *	  Allocation under prmbench.memory_limit.
 */
#ifndef PRM_MEMORY_H
#define PRM_MEMORY_H

/* The setting, in kilobytes. */
extern int prm_memory_limit;

extern MemoryContext prm_budget_create(void);
extern MemoryContext prm_scratch_begin(void);
extern void prm_scratch_end(MemoryContext outer);

extern double prm_memory_available(void);
extern void prm_memory_require(double bytes);
extern void prm_memory_exceeded(double bytes, const char *hint)
	pg_attribute_noreturn();

extern void *prm_alloc(Size count, Size size);
extern void *prm_alloc0(Size count, Size size);
extern void *prm_resize(void *array, Size old_count, Size count, Size size);
extern void *prm_grow(void *array, Size count, Size size);

#define prm_array(type, count) ((type *) prm_alloc(count, sizeof(type)))
#define prm_array0(type, count) ((type *) prm_alloc0(count, sizeof(type)))

#endif /* PRM_MEMORY_H */
