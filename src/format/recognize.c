/*
 * recognize.c
 *	  A model from text in any format that can be imported.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/compat.h"
#include "base/memory.h"
#include "format/files.h"
#include "format/format.h"
#include "format/pgmx.h"

#define FORMATS_HINT                                                           \
	"prm_import() reads model documents in JSON, BIF, XMLBIF 0.3 and ProbModelXML; it takes a file's contents, not its name."

#define MAX_DECLARATION_BYTES 200

void
prm_check_document_size(Size bytes)
{
	if (bytes > PRM_MAX_DOCUMENT_BYTES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("document is larger than %d MB",
					   PRM_MAX_DOCUMENT_BYTES / (1024 * 1024)),
				errhint("Use a smaller model."));
	prm_memory_require((double) bytes);
}

static PrmModel *
read_xml(const char *text)
{
	const PrmElement *root = prm_parse_xml(text);

	if (strcmp(root->name, "BIF") == 0)
		return prm_network_to_model(prm_read_xmlbif(root));
	if (strcmp(root->name, "ProbModelXML") != 0)
		prm_file_unsupported(
			root->line, FORMATS_HINT,
			"XML with the root element <%s> is not a known format",
			prm_xml_name(root));
	return prm_read_pgmx(root);
}

PrmModel *
prm_read_text(const char *text)
{
	const char *start;

	text = prm_skip_byte_order_mark(text);
	start = text + strspn(text, PRM_XML_SPACES);

	/* Those files predate XML 1.0, and would only give a syntax error. */
	if (strncmp(start, "<?XML", 5) == 0 && strstr(start, "<BIF>") != NULL)
		prm_refuse_old_xmlbif(1);
	if (*start == '<')
		return read_xml(text);
	if (*start == '{' || *start == '[')
		return prm_read_document(prm_parse_json(text));
	if (!prm_looks_like_bif(text))
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				*start == '\0' ? errmsg("document is empty")
							   : errmsg("document is not in a known format"),
				errhint(FORMATS_HINT));
	return prm_network_to_model(prm_read_bif(text));
}

/* The encoding that an XML declaration names, or NULL. */
static char *
declared_encoding(const char *bytes, int length)
{
	char *head = pnstrdup(bytes, Min(length, MAX_DECLARATION_BYTES));
	char *name;

	head += strspn(head, PRM_XML_SPACES);
	head[strcspn(head, ">")] = '\0';
	name = strstr(head, "encoding");
	if (strncmp(head, "<?xml", 5) != 0 || name == NULL)
		return NULL;
	name += strlen("encoding");
	name += strspn(name, PRM_XML_SPACES "=\"'");
	name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
					  "0123456789._-")] = '\0';
	return name;
}

static int
line_at(const char *bytes, int offset)
{
	int line = 1;

	for (int i = 0; i < offset; i++)
		line += bytes[i] == '\n';
	return line;
}

/*
 * Text that is not UTF-8 is about to be taken for Latin-1.  Say so, and refuse
 * a mixture of the two, whose UTF-8 parts would be garbled.
 */
static void
check_guess(const char *bytes, int length)
{
	int line = line_at(bytes, pg_encoding_verifymbstr(PG_UTF8, bytes, length));

	for (int i = 0; i < length; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (IS_HIGHBIT_SET(bytes[i]) &&
			pg_encoding_verifymbchar(PG_UTF8, bytes + i, length - i) > 0)
			prm_file_error(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE, line,
						   "Save the whole file as UTF-8.",
						   "text is not UTF-8 here, but is at line %d",
						   line_at(bytes, i));
	}
	ereport(NOTICE,
			errmsg("line %d is not UTF-8, so the document is read as Latin-1",
				   line),
			errhint("If it is in another encoding, save it as UTF-8."));
}

/*
 * Editors convert a file without changing its declaration, so bytes that are
 * Unicode are taken as such.  Otherwise a declaration tells the code page.
 */
static char *
decode(const bytea *file)
{
	const char *bytes = VARDATA_ANY(file);
	int length = VARSIZE_ANY_EXHDR(file);
	const char *name = declared_encoding(bytes, length);
	int encoding;

	/* Of text files, only those in UTF-16 have zero bytes. */
	if (memchr(bytes, '\0', length) != NULL ||
		pg_verify_mbstr(PG_UTF8, bytes, length, true))
		return prm_decode_file(file);
	if (name == NULL || pg_strncasecmp(name, "UTF", 3) == 0)
	{
		check_guess(bytes, length);
		return prm_decode_file(file);
	}

	encoding = pg_char_to_encoding(name);
	if (encoding == PG_LATIN1)
		return prm_decode_file(file);
	if (encoding < 0 || encoding == PG_SQL_ASCII)
		prm_file_unsupported(
			1, "Save the file as UTF-8.",
			"text is not ASCII, and encoding \"%s\" cannot be converted", name);

	prm_memory_require((1.0 + MAX_CONVERSION_GROWTH) * length);
	pg_verify_mbstr(encoding, bytes, length, false);
	return pg_any_to_server(pnstrdup(bytes, length), length, encoding);
}

PrmModel *
prm_read_file(const bytea *file)
{
	return prm_read_text(decode(file));
}
