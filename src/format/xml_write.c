/*
 * xml_write.c
 *	  Indented XML, through libxml2's writer.
 */
#include "postgres.h"

#include <libxml/parser.h>
#include <libxml/xmlwriter.h>

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/json.h"

#include "base/memory.h"
#include "format/xml.h"

struct PrmXmlWriter
{
	xmlBufferPtr buffer;
	xmlTextWriterPtr library;
	MemoryContextCallback cleanup;
	StringInfoData out; /* in UTF-8 */
	int depth;
};

static void
free_writer(void *arg)
{
	PrmXmlWriter *writer = arg;

	if (writer->library != NULL)
		xmlFreeTextWriter(writer->library);
	if (writer->buffer != NULL)
		xmlBufferFree(writer->buffer);
}

/*
 * Check a call's result, and move its output to where memory is counted.  When
 * an allocation fails, some calls leave their text out and still succeed; only
 * the library's last error tells.
 */
static void
collect(PrmXmlWriter *writer, int status)
{
	if (status < 0 || xmlTextWriterFlush(writer->library) < 0 ||
		xmlGetLastError() != NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
				errdetail("Failed while writing XML."));
	appendBinaryStringInfo(&writer->out,
						   (const char *) xmlBufferContent(writer->buffer),
						   xmlBufferLength(writer->buffer));
	xmlBufferEmpty(writer->buffer);
	CHECK_FOR_INTERRUPTS();
	prm_memory_require(0);
}

/* The library would write what no parser accepts. */
static const xmlChar *
xml_characters(const char *text)
{
	const char *utf8 = pg_server_to_any(text, (int) strlen(text), PG_UTF8);

	for (const char *p = utf8; *p != '\0'; p++)
	{
		StringInfo quoted;

		CHECK_FOR_INTERRUPTS();
		if (((unsigned char) *p >= ' ' || strchr(PRM_XML_SPACES, *p) != NULL) &&
			strncmp(p, "\xEF\xBF\xBE", 3) != 0 &&
			strncmp(p, "\xEF\xBF\xBF", 3) != 0)
			continue;
		quoted = makeStringInfo();
		escape_json(quoted, prm_excerpt(text));
		ereport(ERROR, errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
				errmsg("%s has a character that XML cannot hold", quoted->data),
				errhint("Export the model as \"json\" or \"bif\"."));
	}
	return (const xmlChar *) utf8;
}

/* The writer lasts as long as the current memory context. */
PrmXmlWriter *
prm_xml_begin(void)
{
	PrmXmlWriter *writer = prm_array0(PrmXmlWriter, 1);

	initStringInfo(&writer->out);
	writer->cleanup = (MemoryContextCallback){free_writer, writer};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &writer->cleanup);

	xmlInitParser();
	xmlResetLastError();
	writer->buffer = xmlBufferCreate();
	if (writer->buffer != NULL)
		writer->library = xmlNewTextWriterMemory(writer->buffer, 0);
	collect(writer, xmlTextWriterSetIndent(writer->library, 1));
	collect(writer,
			xmlTextWriterStartDocument(writer->library, NULL, "UTF-8", NULL));
	return writer;
}

void
prm_xml_open(PrmXmlWriter *writer, const char *name)
{
	collect(writer, xmlTextWriterStartElement(writer->library, BAD_CAST name));
	writer->depth++;
}

/* Give the element that was just opened an attribute. */
void
prm_xml_set(PrmXmlWriter *writer, const char *name, const char *value)
{
	collect(writer, xmlTextWriterWriteAttribute(writer->library, BAD_CAST name,
												xml_characters(value)));
}

void
prm_xml_close(PrmXmlWriter *writer)
{
	collect(writer, xmlTextWriterEndElement(writer->library));
	writer->depth--;
}

/* An element of text alone.  Readers trim it, unless told not to. */
void
prm_xml_leaf(PrmXmlWriter *writer, const char *name, const char *text)
{
	Size length = strlen(text);

	prm_memory_require(3.0 * length);
	prm_xml_open(writer, name);
	if (length > 0 && (strchr(PRM_XML_SPACES, text[0]) != NULL ||
					   strchr(PRM_XML_SPACES, text[length - 1]) != NULL))
		prm_xml_set(writer, "xml:space", "preserve");
	collect(writer,
			xmlTextWriterWriteString(writer->library, xml_characters(text)));
	prm_xml_close(writer);
}

/* Close what is open, and return the document. */
char *
prm_xml_end(PrmXmlWriter *writer)
{
	/* One by one, which fails if the library had no memory to note one. */
	while (writer->depth > 0)
		prm_xml_close(writer);
	collect(writer, xmlTextWriterEndDocument(writer->library));
	return pg_any_to_server(writer->out.data, writer->out.len, PG_UTF8);
}
