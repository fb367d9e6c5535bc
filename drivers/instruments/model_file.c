/* Fills a model's tables from a data file. DL3021.ini and docs/instruments.md explain the keys. */
#include <string.h>

#include "common/ini.h"
#include "drivers/instruments/model.h"

#define FORMAT_VERSION 1
#define MAX_RATING 1e5

typedef struct {
    Ini *ini;
    InstrumentModel *model;
} Reader;

typedef enum {
    OPTIONAL = 0,
    REQUIRED = 1,
    TAKES_VALUE = 2,
    IS_QUERY = 4,
} Demands;

static const char *read_text(Reader *reader, const char *section, const char *key, Demands demands)
{
    bool is_command = g_str_equal(section, "commands");
    const char *text =
        (is_command ? ini_plain : ini_text)(reader->ini, section, key, (demands & REQUIRED) != 0 ? NULL : "");

    return *text != '\0' ? g_string_chunk_insert(reader->model->texts, text) : NULL;
}

static const char *find_flaw(const char *template, Demands demands)
{
    g_autoptr(GString) rest = g_string_new(template);
    bool has_value = g_string_replace(rest, "{value}", "0", 0) > 0;

    g_string_replace(rest, "{channel}", "0", 0);
    if (!g_str_is_ascii(template))
        return "must be plain ASCII";
    if (strpbrk(rest->str, "{}") != NULL)
        return "holds braces that are neither {value} nor {channel}";
    if (has_value != ((demands & TAKES_VALUE) != 0))
        return has_value ? "takes no {value}" : "must hold {value}";
    if (g_regex_match_simple("(^|\\|) *(\\||$)", template, 0, 0))
        return "holds an empty command";
    if ((demands & IS_QUERY) == 0)
        return strchr(template, '?') != NULL ? "must not hold a query, whose reply nobody would read" : NULL;
    return strchr(template, '?') == NULL || strchr(template, '|') != NULL ? "must be one query, with a ?" : NULL;
}

static const char *read_command(Reader *reader, const char *key, Demands demands)
{
    const char *template = read_text(reader, "commands", key, demands);
    const char *flaw = template != NULL ? find_flaw(template, demands) : NULL;

    if (flaw != NULL)
        ini_reject(reader->ini, "commands", key, "%s %s", key, flaw);
    return template;
}

/* A command under `key`, and its read-back under `key`_query, which a protection level must have. */
static Setting read_setting(Reader *reader, const char *key, Demands demands, bool protection, double step)
{
    g_autofree char *query_key = g_strconcat(key, "_query", NULL);
    const char *command = read_command(reader, key, demands | TAKES_VALUE);
    const char *query = read_command(reader, query_key, IS_QUERY | (protection && command != NULL ? REQUIRED : 0));

    return (Setting){command, query, step};
}

static double read_rating(Reader *reader, const char *key, double fallback)
{
    return ini_number(reader->ini, "ratings", key, 0, MAX_RATING, fallback);
}

static double read_maximum(Reader *reader, const char *key, double fallback)
{
    return ini_number(reader->ini, "ratings", key, 1e-3, MAX_RATING, fallback);
}

static unsigned read_rising(Reader *reader, const char *key, double *values)
{
    unsigned count = ini_numbers(reader->ini, "ratings", key, 1e-4, MAX_RATING, NULL, values, MODEL_MAX_RANGES);

    for (unsigned i = 1; i < count; i++) {
        if (values[i] <= values[i - 1])
            ini_reject(reader->ini, "ratings", key, "%s must rise from the lowest to the highest", key);
    }
    return count;
}

/* A list with one value for each of those under `heading`. */
static void read_column(Reader *reader, const char *key, const char *heading, unsigned count, double *values)
{
    if (ini_numbers(reader->ini, "ratings", key, 0, MAX_RATING, NULL, values, MODEL_MAX_RANGES) != count)
        ini_reject(reader->ini, "ratings", key, "%s needs %u values, one for each of %s", key, count, heading);
}

