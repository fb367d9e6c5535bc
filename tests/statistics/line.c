#include "tests/statistics/line.h"

#include <math.h>

Line *line_new(void)
{
    Line *line = g_new(Line, 1);

    *line = (Line){.folder = scratch_new(), .low = -10, .high = 10};
    line->store = sample_open(line->folder);
    return line;
}

void line_free(Line *line)
{
    store_free(line->store);
    scratch_free(line->folder);
    g_free(line);
}

static Verdict judge(const Line *line, double value)
{
    return value >= line->low && value <= line->high ? VERDICT_PASS : VERDICT_FAIL;
}

void line_store(Line *line, Record *record, double value, Verdict verdict)
{
    g_autoptr(GError) error = NULL;
    RecordStep *step = record_add_step(record, "measure", 0);
    RecordRow *row = record_add_row(step, "x", judge(line, value), NULL);

    step->verdict = row->verdict;
    row->value = value;
    row->has_unit = true;
    row->unit = UNIT_MILLIVOLT;
    row->low = line->low;
    row->high = line->high;
    assert_ok(store_begin_run(line->store, record, &error), error);
    sample_finish(line->store, record, verdict);
    record_free(record);
}

void line_test(Line *line, const char *serial, double value, Verdict verdict)
{
    line_store(line, record_new(serial, "board", "bench", "op", false), value, verdict);
}

void line_test_next(Line *line, double value)
{
    line_test(line, number_text(++line->boards).text, value, judge(line, value));
}

double random_normal(GRand *random)
{
    double radius = sqrt(-2 * log(1 - g_rand_double(random)));

    return radius * cos(2 * G_PI * g_rand_double(random));
}

Statistics *line_statistics(const Line *line, StatisticsRequest request)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Archive) archive = archive_open_folder(line->folder, &error);
    Statistics *statistics = archive != NULL ? statistics_gather(archive, &request, &error) : NULL;

    assert_ok(statistics, error);
    return statistics;
}
