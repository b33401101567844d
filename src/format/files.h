/*
 * files.h
 *	  Models to and from the files of other tools.
 */
#ifndef PRM_FILES_H
#define PRM_FILES_H

#include "model/model.h"

#define PRM_MAX_DOCUMENT_BYTES (256 * 1024 * 1024)

/* recognize.c; the models may lack types and CPDs, as a document may */
extern void prm_check_document_size(Size bytes);
extern PrmModel *prm_read_text(const char *text);
extern PrmModel *prm_read_file(const bytea *file);

/* One file each; the model must be complete. */
extern char *prm_write_pgmx(const PrmModel *model);
extern char *prm_write_dot(const PrmModel *model);
extern char *prm_write_sql(const PrmModel *model);
extern char *prm_write_sdv(const PrmModel *model);

#endif /* PRM_FILES_H */
