/*
 * populate.c
 *	  Replacing the rows of a model's tables.
 *
 * The tables of the direct path are loaded and indexed first, since the key
 * checks of the others look into them.  With both kinds and several parts, each
 * part is drawn twice, so that only one is ever in memory.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "base/memory.h"
#include "model/graph.h"
#include "store/citus.h"
#include "store/locks.h"
#include "store/populate.h"

/* A batch stays in cache, or for INSERT is worth a statement. */
#define DIRECT_BATCH_BYTES (128 * 1024)
#define CHECKED_BATCH_BYTES (1024 * 1024)

/* What ANALYZE reads of a table by default. */
#define ANALYZED_ROWS 30000

typedef struct Load
{
	const PrmModel *model;
	const PrmTable *tables;
	const PrmSource *source;
	PrmProgress *progress;
	PrmRun *run;

	PrmComponents order; /* of the classes, the referenced first */
	PrmDirect **direct;	 /* per class; NULL on the checked path */
	int n_direct;

	MemoryContext part_memory;
	PrmInstance *instance; /* the part in memory, if any */
	int last_counted;	   /* parts up to this one are in "run" */
	int64 n_written;
} Load;

static bool
component_is_direct(const Load *load, int component, const bool *checked)
{
	for (int i = load->order.start[component];
		 i < load->order.start[component + 1]; i++)
	{
		const PrmClass *cls = &load->model->classes[load->order.nodes[i]];

		if (!prm_direct_is_safe(load->model, load->tables,
								load->order.nodes[i]))
			return false;

		/* A trigger there could change the keys that this table counts on. */
		for (int s = cls->first_slot; s < cls->first_slot + cls->n_slots; s++)
			if (checked[load->model->slots[s].target])
				return false;
	}
	return true;
}

static void
choose_path(Load *load, int c, bool direct)
{
	double n_rows = load->source->expected_rows[c];
	double *expected = load->progress->expected;

	if (direct)
	{
		load->direct[c] =
			prm_direct_begin(&load->tables[c], load->source->runs_user_code);
		load->n_direct++;
		expected[PRM_PHASE_INDEX] += n_rows * prm_direct_sorts(load->direct[c]);
	}
	else
		ereport(DEBUG1, errmsg_internal("writing table %s with INSERT",
										load->tables[c].name));
	expected[direct ? PRM_PHASE_WRITE : PRM_PHASE_INSERT] += n_rows;
	expected[PRM_PHASE_ANALYZE] += Min(n_rows, ANALYZED_ROWS);
}

static void
choose_paths(Load *load)
{
	bool *checked = prm_array0(bool, load->model->n_classes);

	for (int component = 0; component < load->order.n; component++)
	{
		bool direct = component_is_direct(load, component, checked);

		for (int i = load->order.start[component];
			 i < load->order.start[component + 1]; i++)
		{
			checked[load->order.nodes[i]] = !direct;
			choose_path(load, load->order.nodes[i], direct);
		}
	}
}

static void
draw_part(Load *load, int part)
{
	MemoryContext outer;

	if (load->instance != NULL && load->instance->part == part)
		return;

	MemoryContextReset(load->part_memory);
	outer = MemoryContextSwitchTo(load->part_memory);
	load->instance =
		load->source->draw(part, load->progress, load->source->arg);
	MemoryContextSwitchTo(outer);

	if (part > load->last_counted)
	{
		load->last_counted = part;
		load->run->fingerprint += prm_instance_fingerprint(load->instance);
		for (int c = 0; c < load->model->n_classes; c++)
		{
			load->run->n_rows[c] += load->instance->n_rows[c];
			prm_advance_sequences(&load->tables[c], load->instance);
		}
	}
}

/*
 * Triggers and subtransactions can end the report, so it is renewed as needed.
 */
static void
report_rows(Load *load, const PrmTable *table, int n_rows)
{
	if (MyBEEntry != NULL &&
		(MyBEEntry->st_progress_command != PROGRESS_COMMAND_COPY ||
		 MyBEEntry->st_progress_command_target != table->relid))
	{
		pgstat_progress_start_command(PROGRESS_COMMAND_COPY, table->relid);
		pgstat_progress_update_param(PROGRESS_COPY_COMMAND,
									 PROGRESS_COPY_COMMAND_FROM);
		pgstat_progress_update_param(PROGRESS_COPY_TYPE,
									 PROGRESS_COPY_TYPE_CALLBACK);
	}
	load->n_written += n_rows;
	pgstat_progress_update_param(PROGRESS_COPY_TUPLES_PROCESSED,
								 load->n_written);
	prm_progress_advance(load->progress, n_rows);
}

/* Write one class's rows in the current part, batch by batch. */
static void
write_class(Load *load, int c)
{
	MemoryContext outer = prm_scratch_begin();
	const PrmTable *table = &load->tables[c];
	PrmRow n_rows = load->instance->n_rows[c];
	Size bytes =
		load->direct[c] != NULL ? DIRECT_BATCH_BYTES : CHECKED_BATCH_BYTES;
	PrmBatch batch = prm_batch_create(
		table, (int) Min(1 + bytes / prm_widest_row(table), (Size) n_rows));
	BulkInsertState state = GetBulkInsertState();

	for (PrmRow first = 0; first < n_rows; first += batch.n_rows)
	{
		MemoryContext between_batches = prm_scratch_begin();

		prm_batch_fill(&batch, table, load->instance, first);
		if (load->direct[c] != NULL)
			prm_direct_write(load->direct[c], &batch, state);
		else
			prm_checked_write(&table, &batch, 1);
		prm_scratch_end(between_batches);
		report_rows(load, table, batch.n_rows);
	}
	FreeBulkInsertState(state);
	prm_scratch_end(outer);
}

