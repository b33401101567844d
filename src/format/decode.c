/*
 * decode.c
 *	  A file's bytes as text in the database's encoding.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/compat.h"
#include "base/memory.h"
#include "format/decode.h"
#include "format/xml.h"

#define UTF8_MARK "\xEF\xBB\xBF"
#define UTF8_MARK_LENGTH 3
#define BYTE_ORDER_MARK 0xFEFF
#define MAX_DECLARATION_BYTES 200

static void invalid_file(const char *encoding, int offset)
	pg_attribute_noreturn();

static void
invalid_file(const char *encoding, int offset)
{
	ereport(ERROR, errcode(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE),
			errmsg("document is not valid %s text at byte %d", encoding,
				   offset + 1),
			errhint("Save it as UTF-8, and not compressed."));
}

/* By way of UTF-8: most other pairs of encodings have no conversion. */
static char *
to_server(const char *bytes, int length, int encoding)
{
	const char *utf8 = (const char *) pg_do_encoding_conversion(
		(unsigned char *) pnstrdup(bytes, length), length, encoding, PG_UTF8);

	utf8 = prm_skip_byte_order_mark(utf8);
	return pg_any_to_server(utf8, (int) strlen(utf8), PG_UTF8);
}

static pg_wchar
utf16_unit(const uint8 *bytes, bool big_endian)
{
	return bytes[!big_endian] << 8 | bytes[big_endian];
}

/* The server has no conversion from UTF-16. */
static char *
decode_utf16(const uint8 *bytes, int length, bool big_endian)
{
	unsigned char *utf8 = prm_array(unsigned char, 2 * (Size) length);
	int n = 0;

	if (length % 2 != 0)
		invalid_file("UTF-16", length - 1);
	for (int i = 0; i < length; i += 2)
	{
		pg_wchar code = utf16_unit(bytes + i, big_endian);
		pg_wchar next =
			i + 2 < length ? utf16_unit(bytes + i + 2, big_endian) : 0;

		CHECK_FOR_INTERRUPTS();
		if (is_utf16_surrogate_first(code) && is_utf16_surrogate_second(next))
		{
			code = surrogate_pair_to_codepoint(code, next);
			i += 2;
		}
		else if (code == 0 || is_utf16_surrogate_first(code) ||
				 is_utf16_surrogate_second(code))
			invalid_file("UTF-16", i);
		n += pg_utf_mblen(unicode_to_utf8(code, utf8 + n));
	}
	return to_server((const char *) utf8, n, PG_UTF8);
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

/*
 * Text that is not UTF-8 is about to be taken for Latin-1.  Say so, and refuse
 * a mixture of the two, whose UTF-8 parts would be garbled.
 */
static void
check_guess(const char *bytes, int length)
{
	int line = prm_line_at(
		bytes, bytes + pg_encoding_verifymbstr(PG_UTF8, bytes, length));

	for (int i = 0; i < length; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (IS_HIGHBIT_SET(bytes[i]) &&
			pg_encoding_verifymbchar(PG_UTF8, bytes + i, length - i) > 0)
			prm_file_error(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE, line,
						   "Save the whole file as UTF-8.",
						   "text is not UTF-8 here, but is at line %d",
						   prm_line_at(bytes, bytes + i));
	}
	ereport(NOTICE,
			errmsg("line %d is not UTF-8, so the document is read as Latin-1",
				   line),
			errhint("If it is in another encoding, save it as UTF-8."));
}

/* Of a file that is not Unicode. */
static int
code_page(const char *bytes, int length)
{
	const char *name = declared_encoding(bytes, length);
	int encoding = PG_LATIN1;

	if (name == NULL || pg_strncasecmp(name, "UTF", 3) == 0)
		check_guess(bytes, length);
	else
		encoding = pg_char_to_encoding(name);
	if (encoding < 0 || encoding == PG_SQL_ASCII)
		prm_file_unsupported(
			1, "Save the file as UTF-8.",
			"text is not ASCII, and encoding \"%s\" cannot be converted", name);

	/* What Windows saves as Latin-1 is this superset. */
	return encoding == PG_LATIN1 ? PG_WIN1252 : encoding;
}

/*
 * Editors convert a file without changing its XML declaration, so bytes that
 * are Unicode are taken as such.  Every format starts with an ASCII character,
 * which gives UTF-16 away even without a byte-order mark.
 */
char *
prm_decode_file(const bytea *file)
{
	const char *bytes = VARDATA_ANY(file);
	const uint8 *octets = (const uint8 *) bytes;
	int length = VARSIZE_ANY_EXHDR(file);
	const char *zero = memchr(bytes, '\0', length);

	prm_memory_require((double) MAX_CONVERSION_GROWTH * length);
	if (length >= 2 && (utf16_unit(octets, true) == BYTE_ORDER_MARK ||
						(bytes[0] == 0 && bytes[1] != 0)))
		return decode_utf16(octets, length, true);
	if (length >= 2 && (utf16_unit(octets, false) == BYTE_ORDER_MARK ||
						(bytes[0] != 0 && bytes[1] == 0)))
		return decode_utf16(octets, length, false);
	if (zero != NULL)
		invalid_file("UTF-8", (int) (zero - bytes));
	return to_server(bytes, length,
					 pg_verify_mbstr(PG_UTF8, bytes, length, true)
						 ? PG_UTF8
						 : code_page(bytes, length));
}

/* A file that reached the server as text may still have its mark. */
const char *
prm_skip_byte_order_mark(const char *text)
{
	return strncmp(text, UTF8_MARK, UTF8_MARK_LENGTH) == 0
			   ? text + UTF8_MARK_LENGTH
			   : text;
}

int
prm_line_at(const char *text, const char *place)
{
	int line = 1;

	while (text < place)
		line += *text++ == '\n';
	return line;
}
