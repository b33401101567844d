/*
 * keyword.h
 *	  Lookup in the NULL-terminated lists of names that stand for enums.
 */
#ifndef PRM_KEYWORD_H
#define PRM_KEYWORD_H

extern int prm_keyword_find(const char *const *keywords, const char *word);
extern char *prm_keyword_list(const char *const *keywords);

#endif /* PRM_KEYWORD_H */
