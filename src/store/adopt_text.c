/*
 * adopt_text.c
 *	  Readable values for a column, from its name and its type.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "store/adopt.h"

/* The longest code that is tried, unless a check names a length. */
#define MAX_CODE_LENGTH 16
#define USUAL_CODE_LENGTH 6

/*
 * The first entry that is part of a column's name applies; the last always
 * does.
 */
static const char *const words_by_name[][2] = {
	{"first",
	 "Ada,Bruno,Chen,Dalia,Emeka,Freya,Goran,Hana,Ivan,Jun,Kiran,Lucia"},
	{"last",
	 "Adler,Brandt,Costa,Diallo,Eriksen,Fujita,Garcia,Haddad,Ito,Jovic,Kaya,Lund"},
	{"city",
	 "Accra,Bergen,Cusco,Dublin,Essen,Fez,Genoa,Hanoi,Izmir,Jaipur,Kyoto,Lyon"},
	{"country",
	 "Austria,Brazil,Canada,Denmark,Egypt,France,Ghana,Hungary,India,Japan,Kenya,Latvia"},
	{"region", "North,South,East,West,Central,Coast,Highlands,Islands"},
	{"address",
	 "1 Mill Lane,2 Quay Road,3 Park Row,4 Hill Street,5 Elm Walk,6 Bridge End,7 Kiln Yard,8 Dock Way"},
	{"status", "new,open,active,paused,closed,failed"},
	{"color", "red,green,blue,yellow,orange,violet,white,dark grey"},
	{"",
	 "Amber Ridge,Blue Harbor,Cedar Grove,Delta Point,Early Light,Fern Valley,Granite Peak,Hidden Cove,Iron Bridge,Juniper Hill,Kite Meadow,Long River"},
};

static const char *const patterns_by_name[][2] = {
	{"mail", "user%n@example.com"}, {"url", "https://example.com/%n"},
	{"phone", "555-%d%d%d%d%d%d"},	{"fax", "555-%d%d%d%d%d%d"},
	{"postal", "%d%d%d%d%d"},		{"zip", "%d%d%d%d%d"},
};

static const struct
{
	Oid type;
	const char *pattern;
} patterns_by_type[] = {
	{UUIDOID,
	 "%x%x%x%x%x%x%x%x-%x%x%x%x-4%d%d%d-8%d%d%d-%d%d%d%d%d%d%d%d%d%d%d%d"},
	{JSONOID, "{\"item\": %n}"},
	{JSONBOID, "{\"item\": %n}"},
	{BYTEAOID, "\\x%x%x%x%x%d%d%d%d%d%d%d%d%d%d%d%d%d%d%d%d"},
	{XMLOID, "<item number=\"%n\"/>"},
	{INETOID, "fd00::%d%d%d%d:%d%d%d%d:%d%d%d%d:%d%d%d%d"},
	{CIDROID, "fd00:%d%d%d%d:%d%d%d%d:%d%d%d%d::/64"},
	{MACADDROID, "02:%d%d:%d%d:%d%d:%d%d:%d%d"},
	{CHAROID, "%A"},
};

/*
 * For a type that nothing is known of, when NULL and its default will not do.
 */
static const char *const last_resorts[] = {
	"%n",		  "item%n", "[%n,%n]", "(%n,%n)", "((0,0),(%n,%n))",
	"<(0,0),%n>", "%n/0",	"empty",   "{}",	  "",
};

static bool
is_string(Oid type)
{
	return TypeCategory(type) == TYPCATEGORY_STRING;
}

static int
length_limit(const PrmDraftColumn *column)
{
	bool limited =
		(column->base_type == VARCHAROID || column->base_type == BPCHAROID) &&
		column->base_typmod >= VARHDRSZ;

	return limited ? column->base_typmod - VARHDRSZ : PG_INT32_MAX;
}

static const char *
pattern_for_name(const char *name)
{
	for (Size i = 0; i < lengthof(patterns_by_name); i++)
		if (strcasestr(name, patterns_by_name[i][0]) != NULL)
			return patterns_by_name[i][1];
	return NULL;
}

