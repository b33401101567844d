/*
 * bif_scan.c
 *	  The tokens of a BIF file.
 *
 * Writers disagree about what a word is (bnlearn has states such as >=7.5 and
 * Asy/Patch), so it is anything up to a space, a symbol or a comment.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/memory.h"
#include "format/bif_scan.h"
#include "format/network.h"

#define SYMBOLS "{}()[],;|"
#define SPACES " \t\f\v\r\n"

#define syntax_error(...)                                                      \
	prm_file_error(ERRCODE_INVALID_TEXT_REPRESENTATION, __VA_ARGS__)

static bool
is_one_of(char c, const char *set)
{
	return c != '\0' && strchr(set, c) != NULL;
}

static bool
starts_comment(const char *p)
{
	return p[0] == '/' && (p[1] == '/' || p[1] == '*');
}

static bool
ends_word(const char *p)
{
	return *p == '\0' || is_one_of(*p, SYMBOLS SPACES "\"") ||
		   starts_comment(p);
}

/* Lines end in LF, CRLF or CR. */
static void
advance(PrmScanner *scanner)
{
	const char *p = scanner->end++;

	if (p[0] == '\n' || (p[0] == '\r' && p[1] != '\n'))
		scanner->line++;
	CHECK_FOR_INTERRUPTS();
}

static void
skip_comment(PrmScanner *scanner)
{
	int line = scanner->line;

	if (scanner->end[1] == '/')
	{
		scanner->end += strcspn(scanner->end, "\r\n");
		return;
	}
	scanner->end += 2;
	while (scanner->end[0] != '*' || scanner->end[1] != '/')
	{
		if (scanner->end[0] == '\0')
			syntax_error(line, "End it with */.", "unterminated comment");
		advance(scanner);
	}
	scanner->end += 2;
}

static void
skip_blanks(PrmScanner *scanner)
{
	for (;;)
	{
		if (is_one_of(*scanner->end, SPACES))
			advance(scanner);
		else if (starts_comment(scanner->end))
			skip_comment(scanner);
		else
			return;
	}
}

/* The closing quote, or else the end of the line. */
static const char *
end_of_quotation(const char *opening)
{
	const char *p = opening + 1;

	while (*p != '\0' && !is_one_of(*p, "\"\r\n"))
		p += p[0] == '\\' && is_one_of(p[1], "\"\\") ? 2 : 1;
	return p;
}

void
prm_scan_next(PrmScanner *scanner)
{
	CHECK_FOR_INTERRUPTS();
	skip_blanks(scanner);
	scanner->start = scanner->end;
	if (*scanner->start == '\0')
		scanner->kind = PRM_TOKEN_END;
	else if (is_one_of(*scanner->start, SYMBOLS))
	{
		scanner->kind = PRM_TOKEN_SYMBOL;
		scanner->end++;
	}
	else if (*scanner->start == '"')
	{
		scanner->kind = PRM_TOKEN_QUOTED;
		scanner->end = end_of_quotation(scanner->start);
		if (*scanner->end++ != '"')
			syntax_error(
				scanner->line,
				"Close it on the same line; \\n stands for a new line.",
				"unterminated quoted name");
	}
	else
	{
		scanner->kind = PRM_TOKEN_WORD;
		while (!ends_word(scanner->end))
			scanner->end++;
	}
}

PrmScanner
prm_scan_begin(const char *text)
{
	PrmScanner scanner = {.end = text, .line = 1};

	prm_scan_next(&scanner);
	return scanner;
}

/* Whether the token is this symbol or keyword. */
bool
prm_scan_at(const PrmScanner *scanner, const char *token)
{
	Size length = scanner->end - scanner->start;

	return length == strlen(token) &&
		   pg_strncasecmp(scanner->start, token, length) == 0;
}

bool
prm_scan_accept(PrmScanner *scanner, const char *token)
{
	if (!prm_scan_at(scanner, token))
		return false;
	prm_scan_next(scanner);
	return true;
}

void
prm_scan_error(const PrmScanner *scanner, const char *expected)
{
	if (scanner->kind == PRM_TOKEN_END)
		syntax_error(scanner->line, "The file may have been cut short.",
					 "expected %s, found the end of the file", expected);
	syntax_error(
		scanner->line,
		"In BIF, a name that contains spaces or any of " SYMBOLS
		" needs double quotes.",
		"expected %s, found \"%s\"", expected,
		prm_excerpt(pnstrdup(scanner->start, scanner->end - scanner->start)));
}

void
prm_scan_expect(PrmScanner *scanner, const char *token)
{
	if (!prm_scan_accept(scanner, token))
		prm_scan_error(scanner, psprintf("\"%s\"", token));
}

/* A backslash that starts none of the escapes is itself. */
static void
unquote(char *out, const char *p, const char *end)
{
	static const char escapes[] = "\"\\nrt";

	while (p < end)
	{
		if (p[0] == '\\' && is_one_of(p[1], escapes))
		{
			*out++ = "\"\\\n\r\t"[strchr(escapes, p[1]) - escapes];
			p += 2;
		}
		else
			*out++ = *p++;
	}
}

char *
prm_scan_name(PrmScanner *scanner, const char *expected)
{
	Size length = scanner->end - scanner->start;
	char *name = prm_array0(char, length + 1);

	if (scanner->kind == PRM_TOKEN_QUOTED)
		unquote(name, scanner->start + 1, scanner->end - 1);
	else if (scanner->kind == PRM_TOKEN_WORD)
		memcpy(name, scanner->start, length);
	else
		prm_scan_error(scanner, expected);
	prm_scan_next(scanner);
	return name;
}

static bool
starts_statement(const char *p)
{
	static const char *const keywords[] = {"property", "type", "table",
										   "default"};

	for (int i = 0; i < lengthof(keywords); i++)
		if (pg_strncasecmp(p, keywords[i], strlen(keywords[i])) == 0 &&
			ends_word(p + strlen(keywords[i])))
			return true;
	return is_one_of(*p, "(}");
}

/*
 * Pass over the property that starts at this token, and return where its text
 * begins.  That is free-form up to a semicolon, which some files forget; the
 * statement on the next line must not be swallowed then.
 */
const char *
prm_scan_property(PrmScanner *scanner)
{
	const char *text = scanner->end + strspn(scanner->end, SPACES "\"");
	const char *unquoted_until = scanner->end;

	while (*scanner->end != ';' && *scanner->end != '\0')
	{
		if (is_one_of(*scanner->end, "\r\n"))
		{
			skip_blanks(scanner);
			if (starts_statement(scanner->end))
				break;
			continue;
		}
		if (*scanner->end == '"' && scanner->end >= unquoted_until)
		{
			unquoted_until = end_of_quotation(scanner->end);
			if (*unquoted_until == '"')
				scanner->end = unquoted_until;
		}
		advance(scanner);
	}
	prm_scan_next(scanner);
	prm_scan_accept(scanner, ";");
	return text;
}
