/*
 * dictionary.h
 *	  Numbers for the distinct values of any type, by its own equality.
 */
#ifndef PRM_DICTIONARY_H
#define PRM_DICTIONARY_H

typedef struct PrmDictionary PrmDictionary;

extern PrmDictionary *prm_dictionary_create(Oid type, Oid collation);
extern int64 prm_dictionary_number(PrmDictionary *dictionary, Datum value);
extern bool prm_dictionary_add(PrmDictionary *dictionary, Datum value);

#endif /* PRM_DICTIONARY_H */
