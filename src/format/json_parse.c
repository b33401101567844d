/*
 * json_parse.c
 *	  JSON text to jsonb, with the checks that jsonb's own input lacks.
 *
 * jsonb keeps the last of two equal keys, which would silently drop half of a
 * mistyped document, and takes many times the text's size in memory.  A first
 * pass of the server's parser finds out about both.  A second builds the value,
 * since jsonb_in() cannot be canceled, and a large model takes it seconds.
 */
#include "postgres.h"

#include "common/jsonapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/jsonfuncs.h"

#include "base/compat.h"
#include "base/memory.h"
#include "format/decode.h"
#include "format/format.h"

/* What the second pass holds per value, and per byte of text. */
#define BYTES_PER_VALUE 130
#define BYTES_PER_BYTE 4

typedef struct Object
{
	struct Object *outer;
	int n_keys;
	char **keys;
} Object;

typedef struct Survey
{
	JsonLexContext *lexer;
	Object *object;
	double n_values;
} Survey;

typedef struct Builder
{
	JsonbParseState *open;
	JsonbValue scalar;
	JsonbValue *root;
} Builder;

static PrmJsonAction
start_object(void *state)
{
	Survey *survey = state;
	Object *object = prm_array0(Object, 1);

	object->outer = survey->object;
	survey->object = object;
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
start_field(void *state, char *key, bool isnull)
{
	Survey *survey = state;
	Object *object = survey->object;

	CHECK_FOR_INTERRUPTS();
	object->keys = prm_grow(object->keys, object->n_keys, sizeof(char *));
	object->keys[object->n_keys++] = key;
	survey->n_values += 2;
	return PRM_JSON_CONTINUE;
}

/* The lexer is a token past the object, which may be lines further. */
static void
report_repeated_key(const JsonLexContext *lexer, const char *key)
{
	ereport(ERROR, errcode(ERRCODE_DUPLICATE_JSON_OBJECT_KEY_VALUE),
			errmsg("key \"%s\" is repeated in the object that ends on line %d",
				   key,
				   prm_line_at(lexer->input, lexer->prev_token_terminator)),
			errhint("Give each key once."));
}

static PrmJsonAction
end_object(void *state)
{
	Survey *survey = state;
	Object *object = survey->object;

	if (object->n_keys > 1)
		qsort(object->keys, object->n_keys, sizeof(char *), pg_qsort_strcmp);
	for (int i = 1; i < object->n_keys; i++)
		if (strcmp(object->keys[i - 1], object->keys[i]) == 0)
			report_repeated_key(survey->lexer, object->keys[i]);
	survey->object = object->outer;
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
start_element(void *state, bool isnull)
{
	CHECK_FOR_INTERRUPTS();
	((Survey *) state)->n_values++;
	return PRM_JSON_CONTINUE;
}

static void
syntax_hint(void *arg)
{
	if (geterrcode() == ERRCODE_INVALID_TEXT_REPRESENTATION)
		errhint(
			"A model document is one complete JSON object, as prm_export() writes it.");
}

static double
count_values(const char *text)
{
	MemoryContext outer = prm_scratch_begin();
	Survey survey = {.lexer = prm_json_lexer(text)};
	JsonSemAction actions = {
		.semstate = &survey,
		.object_start = start_object,
		.object_end = end_object,
		.object_field_start = start_field,
		.array_element_start = start_element,
	};
	ErrorContextCallback callback = {error_context_stack, syntax_hint};

	error_context_stack = &callback;
	pg_parse_json_or_ereport(survey.lexer, &actions);
	error_context_stack = callback.previous;
	prm_scratch_end(outer);
	return survey.n_values;
}

static void
push(Builder *builder, JsonbIteratorToken token, JsonbValue *value)
{
	CHECK_FOR_INTERRUPTS();
	builder->root = pushJsonbValue(&builder->open, token, value);
}

static PrmJsonAction
open_object(void *builder)
{
	push(builder, WJB_BEGIN_OBJECT, NULL);
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
close_object(void *builder)
{
	push(builder, WJB_END_OBJECT, NULL);
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
open_array(void *builder)
{
	push(builder, WJB_BEGIN_ARRAY, NULL);
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
close_array(void *builder)
{
	push(builder, WJB_END_ARRAY, NULL);
	return PRM_JSON_CONTINUE;
}

static JsonbValue
scalar_value(char *token, JsonTokenType type)
{
	JsonbValue value = {.type = jbvNull};

	if (type == JSON_TOKEN_STRING)
		value =
			(JsonbValue){jbvString, .val.string = {(int) strlen(token), token}};
	else if (type == JSON_TOKEN_NUMBER)
		value = (JsonbValue){
			jbvNumeric, .val.numeric = DatumGetNumeric(DirectFunctionCall3(
							numeric_in, CStringGetDatum(token),
							ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)))};
	else if (type != JSON_TOKEN_NULL)
		value = (JsonbValue){jbvBool, .val.boolean = type == JSON_TOKEN_TRUE};
	return value;
}

static PrmJsonAction
add_key(void *builder, char *key, bool isnull)
{
	JsonbValue value = scalar_value(key, JSON_TOKEN_STRING);

	push(builder, WJB_KEY, &value);
	return PRM_JSON_CONTINUE;
}

static PrmJsonAction
add_scalar(void *state, char *token, JsonTokenType type)
{
	Builder *builder = state;

	builder->scalar = scalar_value(token, type);
	if (builder->open != NULL)
		push(builder,
			 builder->open->contVal.type == jbvArray ? WJB_ELEM : WJB_VALUE,
			 &builder->scalar);
	else
		builder->root = &builder->scalar;
	return PRM_JSON_CONTINUE;
}

static Jsonb *
build_value(const char *text)
{
	Builder builder = {0};
	JsonSemAction actions = {
		.semstate = &builder,
		.object_start = open_object,
		.object_end = close_object,
		.array_start = open_array,
		.array_end = close_array,
		.object_field_start = add_key,
		.scalar = add_scalar,
	};

	pg_parse_json_or_ereport(prm_json_lexer(text), &actions);
	return JsonbValueToJsonb(builder.root);
}

Jsonb *
prm_parse_json(const char *text)
{
	double text_memory = BYTES_PER_BYTE * (double) strlen(text);
	MemoryContext outer;
	Jsonb *parsed;
	Jsonb *result;

	prm_memory_require(text_memory);
	prm_memory_require(text_memory + BYTES_PER_VALUE * count_values(text));

	outer = prm_scratch_begin();
	parsed = build_value(text);
	CHECK_FOR_INTERRUPTS();
	result = memcpy(MemoryContextAlloc(outer, VARSIZE(parsed)), parsed,
					VARSIZE(parsed));
	CHECK_FOR_INTERRUPTS();
	prm_scratch_end(outer);
	return result;
}
