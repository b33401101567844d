/*
 * adopt_ranges.c
 *	  Inventing states for a number, a date or a time.
 *
 * Points are tried across a window that suits the type, and on both sides of
 * the checks' constants.  Neighbours that pass make a run, and the runs are cut
 * into ranges.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "datatype/timestamp.h"
#include "lib/qunique.h"

#include "base/memory.h"
#include "store/adopt.h"

#define N_RANGES 8
#define WINDOW_POINTS 16

/* So few values are each a state. */
#define MAX_LISTED_VALUES 12

/* Days from the server's epoch, the start of 2000. */
#define START_OF_1950 (-18262)
#define START_OF_2020 7305
#define START_OF_2025 9132

typedef struct Run
{
	int64 first;
	int64 last;
} Run;

typedef struct Survey
{
	const PrmDraftColumn *column;
	const PrmScale *scale;
	int n_points;
	int64 *points;
	int n_runs;
	Run *runs;
} Survey;

static Run
default_window(const PrmDraftColumn *column, const PrmScale *scale)
{
	int64 unit = prm_scale_unit(scale);
	Run window = {unit, 1000 * unit};

	if (scale->type == DATEOID || scale->type == TIMESTAMPOID ||
		scale->type == TIMESTAMPTZOID)
		window = strcasestr(column->name, "birth") != NULL
					 ? (Run){START_OF_1950 * unit, -1}
					 : (Run){START_OF_2020 * unit, START_OF_2025 * unit - 1};
	else if (unit == SECS_PER_DAY)
		window = (Run){0, SECS_PER_DAY - 1};
	else if (unit == 1 && strcasestr(column->name, "year") != NULL &&
			 scale->max >= 2024)
		window = (Run){1950, 2024};
	else if (scale->type == INT2OID)
		window.last = 100;

	window.last = Min(window.last, scale->max);

	/* A type as narrow as numeric(2, 2) has few values from 1 on, or none. */
	if (window.last == scale->max && window.first >= window.last / 2)
		window.first = 0;
	return window;
}

static bool
passes(const Survey *survey, int64 position)
{
	return prm_objection(survey->column,
						 prm_text_at(survey->scale, position)) == NULL;
}

static void
add_point(Survey *survey, int64 position)
{
	survey->points = prm_grow(survey->points, survey->n_points, sizeof(int64));
	survey->points[survey->n_points++] =
		Min(Max(position, survey->scale->min), survey->scale->max);
}

static int
compare_points(const void *a, const void *b)
{
	return (*(const int64 *) a > *(const int64 *) b) -
		   (*(const int64 *) a < *(const int64 *) b);
}

static void
choose_points(Survey *survey, Run window)
{
	int64 width = window.last - window.first;
	bool window_passes = false;
	ListCell *cell;

	for (int i = 0; i <= WINDOW_POINTS; i++)
	{
		add_point(survey, window.first + width * i / WINDOW_POINTS);
		window_passes |= passes(survey, survey->points[i]);
	}
	foreach (cell, survey->column->hints)
	{
		int64 position;

		if (!prm_position_of(survey->column, survey->scale,
							 ((PrmHint *) lfirst(cell))->text, &position))
			continue;
		for (int side = -1; side <= 1; side++)
		{
			add_point(survey, position + side);
			add_point(survey, position + (window_passes ? 0 : side * width));
		}
	}

	/*
	 * A check against now() has no constant, but lies on one side or the other.
	 */
	for (int times = 5;
		 !window_passes && survey->column->hints == NIL && times <= 6; times++)
	{
		add_point(survey, window.first - times * width);
		add_point(survey, window.last + times * width);
	}
	qsort(survey->points, survey->n_points, sizeof(int64), compare_points);
	survey->n_points = (int) qunique(survey->points, survey->n_points,
									 sizeof(int64), compare_points);
}

static void
find_runs(Survey *survey)
{
	bool in_run = false;

	survey->runs = prm_array(Run, survey->n_points);
	for (int i = 0; i < survey->n_points; i++)
	{
		int64 point = survey->points[i];
		bool continues =
			in_run && passes(survey, survey->points[i - 1] +
										 (point - survey->points[i - 1]) / 2);

		in_run = passes(survey, point);
		if (in_run && continues)
			survey->runs[survey->n_runs - 1].last = point;
		else if (in_run)
			survey->runs[survey->n_runs++] = (Run){point, point};
	}
}

static void
cut_run(PrmStateList *list, const PrmScale *scale, Run run, int64 n_pieces)
{
	int128 size = (int128) run.last - run.first + 1;

	n_pieces = (int64) Min(size, Max(n_pieces, 1));
	for (int64 i = 0; i < n_pieces; i++)
	{
		int64 first = run.first + (int64) (size * i / n_pieces);
		int64 next = run.first + (int64) (size * (i + 1) / n_pieces);
		bool last = i + 1 == n_pieces;

		if (next - first == 1)
			prm_append_value(list, prm_text_at(scale, first));
		else
			prm_append_state(
				list, prm_range_state(prm_text_at(scale, first),
									  prm_text_at(scale, next - last), !last));
	}
}

/* A check on several columns may need this one at exactly its constant. */
static void
add_exact_hints(PrmStateList *list, const PrmScale *scale)
{
	const PrmDraftColumn *column = list->column;
	bool shares_check = false;
	ListCell *cell;
	int64 position;

	foreach (cell, column->checks)
		shares_check |=
			bms_num_members(((PrmCheck *) lfirst(cell))->columns) > 1;
	foreach (cell, column->hints)
		if (shares_check && list->n < 4 * N_RANGES &&
			prm_position_of(column, scale, ((PrmHint *) lfirst(cell))->text,
							&position))
			prm_append_value(list, prm_text_at(scale, position));
}

void
prm_invent_ranges(PrmStateList *list, const PrmScale *scale)
{
	Survey survey = {.column = list->column, .scale = scale};
	double total = 0;

	choose_points(&survey, default_window(list->column, scale));
	find_runs(&survey);
	for (int i = 0; i < survey.n_runs; i++)
		total += (double) (survey.runs[i].last - survey.runs[i].first) + 1;

	for (int i = 0; i < survey.n_runs; i++)
	{
		double size = (double) (survey.runs[i].last - survey.runs[i].first) + 1;

		cut_run(list, scale, survey.runs[i],
				(int64) (total <= MAX_LISTED_VALUES
							 ? size
							 : N_RANGES * size / total + 0.5));
	}
	if (total > MAX_LISTED_VALUES)
		add_exact_hints(list, scale);
}
