/*
 * json_keys.c
 *	  Reading the part of a document that describes keys.
 */
#include "postgres.h"

#include "base/memory.h"
#include "format/json_keys.h"

/* Small enough that sums over a model cannot overflow. */
#define MAX_ROWS_SEEN INT64CONST(1000000000000000)

static const char *const column_keys[] = {"name", "type", "nullable",
										  "numbering", NULL};
static const char *const numbering_keys[] = {
	"start", "pattern", "values", "capacity", "within", "repeats", NULL};

static void
refuse_field(const PrmNode *object, const char *key)
{
	PrmNode field = prm_node_field(object, key);

	if (field.present)
		prm_node_error(
			&field, "key does not apply",
			"It belongs only in a class that lists its \"columns\".");
}

static PrmKeySet
read_key_set(const PrmClass *cls, const PrmNode *node, int min_length)
{
	PrmKeySet set = {0};

	if (prm_node_length(node) < min_length ||
		prm_node_length(node) > INDEX_MAX_KEYS)
		prm_node_error(node,
					   psprintf("key has %d columns", prm_node_length(node)),
					   psprintf("A key has 1 to %d columns.", INDEX_MAX_KEYS));
	for (int i = 0; i < prm_node_length(node); i++)
	{
		PrmNode name = prm_node_element(node, i);
		int key = prm_find_key(cls, prm_node_string(&name));

		if (key < 0 || prm_key_set_find(&set, key) >= 0)
			prm_node_error(
				&name,
				psprintf("%s is no further column of class \"%s\"",
						 prm_node_text(&name), cls->name),
				"A key names each of its \"columns\" once, and no attribute.");
		prm_key_set_add(&set, key);
	}
	return set;
}

/* The sequence itself, and the most values that it could have. */
static int64
read_sequence(PrmNumbering *numbering, const PrmNode *node)
{
	PrmNode start = prm_node_field(node, "start");
	PrmNode pattern = prm_node_field(node, "pattern");
	PrmNode values = prm_node_field(node, "values");

	if (start.present + pattern.present + values.present != 1)
		prm_node_error(node, "numbering is ambiguous or empty",
					   "Give one of \"start\", \"pattern\" and \"values\".");
	if (start.present)
	{
		numbering->start = prm_node_scalar(&start);
		return PG_INT64_MAX;
	}
	if (values.present)
	{
		numbering->values = prm_node_scalars(&values);
		return numbering->n_values = prm_node_length(&values);
	}
	numbering->pattern = prm_node_string(&pattern);
	if (prm_pattern_capacity(numbering->pattern) == 0)
		prm_node_error(&pattern, "pattern is malformed",
					   "After % comes d, A, a, n, x or %.");
	return prm_pattern_capacity(numbering->pattern);
}

static void
read_numbering(const PrmModel *model, PrmNumbering *numbering,
			   const PrmNode *node)
{
	PrmNode capacity = prm_node_field(node, "capacity");
	PrmNode within = prm_node_field(node, "within");
	int64 most;

	prm_node_check_keys(node, numbering_keys);
	most = read_sequence(numbering, node);
	numbering->capacity =
		capacity.present ? prm_node_count(&capacity, 1, most) : most;
	numbering->capacity = Min(numbering->capacity, most);
	numbering->repeats = prm_node_flag(node, "repeats");
	if (!within.present)
		return;
	numbering->within =
		prm_find_slot(model, model->n_classes - 1, prm_node_string(&within));
	if (numbering->within < 0 || numbering->repeats)
		prm_node_error(
			&within, psprintf("cannot count within %s", prm_node_text(&within)),
			"Name a slot of this class, and leave out \"repeats\".");
}

static void
read_columns(const PrmModel *model, PrmClass *cls, const PrmNode *columns)
{
	if (prm_node_length(columns) + cls->n_attributes > PRM_MAX_COLUMNS)
		prm_node_error(
			columns, "class has too many columns",
			psprintf("With its attributes, it can have %d.", PRM_MAX_COLUMNS));

	for (int k = 0; k < prm_node_length(columns); k++)
	{
		PrmNode column = prm_node_element(columns, k);
		PrmNode type = prm_node_field(&column, "type");
		PrmNode numbering = prm_node_field(&column, "numbering");
		PrmKey *key;

		prm_node_check_keys(&column, column_keys);
		key = prm_add_key(cls, prm_node_name(&column, "name"),
						  prm_node_string(&type));
		key->nullable = prm_node_flag(&column, "nullable");
		if (numbering.present)
			read_numbering(model, &key->numbering, &numbering);
	}
}

