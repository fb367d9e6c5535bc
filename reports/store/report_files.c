#include "reports/store/report_files.h"

#include <csv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "limits/csv_text.h"
#include "reports/exports/csv_report.h"

#define RUN_NAME "\\d{8}T\\d{6}Z_[\\w-]*_[0-9a-f]{12}\\.csv\\z"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct Reader Reader;
struct Reader {
    void (*take_row)(Reader *reader);
    void *result;
    GPtrArray *header;
    GPtrArray *cells;
    bool faulty;
};

static void end_cell(void *text, size_t length, void *data)
{
    Reader *reader = data;

    g_ptr_array_add(reader->cells, g_utf8_make_valid(length > 0 ? text : "", (gssize)length));
}

static void end_row(int terminator G_GNUC_UNUSED, void *data)
{
    Reader *reader = data;
    g_autoptr(GPtrArray) cells = reader->cells;

    if (reader->header == NULL)
        reader->header = g_ptr_array_ref(cells);
    else if (cells->len == reader->header->len)
        reader->take_row(reader);
    else
        reader->faulty = true;
    reader->cells = g_ptr_array_new_with_free_func(g_free);
}

static int is_never_space(unsigned char character G_GNUC_UNUSED)
{
    return 0;
}

/* False if any row could not be read. */
static bool read_rows(const char *path, void (*take_row)(Reader *reader), void *result)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    Reader reader = {.take_row = take_row, .result = result};
    struct csv_parser parser;
    char bytes[BUFSIZ];

    if (file == NULL)
        return false;
    reader.cells = g_ptr_array_new_with_free_func(g_free);
    csv_init(&parser, 0);
    csv_set_space_func(&parser, is_never_space);
    for (bool first = true; !feof(file) && !ferror(file); first = false) {
        size_t count = fread(bytes, 1, sizeof bytes, file);
        size_t mark = first && count >= 3 && memcmp(bytes, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0;

        csv_parse(&parser, bytes + mark, count - mark, end_cell, end_row, &reader);
    }
    csv_fini(&parser, end_cell, end_row, &reader);
    csv_free(&parser);
    reader.faulty |= ferror(file) != 0;
    fclose(file);
    g_clear_pointer(&reader.header, g_ptr_array_unref);
    g_ptr_array_unref(reader.cells);
    return !reader.faulty;
}

/* "" if there is no such column. */
static const char *cell(const Reader *reader, const char *column)
{
    guint index;

    return g_ptr_array_find_with_equal_func(reader->header, column, g_str_equal, &index)
               ? csv_original_text(reader->cells->pdata[index])
               : "";
}

static char *text_or_null(const Reader *reader, const char *column)
{
    return cell(reader, column)[0] != '\0' ? g_strdup(cell(reader, column)) : NULL;
}

static double number(Reader *reader, const char *column, double if_empty)
{
    double value = if_empty;

    reader->faulty |= cell(reader, column)[0] != '\0' && !number_parse(cell(reader, column), &value);
    return value;
}

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_RAW, 0);
}

/* NULL unless the row has a run's id. In doubt a run is simulated, and so vouches for no board. */
static Record *begin_record(const Reader *reader)
{
    Record *run;

    if (!g_uuid_string_is_valid(cell(reader, "run_id")) || cell(reader, "serial")[0] == '\0')
        return NULL;
    run = record_new(cell(reader, "serial"), cell(reader, "board"), cell(reader, "bench"), cell(reader, "operator"),
                     strcmp(cell(reader, "simulated"), "0") != 0);
    run->run_id = text_or_null(reader, "run_id");
    return run;
}

static void take_summary_row(Reader *reader)
{
    Verdict verdict = verdict_from_name(cell(reader, "verdict"));
    bool is_whole = matches("^runs/" RUN_NAME, cell(reader, "report")) &&
                    matches("^\\d{4}-\\d\\d-\\d\\dT[\\d:.]{12}Z\\z", cell(reader, "started_utc"));
    Record *run = is_whole ? begin_record(reader) : NULL;

    if (run == NULL)
        return;
    run->started_utc = text_or_null(reader, "started_utc");
    run->verdict = verdict >= VERDICT_PASS && verdict <= VERDICT_PARTIAL ? verdict : VERDICT_ERROR;
    run->attempt = (unsigned)fmin(fmax(number(reader, "attempt", 0), 0), G_MAXINT32);
    run->duration_s = number(reader, "duration_s", 0);
    run->first_failure = text_or_null(reader, "first_failure");
    run->diagnosis = text_or_null(reader, "diagnosis");
    run->report = text_or_null(reader, "report");
    for (const CsvFact *fact = CSV_SUMMARY_FACTS; fact->column != NULL; fact++) {
        if (cell(reader, fact->column)[0] != '\0')
            record_set_fact(run, fact->key, cell(reader, fact->column));
    }
    g_ptr_array_add(reader->result, run);
}

GPtrArray *report_files_read_summary(const char *path)
{
    GPtrArray *runs = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);

    read_rows(path, take_summary_row, runs);
    return runs;
}

static Verdict worse(Verdict a, Verdict b)
{
    static const int GRAVITY[VERDICT_INFO + 1] = {
        [VERDICT_SKIPPED] = 1, [VERDICT_PARTIAL] = 1, [VERDICT_FAIL] = 2, [VERDICT_ERROR] = 3};

    return GRAVITY[b] > GRAVITY[a] ? b : a;
}

