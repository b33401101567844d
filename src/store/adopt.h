/*
 * adopt.h
 *	  Making a model's schema out of tables that exist already.
 */
#ifndef PRM_ADOPT_H
#define PRM_ADOPT_H

#include "model/model.h"
#include "store/checker.h"
#include "store/dictionary.h"
#include "store/scale.h"
#include "store/states.h"

typedef enum PrmRole
{
	PRM_ROLE_ATTRIBUTE,
	PRM_ROLE_KEY,
	PRM_ROLE_OMITTED /* left to its default */
} PrmRole;

/* A constant that some check compares a column with. */
typedef struct PrmHint
{
	char *text;
	bool is_string;
} PrmHint;

/* A column on its way into the model. */
typedef struct PrmDraftColumn
{
	struct PrmDraft *table;
	Form_pg_attribute form;
	const char *name;
	Oid base_type; /* without domains */
	int32 base_typmod;
	bool nullable;
	List *checks; /* those that use it */
	List *hints;
	PrmColumnStates *given;		  /* by the user, or NULL */
	const PrmForeignKey *outside; /* to a table that is not adopted, or NULL */

	PrmRole role;
	int key;	  /* its position among the class's keys */
	bool copied;  /* through a slot */
	List *copies; /* the columns that get their values from it */
} PrmDraftColumn;

typedef struct PrmDraft
{
	Relation rel;
	const char *name;	  /* qualified and quoted */
	const char *own_rows; /* the same, for FROM */
	char *class_name;
	int64 n_rows;
	PrmChecker *checker;
	List *uniques;
	List *foreign_keys; /* to adopted tables, in the order of the slots */
	int n_columns;
	PrmDraftColumn *columns; /* by number, from 1 at [0] */
} PrmDraft;

/* States under construction, with the values that they have so far. */
typedef struct PrmStateList
{
	PrmDraftColumn *column;
	int n;
	PrmState *states;
	PrmDictionary *values;
	PrmOrder *order;
} PrmStateList;

/* adopt_tables.c */
extern List *prm_tables_in_schemas(const List *schemas);
extern void prm_check_adoptable(Oid relid);
extern List *prm_order_tables(const List *relids);
extern char *prm_class_name(const List *relids, Oid relid);

/* adopt.c */
extern PrmModel *prm_adopt_tables(const List *relids,
								  const List *column_states);

/* adopt_probe.c */
extern List *prm_collect_hints(const PrmDraftColumn *column);
extern const char *prm_objection(const PrmDraftColumn *column,
								 const char *text);
extern Datum prm_value_of(const PrmDraftColumn *column, const char *text);
extern bool prm_position_of(const PrmDraftColumn *column, const PrmScale *scale,
							const char *text, int64 *position);
extern char *prm_text_at(const PrmScale *scale, int64 position);
extern void prm_refuse_column(const PrmDraftColumn *column,
							  const char *objection) pg_attribute_noreturn();

/* adopt_keys.c */
extern void prm_number_keys(PrmModel *model, int cls, PrmDraft *draft);

/* adopt_numbering.c */
extern PrmNumbering prm_choose_numbering(const PrmDraftColumn *column,
										 bool within);

/* adopt_states.c */
extern void prm_append_state(PrmStateList *list, PrmState state);
extern void prm_append_value(PrmStateList *list, char *text);
extern List *prm_own_labels(const PrmDraftColumn *column);
extern PrmStateList prm_choose_states(PrmDraftColumn *column);

/* adopt_ranges.c */
extern void prm_invent_ranges(PrmStateList *list, const PrmScale *scale);

/* adopt_text.c */
extern List *prm_words_for(const PrmDraftColumn *column);
extern List *prm_patterns_for(const PrmDraftColumn *column, bool *known_type);

/* adopt_regex.c */
extern char *prm_pattern_matching(const char *expression);

/* adopt_observe.c */
extern int64 prm_count_rows(const PrmDraft *draft);
extern void prm_observe_labels(PrmStateList *list);
extern void prm_observe_states(PrmStateList *list);
extern bool prm_observe_nulls(const PrmDraftColumn *column);
extern void prm_observe_slot(const PrmDraft *draft, const PrmDraft *target,
							 const PrmForeignKey *key, PrmSlot *slot);
extern List *prm_outside_keys(const PrmDraftColumn *column, int limit);

#endif /* PRM_ADOPT_H */