static void
read_observed(PrmSlot *slot, const PrmNode *node)
{
	PrmNode share = prm_node_field(node, "null_share");
	PrmNode fan_out = prm_node_field(node, "fan_out");

	slot->nullable = prm_node_flag(node, "nullable");
	slot->null_share =
		share.present ? prm_node_number(&share) : PRM_DEFAULT_NULL_SHARE;
	if (!(slot->null_share >= 0 && slot->null_share <= 1))
		prm_node_error(&share,
					   psprintf("%s is not a share", prm_node_text(&share)),
					   "A share is between 0 and 1.");

	slot->n_fan_outs = prm_node_optional_length(&fan_out);
	slot->fan_outs = prm_array(PrmFanOut, slot->n_fan_outs);
	for (int i = 0; i < slot->n_fan_outs; i++)
	{
		PrmNode pair = prm_node_element(&fan_out, i);
		PrmNode degree;
		PrmNode count;

		if (prm_node_length(&pair) != 2)
			prm_node_error(
				&pair, "expected a pair",
				"Give a number of referencing rows, and how many objects have it.");
		degree = prm_node_element(&pair, 0);
		count = prm_node_element(&pair, 1);
		slot->fan_outs[i] =
			(PrmFanOut){prm_node_count(&degree, 0, MAX_ROWS_SEEN),
						prm_node_count(&count, 1, MAX_ROWS_SEEN)};
	}
}

/* For the class that was added last, once it has its slots and attributes. */
void
prm_read_keys(PrmModel *model, PrmClass *cls, const PrmNode *node)
{
	PrmNode rows = prm_node_field(node, "rows");
	PrmNode columns = prm_node_field(node, "columns");
	PrmNode key = prm_node_field(node, "key");
	PrmNode unique = prm_node_field(node, "unique");
	PrmNode slots = prm_node_field(node, "slots");

	cls->schema = prm_node_field(node, "schema").present
					  ? prm_node_name(node, "schema")
					  : NULL;
	cls->table = prm_node_field(node, "table").present
					 ? prm_node_name(node, "table")
					 : NULL;
	cls->rows_seen = rows.present ? prm_node_count(&rows, 0, MAX_ROWS_SEEN) : 0;
	for (int s = 0; s < cls->n_slots; s++)
	{
		PrmNode slot = prm_node_element(&slots, s);

		read_observed(&model->slots[cls->first_slot + s], &slot);
	}

	if (!columns.present)
	{
		refuse_field(node, "unique");
		if (key.present)
			cls->key = prm_node_name(node, "key");
		return;
	}

	cls->key = NULL;
	read_columns(model, cls, &columns);
	if (key.present)
		cls->primary = read_key_set(cls, &key, 0);
	cls->n_uniques = prm_node_optional_length(&unique);
	cls->uniques = prm_array(PrmKeySet, cls->n_uniques);
	for (int u = 0; u < cls->n_uniques; u++)
	{
		PrmNode set = prm_node_element(&unique, u);

		cls->uniques[u] = read_key_set(cls, &set, 1);
	}
}

static void
read_slot(PrmModel *model, PrmSlot *slot, const PrmNode *node)
{
	PrmNode columns = prm_node_field(node, "columns");
	PrmNode referenced = prm_node_field(node, "referenced_columns");

	if ((model->classes[slot->owner].key == NULL) !=
		(model->classes[slot->target].key == NULL))
		prm_node_error(node,
					   "slot joins a class with \"columns\" to one without",
					   "List the columns of both, or of neither.");
	if (model->classes[slot->owner].key != NULL)
	{
		refuse_field(node, "columns");
		refuse_field(node, "referenced_columns");
		return;
	}
	slot->columns = read_key_set(&model->classes[slot->owner], &columns, 1);
	slot->referenced =
		read_key_set(&model->classes[slot->target], &referenced, 1);
	if (slot->columns.n != slot->referenced.n)
		prm_node_error(node, "slot has not as many columns as it references",
					   "The two lists go pair by pair.");
}

/* Once every class has its keys, and this one's slots their targets. */
void
prm_read_slot_columns(PrmModel *model, PrmClass *cls, const PrmNode *slots)
{
	bool *numbered = prm_array(bool, cls->n_keys);

	for (int s = 0; s < cls->n_slots; s++)
	{
		PrmNode slot = prm_node_element(slots, s);

		read_slot(model, &model->slots[cls->first_slot + s], &slot);
	}
	for (int k = 0; k < cls->n_keys; k++)
		numbered[k] = cls->keys[k].numbering.capacity > 0;
	prm_find_sources(model, cls, numbered);
	pfree(numbered);
}
