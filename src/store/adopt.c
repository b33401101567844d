/*
 * adopt.c
 *	  Making a model's schema out of tables that exist already.
 *
 * Foreign keys become slots.  Their columns, those that they reference and
 * those that keep rows unique become keys, and the rest attributes.  Nothing is
 * written to the tables.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "rewrite/rewriteHandler.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "base/memory.h"
#include "model/graph.h"
#include "store/adopt.h"
#include "store/names.h"
#include "store/sql.h"
#include "store/types.h"

typedef struct Adoption
{
	const List *relids;
	int n_tables;
	PrmDraft *drafts;
	PrmModel *model;
} Adoption;

static int
class_of(const Adoption *adoption, Oid relid)
{
	for (int c = 0; c < adoption->n_tables; c++)
		if (list_nth_oid(adoption->relids, c) == relid)
			return c;
	return -1;
}

static void
draft_column(PrmDraft *draft, PrmDraftColumn *column, Form_pg_attribute form,
			 const List *column_states)
{
	ListCell *cell;

	*column = (PrmDraftColumn){.table = draft,
							   .form = form,
							   .name = NameStr(form->attname),
							   .role = PRM_ROLE_OMITTED,
							   .base_typmod = form->atttypmod};
	if (form->attisdropped)
		return;

	column->base_type =
		getBaseTypeAndTypmod(form->atttypid, &column->base_typmod);
	if (form->attgenerated)
		return;
	column->role = PRM_ROLE_ATTRIBUTE;
	column->nullable = prm_column_is_nullable(draft->rel, form->attnum);
	foreach (cell, draft->checker->checks)
		if (bms_is_member(form->attnum, ((PrmCheck *) lfirst(cell))->columns))
			column->checks = lappend(column->checks, lfirst(cell));
	column->hints = prm_collect_hints(column);
	foreach (cell, column_states)
	{
		PrmColumnStates *given = lfirst(cell);

		if (strcmp(given->class_name, draft->class_name) == 0 &&
			strcmp(given->column, column->name) == 0)
			column->given = given;
	}
}

static void
draft_table(const Adoption *adoption, PrmDraft *draft,
			const List *column_states)
{
	Relation rel = draft->rel;

	draft->name = prm_relation_name(RelationGetRelid(rel));
	draft->own_rows = prm_own_rows(RelationGetRelid(rel));
	draft->class_name = prm_class_name(adoption->relids, RelationGetRelid(rel));
	draft->n_rows = prm_count_rows(draft);
	draft->checker = prm_checker_create(rel);
	draft->uniques = prm_table_uniques(rel);
	draft->foreign_keys = prm_table_foreign_keys(rel);
	draft->n_columns = RelationGetNumberOfAttributes(rel);
	draft->columns = prm_array(PrmDraftColumn, draft->n_columns);
	for (int i = 0; i < draft->n_columns; i++)
		draft_column(draft, &draft->columns[i],
					 TupleDescAttr(draft->checker->row->tts_tupleDescriptor, i),
					 column_states);
}

static void unsupported_key(const PrmDraft *draft, const PrmForeignKey *key,
							const char *reason) pg_attribute_noreturn();

static void
unsupported_key(const PrmDraft *draft, const PrmForeignKey *key,
				const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot satisfy constraint \"%s\" of table %s", key->name,
				   draft->name),
			errdetail_internal("%s", reason),
			errhint("Choose other tables with schemas or tables."));
}

static void
mark_key(const PrmDraft *owner, const PrmForeignKey *key,
		 PrmDraftColumn *column)
{
	if (column->form->attgenerated)
		unsupported_key(owner, key, "One of its columns is generated.");
	column->role = PRM_ROLE_KEY;
}

/* The columns at both ends of the foreign keys to adopted tables. */
static void
mark_keys(const Adoption *adoption, PrmDraft *draft)
{
	ListCell *cell;

	foreach (cell, draft->foreign_keys)
	{
		const PrmForeignKey *key = lfirst(cell);
		int target = class_of(adoption, key->target);
		Bitmapset *seen = NULL;

		for (int i = 0; target >= 0 && i < key->n; i++)
		{
			if (bms_is_member(key->columns[i], seen))
				unsupported_key(draft, key, "It has the same column twice.");
			seen = bms_add_member(seen, key->columns[i]);
			mark_key(draft, key, &draft->columns[key->columns[i] - 1]);
			mark_key(draft, key,
					 &adoption->drafts[target].columns[key->referenced[i] - 1]);
		}
	}
}

