/*
 * xml_parse.c
 *	  XML text to a tree of elements.
 *
 * The server uses libxml2 too, so none of the library's global hooks is
 * touched: errors come through this parser's own handler.  No handler resolves
 * or stores an entity or a DTD, so nothing can be fetched or expanded.
 *
 * The text is fed in chunks.  Interrupts and memory are checked between them,
 * and the handlers only note a problem, so that no error short of running out
 * of memory unwinds the library's frames.  The parser is only freed after that.
 */
#include "postgres.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/valid.h>

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/memory.h"
#include "format/xml.h"

#define CHUNK_BYTES 16384
#define MAX_DEPTH 100

/* libxml2 takes quadratic time over a DTD, and cannot be interrupted. */
#define MAX_DTD_BYTES 65536
#define MAX_DTD_DEFAULTS 100
#define DTD_HINT "Leave the DTD out; it is not used."

/* SAX gives an attribute as name, prefix, URI, value and end of value. */
#define SAX_ATTRIBUTE_FIELDS 5

typedef struct Parser
{
	xmlParserCtxtPtr context;
	int skipped_lines;
	PrmElement document;
	PrmElement *open;
	int depth;
	bool has_read_dtd;
	int n_defaults;

	/* The first problem, if "problem" is set. */
	const char *problem;
	const char *hint;
	int code;
	int line;
} Parser;

static int
current_line(const Parser *parser)
{
	return parser->skipped_lines + xmlSAX2GetLineNumber(parser->context);
}

static void
note_problem(Parser *parser, int code, const char *problem, const char *hint)
{
	if (parser->problem != NULL)
		return;
	parser->problem = problem;
	parser->hint = hint;
	parser->code = code;
	parser->line = current_line(parser);
}

/* Not from on_error(): the library would go on in a buffer that this frees. */
static void
stop_parser(Parser *parser, int code, const char *problem, const char *hint)
{
	note_problem(parser, code, problem, hint);
	xmlStopParser(parser->context);
}

static void
on_error(void *arg, const xmlError *error)
{
	Parser *parser = arg;
	const char *message = error->message != NULL ? error->message : "";

	if (error->code == XML_ERR_NO_MEMORY)
		note_problem(parser, ERRCODE_OUT_OF_MEMORY, "out of memory",
					 "The XML parser could not allocate what it needs.");
	if (parser->problem != NULL)
		return;

	/* Newer versions only warn of an unknown entity, and leave it out. */
	if (error->level < XML_ERR_ERROR &&
		error->code != XML_WAR_UNDECLARED_ENTITY)
		return;

	/* Older ones call a missing end "extra content". */
	if (parser->depth > 0 && (error->code == XML_ERR_DOCUMENT_END ||
							  error->code == XML_ERR_TAG_NOT_FINISHED))
		message = psprintf("element <%s> is not closed", parser->open->name);
	note_problem(
		parser, ERRCODE_INVALID_XML_DOCUMENT,
		psprintf("invalid XML: %s", pnstrdup(message, strcspn(message, "\n"))),
		"The file may have been cut short, or have a bare < or & in a name.");
}

static void
refuse_entity(Parser *parser)
{
	stop_parser(parser, ERRCODE_FEATURE_NOT_SUPPORTED,
				"XML entity declarations are not supported",
				"Write the entity's text where it is used.");
}

static void
on_entity(void *arg, const xmlChar *name, int type, const xmlChar *public_id,
		  const xmlChar *system_id, xmlChar *content)
{
	refuse_entity(arg);
}

static void
on_unparsed_entity(void *arg, const xmlChar *name, const xmlChar *public_id,
				   const xmlChar *system_id, const xmlChar *notation)
{
	refuse_entity(arg);
}

/* The library applies defaults to every element, in quadratic time. */
static void
on_attribute_declaration(void *arg, const xmlChar *element, const xmlChar *name,
						 int type, int kind, const xmlChar *default_value,
						 xmlEnumerationPtr choices)
{
	Parser *parser = arg;

	xmlFreeEnumeration(choices);
	if (default_value != NULL && ++parser->n_defaults > MAX_DTD_DEFAULTS)
		stop_parser(parser, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
					"DTD has more than " CppAsString2(
						MAX_DTD_DEFAULTS) " default values",
					DTD_HINT);
}

/* The cue to load an external DTD, which comes at the end of every DOCTYPE. */
static void
on_end_of_doctype(void *arg, const xmlChar *name, const xmlChar *public_id,
				  const xmlChar *system_id)
{
	((Parser *) arg)->has_read_dtd = true;
}

/* With entities left unexpanded, the library passes an ampersand as &#38;. */
static char *
attribute_value(const char *start, const char *end)
{
	char *value = pnstrdup(start, end - start);
	char *out = value;

	for (const char *p = value; *p != '\0'; out++)
	{
		int length = strncmp(p, "&#38;", 5) == 0 ? 5 : 1;

		*out = *p;
		p += length;
	}
	*out = '\0';
	return value;
}

