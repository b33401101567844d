/*
 * json_node.c
 *	  Values in a document, which know their place in it.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/compat.h"
#include "base/keyword.h"
#include "base/memory.h"
#include "format/json_node.h"

#define MAX_QUOTED_BYTES 60

static void
append_path(StringInfo path, const PrmNode *node)
{
	if (node->up == NULL)
	{
		appendStringInfoChar(path, '$');
		return;
	}
	append_path(path, node->up);
	if (node->key != NULL)
		appendStringInfo(path, ".%s", node->key);
	else
		appendStringInfo(path, "[%d]", node->index);
}

void
prm_node_error(const PrmNode *node, const char *problem, const char *hint)
{
	StringInfoData path;

	initStringInfo(&path);
	append_path(&path, node);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid model document at %s: %s", path.data, problem),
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

void
prm_node_check_keys(const PrmNode *object, const char *const *keys)
{
	JsonbIterator *iterator;
	JsonbIteratorToken token;
	JsonbValue value;

	require(object, prm_node_is_object(object), "an object");
	iterator = JsonbIteratorInit(object->value.val.binary.data);
	while ((token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE)
	{
		char *key;

		if (token != WJB_KEY)
			continue;
		key = pnstrdup(value.val.string.val, value.val.string.len);
		if (prm_keyword_find(keys, key) < 0)
			prm_node_error(
				object, psprintf("unknown key \"%s\"", key),
				psprintf("Valid keys here are %s.", prm_keyword_list(keys)));
		pfree(key);
	}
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