static bool
is_null_if_omitted(const PrmDraftColumn *column)
{
	return column->role != PRM_ROLE_KEY &&
		   prm_objection(column, NULL) == NULL &&
		   build_column_default(column->table->rel, column->form->attnum) ==
			   NULL;
}

/*
 * A single column takes the keys that are there.  Of several, one stays null,
 * or all under MATCH FULL.
 */
static void
leave_outside(PrmDraft *draft, const PrmForeignKey *key)
{
	int n_missing = key->match_full ? key->n : 1;

	if (key->n == 1)
	{
		draft->columns[key->columns[0] - 1].outside = key;
		return;
	}
	for (int i = key->n - 1; i >= 0 && n_missing > 0; i--)
	{
		PrmDraftColumn *column = &draft->columns[key->columns[i] - 1];

		if (is_null_if_omitted(column))
		{
			column->role = PRM_ROLE_OMITTED;
			n_missing--;
		}
	}
	if (n_missing > 0)
		unsupported_key(
			draft, key,
			"It has several columns, it cannot be left null, and the table that it references is not adopted.");
}

/* All tables' keys must be marked, since none of those can be left out. */
static void
drop_outside_keys(const Adoption *adoption, PrmDraft *draft)
{
	ListCell *cell;

	foreach (cell, draft->foreign_keys)
	{
		const PrmForeignKey *key = lfirst(cell);

		if (class_of(adoption, key->target) >= 0)
			continue;
		leave_outside(draft, key);
		draft->foreign_keys = foreach_delete_current(draft->foreign_keys, cell);
	}
}

typedef struct SlotOrder
{
	PrmForeignKey *key;
	bool cyclic;
	bool nullable;
} SlotOrder;

/*
 * Earlier slots decide shared columns, so the surest and the widest come first.
 */
static int
compare_slots(const void *a, const void *b)
{
	const SlotOrder *left = a;
	const SlotOrder *right = b;

	if (left->cyclic != right->cyclic)
		return left->cyclic - right->cyclic;
	if (left->nullable != right->nullable)
		return left->nullable - right->nullable;
	if (left->key->n != right->key->n)
		return right->key->n - left->key->n;
	if (left->key->columns[0] != right->key->columns[0])
		return left->key->columns[0] - right->key->columns[0];
	return strcmp(left->key->name, right->key->name);
}

static void
order_slots(const Adoption *adoption)
{
	PrmGraph *graph = prm_graph_create(adoption->n_tables);
	PrmComponents components;
	ListCell *cell;

	for (int c = 0; c < adoption->n_tables; c++)
		foreach (cell, adoption->drafts[c].foreign_keys)
			prm_list_append(
				&graph->edges[c],
				class_of(adoption, ((PrmForeignKey *) lfirst(cell))->target));
	components = prm_graph_components(graph);

	for (int c = 0; c < adoption->n_tables; c++)
	{
		const PrmDraft *draft = &adoption->drafts[c];
		SlotOrder *order = prm_array0(SlotOrder, graph->edges[c].n);

		for (int s = 0; s < graph->edges[c].n; s++)
		{
			order[s].key = list_nth(draft->foreign_keys, s);
			order[s].cyclic =
				components.component_of[graph->edges[c].items[s]] ==
				components.component_of[c];
			for (int i = 0; i < order[s].key->n; i++)
				order[s].nullable |=
					draft->columns[order[s].key->columns[i] - 1].nullable;
		}
		qsort(order, graph->edges[c].n, sizeof(SlotOrder), compare_slots);
		foreach (cell, draft->foreign_keys)
			lfirst(cell) = order[foreach_current_index(cell)].key;
	}
}

