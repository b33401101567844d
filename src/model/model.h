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
#define PRM_DEFAULT_NULL_SHARE 0.1

/* Columns of one class, by their positions in its keys. */
typedef struct PrmKeySet
{
	int n;
	int *keys;
} PrmKeySet;

/*
 * How a column that identifies rows gets its values: the i-th of a sequence
 * that has a start, a pattern or a list.
 */
typedef struct PrmNumbering
{
	char *start;
	char *pattern;
	int n_values;
	char **values;
	int64 capacity; /* the length of the sequence */
	int within;		/* count anew for each object of this slot, unless -1 */
	bool repeats;	/* go round the sequence; the column is not unique */
} PrmNumbering;

/* A column that is no attribute: it is numbered, or copied through a slot. */
typedef struct PrmKey
{
	char *name;
	char *type;
	bool nullable;
	int source; /* the slot that it is copied through; -1 if it is numbered */
	PrmNumbering numbering;
} PrmKey;

typedef struct PrmClass
{
	char *name;
	int first_slot;
	int n_slots;
	int first_attribute;
	int n_attributes;

	/*
	 * A class with plain keys has one bigint key of this name and a bigint
	 * column per slot, from which prm_lay_out() derives the fields below.  Any
	 * other, as an adopted one, has NULL here and gives them itself.
	 */
	char *key;
	int n_keys;
	PrmKey *keys;
	PrmKeySet primary; /* empty if there is no primary key */
	int n_uniques;
	PrmKeySet *uniques; /* sets in which no two rows may agree */

	/* Where an adopted class came from, and the rows that it had. */
	char *schema;
	char *table;
	int64 rows_seen;
} PrmClass;

/* So many objects were each referenced so many times. */
typedef struct PrmFanOut
{
	int64 degree;
	int64 count;
} PrmFanOut;

/* A foreign key. */
typedef struct PrmSlot
{
	char *name;
	int owner;	/* the referencing class */
	int target; /* the referenced class */
	PrmKeySet columns;
	PrmKeySet referenced;
	bool nullable;
	double null_share;
	int n_fan_outs;
	PrmFanOut *fan_outs;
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
	PRM_STATE_BOOLEAN,
	PRM_STATE_NULL,
	PRM_STATE_RANGE, /* the values in a range that are no state of their own */
	PRM_STATE_OTHER	 /* every value that is in no other state */
} PrmStateKind;

typedef struct PrmState
{
	PrmStateKind kind;

	/* A single value, as its type's input function takes it; else a label. */
	char *text;

	/* The two ends of a range, or the values that stand for "other". */
	int n_values;
	char **values;
	bool open; /* the range stops short of its upper end */
} PrmState;

#define prm_state_is_value(state) ((state)->kind <= PRM_STATE_BOOLEAN)

/* The states that a user gives one column of an adopted table. */
typedef struct PrmColumnStates
{
	char *class_name;
	char *column;
	int n_states;
	PrmState *states;
	bool used;
} PrmColumnStates;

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

#define PRM_MAX_RULE_ATTRIBUTES 4

/* Which states of some attributes of one class can occur together. */
typedef struct PrmStateRule
{
	int n_attributes;
	int attributes[PRM_MAX_RULE_ATTRIBUTES];
	int slot; /* a nullable one that matters too, or -1 */

	/* The last attribute varies fastest; then all again for a null slot. */
	bool *allowed;
} PrmStateRule;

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
extern PrmState prm_null_state(void);
extern PrmState prm_range_state(char *from, char *to, bool open);
extern PrmState prm_other_state(char **values, int n_values);
extern bool prm_has_state(const PrmAttribute *attribute, PrmStateKind kind);
extern bool prm_chain_is_multivalued(const PrmParent *parent);
extern bool prm_parents_equal(const PrmParent *a, const PrmParent *b);
extern int prm_parent_states(const PrmModel *model, const PrmParent *parent);
extern int prm_cpd_rows(const PrmModel *model, const PrmAttribute *attribute);
extern void prm_row_configuration(const PrmModel *model,
								  const PrmAttribute *attribute, int row,
								  PrmCode *codes);
extern PrmModel *prm_copy_schema(const PrmModel *model);
extern void prm_infer_types(PrmModel *model);

/* layout.c */
extern PrmKey *prm_add_key(PrmClass *cls, const char *name, const char *type);
extern int prm_find_key(const PrmClass *cls, const char *name);
extern void prm_key_set_add(PrmKeySet *set, int key);
extern int prm_key_set_find(const PrmKeySet *set, int key);
extern bool prm_key_set_contains(const PrmKeySet *set, const PrmKeySet *subset);
extern void prm_lay_out(PrmModel *model);
extern bool prm_all_keys_are_plain(const PrmModel *model);
extern void prm_find_sources(PrmModel *model, PrmClass *cls,
							 const bool *numbered);
extern bool prm_follow_source(const PrmModel *model, int *cls, int *key);
extern bool prm_copies_itself(const PrmModel *model, int cls, int key);
extern const PrmKeySet *prm_unique_set(const PrmClass *cls, int i);
extern bool prm_numbering_makes_unique(const PrmModel *model,
									   const PrmClass *cls,
									   const PrmKeySet *set);
extern bool prm_slot_holds_own_number(const PrmModel *model, int slot);
extern bool prm_slot_can_be_left_null(const PrmModel *model, int slot);

/* pattern.c */
extern int64 prm_pattern_capacity(const char *pattern);
extern char *prm_pattern_value(const char *pattern, int64 ordinal);

/* definition.c */
extern void prm_write_columns(StringInfo out, const PrmModel *model,
							  const PrmClass *cls);
extern void prm_write_key_set(StringInfo out, const PrmClass *cls,
							  const PrmKeySet *set);
extern void prm_write_unique_keys(StringInfo out, const PrmModel *model,
								  const PrmClass *cls, const char *before);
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
extern void prm_validate_keys(const PrmModel *model);
extern void prm_validate_chains(const PrmModel *model);
extern void prm_validate_dependencies(const PrmModel *model);
extern void prm_validate_cpds(const PrmModel *model);

/* transfer.c */
extern void prm_transfer_dependencies(PrmModel *model, const PrmModel *source);

/* Whether the keys are bigints that count from 1, with one column per slot. */
static inline bool
prm_has_plain_keys(const PrmClass *cls)
{
	return cls->key != NULL;
}

static inline int
prm_end_of_slots(const PrmClass *cls)
{
	return cls->first_slot + cls->n_slots;
}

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

/* Steps are numbered from 0 to twice the slots. */
static inline int
prm_step_number(int slot, bool inverse)
{
	return 2 * slot + inverse;
}

static inline PrmStep
prm_numbered_step(int number)
{
	return (PrmStep){number / 2, number % 2 == 1};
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