/* Rows that may reference later ones have to be inserted all at once. */
static void
write_cycle(Load *load, const int *classes, int n_classes)
{
	MemoryContext outer = prm_scratch_begin();
	const PrmTable **tables = prm_array(const PrmTable *, n_classes);
	PrmBatch *batches = prm_array(PrmBatch, n_classes);
	double bytes = 0;

	/* A value is in its batch, in an array, and in the statement's copy. */
	for (int i = 0; i < n_classes; i++)
	{
		tables[i] = &load->tables[classes[i]];
		bytes += 3.0 * load->instance->n_rows[classes[i]] *
				 (double) prm_widest_row(tables[i]);
	}
	if (bytes > prm_memory_available())
		prm_memory_exceeded(
			bytes,
			"Tables in a cycle of slots take their rows in one statement. Use more parts.");

	for (int i = 0; i < n_classes; i++)
	{
		batches[i] =
			prm_batch_create(tables[i], load->instance->n_rows[classes[i]]);
		prm_batch_fill(&batches[i], tables[i], load->instance, 0);
	}
	prm_checked_write(tables, batches, n_classes);
	for (int i = 0; i < n_classes; i++)
		report_rows(load, tables[i], batches[i].n_rows);
	prm_scratch_end(outer);
}

static void
write_parts(Load *load, bool direct)
{
	for (int part = load->source->first_part; part <= load->source->last_part;
		 part++)
	{
		draw_part(load, part);
		prm_progress_enter(load->progress,
						   direct ? PRM_PHASE_WRITE : PRM_PHASE_INSERT);
		for (int component = 0; component < load->order.n; component++)
		{
			const int *classes =
				&load->order.nodes[load->order.start[component]];
			int n_classes =
				load->order.start[component + 1] - load->order.start[component];

			if ((load->direct[classes[0]] != NULL) != direct)
				continue;
			if (!direct && load->order.cyclic[component])
				write_cycle(load, classes, n_classes);
			else
				for (int i = 0; i < n_classes; i++)
					write_class(load, classes[i]);
		}
	}
}

static void
finish_direct(Load *load)
{
	for (int c = 0; c < load->model->n_classes; c++)
		if (load->direct[c] != NULL)
			prm_direct_finish(load->direct[c]);

	prm_progress_enter(load->progress, PRM_PHASE_INDEX);
	for (int c = 0; c < load->model->n_classes; c++)
		if (load->direct[c] != NULL)
			prm_direct_build_indexes(load->direct[c], load->progress);
	for (int c = 0; c < load->model->n_classes; c++)
		if (load->direct[c] != NULL)
			prm_direct_validate(load->direct[c]);
}

static void
analyze_tables(Load *load)
{
	prm_progress_enter(load->progress, PRM_PHASE_ANALYZE);
	for (int c = 0; c < load->model->n_classes; c++)
	{
		prm_execute(psprintf("ANALYZE %s", load->tables[c].name));
		prm_progress_advance(load->progress,
							 (double) Min(load->run->n_rows[c], ANALYZED_ROWS));
	}
}

/*
 * Also fills in the run's sizes and fingerprint.  The tables must be locked
 * exclusively, and have been through prm_prepare_values().
 */
void
prm_replace_rows(const PrmModel *model, const PrmTable *tables,
				 const PrmSource *source, PrmProgress *progress, PrmRun *run)
{
	Load load = {
		.model = model,
		.tables = tables,
		.source = source,
		.progress = progress,
		.run = run,
		.order = prm_graph_components(prm_slot_graph(model)),
		.direct = prm_array0(PrmDirect *, model->n_classes),
		.part_memory = AllocSetContextCreate(
			CurrentMemoryContext, "prmbench part", ALLOCSET_SMALL_SIZES),
	};

	run->n_rows = prm_array0(int64, model->n_classes);
	run->fingerprint = 0;
	prm_require_locks_to_fill(model, tables);
	for (int c = 0; c < model->n_classes; c++)
		if (tables[c].distributed)
			prm_use_one_connection_per_node();

	/* What cannot be drawn is refused before any table is touched. */
	draw_part(&load, source->first_part);
	prm_progress_enter(progress, PRM_PHASE_EMPTY);
	if (!source->tables_are_empty)
		prm_empty_tables(model, tables);
	choose_paths(&load);
	if (load.n_direct > 0 && load.n_direct < model->n_classes &&
		source->first_part < source->last_part)
	{
		progress->expected[PRM_PHASE_SKELETON] *= 2;
		progress->expected[PRM_PHASE_VALUES] *= 2;
	}

	if (load.n_direct > 0)
	{
		write_parts(&load, true);
		finish_direct(&load);
	}
	if (load.n_direct < model->n_classes)
		write_parts(&load, false);
	pgstat_progress_end_command();

	MemoryContextDelete(load.part_memory);
	analyze_tables(&load);
}
