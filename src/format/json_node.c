/*
 * json_node.c
 *	  Values in a document, which know their place in it.
 */
#include "postgres.h"

#include <math.h>

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/compat.h"
#include "base/keyword.h"
#include "base/memory.h"
#include "format/json_node.h"

#define MAX_QUOTED_BYTES 60

/* Returns what the root is called. */
static const char *
append_path(StringInfo path, const PrmNode *node)
{
	const char *subject;

	if (node->up == NULL)
	{
		appendStringInfoChar(path, '$');
		return node->key != NULL ? node->key : "model document";
	}
	subject = append_path(path, node->up);
	if (node->key != NULL)
		appendStringInfo(path, ".%s", node->key);
	else
		appendStringInfo(path, "[%d]", node->index);
	return subject;
}

void
prm_node_error(const PrmNode *node, const char *problem, const char *hint)
{
	StringInfoData path;
	const char *subject;

	initStringInfo(&path);
	subject = append_path(&path, node);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid %s at %s: %s", subject, path.data, problem),
			errhint("%s", hint));
}

/* The value as JSON, cut short for a message. */
char *
prm_node_text(const PrmNode *node)
{
	JsonbValue value = node->value;
	Jsonb *copy = JsonbValueToJsonb(&value);
	char *text = JsonbToCString(NULL, &copy->root, VARSIZE(copy));
	int length = (int) strlen(text);

	if (length <= MAX_QUOTED_BYTES)
		return text;
	return psprintf("%.*s...", pg_mbcliplen(text, length, MAX_QUOTED_BYTES),
					text);
}

static void
require(const PrmNode *node, bool satisfied, const char *expected)
{
	if (!node->present)
		prm_node_error(node, "key is missing",
					   psprintf("Add \"%s\", with %s.", node->key, expected));
	if (!satisfied)
		prm_node_error(
			node,
			psprintf("expected %s, found %s", expected, prm_node_text(node)),
			"prm_export() shows what a model document looks like.");
}

PrmNode
prm_node_root(Jsonb *document)
{
	PrmNode root = {.present = true};

	if (!JsonbExtractScalar(&document->root, &root.value))
	{
		root.value.type = jbvBinary;
		root.value.val.binary.data = &document->root;
		root.value.val.binary.len = (int) (VARSIZE(document) - VARHDRSZ);
	}
	return root;
}

bool
prm_node_is_object(const PrmNode *node)
{
	return node->present && node->value.type == jbvBinary &&
		   JsonContainerIsObject(node->value.val.binary.data);
}

/* A null counts as a missing key. */
PrmNode
prm_node_field(const PrmNode *object, const char *key)
{
	PrmNode field = {.up = object, .key = key};

	require(object, prm_node_is_object(object), "an object");
	field.present =
		getKeyJsonValueFromContainer(object->value.val.binary.data, key,
									 (int) strlen(key), &field.value) != NULL &&
		field.value.type != jbvNull;
	return field;
}

List *
prm_node_keys(const PrmNode *object)
{
	JsonbIterator *iterator;
	JsonbIteratorToken token;
	JsonbValue value;
	List *keys = NIL;

	require(object, prm_node_is_object(object), "an object");
	iterator = JsonbIteratorInit(object->value.val.binary.data);
	while ((token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE)
		if (token == WJB_KEY)
			keys = lappend(
				keys, pnstrdup(value.val.string.val, value.val.string.len));
	return keys;
}

void
prm_node_check_keys(const PrmNode *object, const char *const *keys)
{
	List *found = prm_node_keys(object);
	ListCell *key;

	foreach (key, found)
		if (prm_keyword_find(keys, lfirst(key)) < 0)
			prm_node_error(
				object, psprintf("unknown key \"%s\"", (char *) lfirst(key)),
				psprintf("Valid keys here are %s.", prm_keyword_list(keys)));
	list_free_deep(found);
}

int
prm_node_length(const PrmNode *array)
{
	require(array,
			array->value.type == jbvBinary &&
				JsonContainerIsArray(array->value.val.binary.data),
			"an array");
	return (int) JsonContainerSize(array->value.val.binary.data);
}

/* A missing array is an empty one. */
int
prm_node_optional_length(const PrmNode *array)
{
	return array->present ? prm_node_length(array) : 0;
}

/* The index must be below prm_node_length(). */
PrmNode
prm_node_element(const PrmNode *array, int index)
{
	JsonbValue *value =
		getIthJsonbValueFromContainer(array->value.val.binary.data, index);
	PrmNode element = {
		.present = true, .value = *value, .up = array, .index = index};

	CHECK_FOR_INTERRUPTS();
	pfree(value);
	return element;
}

char *
prm_node_string(const PrmNode *node)
{
	require(node, node->value.type == jbvString, "a string");
	return pnstrdup(node->value.val.string.val, node->value.val.string.len);
}

double
prm_node_number(const PrmNode *node)
{
	require(node, node->value.type == jbvNumeric, "a number");
	return DatumGetFloat8(DirectFunctionCall1(
		numeric_float8_no_overflow, NumericGetDatum(node->value.val.numeric)));
}

int64
prm_node_count(const PrmNode *node, int64 min, int64 max)
{
	double number = prm_node_number(node);

	if (!(number >= (double) min && number <= (double) max) ||
		number != floor(number))
		prm_node_error(
			node, psprintf("%s is out of range", prm_node_text(node)),
			psprintf("Valid values are whole numbers between %lld and %lld.",
					 (long long) min, (long long) max));
	return DatumGetInt64(DirectFunctionCall1(
		numeric_int8, NumericGetDatum(node->value.val.numeric)));
}

/* A missing flag is false. */
bool
prm_node_flag(const PrmNode *object, const char *key)
{
	PrmNode node = prm_node_field(object, key);

	if (node.present)
		require(&node, node.value.type == jbvBool, "a boolean");
	return node.present && node.value.val.boolean;
}

char *
prm_node_name(const PrmNode *object, const char *key)
{
	PrmNode node = prm_node_field(object, key);
	char *name = prm_node_string(&node);

	if (name[0] == '\0')
		prm_node_error(&node, "name is empty",
					   psprintf("A name has 1 to %d bytes.", NAMEDATALEN - 1));
	return name;
}

/* A value of any kind, as the text that a type's input function takes. */
char *
prm_node_scalar(const PrmNode *node)
{
	const JsonbValue *value = &node->value;

	require(node,
			value->type == jbvString || value->type == jbvBool ||
				value->type == jbvNumeric,
			"a number, a string or a boolean");

	/* A number of a few bytes can have a hundred thousand digits. */
	prm_memory_require(0);
	if (value->type == jbvNumeric)
		return DatumGetCString(DirectFunctionCall1(
			numeric_out, NumericGetDatum(value->val.numeric)));
	if (value->type == jbvBool)
		return value->val.boolean ? "true" : "false";
	return prm_node_string(node);
}

/* One or more of them. */
char **
prm_node_scalars(const PrmNode *array)
{
	char **texts = prm_array(char *, prm_node_length(array));

	require(array, prm_node_length(array) > 0, "at least one value");
	for (int i = 0; i < prm_node_length(array); i++)
	{
		PrmNode element = prm_node_element(array, i);

		texts[i] = prm_node_scalar(&element);
	}
	return texts;
}