static void read_output(Reader *reader)
{
    OutputTable *output = &reader->model->output;
    TripTable *trips = &output->trips[0];
    Demands needs_query = OPTIONAL;

    output->select = read_command(reader, "select", OPTIONAL);
    output->on = read_command(reader, "on", REQUIRED);
    output->off = read_command(reader, "off", REQUIRED);
    output->state_query = read_command(reader, "state_query", REQUIRED | IS_QUERY);
    output->clear_trips = read_command(reader, "clear_trips", OPTIONAL);
    for (unsigned bit = 0; bit < MODEL_STATUS_BITS; bit++) {
        g_autofree char *key = g_strdup_printf("bit_%u", bit);

        trips->names[bit] = read_text(reader, "trips", key, OPTIONAL);
        if (trips->names[bit] != NULL)
            needs_query = REQUIRED;
    }
    trips->query = read_command(reader, "trips_query", needs_query | IS_QUERY);
    if (trips->query != NULL && needs_query == OPTIONAL)
        ini_reject(reader->ini, "commands", "trips_query", "trips_query needs a [trips] section that names its bits");
}

static bool names_channel(const char *template)
{
    return template != NULL && strstr(template, "{channel}") != NULL;
}

static void read_supply(Reader *reader)
{
    SupplyTable *supply = &reader->model->supply;
    const OutputTable *switching = &reader->model->output;
    SupplyOutput output = {.max_v = read_maximum(reader, "max_v", INI_REQUIRED),
                           .max_a = read_maximum(reader, "max_a", INI_REQUIRED)};
    double step_v = read_rating(reader, "step_v", 0.01);
    double step_a = read_rating(reader, "step_a", 0.01);

    output.max_w = read_maximum(reader, "max_w", output.max_v * output.max_a);
    output.max_protect_v = read_maximum(reader, "max_protect_v", output.max_v);
    output.max_protect_a = read_maximum(reader, "max_protect_a", output.max_a);
    supply->output_count = ini_whole(reader->ini, "ratings", "channels", 1, MODEL_MAX_OUTPUTS, 1);
    for (unsigned i = 0; i < MODEL_MAX_OUTPUTS; i++)
        supply->outputs[i] = output;
    supply->accuracy_v = read_rating(reader, "accuracy_v", INI_REQUIRED);
    supply->rise_s = read_rating(reader, "rise_s", INI_REQUIRED);
    supply->fall_s = read_rating(reader, "fall_s", INI_REQUIRED);

    read_output(reader);
    supply->volts = read_setting(reader, "volts", REQUIRED, false, step_v);
    supply->amps = read_setting(reader, "amps", REQUIRED, false, step_a);
    supply->protect_v.command = read_command(reader, "protect_v", TAKES_VALUE);
    supply->protect_v.query = read_command(reader, "protect_v_query", REQUIRED | IS_QUERY);
    supply->protect_v.step = step_v;
    supply->protect_a = read_setting(reader, "protect_a", OPTIONAL, true, step_a);
    supply->prepare = read_command(reader, "prepare", OPTIONAL);
    supply->volts_query = read_command(reader, "measure_volts_query", REQUIRED | IS_QUERY);
    supply->amps_query = read_command(reader, "measure_amps_query", REQUIRED | IS_QUERY);
    if (supply->output_count > 1 && !names_channel(switching->select) && !names_channel(switching->off))
        ini_reject(reader->ini, "ratings", "channels", "several channels need {channel} in select, or in each command");
}

static void read_load_ranges(Reader *reader)
{
    LoadTable *load = &reader->model->load;
    double max_a[MODEL_MAX_RANGES] = {0};
    double min_slew[MODEL_MAX_RANGES] = {0};
    double max_slew[MODEL_MAX_RANGES] = {0};

    load->range_count = read_rising(reader, "ranges_a", max_a);
    const char *command = read_command(reader, "range", TAKES_VALUE | (load->range_count > 1 ? REQUIRED : 0));
    if (load->slew != NULL) {
        read_column(reader, "min_slew_a_per_us", "ranges_a", load->range_count, min_slew);
        read_column(reader, "max_slew_a_per_us", "ranges_a", load->range_count, max_slew);
    }
    for (unsigned i = 0; i < load->range_count; i++) {
        load->ranges[i] = (LoadRange){max_a[i], command, min_slew[i], max_slew[i]};
        load->ratings.max_a = max_a[i];
        if (min_slew[i] > max_slew[i])
            ini_reject(reader->ini, "ratings", "min_slew_a_per_us", "min_slew_a_per_us is above max_slew_a_per_us");
    }
}

