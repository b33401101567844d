/*
 * model.h
 *	  A probabilistic relational model: classes, slots, attributes, parents
 *	  and conditional probability distributions (CPDs).
 *
 * Slots and attributes are numbered across the whole model, class by class,
 * and everything refers to everything else by those numbers.
 */
#ifndef PRM_MODEL_H
#define PRM_MODEL_H

#include "lib/stringinfo.h"

#include "model/aggregate.h"

#define PRM_MAX_CLASSES 5000
#define PRM_MAX_COLUMNS 1600 /* of one class; a table's limit */
#define PRM_MAX_SLOTS 50000
#define PRM_MAX_ATTRIBUTES 100000
#define PRM_MAX_STATES 32767
#define PRM_MAX_PARENTS 64
#define PRM_MAX_CHAIN_LENGTH 5000
#define PRM_MAX_CELLS 5000000 /* in all CPDs together */

#define PRM_DEFAULT_KEY "id"

typedef struct PrmClass
{
	char *name;
	char *key; /* name of the key column */
	int first_slot;
	int n_slots;
	int first_attribute;
	int n_attributes;
} PrmClass;

/* A foreign key. */
typedef struct PrmSlot
{
	char *name;
	int owner;	/* the referencing class */
	int target; /* the referenced class */
} PrmSlot;

/* Forward goes from the slot's owner to its target; inverse comes back. */
typedef struct PrmStep
{
	int slot;
	bool inverse;
} PrmStep;

/* An attribute of the objects that a chain reaches from the child's. */
typedef struct PrmParent
{
	int attribute;
	int chain_length;
	PrmStep *chain;
	PrmAggregate aggregate;
} PrmParent;

typedef enum PrmStateKind
{
	PRM_STATE_NUMBER,
	PRM_STATE_STRING,
	PRM_STATE_BOOLEAN
} PrmStateKind;

typedef struct PrmState
{
	PrmStateKind kind;
	char *text; /* as the column type's input function takes it */
} PrmState;

typedef struct PrmAttribute
{
	char *name;
	int owner;
	char *type; /* SQL name of the column's type; NULL until inferred */
	int n_states;
	PrmState *states;
	int n_parents;
	PrmParent *parents;

	/*
	 * n_states probabilities per parent configuration, the last parent varying
	 * fastest; NULL until drawn.
	 */
	double *cpd;
} PrmAttribute;

typedef struct PrmModel
{
	int n_classes;
	PrmClass *classes;
	int n_slots;
	PrmSlot *slots;
	int n_attributes;
	PrmAttribute *attributes;
} PrmModel;

/* model.c; a pointer returned by prm_add_* lasts until the next such call */
extern PrmModel *prm_model_create(void);
extern PrmClass *prm_add_class(PrmModel *model, const char *name);
extern PrmSlot *prm_add_slot(PrmModel *model, const char *name, int target);
extern PrmAttribute *prm_add_attribute(PrmModel *model, const char *name,
									   int n_states);
extern PrmParent *prm_add_parent(PrmAttribute *child, int attribute);
extern int prm_find_class(const PrmModel *model, const char *name);
extern int prm_find_slot(const PrmModel *model, int owner, const char *name);
extern int prm_find_attribute(const PrmModel *model, int owner,
							  const char *name);
extern bool prm_chain_is_multivalued(const PrmParent *parent);
extern bool prm_parents_equal(const PrmParent *a, const PrmParent *b);
extern int prm_parent_states(const PrmModel *model, const PrmParent *parent);
extern int prm_cpd_rows(const PrmModel *model, const PrmAttribute *attribute);
extern void prm_row_configuration(const PrmModel *model,
								  const PrmAttribute *attribute, int row,
								  PrmCode *codes);
extern void prm_infer_types(PrmModel *model);

/* definition.c */
extern void prm_write_columns(StringInfo out, const PrmModel *model,
							  const PrmClass *cls);
extern void prm_write_foreign_key(StringInfo out, const PrmModel *model,
								  const PrmSlot *slot, const char *schema);

/* label.c */
extern char *prm_attribute_label(const PrmModel *model,
								 const PrmAttribute *attribute);
extern char *prm_dependency_label(const PrmModel *model,
								  const PrmAttribute *child,
								  const PrmParent *parent);

/* validate.c */
extern void prm_check_name(const char *kind, const char *name);
extern void prm_validate_schema(const PrmModel *model);
extern void prm_validate_dependencies(const PrmModel *model);
extern void prm_validate_cpds(const PrmModel *model);

/* transfer.c */
extern void prm_transfer_dependencies(PrmModel *model, const PrmModel *source);

static inline int
prm_step_origin(const PrmModel *model, PrmStep step)
{
	const PrmSlot *slot = &model->slots[step.slot];

	return step.inverse ? slot->target : slot->owner;
}

static inline int
prm_step_destination(const PrmModel *model, PrmStep step)
{
	const PrmSlot *slot = &model->slots[step.slot];

	return step.inverse ? slot->owner : slot->target;
}

/* Going back along a slot and straight forward again ends where it began. */
static inline bool
prm_steps_cancel(PrmStep first, PrmStep second)
{
	return first.inverse && !second.inverse && first.slot == second.slot;
}

/*
 * The subjects of a slot's and an attribute's random streams.  They go by the
 * place within the class, so appending to a document leaves them as they were.
 */
static inline uint64
prm_slot_subject(const PrmModel *model, int slot)
{
	int owner = model->slots[slot].owner;

	return (uint64) owner << 32 | (slot - model->classes[owner].first_slot);
}

static inline uint64
prm_attribute_subject(const PrmModel *model, int attribute)
{
	int owner = model->attributes[attribute].owner;

	return (uint64) owner << 32 |
		   (attribute - model->classes[owner].first_attribute);
}

#endif /* PRM_MODEL_H */
