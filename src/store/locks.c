/*
 * locks.c
 *	  Refusing work that would overflow the shared lock table.
 *
 * The server's own error comes late, and while the table is full other
 * sessions fail too.
 */
#include "postgres.h"

#include <math.h>

#include "access/twophase.h"
#include "miscadmin.h"
#include "storage/lock.h"

#include "store/ddl.h"

/* Beyond its nominal size, the table borrows spare shared memory. */
#define SPARE_LOCKS 2000

static int
locks_of_others(void)
{
	LockData *locks = GetLockStatusData();
	int count = 0;

	for (int i = 0; i < locks->nelements; i++)
		count += !locks->locks[i].fastpath && locks->locks[i].pid != MyProcPid;
	return count;
}

void
prm_require_locks(const char *action, int n_classes, double n_locks)
{
	double n_backends = MaxBackends + max_prepared_xacts;
	double n_needed;

	if (n_locks <= max_locks_per_xact)
		return;

	n_needed = n_locks + locks_of_others();
	if (n_needed > n_backends * max_locks_per_xact + SPARE_LOCKS)
		ereport(
			ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("cannot %s %d classes in one transaction", action,
				   n_classes),
			errdetail(
				"That takes about %.0f locks, more than the server has free.",
				n_locks),
			errhint(
				"Raise max_locks_per_transaction to %.0f. To remove a model without that, drop its tables in several transactions first.",
				ceil(n_needed / n_backends)));
}