/*
 * The column that this one would copy through its first slot; NULL if it has
 * none.
 */
static PrmDraftColumn *
source_of(const Adoption *adoption, const PrmDraftColumn *column)
{
	ListCell *cell;

	foreach (cell, column->table->foreign_keys)
	{
		const PrmForeignKey *key = lfirst(cell);

		for (int i = 0; i < key->n; i++)
			if (key->columns[i] == column->form->attnum)
				return &adoption->drafts[class_of(adoption, key->target)]
							.columns[key->referenced[i] - 1];
	}
	return NULL;
}

static PrmDraftColumn *
origin_of(const Adoption *adoption, PrmDraftColumn *column)
{
	while (column->copied)
		column = source_of(adoption, column);
	return column;
}

/*
 * Of columns that would copy one another in a ring, the last is numbered
 * instead.
 */
static void
mark_copies(const Adoption *adoption, PrmDraft *draft)
{
	for (int i = 0; i < draft->n_columns; i++)
	{
		PrmDraftColumn *column = &draft->columns[i];
		PrmDraftColumn *source = source_of(adoption, column);

		CHECK_FOR_INTERRUPTS();
		column->copied =
			source != NULL && origin_of(adoption, source) != column;
	}
}

/* Tell each numbered column which of this table's have to hold its values. */
static void
list_copies(const Adoption *adoption, PrmDraft *draft)
{
	for (int i = 0; i < draft->n_columns; i++)
	{
		PrmDraftColumn *column = &draft->columns[i];
		PrmDraftColumn *origin = origin_of(adoption, column);

		CHECK_FOR_INTERRUPTS();
		if (origin != column)
			origin->copies = lappend(origin->copies, column);
	}
}

/*
 * The position that a column of a slot has, or will have, among its class's
 * keys.
 */
static int
key_position(const PrmDraft *draft, AttrNumber number)
{
	return draft->columns[number - 1].key;
}

static void
add_slot(const Adoption *adoption, const PrmDraft *draft,
		 const PrmForeignKey *key)
{
	PrmModel *model = adoption->model;
	int target = class_of(adoption, key->target);
	const char *name =
		key->n == 1 ? draft->columns[key->columns[0] - 1].name : key->name;
	bool all_nullable = true;
	PrmSlot *slot;

	for (int n = 1; prm_find_slot(model, model->n_classes - 1, name) >= 0; n++)
		name = n == 1 ? key->name : psprintf("slot%d", n);

	slot = prm_add_slot(model, name, target);
	for (int i = 0; i < key->n; i++)
	{
		prm_key_set_add(&slot->columns, key_position(draft, key->columns[i]));
		prm_key_set_add(
			&slot->referenced,
			key_position(&adoption->drafts[target], key->referenced[i]));
		all_nullable &= draft->columns[key->columns[i] - 1].nullable;
	}
	slot->null_share = PRM_DEFAULT_NULL_SHARE;
	if (draft->n_rows > 0)
		prm_observe_slot(draft, &adoption->drafts[target], key, slot);
	if (key->match_full && !all_nullable)
		slot->null_share = 0;
}

static void
add_attribute(PrmModel *model, PrmDraftColumn *column)
{
	PrmStateList list = prm_choose_states(column);
	PrmAttribute *attribute;

	if (list.n == 0)
		return;
	attribute = prm_add_attribute(model, column->name, list.n);
	attribute->type =
		prm_type_name(column->form->atttypid, column->form->atttypmod);
	memcpy(attribute->states, list.states, list.n * sizeof(PrmState));
}

/* Nulls that are there count, even if a NOT VALID check objects. */
static bool
key_is_nullable(const PrmDraftColumn *column)
{
	return prm_objection(column, NULL) == NULL ||
		   (column->nullable && prm_observe_nulls(column));
}

