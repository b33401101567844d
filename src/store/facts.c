/*
 * facts.c
 *	  What the system catalogs say that a table's rows must obey.
 *
 * The table and its partitions must be locked.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/partition.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "nodes/execnodes.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/partcache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "store/facts.h"

/* The table, and its partitions at every level. */
List *
prm_table_family(Oid relid, LOCKMODE lockmode)
{
	if (get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE)
		return find_all_inheritors(relid, lockmode, NULL);
	return list_make1_oid(relid);
}

static AttrNumber
same_column(Oid from, AttrNumber column, Oid to)
{
	return get_attnum(to, get_attname(from, column, false));
}

typedef struct Rewrite
{
	Relation from; /* the partition that the expression belongs to */
	Relation to;
	Var *domain_value; /* the column that VALUE stands for, or NULL */
} Rewrite;

/* What generates a column, short of its domain, whose checks count apart. */
static Node *
generation_of(Relation rel, AttrNumber column)
{
	Node *expression = build_column_default(rel, column);

	if (IsA(expression, CoerceToDomain))
		return (Node *) castNode(CoerceToDomain, expression)->arg;
	return expression;
}

/* In terms of the root's columns, with generated ones spelled out. */
static Node *
rewrite(Node *node, void *arg)
{
	const Rewrite *context = arg;
	Var *var = (Var *) node;

	if (node != NULL && IsA(node, CoerceToDomainValue) &&
		context->domain_value != NULL)
		return rewrite((Node *) context->domain_value, arg);
	if (node == NULL || !IsA(node, Var) || var->varattno <= 0)
		return expression_tree_mutator(node, rewrite, arg);

	if (TupleDescAttr(RelationGetDescr(context->from), var->varattno - 1)
			->attgenerated)
		return rewrite(generation_of(context->from, var->varattno), arg);
	var = copyObjectImpl(var);
	var->varattno = var->varattnosyn =
		same_column(RelationGetRelid(context->from), var->varattno,
					RelationGetRelid(context->to));
	return (Node *) var;
}

/* A reference to the whole row uses them all. */
static Bitmapset *
columns_of(Node *expression, Relation rel)
{
	Bitmapset *used = NULL;
	Bitmapset *columns = NULL;

	pull_varattnos(expression, 1, &used);
	for (AttrNumber column = 1; column <= RelationGetNumberOfAttributes(rel);
		 column++)
		if (bms_is_member(column - FirstLowInvalidHeapAttributeNumber, used) ||
			bms_is_member(-FirstLowInvalidHeapAttributeNumber, used))
			columns = bms_add_member(columns, column);
	return columns;
}

static List *
add_check(List *checks, const char *name, Node *expression, Rewrite context)
{
	PrmCheck *check = palloc(sizeof(PrmCheck));

	expression = rewrite(expression, &context);
	*check = (PrmCheck){name, (Expr *) expression,
						columns_of(expression, context.to),
						context.domain_value != NULL};
	return lappend(checks, check);
}

static Node *
is_not_null(Node *value)
{
	NullTest *test = makeNode(NullTest);

	test->arg = (Expr *) value;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	return (Node *) test;
}

static List *
add_column_checks(List *checks, Relation rel, Form_pg_attribute column)
{
	Var *var = makeVar(1, column->attnum, column->atttypid, column->atttypmod,
					   column->attcollation, 0);
	Rewrite context = {rel, rel, NULL};
	DomainConstraintRef *domain;
	ListCell *cell;

	if (column->attgenerated && column->attnotnull)
		checks = add_check(
			checks,
			psprintf("NOT NULL of column \"%s\"", NameStr(column->attname)),
			is_not_null((Node *) var), context);
	if (get_typtype(column->atttypid) != TYPTYPE_DOMAIN)
		return checks;

	/* The reference unregisters itself when its memory goes. */
	domain = palloc(sizeof(DomainConstraintRef));
	InitDomainConstraintRef(column->atttypid, domain, CurrentMemoryContext,
							false);
	context.domain_value = var;
	foreach (cell, domain->constraints)
	{
		const DomainConstraintState *constraint = lfirst(cell);

		checks = add_check(
			checks,
			psprintf("constraint \"%s\" of the domain of column \"%s\"",
					 constraint->name, NameStr(column->attname)),
			constraint->check_expr != NULL ? (Node *) constraint->check_expr
										   : is_not_null((Node *) var),
			context);
	}
	return checks;
}

