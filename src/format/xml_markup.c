/*
 * xml_markup.c
 *	  Limits on XML that have to hold before libxml2 sees it.
 *
 * This follows XML's syntax only as far as the text is well-formed, which is as
 * far as the library reads.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "format/decode.h"
#include "format/xml.h"

/* The library takes quadratic time over them, and cannot be interrupted. */
#define MAX_ATTRIBUTES 1000

/*
 * The library gives up near XML_MAX_LOOKUP_LIMIT, 10,000,000 bytes, at a point
 * and with a message that depend on its version.
 */
#define MAX_MARKUP_BYTES 9900000

/* Past the next such string, or else at the end of the text. */
static const char *
skip_past(const char *p, const char *closing)
{
	const char *found = strstr(p, closing);

	return found != NULL ? found + strlen(closing) : p + strlen(p);
}

/* A DOCTYPE is taken to end at the first declaration within it. */
static const char *
skip_tag(const char *p, int *n_attributes)
{
	for (p++;;)
	{
		CHECK_FOR_INTERRUPTS();
		p += strcspn(p, "<>=\"'");
		if (*p == '=')
		{
			++*n_attributes;
			p++;
		}
		else if (*p == '"' || *p == '\'')
			p = skip_past(p + 1, *p == '"' ? "\"" : "'");
		else
			return *p == '>' ? p + 1 : p;
	}
}

static bool
starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static const char *
skip_markup(const char *p, int *n_attributes)
{
	CHECK_FOR_INTERRUPTS();
	if (starts_with(p, "<!--"))
		return skip_past(p + strlen("<!--"), "-->");
	if (starts_with(p, "<![CDATA["))
		return skip_past(p, "]]>");
	if (starts_with(p, "<?"))
		return skip_past(p, "?>");
	return skip_tag(p, n_attributes);
}

/* Returns where the DOCTYPE starts, or NULL. */
const char *
prm_xml_check_markup(const char *text)
{
	const char *doctype = NULL;
	const char *end;

	for (const char *p = strchr(text, '<'); p != NULL; p = strchr(end, '<'))
	{
		int n_attributes = 0;

		end = skip_markup(p, &n_attributes);
		if (n_attributes > MAX_ATTRIBUTES)
			prm_file_too_large(
				prm_line_at(text, p), "A network's elements need only a few.",
				"XML element has more than %d attributes", MAX_ATTRIBUTES);
		if (end - p > MAX_MARKUP_BYTES)
			prm_file_too_large(
				prm_line_at(text, p),
				"Check that it is closed. JSON and BIF have no such limit.",
				"XML tag, comment or CDATA section is longer than %d bytes",
				MAX_MARKUP_BYTES);
		if (doctype == NULL && starts_with(p, "<!DOCTYPE"))
			doctype = p;
	}
	return doctype;
}