static void
add_class(const Adoption *adoption, PrmDraft *draft)
{
	PrmModel *model = adoption->model;
	PrmClass *cls = prm_add_class(model, draft->class_name);
	PrmDraftColumn *end = draft->columns + draft->n_columns;
	bool *numbered = prm_array0(bool, draft->n_columns);
	ListCell *cell;

	cls->key = NULL;
	cls->schema = get_namespace_name(RelationGetNamespace(draft->rel));
	cls->table = pstrdup(RelationGetRelationName(draft->rel));
	cls->rows_seen = draft->n_rows;

	for (PrmDraftColumn *column = draft->columns; column < end; column++)
	{
		if (column->role != PRM_ROLE_KEY)
			continue;
		prm_add_key(
			cls, column->name,
			prm_type_name(column->form->atttypid, column->form->atttypmod))
			->nullable = key_is_nullable(column);
		numbered[column->key] = !column->copied;
	}
	foreach (cell, draft->foreign_keys)
		add_slot(adoption, draft, lfirst(cell));
	prm_find_sources(model, cls, numbered);
	prm_number_keys(model, model->n_classes - 1, draft);

	for (PrmDraftColumn *column = draft->columns; column < end; column++)
	{
		if (column->role == PRM_ROLE_ATTRIBUTE)
			add_attribute(model, column);
		if (column->given != NULL)
			column->given->used =
				!column->copied && column->role != PRM_ROLE_OMITTED;
	}
}

static void
check_all_used(const List *column_states)
{
	ListCell *cell;

	foreach (cell, column_states)
	{
		const PrmColumnStates *given = lfirst(cell);

		if (!given->used)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg(
					"column_states names column \"%s\" of class \"%s\", which cannot have states",
					given->column, given->class_name),
				errhint(
					"Name a column of an adopted table that is neither generated nor part of a foreign key."));
	}
}

static Relation
open_table(Oid relid)
{
	prm_check_adoptable(relid);
	if (pg_attribute_aclcheck_all(relid, GetUserId(), ACL_SELECT,
								  ACLMASK_ANY) != ACLCHECK_OK &&
		pg_class_aclcheck(relid, GetUserId(), ACL_SELECT) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(relid));
	LockRelationOid(relid, AccessShareLock);
	prm_check_adoptable(relid);
	prm_table_family(relid, AccessShareLock);
	return table_open(relid, NoLock);
}

/* A class for each table, in this order, without dependencies. */
PrmModel *
prm_adopt_tables(const List *relids, const List *column_states)
{
	Adoption adoption = {relids, list_length(relids),
						 prm_array0(PrmDraft, list_length(relids)),
						 prm_model_create()};
	PrmDraft *end = adoption.drafts + adoption.n_tables;
	int level = prm_pin_formats();

	for (int c = 0; c < adoption.n_tables; c++)
		adoption.drafts[c].rel = open_table(list_nth_oid(relids, c));
	PushActiveSnapshot(GetTransactionSnapshot());

	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		draft_table(&adoption, draft, column_states);
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		mark_keys(&adoption, draft);
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		drop_outside_keys(&adoption, draft);
	order_slots(&adoption);
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		mark_copies(&adoption, draft);
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		list_copies(&adoption, draft);

	/* Slots refer to the keys of classes that are yet to come. */
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		for (int i = 0, n_keys = 0; i < draft->n_columns; i++)
			draft->columns[i].key =
				draft->columns[i].role == PRM_ROLE_KEY ? n_keys++ : -1;
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		add_class(&adoption, draft);
	check_all_used(column_states);

	PopActiveSnapshot();
	prm_unpin_settings(level);
	for (PrmDraft *draft = adoption.drafts; draft < end; draft++)
		table_close(draft->rel, NoLock);
	prm_validate_schema(adoption.model);
	return adoption.model;
}
