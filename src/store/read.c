/*
 * read.c
 *	  A model's tables, as they are now, as an instance.
 *
 * Each table is read by one query, run as the caller, so that privileges, row
 * security and distributed tables all work.  Referenced tables come first, and
 * only the links within a cycle have to wait for their targets.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "base/memory.h"
#include "model/graph.h"
#include "store/keymap.h"
#include "store/read.h"

typedef struct Link
{
	PrmKeyReader *reader;
	PrmKeyMap *map;
	PrmKeyReader *target_reader; /* NULL if another slot fills the map */
	bool waits;					 /* for a table of the same cycle */
	uint64 *waiting;
} Link;

typedef struct Reading
{
	DestReceiver receiver;
	const PrmTable *tables;
	PrmInstance *instance;
	PrmRowNames *names; /* NULL if they are not wanted */
	Link *links;		/* per slot */
	PrmIntList *mapped; /* per class, the slots whose maps it fills */
	MemoryContext result_memory;
	MemoryContext row_memory;

	int cls; /* being read */
	PrmRow capacity;
} Reading;

/* A row of a table without a primary key goes by its number. */
char *
prm_row_name(const PrmRowNames *names, PrmRow row)
{
	if (names->texts != NULL)
		return names->texts[row];
	return psprintf(
		"%lld",
		(long long) (names->numbers != NULL ? names->numbers[row] : row + 1));
}

static bool
is_named_by_number(const PrmTable *table)
{
	return table->cls->primary.n == 1 &&
		   table->columns[table->cls->primary.keys[0]].type == INT8OID;
}

static void
set_capacity(Reading *reading, PrmRow capacity)
{
	MemoryContext caller = MemoryContextSwitchTo(reading->result_memory);
	PrmInstance *instance = reading->instance;
	const PrmTable *table = &reading->tables[reading->cls];
	const PrmClass *cls = table->cls;
	PrmRow old = reading->capacity;

	for (int s = cls->first_slot; s < cls->first_slot + cls->n_slots; s++)
	{
		instance->links[s] =
			prm_resize(instance->links[s], old, capacity, sizeof(PrmRow));
		if (reading->links[s].waits)
			reading->links[s].waiting = prm_resize(
				reading->links[s].waiting, old, capacity, sizeof(uint64));
	}
	for (int a = cls->first_attribute;
		 a < cls->first_attribute + cls->n_attributes; a++)
		instance->codes[a] =
			prm_resize(instance->codes[a], old, capacity, sizeof(PrmCode));

	if (reading->names != NULL && cls->primary.n > 0)
	{
		PrmRowNames *names = &reading->names[reading->cls];

		if (is_named_by_number(table))
			names->numbers =
				prm_resize(names->numbers, old, capacity, sizeof(int64));
		else
			names->texts =
				prm_resize(names->texts, old, capacity, sizeof(char *));
	}
	reading->capacity = capacity;
	MemoryContextSwitchTo(caller);
}

static void orphan(const Reading *reading, int s, const char *key)
	pg_attribute_noreturn();

static void
orphan(const Reading *reading, int s, const char *key)
{
	const PrmSlot *slot = &reading->instance->model->slots[s];

	ereport(
		ERROR, errcode(ERRCODE_FOREIGN_KEY_VIOLATION),
		errmsg(
			"a row of table %s references no row of table %s through slot \"%s\"",
			reading->tables[slot->owner].name,
			reading->tables[slot->target].name, slot->name),
		key != NULL ? errdetail("Its key is %s.", key) : 0,
		errhint(
			"Correct or delete that row. Row security can also hide the row that it references."));
}

static void
read_link(Reading *reading, int s, TupleTableSlot *values, PrmRow row)
{
	const PrmSlot *slot = &reading->instance->model->slots[s];
	Link *link = &reading->links[s];
	PrmRow target = PRM_NO_ROW;
	uint64 key;
	bool present = prm_key_read(link->reader, values, &key);

	if (present && link->waits)
	{
		link->waiting[row] = key;
		target = 0;
	}
	else if (present)
		target = prm_keymap_find(link->map, key);

	if (target == PRM_NO_ROW && (present || !slot->nullable))
		orphan(reading, s,
			   prm_key_describe(&reading->tables[slot->owner], &slot->columns,
								values));
	reading->instance->links[s][row] = target;
}

static void
map_key(Reading *reading, int s, TupleTableSlot *values, PrmRow row)
{
	const PrmTable *table = &reading->tables[reading->cls];
	uint64 key;

	if (prm_key_read(reading->links[s].target_reader, values, &key) &&
		!prm_keymap_add(reading->links[s].map, key, row))
		ereport(
			ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
			errmsg("table %s has more than one row with key %s", table->name,
				   prm_key_describe(
					   table, &reading->instance->model->slots[s].referenced,
					   values)),
			errhint("A key that is referenced must be unique."));
}

