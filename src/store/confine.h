/*
 * confine.h
 *	  Running what may fail, take too long, or call another role's code.
 */
#ifndef PRM_CONFINE_H
#define PRM_CONFINE_H

#include "store/catalog.h"

typedef struct PrmCaller
{
	Oid user;
	int security;
	int level;
} PrmCaller;

typedef void (*PrmWork)(void *arg);

extern bool prm_can_confine(const PrmStored *stored);
extern PrmCaller prm_confine(const PrmStored *stored);
extern void prm_unconfine(PrmCaller caller);

extern ErrorData *prm_attempt(PrmWork work, void *arg);
extern bool prm_attempt_within(int milliseconds, PrmWork work, void *arg);

#endif /* PRM_CONFINE_H */