static void take_measurement(Reader *reader)
{
    Record **run = reader->result;
    Verdict verdict = verdict_from_name(cell(reader, "verdict"));
    RecordStep *step;
    RecordRow *row;

    if (*run == NULL)
        *run = begin_record(reader);
    if (*run == NULL || strcmp((*run)->run_id, cell(reader, "run_id")) != 0) {
        reader->faulty = true;
        return;
    }
    step = (*run)->steps->len > 0 ? (*run)->steps->pdata[(*run)->steps->len - 1] : NULL;
    if (step == NULL || strcmp(step->name, cell(reader, "step")) != 0) {
        step = record_add_step(*run, cell(reader, "step"), 0);
        step->verdict = VERDICT_PASS;
    }
    step->verdict = worse(step->verdict, verdict);
    row = record_add_row(step, cell(reader, "measurement"), verdict, NULL);
    row->note = text_or_null(reader, "note");
    row->has_unit = cell(reader, "unit")[0] != '\0' && unit_parse(cell(reader, "unit"), &row->unit);
    row->value = number(reader, "value", NAN);
    row->uncertainty = number(reader, "uncertainty", NAN);
    row->low = number(reader, "low", -INFINITY);
    row->high = number(reader, "high", INFINITY);
    row->guard = number(reader, "guard", 0);
}

static void conclude(Record *run, bool all_read)
{
    const RecordStep *last = run->steps->pdata[run->steps->len - 1];
    g_autoptr(GPtrArray) problems = record_problem_rows(run);

    run->verdict = all_read && strcmp(last->name, "shutdown") == 0 ? VERDICT_PASS : VERDICT_ERROR;
    for (guint i = 0; i < run->steps->len; i++)
        run->verdict = worse(run->verdict, ((RecordStep *)run->steps->pdata[i])->verdict);
    if (run->verdict == VERDICT_SKIPPED)
        run->verdict = VERDICT_PARTIAL;
    if (problems->len > 0)
        run->first_failure = g_strdup(((RecordRow *)problems->pdata[0])->measurement);
}

Record *report_files_read_run(const char *folder, const char *report)
{
    g_autofree char *path = g_build_filename(folder, report, NULL);
    const char *time = report + strlen("runs/");
    Record *run = NULL;
    bool all_read = matches("^runs/" RUN_NAME, report) && read_rows(path, take_measurement, &run);

    if (run == NULL)
        return NULL;
    run->report = g_strdup(report);
    run->started_utc =
        g_strdup_printf("%.4s-%.2s-%.2sT%.2s:%.2s:%.2s.000Z", time, time + 4, time + 6, time + 9, time + 11, time + 13);
    conclude(run, all_read);
    return run;
}

typedef struct {
    unsigned rows;
    unsigned failures;
} Tally;

static Tally tally_of(const Record *run)
{
    Tally tally = {0};

    for (guint i = 0; i < run->steps->len; i++) {
        const RecordStep *step = run->steps->pdata[i];

        tally.rows += step->rows->len;
        for (guint j = 0; j < step->rows->len; j++)
            tally.failures += g_array_index(step->rows, RecordRow, j).verdict == VERDICT_FAIL;
    }
    return tally;
}

ReportState report_files_compare(const char *folder, const Record *run)
{
    g_autofree char *path = g_build_filename(folder, run->report, NULL);
    g_autofree char *expected = csv_report_run(run);
    g_autofree char *text = NULL;
    Tally stored = tally_of(run);

    /* A stored PASS owns to no failure, whatever its rows say. */
    bool contradicts_itself = run->verdict == VERDICT_PASS && stored.failures > 0;
    if (!g_file_get_contents(path, &text, NULL, NULL))
        return REPORT_MISSING;
    if (strcmp(text, expected) == 0)
        return contradicts_itself ? REPORT_TELLS_MORE : REPORT_SAME;

    g_autoptr(Record) report = report_files_read_run(folder, run->report);
    Tally told = report != NULL && strcmp(report->run_id, run->run_id) == 0 ? tally_of(report) : (Tally){0};
    return told.rows > stored.rows || told.failures > (contradicts_itself ? 0 : stored.failures) ? REPORT_TELLS_MORE
                                                                                                 : REPORT_CHANGED;
}

static GPtrArray *list_reports(const char *folder, const char *first_name, guint most)
{
    g_autofree char *path = g_build_filename(folder, "runs", NULL);
    g_autoptr(GRegex) pattern = g_regex_new("^" RUN_NAME, G_REGEX_RAW, 0, NULL);
    g_autoptr(GDir) runs = g_dir_open(path, 0, NULL);
    GPtrArray *reports = g_ptr_array_new_with_free_func(g_free);

    for (const char *name; runs != NULL && reports->len < most && (name = g_dir_read_name(runs)) != NULL;) {
        if (strcmp(name, first_name) >= 0 && g_regex_match(pattern, name, 0, NULL))
            g_ptr_array_add(reports, g_strconcat("runs/", name, NULL));
    }
    return reports;
}

static gint compare_names(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *report_files_list(const char *folder)
{
    GPtrArray *reports = list_reports(folder, "", G_MAXUINT);

    g_ptr_array_sort(reports, compare_names);
    return reports;
}

GPtrArray *report_files_list_since(const char *folder, const char *report)
{
    g_autofree char *time = g_path_get_basename(report);

    time[strcspn(time, "_")] = '\0';
    return list_reports(folder, time, G_MAXUINT);
}

bool report_files_exist(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);
    g_autoptr(GPtrArray) reports = list_reports(folder, "", 1);
    g_autoptr(GPtrArray) listed = reports->len == 0 ? report_files_read_summary(path) : NULL;

    return listed == NULL || listed->len > 0;
}
