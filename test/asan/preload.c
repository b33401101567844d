/*
 * preload.c
 *	  Start AddressSanitizer before any of the server's libraries.
 *
 * Otherwise a constructor starts it from within the C library's locale code,
 * whose lock is then left in a state on which the server hangs.
 */
extern void __asan_init(void);

__attribute__((constructor)) static void
start_sanitizer(void)
{
	__asan_init();
}
