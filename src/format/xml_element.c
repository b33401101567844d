/*
 * xml_element.c
 *	  Taking names, text and numbers from XML elements.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/keyword.h"
#include "format/xml.h"

#define FORMAT_HINT                                                            \
	"The formats read are XMLBIF 0.3 and ProbModelXML 0.2.0 and 1.0.0."

static const char *
from_utf8(const char *text)
{
	return pg_any_to_server(text, (int) strlen(text), PG_UTF8);
}

/* For messages. */
const char *
prm_xml_name(const PrmElement *element)
{
	return prm_excerpt(from_utf8(element->name));
}

static const PrmElement *
find_sibling(const PrmElement *element, const char *name)
{
	CHECK_FOR_INTERRUPTS();
	while (element != NULL && strcmp(element->name, name) != 0)
		element = element->next;
	return element;
}

const PrmElement *
prm_xml_first(const PrmElement *parent, const char *name)
{
	return parent != NULL ? find_sibling(parent->first_child, name) : NULL;
}

/* The next sibling of the same name. */
const PrmElement *
prm_xml_next(const PrmElement *element)
{
	return find_sibling(element->next, element->name);
}

const PrmElement *
prm_xml_optional_child(const PrmElement *parent, const char *name)
{
	const PrmElement *child = prm_xml_first(parent, name);

	if (child != NULL && prm_xml_next(child) != NULL)
		prm_file_invalid(prm_xml_next(child)->line, "Keep one of them.",
						 "<%s> has more than one <%s>", prm_xml_name(parent),
						 name);
	return child;
}

const PrmElement *
prm_xml_child(const PrmElement *parent, const char *name)
{
	const PrmElement *child = prm_xml_optional_child(parent, name);

	if (child == NULL)
		prm_file_invalid(parent->line, FORMAT_HINT, "<%s> has no <%s>",
						 prm_xml_name(parent), name);
	return child;
}

/* An element that is not known might change the meaning of the others. */
void
prm_xml_check_children(const PrmElement *parent, const char *const *names)
{
	for (const PrmElement *child = parent != NULL ? parent->first_child : NULL;
		 child != NULL; child = child->next)
		if (prm_keyword_find(names, child->name) < 0)
			prm_file_unsupported(child->line, FORMAT_HINT,
								 "unexpected element <%s> in <%s>",
								 prm_xml_name(child), prm_xml_name(parent));
}

const char *
prm_xml_attribute(const PrmElement *element, const char *name,
				  const char *fallback)
{
	for (int i = 0; i < element->n_attributes; i++)
		if (strcmp(element->attributes[2 * i], name) == 0)
			return from_utf8(element->attributes[2 * i + 1]);
	return fallback;
}

const char *
prm_xml_required_attribute(const PrmElement *element, const char *name)
{
	const char *value = prm_xml_attribute(element, name, NULL);

	if (value == NULL)
		prm_file_invalid(element->line, FORMAT_HINT,
						 "<%s> has no attribute \"%s\"", prm_xml_name(element),
						 name);
	return value;
}

static const char *
whole_text(const PrmElement *element)
{
	static const char *const no_children[] = {NULL};

	prm_xml_check_children(element, no_children);
	return element->text != NULL ? from_utf8(element->text->data) : "";
}

/* Without the white space around it, unless xml:space says to keep that. */
const char *
prm_xml_text(const PrmElement *element)
{
	const char *text = whole_text(element);
	Size length;

	if (strcmp(prm_xml_attribute(element, "xml:space", ""), "preserve") == 0)
		return text;
	text += strspn(text, PRM_XML_SPACES);
	length = strlen(text);
	while (length > 0 && strchr(PRM_XML_SPACES, text[length - 1]) != NULL)
		length--;
	return pnstrdup(text, length);
}

/* Read exactly n_values numbers, which belong to the variable's table. */
void
prm_xml_probabilities(const PrmElement *element, const PrmVariable *variable,
					  double *values, int n_values)
{
	const char *p = whole_text(element);
	int line = element->line;
	int n = 0;

	while (*p != '\0')
	{
		int length = (int) strcspn(p, PRM_XML_SPACES);
		double value;

		CHECK_FOR_INTERRUPTS();
		if (length == 0)
		{
			line += *p++ == '\n';
			continue;
		}
		value = prm_parse_probability(p, length, line);
		if (n < n_values)
			values[n] = value;
		n++;
		p += length;
	}
	prm_check_count(variable, n_values, n, element->line);
}
