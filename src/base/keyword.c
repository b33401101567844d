/*
 * keyword.c
 *	  Lookup in the NULL-terminated lists of names that stand for enums.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "base/keyword.h"

/* The word's position, or -1. */
int
prm_keyword_find(const char *const *keywords, const char *word)
{
	for (int i = 0; keywords[i] != NULL; i++)
		if (strcmp(keywords[i], word) == 0)
			return i;
	return -1;
}

/* The words in quotes, for a hint. */
char *
prm_keyword_list(const char *const *keywords)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; keywords[i] != NULL; i++)
		appendStringInfo(&list, "%s\"%s\"", i > 0 ? ", " : "", keywords[i]);
	return list.data;
}
