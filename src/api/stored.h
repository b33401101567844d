/*
 * stored.h
 *	  Loading and saving the model that a call names.
 */
#ifndef PRM_STORED_H
#define PRM_STORED_H

#include "api/call.h"
#include "store/catalog.h"

extern PrmStored *prm_find_model(const char *name, PrmAccess access);
extern PrmStored *prm_model_to_read(const PrmCall *call);
extern PrmStored *prm_model_with_rows(const PrmCall *call);
extern PrmStored *prm_model_to_change(const PrmCall *call);
extern PrmStored *prm_claim_name(const char *name, bool replace);
extern void prm_save_new_model(PrmStored *stored, const char *origin,
							   PrmDrawn drawn, int64 seed);
extern void prm_save_model(PrmStored *stored, PrmDrawn drawn, int64 seed);

#endif /* PRM_STORED_H */
