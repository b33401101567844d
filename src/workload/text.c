/*
 * text.c
 *	  A query as SQL, or as a pgbench script that draws its constants anew.
 *
 * The SQL is standard wherever a column's type allows, and always one line.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/memory.h"
#include "workload/workload.h"

typedef struct Writer
{
	const PrmDialect *dialect;
	StringInfo sql;
	StringInfo draws; /* pgbench's \set commands; NULL for plain SQL */
	int n_draws;
	int n_conditions;
} Writer;

/* A predicate that is being written. */
typedef struct Subject
{
	Writer *writer;
	const PrmAttribute *attribute;
	const PrmComparer *comparer;
	const char *column;
} Subject;

/* What a constant is used for. */
typedef enum Role
{
	VALUE,
	LOWER_BOUND,
	UPPER_BOUND
} Role;

static char *
column_text(int alias, const char *name, const PrmComparer *comparer)
{
	char *column = psprintf("t%d.%s", alias, quote_identifier(name));

	if (comparer->cast_column)
		return psprintf("CAST(%s AS %s)", column, comparer->type);
	return column;
}

static const char *
collation(bool needed)
{
	return needed ? " COLLATE \"C\"" : "";
}

static void
write_comparison(StringInfo sql, const PrmComparer *comparer, const char *left,
				 PrmComparison comparison, const char *right)
{
	bool collate = comparison == PRM_EQUAL ? comparer->collate_equality
										   : comparer->collate_order;

	appendStringInfo(sql, "%s%s %s %s", left, collation(collate),
					 comparer->operators[comparison], right);
}

static void
begin_condition(Writer *writer)
{
	CHECK_FOR_INTERRUPTS();
	appendStringInfoString(writer->sql,
						   writer->n_conditions++ > 0 ? " AND " : " WHERE ");
}

static void
write_join(Writer *writer, const PrmAlias *alias, int number)
{
	const PrmModel *model = writer->dialect->model;
	const PrmSlot *slot = &model->slots[alias->step.slot];
	const PrmKey *columns = model->classes[slot->owner].keys;
	const PrmKey *referenced = model->classes[slot->target].keys;
	int owner = alias->step.inverse ? number : alias->origin;
	int target = alias->step.inverse ? alias->origin : number;

	for (int i = 0; i < slot->columns.n; i++)
	{
		const PrmComparer *comparer =
			&writer->dialect->joins[alias->step.slot][i];

		begin_condition(writer);
		write_comparison(
			writer->sql, comparer,
			column_text(owner, columns[slot->columns.keys[i]].name, comparer),
			PRM_EQUAL,
			column_text(target, referenced[slot->referenced.keys[i]].name,
						comparer));
	}
}

/* NULL if the state cannot serve in the role. */
static const char *
state_constant(const Subject *subject, int s, Role role)
{
	const PrmState *state = &subject->attribute->states[s];

	if (prm_state_is_value(state))
		return subject->comparer->constants[s][0];
	if (state->kind == PRM_STATE_RANGE && role != VALUE)
		return subject->comparer->constants[s][role == UPPER_BOUND];
	return NULL;
}

/* Whether the states are the integers from "*first" on, in their order. */
static bool
is_sequence(const Subject *subject, int64 *first)
{
	for (int s = 0; s < subject->attribute->n_states; s++)
	{
		const char *constant = state_constant(subject, s, VALUE);
		int64 value;

		if (!subject->comparer->is_integer || constant == NULL)
			return false;
		value = strtoi64(constant, NULL, 10);
		if (s == 0)
			*first = value;
		if (*first < 0 || *first > PG_INT32_MAX || value != *first + s)
			return false;
	}
	return true;
}

/* A new pgbench variable, which may have to follow on from the last. */
static char *
draw_variable(Writer *writer, int64 low, int64 high, bool follows)
{
	int number = ++writer->n_draws;

	appendStringInfo(writer->draws, "\\set p%d random(%s, %lld)\n", number,
					 follows ? psprintf(":p%d", number - 1)
							 : psprintf("%lld", (long long) low),
					 (long long) high);
	return psprintf(":p%d", number);
}