static PrmCode
read_state(const PrmTable *table, int i, const TupleTableSlot *values)
{
	const PrmColumn *column = &table->columns[i];
	int state = prm_state_of(column->states, values->tts_values[i],
							 values->tts_isnull[i]);

	if (state == PRM_NO_STATE)
		ereport(
			ERROR, errcode(ERRCODE_DATA_EXCEPTION),
			errmsg(
				"value %s in column \"%s\" of table %s is not a state of its attribute",
				values->tts_isnull[i]
					? "NULL"
					: psprintf("\"%s\"",
							   prm_output_value(column->type,
												values->tts_values[i])),
				column->name, table->name),
			errhint("The view prm_attributes lists the states."));
	return (PrmCode) state;
}

static void
read_name(Reading *reading, const PrmTable *table, const TupleTableSlot *values,
		  PrmRow row)
{
	PrmRowNames *names = &reading->names[reading->cls];

	if (names->numbers != NULL)
		names->numbers[row] =
			DatumGetInt64(values->tts_values[table->cls->primary.keys[0]]);
	else if (names->texts != NULL)
		names->texts[row] = MemoryContextStrdup(
			reading->result_memory,
			prm_key_describe(table, &table->cls->primary, values));
}

/*
 * The query goes by the table's name, and no lock of ours keeps its schema's.
 */
static void
check_row_type(DestReceiver *receiver, int operation, TupleDesc desc)
{
	const Reading *reading = (const Reading *) receiver;
	const PrmTable *table = &reading->tables[reading->cls];

	for (int i = 0; i < table->n_columns; i++)
		if (TupleDescAttr(desc, i)->atttypid != table->columns[i].type)
			prm_table_changed(table->name, "another table has taken its name");
}

static bool
receive_row(TupleTableSlot *values, DestReceiver *receiver)
{
	Reading *reading = (Reading *) receiver;
	const PrmTable *table = &reading->tables[reading->cls];
	const PrmClass *cls = table->cls;
	const PrmIntList *mapped = &reading->mapped[reading->cls];
	PrmRow row = reading->instance->n_rows[reading->cls]++;
	MemoryContext caller;

	if (row == PRM_MAX_ROWS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("cannot read more than %d rows of table %s",
					   PRM_MAX_ROWS, table->name));
	if (row == reading->capacity)
		set_capacity(reading,
					 (PrmRow) Min((int64) row + row / 8 + 64, PRM_MAX_ROWS));

	slot_getallattrs(values);
	caller = MemoryContextSwitchTo(reading->row_memory);
	for (int i = 0; i < mapped->n; i++)
		map_key(reading, mapped->items[i], values, row);
	for (int s = 0; s < cls->n_slots; s++)
		read_link(reading, cls->first_slot + s, values, row);
	for (int a = 0; a < cls->n_attributes; a++)
		reading->instance->codes[cls->first_attribute + a][row] =
			read_state(table, cls->n_keys + a, values);
	if (reading->names != NULL)
		read_name(reading, table, values, row);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(reading->row_memory);
	return true;
}

static void
read_class(Reading *reading, int cls)
{
	const PrmTable *table = &reading->tables[cls];
	StringInfo sql = makeStringInfo();

	appendStringInfoString(sql, "SELECT");
	for (int i = 0; i < table->n_columns; i++)
		appendStringInfo(sql, "%s %s", i > 0 ? "," : "",
						 quote_identifier(table->columns[i].name));
	appendStringInfo(sql, " FROM %s", table->own_rows);

	/* Shards answer in any order, and a workload's seed needs a fixed one. */
	for (int i = 0; table->distributed && i < table->cls->primary.n; i++)
		appendStringInfo(sql, "%s %d", i > 0 ? "," : " ORDER BY",
						 table->cls->primary.keys[i] + 1);

	reading->cls = cls;
	reading->capacity = 0;
	prm_query(sql->data, &reading->receiver);
	set_capacity(reading, reading->instance->n_rows[cls]);
}

static void
resolve_waiting(Reading *reading, int s)
{
	const Link *link = &reading->links[s];
	PrmRow *links = reading->instance->links[s];
	PrmRow n_rows =
		reading->instance->n_rows[reading->instance->model->slots[s].owner];

	for (PrmRow row = 0; row < n_rows; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (links[row] == PRM_NO_ROW)
			continue;
		links[row] = prm_keymap_find(link->map, link->waiting[row]);
		if (links[row] == PRM_NO_ROW)
			orphan(reading, s, NULL);
	}
	pfree(link->waiting);
}