static const ConstrCheck *
find_check(Relation rel, const char *name)
{
	const TupleConstr *constraints = RelationGetDescr(rel)->constr;

	for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
		if (strcmp(constraints->check[i].ccname, name) == 0)
			return &constraints->check[i];
	return NULL;
}

/*
 * The checks that a partition adds to the root's bind only the rows that go
 * there.
 */
static List *
add_own_checks(List *checks, Relation member, Relation root)
{
	const TupleConstr *constraints = RelationGetDescr(member)->constr;

	for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
	{
		Expr *expression = stringToNode(constraints->check[i].ccbin);

		if (member != root &&
			find_check(root, constraints->check[i].ccname) != NULL)
			continue;
		if (member != root)
			expression =
				make_orclause(list_make2(make_notclause(make_ands_explicit(
											 RelationGetPartitionQual(member))),
										 expression));
		checks = add_check(
			checks, psprintf("constraint \"%s\"", constraints->check[i].ccname),
			(Node *) expression, (Rewrite){member, root, NULL});
	}
	return checks;
}

List *
prm_table_checks(Relation rel)
{
	List *checks = NIL;
	List *bounds = list_make1(makeBoolConst(false, false));
	List *family = prm_table_family(RelationGetRelid(rel), NoLock);
	ListCell *cell;

	for (int i = 0; i < RelationGetNumberOfAttributes(rel); i++)
		if (!TupleDescAttr(RelationGetDescr(rel), i)->attisdropped)
			checks = add_column_checks(checks, rel,
									   TupleDescAttr(RelationGetDescr(rel), i));

	foreach (cell, family)
	{
		Relation member = table_open(lfirst_oid(cell), NoLock);

		checks = add_own_checks(checks, member, rel);
		if (member->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
			bounds =
				lappend(bounds, rewrite((Node *) make_ands_explicit(
											RelationGetPartitionQual(member)),
										&(Rewrite){member, rel, NULL}));
		table_close(member, NoLock);
	}

	/* An OR needs two operands, even with no partition: hence each "false". */
	if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
		checks = add_check(checks, "the bounds of its partitions",
						   (Node *) make_orclause(
							   lappend(bounds, makeBoolConst(false, false))),
						   (Rewrite){rel, rel, NULL});
	return checks;
}

static PrmUnique *
describe_index(Relation index, Relation member, Relation root)
{
	PrmUnique *unique = palloc0(sizeof(PrmUnique));
	List *expressions = RelationGetIndexExpressions(index);

	for (int i = 0; i < index->rd_index->indnkeyatts; i++)
	{
		AttrNumber column = index->rd_index->indkey.values[i];

		if (column > 0 &&
			TupleDescAttr(RelationGetDescr(member), column - 1)->attgenerated)
			expressions =
				lappend(expressions, build_column_default(member, column));
		else if (column > 0)
			unique->columns = bms_add_member(
				unique->columns, same_column(RelationGetRelid(member), column,
											 RelationGetRelid(root)));
	}
	unique->derived =
		bms_del_members(columns_of(rewrite((Node *) expressions,
										   &(Rewrite){member, root, NULL}),
								   root),
						unique->columns);
	unique->columns = bms_add_members(unique->columns, unique->derived);
	unique->primary = index->rd_index->indisprimary && member == root;
	unique->nulls_collide = index->rd_index->indnullsnotdistinct;
	return unique;
}

/*
 * A partial index counts as a full one, and an exclusion constraint as unique.
 */
List *
prm_table_uniques(Relation rel)
{
	List *uniques = NIL;
	List *family = prm_table_family(RelationGetRelid(rel), NoLock);
	ListCell *member_cell;
	ListCell *index_cell;

	foreach (member_cell, family)
	{
		Relation member = table_open(lfirst_oid(member_cell), NoLock);
		List *indexes = RelationGetIndexList(member);

		foreach (index_cell, indexes)
		{
			Relation index =
				index_open(lfirst_oid(index_cell), AccessShareLock);

			if ((index->rd_index->indisunique ||
				 index->rd_index->indisexclusion) &&
				!index->rd_rel->relispartition)
				uniques = lappend(uniques, describe_index(index, member, rel));
			index_close(index, AccessShareLock);
		}
		table_close(member, NoLock);
	}
	return uniques;
}

static FormData_pg_constraint
constraint_form(Oid constraint)
{
	HeapTuple tuple = SearchSysCache1(CONSTROID, ObjectIdGetDatum(constraint));
	FormData_pg_constraint form;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for constraint %u", constraint);
	memcpy(&form, GETSTRUCT(tuple),
		   offsetof(FormData_pg_constraint, conislocal));
	ReleaseSysCache(tuple);
	return form;
}

/* Whether it only repeats, for one partition, a constraint of their table. */
bool
prm_constraint_is_inherited(Oid constraint)
{
	return OidIsValid(constraint_form(constraint).conparentid);
}

static PrmForeignKey *
describe_foreign_key(const ForeignKeyCacheInfo *info, Oid root)
{
	PrmForeignKey *key = palloc0(sizeof(PrmForeignKey));

	key->name = get_constraint_name(info->conoid);
	key->match_full =
		constraint_form(info->conoid).confmatchtype == FKCONSTR_MATCH_FULL;
	key->target = get_rel_relispartition(info->confrelid)
					  ? llast_oid(get_partition_ancestors(info->confrelid))
					  : info->confrelid;
	key->n = info->nkeys;
	for (int i = 0; i < key->n; i++)
	{
		key->columns[i] = same_column(info->conrelid, info->conkey[i], root);
		key->referenced[i] =
			same_column(info->confrelid, info->confkey[i], key->target);
	}
	return key;
}

/* A key that is there already is only made as strict. */
static List *
add_foreign_key(List *keys, PrmForeignKey *key)
{
	ListCell *cell;

	foreach (cell, keys)
	{
		PrmForeignKey *other = lfirst(cell);

		if (other->target == key->target &&
			memcmp(other->columns, key->columns, sizeof(key->columns)) == 0 &&
			memcmp(other->referenced, key->referenced,
				   sizeof(key->referenced)) == 0)
		{
			other->match_full |= key->match_full;
			return keys;
		}
	}
	return lappend(keys, key);
}

/* A key of any partition counts for all of them. */
List *
prm_table_foreign_keys(Relation rel)
{
	List *keys = NIL;
	List *family = prm_table_family(RelationGetRelid(rel), NoLock);
	ListCell *member_cell;
	ListCell *key_cell;

	foreach (member_cell, family)
	{
		Relation member = table_open(lfirst_oid(member_cell), NoLock);
		List *infos = copyObjectImpl(RelationGetFKeyList(member));

		foreach (key_cell, infos)
			keys = add_foreign_key(
				keys,
				describe_foreign_key(lfirst(key_cell), RelationGetRelid(rel)));
		table_close(member, NoLock);
	}
	return keys;
}

/* A domain's NOT NULL is among the checks. */
bool
prm_column_is_nullable(Relation rel, AttrNumber column)
{
	List *family = prm_table_family(RelationGetRelid(rel), NoLock);
	bool nullable = true;
	ListCell *cell;

	foreach (cell, family)
	{
		Relation member = table_open(lfirst_oid(cell), NoLock);
		AttrNumber own =
			same_column(RelationGetRelid(rel), column, lfirst_oid(cell));

		nullable &=
			!TupleDescAttr(RelationGetDescr(member), own - 1)->attnotnull;
		table_close(member, NoLock);
	}
	return nullable;
}

/* The sequence behind an identity column or a default of nextval(), if any. */
Oid
prm_column_sequence(Relation rel, AttrNumber column)
{
	Form_pg_attribute attribute =
		TupleDescAttr(RelationGetDescr(rel), column - 1);
	Node *value =
		attribute->attgenerated
			? NULL
			: strip_implicit_coercions(build_column_default(rel, column));

	if (value != NULL && IsA(value, NextValueExpr))
		return ((NextValueExpr *) value)->seqid;
	if (value == NULL || !IsA(value, FuncExpr) ||
		((FuncExpr *) value)->funcid != F_NEXTVAL)
		return InvalidOid;
	value = linitial(((FuncExpr *) value)->args);
	return IsA(value, Const) ? DatumGetObjectId(((Const *) value)->constvalue)
							 : InvalidOid;
}
