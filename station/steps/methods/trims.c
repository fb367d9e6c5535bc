#include "station/steps/methods/trims.h"

#include <string.h>

#include "common/board_facts.h"
#include "common/serial.h"
#include "station/steps/methods/bring_up.h"

bool trims_fit(const Comparison *comparisons, unsigned count, LineFit *fit)
{
    FitPoint points[STEP_MAX_POINTS] = {{0}};

    for (unsigned i = 0; i < count; i++) {
        const Comparison *pair = &comparisons[i];

        points[i] =
            (FitPoint){pair->board.value, pair->meter.value, hypot(pair->board.uncertainty, pair->meter.uncertainty)};
    }
    return line_fit(points, count, fit);
}

Reading trims_gain(const LineFit *fit)
{
    return (Reading){fit->slope.value - 1, fit->slope.uncertainty};
}

bool trims_quantise(const LineFit *fit, double offset_step, CalibrationTrim *trim)
{
    double gain = round(trims_gain(fit).value * CALIBRATION_GAIN_ONE);
    /* The offset takes up the gain's rounding, in the middle of the range. */
    double gain_left = trims_gain(fit).value - gain / CALIBRATION_GAIN_ONE;
    double offset = round((fit->intercept.value + gain_left * fit->mean_x) / offset_step);

    if (!(fabs(gain) <= CALIBRATION_TRIM_MAX && fabs(offset) <= CALIBRATION_TRIM_MAX))
        return false;
    *trim = (CalibrationTrim){(int16_t)gain, (int16_t)offset};
    return true;
}

static void fill_text(char *field, size_t capacity, const char *text)
{
    memset(field, 0, capacity);
    memcpy(field, text, strnlen(text, capacity));
}

Calibration trims_of_yields(const Step *step)
{
    Calibration record = *bring_up_held_record(step);
    GDate epoch;

    if (step->given->present & YIELD_CELL_TRIMS)
        memcpy(record.cells, step->given->cell_trims, step->board->cell_count * sizeof *record.cells);
    if (step->given->present & YIELD_SHUNT_TRIM)
        record.shunt = step->given->shunt_trim;
    g_date_clear(&epoch, 1);
    g_date_set_dmy(&epoch, 1, G_DATE_JANUARY, 2000);
    record.cell_count = (uint8_t)step->board->cell_count;
    record.day = (uint16_t)CLAMP(g_date_days_between(&epoch, &step->today), 0, UINT16_MAX);
    fill_text(record.serial, sizeof record.serial, serial_short_form(step->serial).text);
    fill_text(record.station, sizeof record.station, step->equipment->bench->station);
    return record;
}

void trims_apply_on_host(Step *step)
{
    Controller *controller = board_controller(step->fixture);

    controller->trims = trims_of_yields(step);

    g_autofree char *text = trims_describe(&controller->trims);
    step_record_fact(step, FACT_CALIBRATION_APPLIED, text);
}

bool trims_equal(const Calibration *a, const Calibration *b)
{
    g_autofree char *a_text = trims_describe(a);
    g_autofree char *b_text = trims_describe(b);

    return strcmp(a_text, b_text) == 0;
}

char *trims_serial(const Calibration *calibration)
{
    return g_utf8_make_valid(calibration->serial, (gssize)strnlen(calibration->serial, sizeof calibration->serial));
}

static void append_text(GString *text, const char *key, const char *bytes, size_t capacity)
{
    g_autofree char *plain = g_strndup(bytes, capacity);
    g_autofree char *escaped = g_uri_escape_string(plain, NULL, TRUE);

    g_string_append_printf(text, "%s=%s ", key, escaped);
}

char *trims_describe(const Calibration *calibration)
{
    GString *text = g_string_new(NULL);
    GDate date;

    if (calibration == NULL)
        return g_string_free(g_string_append(text, "none"), FALSE);
    g_date_clear(&date, 1);
    g_date_set_dmy(&date, 1, G_DATE_JANUARY, 2000);
    g_date_add_days(&date, calibration->day);

    g_string_append_printf(text, "format=%d ", CALIBRATION_FORMAT);
    append_text(text, "serial", calibration->serial, sizeof calibration->serial);
    append_text(text, "station", calibration->station, sizeof calibration->station);
    g_string_append_printf(text, "date=%04u-%02u-%02u shunt=%d/%d cells=", g_date_get_year(&date),
                           g_date_get_month(&date), g_date_get_day(&date), calibration->shunt.gain,
                           calibration->shunt.offset);
    for (unsigned cell = 0; cell < calibration->cell_count; cell++)
        g_string_append_printf(text, "%s%d/%d", cell > 0 ? "," : "", calibration->cells[cell].gain,
                               calibration->cells[cell].offset);
    return g_string_free(text, FALSE);
}

static void parse_text(const char *escaped, char *field, size_t capacity)
{
    g_autofree char *plain = g_uri_unescape_string(escaped, NULL);

    if (plain != NULL)
        memcpy(field, plain, strnlen(plain, capacity));
}

static CalibrationTrim parse_trim(const char *text)
{
    char *end;
    int16_t gain = (int16_t)g_ascii_strtoll(text, &end, 10);

    return (CalibrationTrim){gain, (int16_t)(*end == '/' ? g_ascii_strtoll(end + 1, NULL, 10) : 0)};
}

static uint16_t parse_day(const char *text)
{
    g_autofree char *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(midnight, NULL);
    g_autoptr(GDateTime) epoch = g_date_time_new_utc(2000, 1, 1, 0, 0, 0);

    return (uint16_t)(date != NULL ? g_date_time_difference(date, epoch) / G_TIME_SPAN_DAY : 0);
}

/* The fields are read leniently: whatever is misread then fails to give the same text again. */
bool trims_parse(const char *text, Calibration *calibration)
{
    enum {
        SERIAL = 1,
        STATION,
        DATE,
        SHUNT,
        CELLS
    };
    g_auto(GStrv) fields =
        g_regex_split_simple("^format=\\d+ serial=(\\S*) station=(\\S*) date=(\\S+) shunt=(\\S+) cells=(\\S+)$",
                             text != NULL && g_utf8_validate(text, -1, NULL) ? text : "", 0, 0);
    uint8_t record[CALIBRATION_BYTES(CALIBRATION_MAX_CELLS)];

    if (g_strv_length(fields) <= CELLS)
        return false;

    g_auto(GStrv) cells = g_strsplit(fields[CELLS], ",", CALIBRATION_MAX_CELLS);
    *calibration = (Calibration){.day = parse_day(fields[DATE]), .shunt = parse_trim(fields[SHUNT])};
    parse_text(fields[SERIAL], calibration->serial, sizeof calibration->serial);
    parse_text(fields[STATION], calibration->station, sizeof calibration->station);
    for (GStrv cell = cells; *cell != NULL; cell++)
        calibration->cells[calibration->cell_count++] = parse_trim(*cell);

    g_autofree char *again = trims_describe(calibration);
    return g_strcmp0(again, text) == 0 && calibration_encode(calibration, record);
}
