/*
 * bif_scan.h
 *	  The tokens of a BIF file.
 */
#ifndef PRM_BIF_SCAN_H
#define PRM_BIF_SCAN_H

typedef enum PrmTokenKind
{
	PRM_TOKEN_END,
	PRM_TOKEN_SYMBOL,
	PRM_TOKEN_WORD,
	PRM_TOKEN_QUOTED
} PrmTokenKind;

/* The current token.  A copy of the scanner resumes from the same place. */
typedef struct PrmScanner
{
	PrmTokenKind kind;
	const char *start;
	const char *end;
	int line;
} PrmScanner;

extern PrmScanner prm_scan_begin(const char *text);
extern void prm_scan_next(PrmScanner *scanner);
extern bool prm_scan_at(const PrmScanner *scanner, const char *token);
extern bool prm_scan_accept(PrmScanner *scanner, const char *token);
extern void prm_scan_expect(PrmScanner *scanner, const char *token);
extern char *prm_scan_name(PrmScanner *scanner, const char *expected);
extern const char *prm_scan_property(PrmScanner *scanner);
extern void prm_scan_error(const PrmScanner *scanner, const char *expected)
	pg_attribute_noreturn();

#endif /* PRM_BIF_SCAN_H */