static void read_load_pulses(Reader *reader, double step_a)
{
    const double step_ms = 1e-3;
    LoadTable *load = &reader->model->load;

    load->pulse.enter = read_command(reader, "pulse", OPTIONAL);
    if (load->pulse.enter == NULL)
        return;
    if (load->slew == NULL)
        ini_reject(reader->ini, "commands", "pulse", "pulse needs slew, and the ratings that go with it");
    load->ratings.shortest_pulse_s = 1e-3 * read_maximum(reader, "shortest_pulse_ms", INI_REQUIRED);
    load->pulse.slew = read_command(reader, "pulse_slew", TAKES_VALUE);
    load->pulse.base_a = read_setting(reader, "pulse_base", REQUIRED, false, step_a);
    load->pulse.top_a = read_setting(reader, "pulse_top", REQUIRED, false, step_a);
    load->pulse.width_ms = read_setting(reader, "pulse_ms", REQUIRED, false, step_ms);
    load->pulse.trigger = read_command(reader, "pulse_trigger", REQUIRED);
    load->pulse.leave = read_command(reader, "pulse_end", REQUIRED);
}

static void read_load(Reader *reader)
{
    LoadTable *load = &reader->model->load;
    double step_a = read_rating(reader, "step_a", 0.01);

    load->ratings.max_w = read_maximum(reader, "max_w", INI_REQUIRED);
    load->ratings.min_v = read_rating(reader, "min_v", INI_REQUIRED);
    load->ratings.accuracy_a = read_rating(reader, "accuracy_a", INI_REQUIRED);
    read_output(reader);
    load->prepare = read_command(reader, "prepare", REQUIRED);
    load->slew = read_command(reader, "slew", TAKES_VALUE);
    load->timer = read_command(reader, "timer", TAKES_VALUE);
    load->amps = read_setting(reader, "amps", REQUIRED, false, step_a);
    load->protect_a = read_setting(reader, "protect_a", OPTIONAL, true, step_a);
    if (load->protect_a.query != NULL && load->protect_a.command == NULL)
        ini_reject(reader->ini, "commands", "protect_a_query", "protect_a_query needs protect_a");
    load->volts_query = read_command(reader, "volts_query", IS_QUERY);
    read_load_ranges(reader);
    read_load_pulses(reader, step_a);
}

static void read_meter_figures(Reader *reader)
{
    MeterTable *meter = &reader->model->meter;
    double volts[MODEL_MAX_RANGES] = {0};
    double reading_pct[MODEL_MAX_RANGES] = {0};
    double range_pct[MODEL_MAX_RANGES] = {0};
    double nplc[MODEL_MAX_RANGES] = {0};
    double noise_pct[MODEL_MAX_RANGES] = {0};

    meter->range_count = read_rising(reader, "ranges_v", volts);
    read_column(reader, "reading_pct", "ranges_v", meter->range_count, reading_pct);
    read_column(reader, "range_pct", "ranges_v", meter->range_count, range_pct);
    meter->aperture_count = read_rising(reader, "nplc", nplc);
    read_column(reader, "noise_range_pct", "nplc", meter->aperture_count, noise_pct);
    for (unsigned i = 0; i < MODEL_MAX_RANGES; i++) {
        meter->ranges[i] = (MeterRange){volts[i], reading_pct[i], range_pct[i]};
        meter->apertures[i] = (MeterAperture){.nplc = nplc[i], .noise_range_pct = noise_pct[i]};
    }
    meter->drift_range_pct = read_rating(reader, "drift_range_pct", INI_REQUIRED);
    meter->drift_v = read_rating(reader, "drift_v", INI_REQUIRED);
}

static void read_meter(Reader *reader)
{
    MeterTable *meter = &reader->model->meter;

    read_meter_figures(reader);
    meter->prepare = read_command(reader, "prepare", REQUIRED);
    meter->range = read_command(reader, "range", REQUIRED | TAKES_VALUE);
    meter->nplc = read_command(reader, "nplc", REQUIRED | TAKES_VALUE);
    meter->autozero_on = read_command(reader, "autozero_on", REQUIRED);
    meter->autozero_off = read_command(reader, "autozero_off", REQUIRED);
    meter->sample_count = read_command(reader, "sample_count", REQUIRED | TAKES_VALUE);
    meter->read_query = read_command(reader, "read_query", REQUIRED | IS_QUERY);
    meter->reading_form = read_text(reader, "instrument", "reading_form", REQUIRED);
    if (meter->reading_form != NULL && !g_regex_match_simple("^\\+d+\\.d+([Ee]\\+d+)?$", meter->reading_form, 0, 0))
        ini_reject(reader->ini, "instrument", "reading_form", "reading_form must look like +d.ddddddddE+dd");
}