/* pgbench draws only numbers, so any other constant is picked from an array. */
static const char *
random_constant(const Subject *subject, Role role, bool follows)
{
	int n_states = subject->attribute->n_states;
	StringInfo choices = makeStringInfo();
	int n_choices = 0;
	int64 first = 0;

	if (is_sequence(subject, &first))
		return draw_variable(subject->writer, first, first + n_states - 1,
							 follows);

	for (int s = 0; s < n_states; s++)
	{
		const char *constant = state_constant(subject, s, role);

		if (constant != NULL)
			appendStringInfo(choices, "%s%s", n_choices++ > 0 ? ", " : "",
							 constant);
	}
	return psprintf("(CAST(ARRAY[%s] AS %s[]))[%s]", choices->data,
					subject->comparer->type,
					draw_variable(subject->writer, 1, n_choices, follows));
}

/* An array cannot hold arrays, so those keep their constants. */
static const char *
parameter(const Subject *subject, int state, Role role, bool follows)
{
	if (subject->writer->draws == NULL || subject->comparer->is_array)
		return state_constant(subject, state, role);
	return random_constant(subject, role, follows);
}

static void
write_list(const Subject *subject, const char **constants, int n)
{
	StringInfo sql = subject->writer->sql;
	const PrmComparer *comparer = subject->comparer;

	/* IN means whichever "=" is on the search path. */
	bool use_in = strcmp(comparer->operators[PRM_EQUAL], "=") == 0;

	if (n == 1)
	{
		write_comparison(sql, comparer, subject->column, PRM_EQUAL,
						 constants[0]);
		return;
	}

	if (use_in)
		appendStringInfo(sql, "%s%s IN ", subject->column,
						 collation(comparer->collate_equality));
	for (int i = 0; i < n; i++)
	{
		if (use_in)
			appendStringInfo(sql, "%s%s", i > 0 ? ", " : "(", constants[i]);
		else
		{
			appendStringInfoString(sql, i > 0 ? " OR " : "(");
			write_comparison(sql, comparer, subject->column, PRM_EQUAL,
							 constants[i]);
		}
	}
	appendStringInfoChar(sql, ')');
}

/* Either bound may be NULL.  "top" is the state that gives the upper one. */
static void
write_bounds(const Subject *subject, const char *low, const char *high, int top)
{
	StringInfo sql = subject->writer->sql;

	if (low != NULL)
		write_comparison(sql, subject->comparer, subject->column, PRM_AT_LEAST,
						 low);
	if (low != NULL && high != NULL)
		appendStringInfoString(sql, " AND ");
	if (high != NULL)
		write_comparison(sql, subject->comparer, subject->column,
						 subject->attribute->states[top].open ? PRM_BELOW
															  : PRM_AT_MOST,
						 high);
}

static void
write_range(const Subject *subject, const PrmPredicate *predicate)
{
	const char *low = NULL;
	const char *high = NULL;

	if (predicate->low != PRM_UNBOUNDED)
		low = parameter(subject, predicate->low, LOWER_BOUND, false);
	if (predicate->high != PRM_UNBOUNDED)
		high = parameter(subject, predicate->high, UPPER_BOUND, low != NULL);
	write_bounds(subject, low, high, predicate->high);
}

/* Whatever is not null and in no other state. */
static void
write_other(const Subject *subject)
{
	const PrmAttribute *attribute = subject->attribute;
	StringInfo sql = subject->writer->sql;
	const char **values = prm_array(const char *, attribute->n_states);
	int n_values = 0;

	appendStringInfo(sql, "%s IS NOT NULL", subject->column);
	for (int s = 0; s < attribute->n_states; s++)
	{
		if (prm_state_is_value(&attribute->states[s]))
			values[n_values++] = state_constant(subject, s, VALUE);
		if (attribute->states[s].kind != PRM_STATE_RANGE)
			continue;
		appendStringInfoString(sql, " AND NOT (");
		write_bounds(subject, state_constant(subject, s, LOWER_BOUND),
					 state_constant(subject, s, UPPER_BOUND), s);
		appendStringInfoChar(sql, ')');
	}
	if (n_values > 0)
	{
		appendStringInfoString(sql, " AND NOT (");
		write_list(subject, values, n_values);
		appendStringInfoChar(sql, ')');
	}
}

