/*
 * adopt_regex.c
 *	  A guess at strings that match a regular expression or a LIKE pattern.
 *
 * It knows the plain forms that CHECKs on codes use.  A wrong guess does no
 * harm, since the real constraint tries every value.
 */
#include "postgres.h"

#include <ctype.h>

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "store/adopt.h"

#define MAX_PATTERN_LENGTH 2000

/* For "+", "*" and "{n,}". */
#define OPEN_REPEATS 4

static void append_sequence(StringInfo pattern, const char **next);

static void
append_literal(StringInfo pattern, const char **next)
{
	int length = pg_encoding_mblen_bounded(GetDatabaseEncoding(), *next);

	if (**next == '%')
		appendStringInfoChar(pattern, '%');
	appendBinaryStringInfo(pattern, *next, length);
	*next += length;
}

/* After "[": the first kind of character that the class has. */
static void
append_class(StringInfo pattern, const char **next)
{
	static const char *const kinds[][2] = {
		{"A-Z", "%A"},	   {"a-z", "%a"}, {"0-9", "%d"},
		{"\\d", "%d"},	   {"\\w", "%a"}, {":digit:", "%d"},
		{":upper:", "%A"}, {":al", "%a"}, {":lower:", "%a"},
	};
	const char *start = *next;
	const char *place = *start == '^' ? "%a" : NULL;
	char *members;

	while (**next != '\0' &&
		   (**next != ']' || *next == start || (*next)[-1] == ':'))
		(*next)++;
	members = pnstrdup(start, *next - start);
	*next += **next != '\0';

	for (Size i = 0; place == NULL && i < lengthof(kinds); i++)
		if (strstr(members, kinds[i][0]) != NULL)
			place = kinds[i][1];
	if (place != NULL)
		appendStringInfoString(pattern, place);
	else if (members[0] != '\0')
		append_literal(pattern, &start);
}

static void
append_atom(StringInfo pattern, const char **next)
{
	char first = *(*next)++;

	if (first == '[')
		append_class(pattern, next);
	else if (first == '(')
	{
		*next += strncmp(*next, "?:", 2) == 0 ? 2 : 0;
		append_sequence(pattern, next);
		*next += **next == ')';
	}
	else if (first == '.')
		appendStringInfoString(pattern, "%a");
	else if (first == '\\' && **next != '\0' && strchr("dwSs", **next) != NULL)
	{
		first = *(*next)++;
		appendStringInfoString(pattern, first == 'd'   ? "%d"
										: first == 's' ? " "
													   : "%a");
	}
	else if (first != '^' && first != '$')
	{
		*next -= first != '\\';
		if (**next != '\0')
			append_literal(pattern, next);
	}
}

/* How often to repeat the atom before. */
static long
read_quantifier(const char **next)
{
	char *end;
	long least;
	long most;

	if (**next == '+' || **next == '*' || **next == '?')
		return *(*next)++ == '?' ? 0 : OPEN_REPEATS;
	if (**next != '{' || !isdigit((unsigned char) (*next)[1]))
		return 1;

	most = least = strtol(*next + 1, &end, 10);
	if (*end == ',')
		most =
			isdigit((unsigned char) *++end) ? strtol(end, &end, 10) : LONG_MAX;
	*next = end + (*end == '}');
	return Max(least, Min(most, OPEN_REPEATS));
}

/* Up to the closing parenthesis.  Of alternatives, the first is taken. */
static void
append_sequence(StringInfo pattern, const char **next)
{
	bool skipping = false;

	check_stack_depth();
	while (**next != '\0' && **next != ')')
	{
		StringInfo atom = makeStringInfo();
		long repeats;

		if (**next == '|')
		{
			skipping = true;
			(*next)++;
			continue;
		}
		append_atom(atom, next);
		for (repeats = read_quantifier(next);
			 repeats > 0 && !skipping && atom->len > 0 &&
			 pattern->len < MAX_PATTERN_LENGTH;
			 repeats--)
			appendStringInfoString(pattern, atom->data);
	}
}

/*
 * A pattern for prm_pattern_value(); NULL if the text looks like neither kind.
 */
char *
prm_pattern_matching(const char *expression)
{
	StringInfo pattern = makeStringInfo();

	if (strlen(expression) > MAX_PATTERN_LENGTH)
		return NULL;
	if (strpbrk(expression, "^$[\\") != NULL)
		append_sequence(pattern, &expression);
	else if (strchr(expression, '%') != NULL ||
			 strstr(expression, "__") != NULL)
	{
		while (*expression != '\0')
		{
			if (*expression == '%' || *expression == '_')
				appendStringInfoString(pattern,
									   *expression++ == '%' ? "%a%a%a" : "%a");
			else
				append_literal(pattern, &expression);
		}
	}
	return pattern->len > 0 ? pattern->data : NULL;
}
