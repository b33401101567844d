/*
 * dialect.c
 *	  What a column's type means for the queries on it.
 *
 * Counts come from states, which the table reader assigns by the type's default
 * ordering in the C collation.  A query has to compare in the same way,
 * whatever the column's collation or the reader's search path.
 *
 * A dialect is made from the system catalogs alone.  It takes no lock and no
 * right to the tables, and calls no code of their owner's, such as a domain's
 * constraints, so that a view can show every role's queries.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/transam.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "base/memory.h"
#include "store/dialect.h"
#include "store/names.h"
#include "store/states.h"
#include "store/types.h"

typedef struct ColumnType
{
	Oid declared;
	Oid base;
	int32 typmod; /* of the base type */
	Oid collation;
} ColumnType;

/* A column that is gone, or no longer has the model's type, passes for text. */
static ColumnType
find_column_type(Oid relid, const char *name, const char *expected)
{
	HeapTuple tuple = SearchSysCacheAttName(relid, name);
	ColumnType type = {TEXTOID, TEXTOID, -1, InvalidOid};
	Form_pg_attribute column;

	if (!HeapTupleIsValid(tuple))
		return type;
	column = (Form_pg_attribute) GETSTRUCT(tuple);
	if (strcmp(format_type_with_typemod(column->atttypid, column->atttypmod),
			   expected) == 0)
	{
		type.declared = column->atttypid;
		type.typmod = column->atttypmod;
		type.base = getBaseTypeAndTypmod(type.declared, &type.typmod);
		type.collation = column->attcollation;
	}
	ReleaseSysCache(tuple);
	return type;
}

/* A type that lacks the operator gets the usual symbol. */
static const char *
operator_text(Oid operator_id, const char *usual)
{
	HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(operator_id));
	const char *schema = NULL;
	Form_pg_operator form;
	char *name;

	if (!HeapTupleIsValid(tuple))
		return usual;
	form = (Form_pg_operator) GETSTRUCT(tuple);
	name = pstrdup(NameStr(form->oprname));
	if (form->oprnamespace != PG_CATALOG_NAMESPACE)
		schema = get_namespace_name(form->oprnamespace);
	ReleaseSysCache(tuple);

	if (schema == NULL)
		return name;
	return psprintf("OPERATOR(%s.%s)", quote_identifier(schema), name);
}

/* An ordering's operators can have any names: hstore's are #<# and the like. */
static const char *
ordering_operator(const TypeCacheEntry *entry, int16 strategy,
				  const char *usual)
{
	return operator_text(get_opfamily_member(entry->btree_opf,
											 entry->btree_opintype,
											 entry->btree_opintype, strategy),
						 usual);
}

static bool
is_plain_string(Oid type)
{
	return type == TEXTOID || type == VARCHAROID;
}

static PrmComparer
find_comparer(ColumnType type)
{
	TypeCacheEntry *entry = lookup_type_cache(
		type.base, TYPECACHE_EQ_OPR | TYPECACHE_BTREE_OPFAMILY);
	bool collatable = OidIsValid(type.collation);

	/*
	 * A bare constant takes the type that the operator declares, and the
	 * operators of enums do not accept domains.
	 */
	return (PrmComparer){
		.operators[PRM_BELOW] =
			ordering_operator(entry, BTLessStrategyNumber, "<"),
		.operators[PRM_AT_MOST] =
			ordering_operator(entry, BTLessEqualStrategyNumber, "<="),
		.operators[PRM_EQUAL] = operator_text(entry->eq_opr, "="),
		.operators[PRM_AT_LEAST] =
			ordering_operator(entry, BTGreaterEqualStrategyNumber, ">="),
		.type = format_type_with_typemod(type.base, -1),
		.cast_column = type.declared != type.base && type_is_enum(type.base),
		.cast_constants = entry->btree_opintype != type.base &&
						  !is_plain_string(type.base) &&
						  !type_is_enum(type.base),
		.collate_equality =
			collatable && !get_collation_isdeterministic(type.collation),
		.collate_order = collatable,
		.is_integer = prm_is_integer(type.base),
		.is_array = type_is_array(type.base),
	};
}

/*
 * Whether the type's input function is the server's own, and looks up no name
 * that may be gone.
 */
static bool
has_harmless_input(Oid type)
{
	Oid element = type_is_array(type) ? get_element_type(type) : type;

	return type < FirstGenbkiObjectId && !type_is_rowtype(element) &&
		   element != ACLITEMOID &&
		   lookup_type_cache(element, TYPECACHE_BTREE_OPFAMILY)
				   ->btree_opintype != OIDOID;
}

static bool
is_plain_number(const char *text)
{
	text += *text == '-';
	return *text != '\0' && strspn(text, "0123456789.") == strlen(text);
}

/*
 * A value is written as the column would hold it: rounded to the column's
 * precision, and in a form that means the same under any settings.
 */