static void
on_start(void *arg, const xmlChar *name, const xmlChar *prefix,
		 const xmlChar *uri, int n_namespaces, const xmlChar **namespaces,
		 int n_attributes, int n_defaulted, const xmlChar **attributes)
{
	Parser *parser = arg;
	PrmElement *up = parser->open;
	PrmElement *element = palloc0(sizeof(PrmElement));
	const char **fields = (const char **) attributes;

	element->name = pstrdup((const char *) name);
	element->line = current_line(parser);
	element->n_attributes = n_attributes - n_defaulted;
	element->attributes = palloc(2 * element->n_attributes * sizeof(char *));
	for (int i = 0; i < element->n_attributes; i++)
	{
		element->attributes[2 * i] =
			fields[1] != NULL ? psprintf("%s:%s", fields[1], fields[0])
							  : pstrdup(fields[0]);
		element->attributes[2 * i + 1] = attribute_value(fields[3], fields[4]);
		fields += SAX_ATTRIBUTE_FIELDS;
	}

	element->up = up;
	if (up->last_child != NULL)
		up->last_child->next = element;
	else
		up->first_child = element;
	up->last_child = element;
	parser->open = element;

	if (++parser->depth > MAX_DEPTH)
		note_problem(parser, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
					 "XML elements are nested more than " CppAsString2(
						 MAX_DEPTH) " deep",
					 "A network needs fewer than ten levels.");
}

static void
on_end(void *arg, const xmlChar *name, const xmlChar *prefix,
	   const xmlChar *uri)
{
	Parser *parser = arg;

	parser->open = parser->open->up;
	parser->depth--;
}

static void
on_text(void *arg, const xmlChar *text, int length)
{
	PrmElement *element = ((Parser *) arg)->open;

	/* Most texts are short, and initStringInfo() would take a kilobyte. */
	if (element->text == NULL)
	{
		element->text = palloc0(sizeof(StringInfoData));
		element->text->maxlen = length + 1;
		element->text->data = palloc(element->text->maxlen);
	}
	appendBinaryStringInfo(element->text, (const char *) text, length);
}

/* "doctype" is where that starts in the text, or NULL. */
static void
feed(Parser *parser, const char *text, const char *doctype)
{
	Size size = strlen(text);
	Size dtd_limit = doctype != NULL ? doctype - text + MAX_DTD_BYTES : size;
	Size done = 0;

	while (done < size && parser->problem == NULL)
	{
		Size end = Min(done + CHUNK_BYTES, size);

		/* Stop at the last byte that the DTD may have, to see if it ended. */
		if (done < dtd_limit)
			end = Min(end, dtd_limit);

		CHECK_FOR_INTERRUPTS();
		prm_memory_require(CHUNK_BYTES);
		if (xmlParseChunk(parser->context, text + done, (int) (end - done),
						  end == size) != 0)
			note_problem(parser, ERRCODE_INVALID_XML_DOCUMENT, "invalid XML",
						 "The file may be damaged.");
		done = end;

		if (done == dtd_limit && done < size && !parser->has_read_dtd)
			note_problem(
				parser, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
				"DTD is longer than " CppAsString2(MAX_DTD_BYTES) " bytes",
				DTD_HINT);
	}
}

static void
run_parser(Parser *parser, const char *text, const char *doctype)
{
	xmlSAXHandler handlers = {
		.initialized = XML_SAX2_MAGIC,
		.serror = (xmlStructuredErrorFunc) on_error, /* const since 2.12 */
		.externalSubset = on_end_of_doctype,
		.attributeDecl = on_attribute_declaration,
		.entityDecl = on_entity,
		.unparsedEntityDecl = on_unparsed_entity,
		.startElementNs = on_start,
		.endElementNs = on_end,
		.characters = on_text,
		.ignorableWhitespace = on_text,
		.cdataBlock = on_text,
	};

	xmlInitParser();
	parser->context = xmlCreatePushParserCtxt(&handlers, parser, NULL, 0, NULL);
	if (parser->context == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY),
				errmsg("could not allocate XML parser"));

	PG_TRY();
	{
		/* The text is decoded already, whatever its declaration says. */
		xmlCtxtUseOptions(parser->context,
						  XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
		feed(parser, text, doctype);
	}
	PG_FINALLY();
	{
		/* The library makes a document of its own on meeting an entity. */
		xmlFreeDoc(parser->context->myDoc);
		xmlFreeParserCtxt(parser->context);
	}
	PG_END_TRY();
}

/* The root element. */
PrmElement *
prm_parse_xml(const char *text)
{
	Parser *parser = prm_array0(Parser, 1);
	const char *doctype;

	text = pg_server_to_any(text, (int) strlen(text), PG_UTF8);
	doctype = prm_xml_check_markup(text);

	/* XML allows nothing before its declaration, but SQL literals have it. */
	for (Size n = strspn(text, PRM_XML_SPACES); n > 0; n--)
		parser->skipped_lines += *text++ == '\n';

	parser->open = &parser->document;
	run_parser(parser, text, doctype);
	if (parser->problem != NULL)
	{
		/* The library may cut a message within a character. */
		int length = pg_encoding_verifymbstr(PG_UTF8, parser->problem,
											 (int) strlen(parser->problem));

		prm_report_file_error(
			parser->code, parser->line, parser->hint,
			pg_any_to_server(pnstrdup(parser->problem, length), length,
							 PG_UTF8));
	}
	if (parser->document.first_child == NULL)
		prm_file_error(ERRCODE_INVALID_XML_DOCUMENT, 1,
					   "The file may have been cut short.",
					   "XML document has no elements");
	return parser->document.first_child;
}