/* Slots that reference the same columns share a map. */
static void
choose_map(Reading *reading, int s)
{
	const PrmSlot *slots = reading->instance->model->slots;
	const PrmKeySet *referenced = &slots[s].referenced;
	const PrmTable *target = &reading->tables[slots[s].target];
	PrmIntList *mapped = &reading->mapped[slots[s].target];
	Link *link = &reading->links[s];

	for (int i = 0; i < mapped->n; i++)
	{
		const PrmKeySet *other = &slots[mapped->items[i]].referenced;

		if (other->n == referenced->n &&
			memcmp(other->keys, referenced->keys, other->n * sizeof(int)) == 0)
		{
			link->map = reading->links[mapped->items[i]].map;
			return;
		}
	}
	link->map = prm_keymap_create(target, referenced);
	link->target_reader = prm_key_reader(link->map, target, referenced);
	prm_list_append(mapped, s);
}

static void
plan_link(Reading *reading, int s, const int *component_of)
{
	const PrmSlot *slot = &reading->instance->model->slots[s];
	Link *link = &reading->links[s];

	choose_map(reading, s);
	link->reader = prm_key_reader(link->map, &reading->tables[slot->owner],
								  &slot->columns);
	link->waits = component_of[slot->owner] == component_of[slot->target];
}

/* The rows that the caller will get, as far as the statistics tell. */
static double
expected_rows(const PrmTable *table)
{
	double n_rows = 0;
	ListCell *cell;

	if (check_enable_rls(table->relid, InvalidOid, true) == RLS_ENABLED)
		return 0;
	foreach (cell, table->family)
	{
		HeapTuple tuple =
			SearchSysCache1(RELOID, ObjectIdGetDatum(lfirst_oid(cell)));
		Form_pg_class form;

		if (!HeapTupleIsValid(tuple))
			elog(ERROR, "cache lookup failed for relation %u",
				 lfirst_oid(cell));
		form = (Form_pg_class) GETSTRUCT(tuple);

		/* The total of a partitioned table outlasts even TRUNCATE. */
		if (form->relkind != RELKIND_PARTITIONED_TABLE)
			n_rows += Max(0, form->reltuples);
		ReleaseSysCache(tuple);
	}
	return n_rows;
}

/* Refuse at once what the statistics show to be too large. */
static void
require_memory(const PrmModel *model, const PrmTable *tables)
{
	double *n_rows = prm_array(double, model->n_classes);
	double bytes;

	for (int c = 0; c < model->n_classes; c++)
		n_rows[c] = expected_rows(&tables[c]);
	bytes = prm_instance_memory(model, n_rows);
	if (bytes > prm_memory_available())
		prm_memory_exceeded(
			bytes,
			"The tables are read whole. Use fewer rows, or have a superuser raise prmbench.memory_limit.");
}

/*
 * Local tables are read from one snapshot, in their physical order.  "*names"
 * is set to an array by class, unless "names" is NULL.
 */
PrmInstance *
prm_read_tables(const PrmModel *model, const PrmTable *tables,
				PrmRowNames **names)
{
	Reading reading = {
		.receiver = *None_Receiver,
		.tables = tables,
		.instance = prm_instance_create(model, 1),
		.result_memory = CurrentMemoryContext,
	};
	int level = prm_pin_formats();
	PrmComponents order;

	if (names != NULL)
		*names = reading.names = prm_array0(PrmRowNames, model->n_classes);

	prm_scratch_begin();
	order = prm_graph_components(prm_slot_graph(model));
	require_memory(model, tables);
	reading.receiver.rStartup = check_row_type;
	reading.receiver.receiveSlot = receive_row;
	reading.row_memory = AllocSetContextCreate(
		CurrentMemoryContext, "prmbench row", ALLOCSET_SMALL_SIZES);
	reading.links = prm_array0(Link, model->n_slots);
	reading.mapped = prm_array0(PrmIntList, model->n_classes);
	for (int s = 0; s < model->n_slots; s++)
		plan_link(&reading, s, order.component_of);

	/* Each of these would change the order of the rows. */
	prm_set_locally("synchronize_seqscans", "off");
	prm_set_locally("max_parallel_workers_per_gather", "0");
	prm_set_locally("enable_indexonlyscan", "off");
	PushActiveSnapshot(GetTransactionSnapshot());
	for (int i = 0; i < model->n_classes; i++)
		read_class(&reading, order.nodes[i]);
	PopActiveSnapshot();
	prm_unpin_settings(level);

	for (int s = 0; s < model->n_slots; s++)
		if (reading.links[s].waits)
			resolve_waiting(&reading, s);
	prm_scratch_end(reading.result_memory);
	return reading.instance;
}

PrmInstance *
prm_read_instance(const PrmStored *stored, PrmRowNames **names)
{
	return prm_read_tables(stored->model,
						   prm_lock_tables(stored, AccessShareLock, ACL_SELECT),
						   names);
}

/* Returns the instance, unless all its tables are empty. */
const PrmInstance *
prm_require_rows(const PrmStored *stored, const PrmInstance *instance)
{
	for (int c = 0; c < stored->model->n_classes; c++)
		if (instance->n_rows[c] > 0)
			return instance;
	ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("tables of model \"%s\" are empty", stored->name),
			errhint("Fill them with prm_populate() first."));
}
