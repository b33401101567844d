/*
 * decode.h
 *	  A file's bytes as text in the database's encoding.
 */
#ifndef PRM_DECODE_H
#define PRM_DECODE_H

extern char *prm_decode_file(const bytea *file);
extern const char *prm_skip_byte_order_mark(const char *text);
extern int prm_line_at(const char *text, const char *place);

#endif /* PRM_DECODE_H */