static char *
constant_text(const PrmComparer *comparer, ColumnType type, char *value)
{
	StringInfo literal = makeStringInfo();

	if (has_harmless_input(type.base))
		value = prm_output_value(
			type.base, prm_input_value(type.base, type.typmod, value));
	prm_memory_require(0);

	if (type.base == BOOLOID)
		return value[0] == 't' ? "TRUE" : "FALSE";
	if ((comparer->is_integer || type.base == NUMERICOID) &&
		is_plain_number(value))
		return value;

	/* Backslashes are dealt with once the query is whole. */
	appendStringInfoChar(literal, '\'');
	for (const char *c = value; *c != '\0'; c++)
	{
		if (*c == '\'')
			appendStringInfoChar(literal, *c);
		appendStringInfoChar(literal, *c);
	}
	appendStringInfoChar(literal, '\'');
	if (comparer->cast_constants)
		value = psprintf("CAST(%s AS %s)", literal->data, comparer->type);
	else
		value = pstrdup(literal->data);
	pfree(literal->data);
	return value;
}

static PrmComparer
attribute_comparer(Oid relid, const PrmAttribute *attribute)
{
	ColumnType type = find_column_type(relid, attribute->name, attribute->type);
	PrmComparer comparer = find_comparer(type);

	comparer.constants = prm_array(char **, attribute->n_states);
	for (int s = 0; s < attribute->n_states; s++)
	{
		const PrmState *state = &attribute->states[s];
		char **constants = comparer.constants[s] = prm_array0(char *, 2);

		CHECK_FOR_INTERRUPTS();
		if (prm_state_is_value(state))
			constants[0] = constant_text(&comparer, type, state->text);
		else if (state->kind == PRM_STATE_RANGE)
			for (int i = 0; i < 2; i++)
				constants[i] = constant_text(&comparer, type, state->values[i]);
	}
	return comparer;
}

static ColumnType
find_key_type(const PrmStored *stored, int cls, int k)
{
	const PrmKey *key = &stored->model->classes[cls].keys[k];

	return find_column_type(stored->relations[cls], key->name, key->type);
}

/* A foreign key compares as the column that it references does. */
static PrmComparer
join_comparer(const PrmStored *stored, const PrmSlot *slot, int i)
{
	ColumnType from = find_key_type(stored, slot->owner, slot->columns.keys[i]);
	ColumnType to =
		find_key_type(stored, slot->target, slot->referenced.keys[i]);
	PrmComparer comparer = find_comparer(to);
	bool alike = from.base == to.base ||
				 (prm_is_integer(from.base) && prm_is_integer(to.base)) ||
				 (is_plain_string(from.base) && is_plain_string(to.base));

	comparer.cast_column |= !alike || find_comparer(from).cast_column;
	comparer.collate_equality =
		OidIsValid(to.collation) && from.collation != to.collation;
	return comparer;
}

/* ONLY is not portable, so it is there only when it matters. */
static const char *
table_text(const PrmStored *stored, int cls, bool qualified)
{
	Oid relid = stored->relations[cls];
	const char *class_name = stored->model->classes[cls].name;
	char *name = prm_relation_name_or_null(relid);

	if (!qualified)
		return quote_identifier(class_name);
	if (name == NULL)
		return quote_qualified_identifier(stored->name, class_name);

	if (get_rel_relkind(relid) == RELKIND_RELATION &&
		find_inheritance_children(relid, NoLock) != NIL)
		return psprintf("ONLY %s", name);
	return name;
}

/*
 * Unqualified, tables go by the names of their classes, as they do in a dump.
 */
PrmDialect *
prm_find_dialect(const PrmStored *stored, bool qualified)
{
	const PrmModel *model = stored->model;
	PrmDialect *dialect = prm_array(PrmDialect, 1);
	int level = prm_pin_settings();

	*dialect = (PrmDialect){
		.model = model,
		.tables = prm_array(const char *, model->n_classes),
		.attributes = prm_array(PrmComparer, model->n_attributes),
		.joins = prm_array(PrmComparer *, model->n_slots),
	};
	for (int c = 0; c < model->n_classes; c++)
		dialect->tables[c] = table_text(stored, c, qualified);
	for (int a = 0; a < model->n_attributes; a++)
		dialect->attributes[a] =
			attribute_comparer(stored->relations[model->attributes[a].owner],
							   &model->attributes[a]);
	for (int s = 0; s < model->n_slots; s++)
	{
		const PrmSlot *slot = &model->slots[s];

		CHECK_FOR_INTERRUPTS();
		dialect->joins[s] = prm_array(PrmComparer, slot->columns.n);
		for (int i = 0; i < slot->columns.n; i++)
			dialect->joins[s][i] = join_comparer(stored, slot, i);
	}
	prm_unpin_settings(level);
	return dialect;
}
