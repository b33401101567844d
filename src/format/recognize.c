/*
 * recognize.c
 *	  A model from text in any format that can be imported.
 */
#include "postgres.h"

#include "base/memory.h"
#include "format/decode.h"
#include "format/files.h"
#include "format/format.h"
#include "format/pgmx.h"

#define FORMATS_HINT                                                           \
	"prm_import() reads model documents in JSON, BIF, XMLBIF 0.3 and ProbModelXML; it takes a file's contents, not its name."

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

PrmModel *
prm_read_file(const bytea *file)
{
	return prm_read_text(prm_decode_file(file));
}
