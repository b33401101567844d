/*
 * fuzz.c
 *	  libFuzzer on the file readers, inside a single-user backend.
 *
 * An input must give a model or a proper error, and a model must survive its
 * own exports.
 */
#include "postgres.h"

#include <signal.h>

#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "format/files.h"
#include "format/format.h"
#include "format/network.h"

PG_MODULE_MAGIC;

#define MEMORY_LIMIT_KB 16384
#define MAX_OPTIONS 16

extern int LLVMFuzzerRunDriver(int *argc, char ***argv,
							   int (*test)(const uint8 *data, size_t size));

static void
require_same(const char *first, const char *second)
{
	if (strcmp(first, second) != 0)
		elog(ERROR, "export changed on import:\n%s\n%s", first, second);
}

static void
check_exports(PrmModel *model)
{
	const char *text;

	prm_infer_types(model);
	for (int a = 0; a < model->n_attributes; a++)
		if (model->attributes[a].cpd == NULL)
			return;

	text = prm_write_document(model);
	require_same(text, prm_write_document(prm_read_text(text)));
	require_same(text,
				 prm_write_document(prm_read_text(prm_write_pgmx(model))));
}

static int
test_input(const uint8 *data, size_t size)
{
	MemoryContext budget = prm_budget_create();
	MemoryContext outer = MemoryContextSwitchTo(budget);

	PG_TRY();
	{
		check_exports(prm_read_file(
			cstring_to_text_with_len((const char *) data, (int) size)));
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(budget);
		error = CopyErrorData();
		FlushErrorState();
		if (error->sqlerrcode == ERRCODE_INTERNAL_ERROR)
		{
			fprintf(stderr, "%s\n", error->message);
			abort();
		}
	}
	PG_END_TRY();

	MemoryContextSwitchTo(outer);
	MemoryContextDelete(budget);
	return 0;
}

PG_FUNCTION_INFO_V1(fuzz);

/* Takes libFuzzer's command line, and ends the process. */
Datum
fuzz(PG_FUNCTION_ARGS)
{
	char *words[MAX_OPTIONS + 1] = {0};
	char **argv = words;
	int argc = 0;

	for (char *word = strtok(text_to_cstring(PG_GETARG_TEXT_PP(0)), " ");
		 word != NULL && argc < MAX_OPTIONS; word = strtok(NULL, " "))
		words[argc++] = word;

	/* libFuzzer does not take over a signal that has a handler. */
	pqsignal(SIGALRM, SIG_DFL);
	pqsignal(SIGINT, SIG_DFL);
	prm_memory_limit = MEMORY_LIMIT_KB;
	PG_RETURN_INT32(LLVMFuzzerRunDriver(&argc, &argv, test_input));
}