/* Words cut to the column's length; none where a pattern would read better. */
List *
prm_words_for(const PrmDraftColumn *column)
{
	List *words = NIL;
	Size entry = 0;

	if (!is_string(column->base_type) || pattern_for_name(column->name) != NULL)
		return NIL;
	while (strcasestr(column->name, words_by_name[entry][0]) == NULL)
		entry++;

	for (const char *word = words_by_name[entry][1]; *word != '\0';
		 word += *word == ',')
	{
		int length = (int) strcspn(word, ",");
		int kept = Min(length, length_limit(column));

		words = lappend(words, pnstrdup(word, kept - (word[kept - 1] == ' ')));
		word += length;
	}
	return words;
}

static List *
add_codes(List *patterns, long length)
{
	static const char *const places[] = {"%A", "%d", "%a"};

	for (Size p = 0; length > 0 && length <= 256 && p < lengthof(places); p++)
	{
		StringInfo code = makeStringInfo();

		for (int i = 0; i < length; i++)
			appendStringInfoString(code, places[p]);
		patterns = lappend(patterns, code->data);
	}
	return patterns;
}

static List *
string_patterns(const PrmDraftColumn *column)
{
	const char *named = pattern_for_name(column->name);
	List *patterns = NIL;
	ListCell *cell;

	if (named == NULL && strchr(column->name, '%') == NULL)
		named = psprintf("%s-%%n", column->name);
	if (named != NULL)
		patterns = lappend(patterns, unconstify(char *, named));

	foreach (cell, column->hints)
	{
		const PrmHint *hint = lfirst(cell);
		char *matching =
			hint->is_string ? prm_pattern_matching(hint->text) : NULL;

		patterns =
			matching != NULL
				? lappend(patterns, matching)
				: add_codes(patterns,
							hint->is_string ? 0 : strtol(hint->text, NULL, 10));
	}
	patterns =
		add_codes(patterns, Min(length_limit(column), USUAL_CODE_LENGTH));
	for (int length = Min(length_limit(column), MAX_CODE_LENGTH); length > 0;
		 length--)
		patterns = add_codes(patterns, length);
	return lappend(patterns, unconstify(char *, patterns_by_name[0][1]));
}

static const char *
pattern_for_type(Oid type)
{
	for (Size i = 0; i < lengthof(patterns_by_type); i++)
		if (patterns_by_type[i].type == type)
			return patterns_by_type[i].pattern;
	return NULL;
}

static char *
array_of(const char *element)
{
	StringInfo array = makeStringInfo();

	appendStringInfoString(array, "{\"");
	for (; *element != '\0'; element++)
		appendStringInfo(array, "%s%c",
						 *element == '"' || *element == '\\' ? "\\" : "",
						 *element);
	appendStringInfoString(array, "\"}");
	return array->data;
}

/* Patterns to try, the most readable first. */
List *
prm_patterns_for(const PrmDraftColumn *column, bool *known_type)
{
	Oid element = get_element_type(column->base_type);
	const char *own = pattern_for_type(column->base_type);
	List *patterns = NIL;

	*known_type = true;
	if (is_string(column->base_type))
		return string_patterns(column);
	if (own != NULL)
		return list_make3(unconstify(char *, own), "[%n]", "{}");
	if (OidIsValid(element))
	{
		own = pattern_for_type(getBaseType(element));
		return list_make5(array_of(own != NULL ? own : "tag%n"), "{%n}", "{%A}",
						  "{20%d%d-01-01}", "{}");
	}

	*known_type = false;
	for (Size i = 0; i < lengthof(last_resorts); i++)
		patterns = lappend(patterns, unconstify(char *, last_resorts[i]));
	if (column->base_type == BITOID)
		patterns =
			lappend(patterns, psprintf("%0*d", Max(column->base_typmod, 1), 0));
	return patterns;
}
