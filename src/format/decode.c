/*
 * decode.c
 *	  A file's bytes as text in the database's encoding.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/compat.h"
#include "base/memory.h"
#include "format/format.h"

#define UTF8_MARK "\xEF\xBB\xBF"
#define UTF8_MARK_LENGTH 3
#define BYTE_ORDER_MARK 0xFEFF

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

static char *
to_server(const char *bytes, int length, int encoding)
{
	const char *zero = memchr(bytes, '\0', length);

	if (zero != NULL)
		invalid_file(pg_encoding_to_char(encoding), (int) (zero - bytes));
	return pg_any_to_server(pnstrdup(bytes, length), length, encoding);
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
	for (int i = utf16_unit(bytes, big_endian) == BYTE_ORDER_MARK ? 2 : 0;
		 i < length; i += 2)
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

/*
 * Every format starts with an ASCII character, which gives UTF-16 away even
 * without a byte-order mark.  What is not UTF-8 is taken for Latin-1, in the
 * superset that Windows saves it as.
 */
char *
prm_decode_file(const bytea *file)
{
	const char *bytes = VARDATA_ANY(file);
	const uint8 *octets = (const uint8 *) bytes;
	int length = VARSIZE_ANY_EXHDR(file);

	prm_memory_require(4.0 * length);
	if (length >= 2 && (utf16_unit(octets, true) == BYTE_ORDER_MARK ||
						(bytes[0] == 0 && bytes[1] != 0)))
		return decode_utf16(octets, length, true);
	if (length >= 2 && (utf16_unit(octets, false) == BYTE_ORDER_MARK ||
						(bytes[0] != 0 && bytes[1] == 0)))
		return decode_utf16(octets, length, false);
	if (length >= UTF8_MARK_LENGTH &&
		memcmp(bytes, UTF8_MARK, UTF8_MARK_LENGTH) == 0)
		return to_server(bytes + UTF8_MARK_LENGTH, length - UTF8_MARK_LENGTH,
						 PG_UTF8);
	return to_server(
		bytes, length,
		pg_verify_mbstr(PG_UTF8, bytes, length, true) ? PG_UTF8 : PG_WIN1252);
}

/* A file that reached the server as text may still have its mark. */
const char *
prm_skip_byte_order_mark(const char *text)
{
	return strncmp(text, UTF8_MARK, UTF8_MARK_LENGTH) == 0
			   ? text + UTF8_MARK_LENGTH
			   : text;
}
