/*
 * confine.c
 *	  Running what may fail, take too long, or call another role's code.
 *
 * Merely planning a query on a table can call functions that its owner wrote,
 * in index expressions, statistics and constraints.  So a caller who has more
 * rights than a model's owner gives them up meanwhile, as ANALYZE does.  Nobody
 * gains a right in this way.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/latch.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/resowner.h"
#include "utils/timeout.h"

#include "store/confine.h"

typedef struct TimedWork
{
	PrmWork work;
	void *arg;
	int milliseconds;
} TimedWork;

static TimeoutId timer = MAX_TIMEOUTS; /* until it is registered */
static volatile sig_atomic_t canceled_by_timer;

/* Whether a role can already do to tables all that another can. */
static bool
has_rights_of(Oid role, Oid other)
{
	return superuser_arg(role) ||
		   (has_privs_of_role(role, other) && !superuser_arg(other) &&
			(has_bypassrls_privilege(role) || !has_bypassrls_privilege(other)));
}

/* Whether, once confined, the owner's code gets no right that it lacked. */
bool
prm_can_confine(const PrmStored *stored)
{
	return has_rights_of(GetUserId(), stored->owner) ||
		   has_rights_of(stored->owner, GetUserId());
}

/* Also pins the formats.  It lasts until prm_unconfine() or an error. */
PrmCaller
prm_confine(const PrmStored *stored)
{
	Oid owner = stored->owner;
	PrmCaller caller;

	GetUserIdAndSecContext(&caller.user, &caller.security);
	if (has_rights_of(caller.user, owner) && !has_rights_of(owner, caller.user))
		SetUserIdAndSecContext(owner, caller.security |
										  SECURITY_LOCAL_USERID_CHANGE |
										  SECURITY_RESTRICTED_OPERATION);
	caller.level = prm_pin_formats();
	return caller;
}

void
prm_unconfine(PrmCaller caller)
{
	/* As after an error, so that no SET by the owner's code outlasts it. */
	AtEOXact_GUC(false, caller.level);
	SetUserIdAndSecContext(caller.user, caller.security);
}

/*
 * Do some work in a subtransaction, which is rolled back whatever happens, and
 * return the error that ended it, if any.  What it allocates remains.
 */
ErrorData *
prm_attempt(PrmWork work, void *arg)
{
	MemoryContext memory = CurrentMemoryContext;
	ResourceOwner resources = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(memory);
	PG_TRY();
	{
		work(arg);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(memory);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();

	RollbackAndReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(memory);
	CurrentResourceOwner = resources;
	return error;
}

/* In a signal handler.  A cancel that is already pending is not ours. */
static void
cancel_work(void)
{
	if (QueryCancelPending)
		return;
	canceled_by_timer = true;
	QueryCancelPending = true;
	InterruptPending = true;
	SetLatch(MyLatch);
}

static void
work_under_timer(void *arg)
{
	const TimedWork *timed = arg;

	enable_timeout_after(timer, timed->milliseconds);
	PG_TRY();
	{
		timed->work(timed->arg);
	}
	PG_FINALLY();
	{
		disable_timeout(timer, false);
	}
	PG_END_TRY();

	/* The timer may have fired since the work last looked. */
	CHECK_FOR_INTERRUPTS();
}

/*
 * As prm_attempt(), but false if the time ran out.  Any other error is raised,
 * the user's cancel and statement_timeout among them.
 */
bool
prm_attempt_within(int milliseconds, PrmWork work, void *arg)
{
	TimedWork timed = {work, arg, milliseconds};
	bool had_statement_timeout = get_timeout_active(STATEMENT_TIMEOUT);
	ErrorData *error;

	if (timer == MAX_TIMEOUTS)
		timer = RegisterTimeout(USER_TIMEOUT, cancel_work);
	canceled_by_timer = false;

	error = prm_attempt(work_under_timer, &timed);
	if (error == NULL)
		return true;
	if (!canceled_by_timer || error->sqlerrcode != ERRCODE_QUERY_CANCELED ||
		had_statement_timeout != get_timeout_active(STATEMENT_TIMEOUT))
		ReThrowError(error);
	return false;
}
