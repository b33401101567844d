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
#define PRM_KNOWN_PAGE_LAYOUT (PG_VERSION_NUM / 10000 == 15)

#endif /* PRM_COMPAT_H */
