/*
 * xml.h
 *	  XML through libxml2.  Strings here are in the database's encoding.
 */
#ifndef PRM_XML_H
#define PRM_XML_H

#include "format/network.h"

#define PRM_XML_SPACES " \t\r\n"

/* Use the functions below for its strings, which are kept in UTF-8. */
typedef struct PrmElement
{
	char *name;
	int line; /* where its start tag ends */
	int n_attributes;
	char **attributes; /* name, value, name, value, ... */
	StringInfo text;   /* NULL if there is none */
	struct PrmElement *up;
	struct PrmElement *first_child;
	struct PrmElement *last_child;
	struct PrmElement *next;
} PrmElement;

/* Loop over the children of one name.  The parent may be NULL. */
#define prm_foreach_child(child, parent, name)                                 \
	for (const PrmElement *(child) = prm_xml_first(parent, name);              \
		 (child) != NULL; (child) = prm_xml_next(child))

/* xml_markup.c */
extern const char *prm_xml_check_markup(const char *text);

/* xml_parse.c */
extern PrmElement *prm_parse_xml(const char *text);

/* xml_element.c */
extern const char *prm_xml_name(const PrmElement *element);
extern const PrmElement *prm_xml_first(const PrmElement *parent,
									   const char *name);
extern const PrmElement *prm_xml_next(const PrmElement *element);
extern const PrmElement *prm_xml_optional_child(const PrmElement *parent,
												const char *name);
extern const PrmElement *prm_xml_child(const PrmElement *parent,
									   const char *name);
extern void prm_xml_check_children(const PrmElement *parent,
								   const char *const *names);
extern const char *prm_xml_attribute(const PrmElement *element,
									 const char *name, const char *fallback);
extern const char *prm_xml_required_attribute(const PrmElement *element,
											  const char *name);
extern const char *prm_xml_text(const PrmElement *element);
extern void prm_xml_probabilities(const PrmElement *element,
								  const PrmVariable *variable, double *values,
								  int n_values);

/* xml_write.c */
typedef struct PrmXmlWriter PrmXmlWriter;

extern PrmXmlWriter *prm_xml_begin(void);
extern void prm_xml_open(PrmXmlWriter *writer, const char *name);
extern void prm_xml_set(PrmXmlWriter *writer, const char *name,
						const char *value);
extern void prm_xml_close(PrmXmlWriter *writer);
extern void prm_xml_leaf(PrmXmlWriter *writer, const char *name,
						 const char *text);
extern char *prm_xml_end(PrmXmlWriter *writer);

/* xmlbif_read.c */
extern void prm_refuse_old_xmlbif(int line) pg_attribute_noreturn();
extern PrmNetwork *prm_read_xmlbif(const PrmElement *root);

#endif /* PRM_XML_H */