static void read_serial(Reader *reader)
{
    static const char *const PARITIES[] = {"none", "even", "odd", NULL};
    static const char *const FLOWS[] = {"none", "xon-xoff", "rts-cts", "dtr-dsr", NULL};
    static const char *const LINE_ENDS[] = {"lf", "crlf", NULL};
    SerialSettings *serial = &reader->model->serial;

    serial->baud = ini_whole(reader->ini, "serial", "baud", 300, 4000000, 9600);
    serial->data_bits = ini_whole(reader->ini, "serial", "data_bits", 7, 8, 8);
    serial->parity = "NEO"[ini_choice(reader->ini, "serial", "parity", PARITIES, 0)];
    serial->stop_bits = ini_whole(reader->ini, "serial", "stop_bits", 1, 2, 1);
    serial->flow = ini_choice(reader->ini, "serial", "flow", FLOWS, 0);
    reader->model->serial_line_end = ini_choice(reader->ini, "serial", "line_end", LINE_ENDS, 0) == 0 ? "\n" : "\r\n";
}

static void read_conversation(Reader *reader)
{
    InstrumentModel *model = reader->model;

    model->identity = read_text(reader, "instrument", "identity", REQUIRED);
    /* A bare number could stand in a reading, which would then be taken for the identity. */
    if (model->identity != NULL && g_regex_match_simple("(^|\\|)[-+0-9.,Ee ]*(\\||$)", model->identity, 0, 0))
        ini_reject(reader->ini, "instrument", "identity", "identity must hold more than a number: add the maker");
    model->remote = read_command(reader, "remote", OPTIONAL);
    model->local = read_command(reader, "local", OPTIONAL);
    model->preset = read_command(reader, "preset", OPTIONAL);
    model->remote_on_serial_only = ini_flag(reader->ini, "serial", "remote_on_serial_only", false);
    model->errors.query = read_command(reader, "error_query", REQUIRED | IS_QUERY);
    if (model->errors.query != NULL)
        model->errors.style = g_ascii_strcasecmp(model->errors.query, "*ESR?") == 0 ? ERRORS_REGISTER : ERRORS_QUEUE;
    read_serial(reader);
}

static const char *name_from_path(InstrumentModel *model, const char *path)
{
    g_autofree char *name = g_path_get_basename(path);
    char *extension = strrchr(name, '.');

    if (extension != NULL && extension != name)
        *extension = '\0';
    return g_string_chunk_insert(model->texts, name);
}

InstrumentModel *instrument_model_load(const char *path, GError **error)
{
    static const char *const KIND_NAMES[] = {"supply", "load", "meter", NULL};
    static const struct {
        InstrumentKind kind;
        const Driver *driver;
        void (*read)(Reader *reader);
    } KINDS[] = {{INSTRUMENT_SUPPLY, &DRIVER_OUTPUT, read_supply},
                 {INSTRUMENT_LOAD, &DRIVER_OUTPUT, read_load},
                 {INSTRUMENT_METER, &DRIVER_PASSIVE, read_meter}};
    g_autoptr(Ini) ini = ini_load(path, error);

    if (ini == NULL)
        return NULL;

    g_autoptr(InstrumentModel) model = g_new0(InstrumentModel, 1);
    Reader reader = {ini, model};

    if (ini_whole(ini, "instrument", "format", 1, G_MAXINT, FORMAT_VERSION) > FORMAT_VERSION)
        ini_reject(ini, "instrument", "format", "this file's format is newer than this program; update the program");
    unsigned index = ini_choice(ini, "instrument", "kind", KIND_NAMES, -1);
    if (!ini_check(ini, error))
        return NULL;
    model->texts = g_string_chunk_new(256);
    model->name = name_from_path(model, path);
    model->kind = KINDS[index].kind;
    model->driver = KINDS[index].driver;
    read_conversation(&reader);
    KINDS[index].read(&reader);
    model->warnings = g_string_chunk_insert(model->texts, ini_warnings(ini));
    return ini_finish(ini, error) ? g_steal_pointer(&model) : NULL;
}
