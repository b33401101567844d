/*
 * call.h
 *	  What every SQL function does: a memory budget, arguments by name, rows.
 */
#ifndef PRM_CALL_H
#define PRM_CALL_H

#include "fmgr.h"
#include "utils/jsonb.h"

#include "model/model.h"

typedef struct PrmCall
{
	FunctionCallInfo fcinfo;
	char **names; /* of the arguments */
} PrmCall;

/* Define an SQL function.  Its memory is freed when it returns. */
#define PRM_FUNCTION(name, body)                                               \
	PG_FUNCTION_INFO_V1(name);                                                 \
	Datum name(PG_FUNCTION_ARGS)                                               \
	{                                                                          \
		return prm_call(fcinfo, body);                                         \
	}                                                                          \
	extern int no_such_variable

extern Datum prm_call(FunctionCallInfo fcinfo, Datum (*body)(PrmCall *call));
extern void prm_require_writable(const PrmCall *call);

/* All but the first raise an error for NULL, and for a value out of range. */
extern bool prm_arg_given(const PrmCall *call, const char *name);
extern Datum prm_arg(const PrmCall *call, const char *name);
extern bool prm_arg_bool(const PrmCall *call, const char *name);
extern int prm_arg_int(const PrmCall *call, const char *name, int min, int max);
extern double prm_arg_float(const PrmCall *call, const char *name, double min,
							double max);
extern int64 prm_arg_count(const PrmCall *call, const char *name);
extern char *prm_arg_text(const PrmCall *call, const char *name);
extern Jsonb *prm_arg_jsonb(const PrmCall *call, const char *name);
extern int prm_arg_keyword(const PrmCall *call, const char *name,
						   const char *const *keywords);
extern PrmAggregateSet prm_arg_aggregates(const PrmCall *call);
extern char *prm_arg_model(const PrmCall *call, const char *name);
extern int64 prm_arg_seed(const PrmCall *call);
extern int64 prm_whole_number(const char *name, double value);
extern void prm_invalid_float(const char *name, double value, const char *hint)
	pg_attribute_noreturn();

/* A result column that may be null. */
typedef struct PrmCell
{
	Datum value;
	bool null;
} PrmCell;

#define PRM_NULL_CELL ((PrmCell){0, true})
#define prm_cell(datum) ((PrmCell){datum, false})

extern PrmCell prm_text_cell(const char *text);
extern PrmCell prm_json_cell(const char *json);
extern void prm_return_cells(const PrmCall *call, const PrmCell *cells, int n);

#define prm_return_row(call, ...)                                              \
	do                                                                         \
	{                                                                          \
		const PrmCell cells_[] = {__VA_ARGS__};                                \
		prm_return_cells(call, cells_, lengthof(cells_));                      \
	} while (0)

#endif /* PRM_CALL_H */