static void
write_predicate(Writer *writer, const PrmPredicate *predicate)
{
	const PrmDialect *dialect = writer->dialect;
	const PrmAttribute *attribute =
		&dialect->model->attributes[predicate->attribute];
	const PrmComparer *comparer = &dialect->attributes[predicate->attribute];
	Subject subject = {
		writer, attribute, comparer,
		column_text(predicate->alias, attribute->name, comparer)};
	const char *constants[PRM_MAX_LISTED];

	begin_condition(writer);
	if (predicate->n_listed <= 0)
		write_range(&subject, predicate);
	else if (attribute->states[predicate->listed[0]].kind == PRM_STATE_NULL)
		appendStringInfo(writer->sql, "%s IS NULL", subject.column);
	else if (attribute->states[predicate->listed[0]].kind == PRM_STATE_OTHER)
		write_other(&subject);
	else
	{
		for (int i = 0; i < predicate->n_listed; i++)
			constants[i] =
				parameter(&subject, predicate->listed[i], VALUE, false);
		write_list(&subject, constants, predicate->n_listed);
	}
}

/*
 * Within quotes, a line break would split a query in a file that has one on
 * each line, "||" would end a field there, and pgbench would replace ":name".
 */
static bool
is_awkward(const char *c)
{
	if (c[0] == ':')
		return c[1] == '_' || IS_HIGHBIT_SET(c[1]) ||
			   isalpha((unsigned char) c[1]);
	return (unsigned char) c[0] < ' ' || (c[0] == '|' && c[1] == '|');
}

/* Copy a quoted string or name, in escaped form if need be; return its end. */
static const char *
copy_quoted(StringInfo out, const char *start)
{
	bool is_string = *start == '\'';
	bool escape = false;
	const char *end = start + 1;

	/* What a backslash means in a plain string depends on a setting. */
	for (; end[0] != *start || end[1] == *start; end += 1 + (end[0] == *start))
		escape |= is_awkward(end) || (is_string && *end == '\\');

	if (escape)
		appendStringInfoString(out, is_string ? "E" : "U&");
	for (const char *c = start; c <= end; c++)
	{
		if (escape && (is_awkward(c) || *c == '\\'))
			appendStringInfo(out, is_string ? "\\x%02x" : "\\%04x", *c);
		else
			appendStringInfoChar(out, *c);
	}
	return end;
}

static char *
escape_quoted(const char *sql)
{
	StringInfo out = makeStringInfo();

	for (const char *c = sql; *c != '\0'; c++)
	{
		if (*c == '\'' || *c == '"')
			c = copy_quoted(out, c);
		else
			appendStringInfoChar(out, *c);
	}
	return out->data;
}

static char *
write_query(Writer *writer, const PrmQuery *query, const char *output)
{
	appendStringInfo(writer->sql, "SELECT %s FROM ", output);
	for (int i = 0; i < query->n_aliases; i++)
		appendStringInfo(writer->sql, "%s%s AS t%d", i > 0 ? ", " : "",
						 writer->dialect->tables[query->aliases[i].cls], i);
	for (int i = 1; i < query->n_aliases; i++)
		write_join(writer, &query->aliases[i], i);
	for (int p = 0; p < query->n_predicates; p++)
		write_predicate(writer, &query->predicates[p]);
	return escape_quoted(writer->sql->data);
}

/* "output" is the select list.  There is no semicolon. */
char *
prm_query_text(const PrmQuery *query, const PrmDialect *dialect,
			   const char *output)
{
	Writer writer = {dialect, makeStringInfo()};

	return write_query(&writer, query, output);
}

char *
prm_query_script(const PrmQuery *query, const PrmDialect *dialect)
{
	Writer writer = {dialect, makeStringInfo(), makeStringInfo()};
	char *sql = write_query(&writer, query, "count(*)");

	return psprintf("%s%s;\n", writer.draws->data, sql);
}
