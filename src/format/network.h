/*
 * network.h
 *	  A plain Bayesian network: what BIF, XMLBIF and ProbModelXML files hold.
 *
 * A reader adds all variables, calls prm_network_index(), gives each variable
 * its parents and its table, and ends with prm_network_check().
 */
#ifndef PRM_NETWORK_H
#define PRM_NETWORK_H

#include "model/instance.h"

/* For finding names in an array that stays in the file's order. */
typedef struct PrmNameEntry
{
	const char *name;
	int position;
} PrmNameEntry;

typedef struct PrmVariable
{
	const char *name;
	int n_states;
	const char **states;
	int n_parents;
	int *parents;
	int n_rows;
	double *table; /* laid out as a model's CPD; NULL until defined */

	/* Set by readers only. */
	int line;
	int table_line; /* 0 until its table is met */
	bool is_chain;	/* see prm_class_network(); it gets no table */
	PrmNameEntry *state_index;
} PrmVariable;

typedef struct PrmNetwork
{
	const char *name; /* may be NULL */
	int n_variables;
	PrmVariable *variables;

	/* Set by readers only. */
	PrmNameEntry *index;
	int64 n_cells;
	int n_rescaled_rows;
	double largest_gap; /* between a rescaled row's sum and 1 */
	int largest_gap_line;
} PrmNetwork;

/* Raise an error about a line of the file.  The rest is as for psprintf(). */
#define prm_file_error(code, line, hint, ...)                                  \
	prm_report_file_error(code, line, hint, psprintf(__VA_ARGS__))
#define prm_file_invalid(...)                                                  \
	prm_file_error(ERRCODE_INVALID_PARAMETER_VALUE, __VA_ARGS__)
#define prm_file_unsupported(...)                                              \
	prm_file_error(ERRCODE_FEATURE_NOT_SUPPORTED, __VA_ARGS__)
#define prm_file_too_large(...)                                                \
	prm_file_error(ERRCODE_PROGRAM_LIMIT_EXCEEDED, __VA_ARGS__)

#define PRM_DISCRETE_ONLY                                                      \
	"Only Bayesian networks of discrete chance variables can be imported."

/* network.c */
extern void prm_report_file_error(int code, int line, const char *hint,
								  const char *problem) pg_attribute_noreturn();
extern const char *prm_excerpt(const char *text);
extern PrmVariable *prm_network_add(PrmNetwork *network, const char *name,
									int line);
extern void prm_variable_add_state(PrmVariable *variable, const char *state);
extern void prm_network_index(PrmNetwork *network);
extern PrmVariable *prm_network_find(const PrmNetwork *network,
									 const char *name, int line);
extern int prm_variable_find_state(const PrmVariable *variable,
								   const char *state, int line);
extern void prm_network_add_parent(const PrmNetwork *network,
								   PrmVariable *child, const char *name,
								   int line);
extern void prm_network_check(const PrmNetwork *network);

/* network_table.c */
extern PrmVariable *prm_table_owner(const PrmNetwork *network, const char *name,
									int line);
extern void prm_table_create(PrmNetwork *network, PrmVariable *variable);
extern double prm_parse_probability(const char *text, int length, int line);
extern void prm_check_count(const PrmVariable *variable, int expected,
							int found, int line);
extern void prm_normalize_rows(PrmNetwork *network, const PrmVariable *variable,
							   double *rows, int n_rows, int line);
extern int prm_transposed_row(const PrmNetwork *network,
							  const PrmVariable *variable, int position);
extern void prm_write_row(StringInfo out, const PrmVariable *variable, int row,
						  const char *separator);

/* network_model.c */
extern const char *prm_state_name(const PrmAttribute *attribute, int state);
extern const char **prm_state_names(const PrmAttribute *attribute,
									int n_states);
extern PrmModel *prm_network_to_model(const PrmNetwork *network);
extern bool prm_model_is_plain(const PrmModel *model);
extern PrmNetwork *prm_class_network(const PrmModel *model);

/* ground_network.c */
typedef const char *(*PrmKeyText)(void *arg, int cls, PrmRow row);

extern PrmNetwork *prm_ground_instance(const PrmInstance *instance,
									   const char *name, PrmKeyText key_text,
									   void *arg);

/* bif_read.c, bif_write.c, xmlbif_write.c */
extern bool prm_looks_like_bif(const char *text);
extern PrmNetwork *prm_read_bif(const char *text);
extern char *prm_write_bif(const PrmNetwork *network);
extern char *prm_write_xmlbif(const PrmNetwork *network);

static inline int
prm_table_cells(const PrmVariable *variable)
{
	return variable->n_rows * variable->n_states;
}

static inline const PrmVariable *
prm_variable_parent(const PrmNetwork *network, const PrmVariable *child, int p)
{
	return &network->variables[child->parents[p]];
}

#endif /* PRM_NETWORK_H */
