#include "drivers/instruments/meter.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/meter_private.h"
#include "drivers/instruments/reply.h"
#include "drivers/instruments/template.h"

/* No meter reads further beyond its range than this: a larger number was damaged on the way. */
#define MAX_OVERRANGE 1.25
/* The last digit of a 6.5-digit meter. It does not cancel in a difference. */
#define LINEARITY_OF_RANGE 1e-6
/* The 34401A sends at most 55 readings a second over RS-232. */
#define READING_OVERHEAD_S 0.02
#define LOWEST_MAINS_HZ 50
#define SETTING_TOLERANCE 1e-3

static const MeterRange *range_for(const MeterTable *table, const MeterSetup *setup)
{
    unsigned index = 0;

    while (index + 1 < table->range_count && table->ranges[index].volts < fabs(setup->max_v))
        index++;
    return &table->ranges[index];
}

static const MeterAperture *aperture_for(const MeterTable *table, const MeterSetup *setup)
{
    unsigned index = 0;

    while (index + 1 < table->aperture_count && table->apertures[index].nplc < setup->nplc)
        index++;
    return &table->apertures[index];
}

static double noise_v(const MeterTable *table, const MeterSetup *setup, unsigned samples)
{
    return aperture_for(table, setup)->noise_range_pct / 100 * range_for(table, setup)->volts /
           sqrt(table->read_typed != NULL ? 1 : MAX(samples, 1));
}

static double expanded(double rectangular_v, double deviation_v)
{
    return 2 * hypot(rectangular_v / sqrt(3), deviation_v);
}

double meter_uncertainty(const InstrumentModel *model, const MeterSetup *setup, double volts, unsigned samples)
{
    const MeterTable *table = &model->meter;
    const MeterRange *range = range_for(table, setup);
    double accuracy_v = (range->reading_pct * fabs(volts) + range->range_pct * range->volts) / 100;

    if (!setup->autozero)
        accuracy_v += table->drift_range_pct / 100 * range->volts + table->drift_v;
    return expanded(accuracy_v, noise_v(table, setup, samples));
}

double meter_difference_uncertainty(const InstrumentModel *model, const MeterSetup *setup, double difference_v,
                                    unsigned samples)
{
    const MeterRange *range = range_for(&model->meter, setup);

    return expanded(range->reading_pct / 100 * fabs(difference_v) + LINEARITY_OF_RANGE * range->volts,
                    sqrt(2) * noise_v(&model->meter, setup, samples));
}

static double aperture_s(const MeterAperture *aperture, double mains_hz)
{
    return aperture->fixed_s > 0 ? aperture->fixed_s : aperture->nplc / mains_hz;
}

double meter_aperture_s(const InstrumentModel *model, const MeterSetup *setup, double mains_hz)
{
    return aperture_s(aperture_for(&model->meter, setup), mains_hz);
}

bool meter_is_configured(const Instrument *meter, const MeterSetup *setup)
{
    const MeterTable *table = &meter->model->meter;
    const Memory *memory = &meter->memory;

    return memory->meter_range == range_for(table, setup) && fabs(setup->max_v) <= memory->meter_range->volts &&
           memory->meter_aperture == aperture_for(table, setup) && memory->meter_autozero == setup->autozero;
}

static void append_trigger_source(GString *commands, Memory *memory, bool triggered)
{
    if (!known_as(memory->meter_triggered, triggered))
        template_append(commands, triggered ? "TRIG:SOUR EXT" : "TRIG:SOUR IMM;COUN 1", 0, 0);
    if (!triggered)
        memory->meter_triggers = 1;
}

static void append_sample_count(GString *commands, const Instrument *meter, unsigned count)
{
    if (count != meter->memory.meter_samples)
        template_append(commands, meter->model->meter.sample_count, 0, count);
}

/* A switch unit's own meter is set up for each channel, as that is read. */
bool meter_set_up(Instrument *meter, const MeterSetup *setup, bool triggered, GError **error)
{
    const MeterTable *table = &meter->model->meter;
    const MeterRange *range = range_for(table, setup);
    const MeterAperture *aperture = aperture_for(table, setup);
    Memory *memory = &meter->memory;
    bool afresh = memory->meter_range == NULL;
    g_autoptr(GString) commands = g_string_new(NULL);

    if (!(fabs(setup->max_v) <= range->volts))
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "has no range for %s V; use another meter",
                               number_text(setup->max_v).text);
    if (afresh) {
        template_append(commands, table->prepare, 0, 0);
        template_append(commands, table->sample_count, 0, 1);
        memory->meter_samples = memory->meter_triggers = 1;
        memory->meter_triggered = known(false);
    }
    if (range != memory->meter_range)
        template_append(commands, table->range, 0, range->volts);
    if (afresh || aperture != memory->meter_aperture)
        template_append(commands, table->nplc, 0, aperture->nplc);
    if (afresh || setup->autozero != memory->meter_autozero)
        template_append(commands, setup->autozero ? table->autozero_on : table->autozero_off, 0, 0);
    if (triggered) {
        append_sample_count(commands, meter, 1);
        append_trigger_source(commands, memory, true);
        memory->meter_samples = 1;
        memory->meter_triggered = known(true);
    }

    memory->meter_range = NULL;
    if (commands->len > 0 && meter->model->kind == INSTRUMENT_METER &&
        !conversation_command(meter, commands->str, error))
        return false;
    memory->meter_range = range;
    memory->meter_aperture = aperture;
    memory->meter_autozero = setup->autozero;
    return true;
}

bool meter_configure(Instrument *meter, const MeterSetup *setup, GError **error)
{
    return meter_is_configured(meter, setup) || meter_set_up(meter, setup, false, error);
}

double meter_conversion_s(const Instrument *meter)
{
    const Memory *memory = &meter->memory;

    return (memory->meter_autozero ? 2 : 1) *
           aperture_s(memory->meter_aperture, fmax(meter->mains_hz, LOWEST_MAINS_HZ));
}

typedef struct {
    const char *form; /* NULL: any number */
    double max_v;
    const WantedReadings *wanted;
    unsigned count;
    bool overload;
    unsigned misshapen; /* replies that were refused for their form alone, */
    unsigned shortened; /* and those of them that could be its form with bytes lost */
} Readings;

static bool fits(char letter, char form)
{
    if (form == 'd')
        return g_ascii_isdigit(letter);
    return form == '+' ? letter == '+' || letter == '-' : g_ascii_toupper(letter) == g_ascii_toupper(form);
}

static bool fits_with_gaps(const char *text, const char *form)
{
    for (; *form != '\0' && *text != '\0'; form++)
        text += fits(*text, *form);
    return *text == '\0';
}

static bool has_form(const char *text, const char *form)
{
    return strlen(text) == strlen(form) && fits_with_gaps(text, form);
}

static bool accept_readings(const char *reply, void *result)
{
    Readings *readings = result;
    const WantedReadings *wanted = readings->wanted;
    const char *numbers = wanted->unwrap != NULL ? wanted->unwrap(reply, wanted->context) : reply;
    g_auto(GStrv) fields = g_strsplit(numbers != NULL ? numbers : "", ",", -1);
    bool misshapen = false;
    bool shortened = true;

    readings->overload = false;
    readings->count = g_strv_length(fields);
    if (numbers == NULL || readings->count > wanted->count || (readings->count < wanted->count && !wanted->at_most))
        return false;
    for (unsigned i = 0; i < readings->count; i++) {
        double *volts = &wanted->volts[i];

        if (!number_parse(fields[i], volts))
            return false;
        if (fabs(*volts) >= REPLY_OVERLOAD) {
            readings->overload = true;
        } else if (fabs(*volts) > readings->max_v) {
            return false;
        } else if (readings->form != NULL && !has_form(g_strstrip(fields[i]), readings->form)) {
            misshapen = true;
            shortened = shortened && fits_with_gaps(fields[i], readings->form);
        }
    }
    readings->misshapen += misshapen;
    readings->shortened += misshapen && shortened;
    return !misshapen;
}

static bool accept_range_in_other_form(const char *reply, void *result)
{
    const Instrument *meter = result;
    double volts = 0;

    return number_parse(reply, &volts) && fabs(volts / meter->memory.meter_range->volts - 1) < 1e-6 &&
           !has_form(reply, meter->model->meter.reading_form);
}

/* Two replies in a row that no lost byte explains show it. Otherwise a number that is known must have it too. */
static bool writes_another_form(Instrument *meter, const Readings *readings)
{
    const char *command = meter->model->meter.range;
    g_autofree char *query = g_strdup_printf("%.*s?", (int)strcspn(command, " "), command);
    Exchange exchange = {
        .query = query, .accept = accept_range_in_other_form, .result = meter, .expected = "its range"};

    return readings->misshapen >= 2 && (readings->shortened == 0 || conversation_exchange(meter, &exchange, NULL));
}

static bool ask_readings(Instrument *meter, const Exchange *exchange, GError **error)
{
    Readings *readings = exchange->result;
    g_autoptr(GError) problem = NULL;

    if (conversation_exchange(meter, exchange, &problem))
        return true;
    if (!writes_another_form(meter, readings)) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return false;
    }
    wire_remark(meter, "writes readings in another form than %s, so a digit lost on the way would go unseen",
                readings->form);
    meter->memory.meter_free_form = true;
    readings->form = NULL;
    return conversation_exchange(meter, exchange, error);
}

bool meter_ask_readings(Instrument *meter, Exchange exchange, WantedReadings *wanted, GError **error)
{
    const char *form = meter->model->meter.reading_form;
    double range_v = meter->memory.meter_range->volts;
    Readings readings = {
        .form = meter->memory.meter_free_form ? NULL : form, .max_v = MAX_OVERRANGE * range_v, .wanted = wanted};

    exchange.extra_s += wanted->count * READING_OVERHEAD_S;
    exchange.extra_bytes = wanted->count * (strlen(form) + 1);
    exchange.accept = accept_readings;
    exchange.result = &readings;
    exchange.expected = "whole readings within its range; check the cable";
    if (!ask_readings(meter, &exchange, error))
        return false;
    wanted->count = readings.count;
    return !readings.overload ||
           instrument_fail(meter, error, BMS_ERROR_BENCH, "overload on the %s V range; check the wiring to its input",
                           number_text(range_v).text);
}

/* The settings that decide how many readings come go with the query, whose reply reads them back. */
static bool take_readings(Instrument *meter, double *volts, unsigned count, GError **error)
{
    Memory *memory = &meter->memory;
    g_autoptr(GString) commands = g_string_new(NULL);

    if (meter->model->kind == INSTRUMENT_SWITCH)
        return scan_read_chosen(meter, volts, count, error);
    append_trigger_source(commands, memory, false);
    append_sample_count(commands, meter, count);

    Exchange exchange = {.commands = commands->len > 0 ? commands->str : NULL,
                         .query = meter->model->meter.read_query,
                         .extra_s = count * meter_conversion_s(meter)};
    bool read = meter_ask_readings(meter, exchange, &(WantedReadings){.volts = volts, .count = count}, error);
    if (read || commands->len > 0) {
        memory->meter_samples = read ? count : 0;
        memory->meter_triggered = (Known){.known = read || meter->model->meter.arming_s == 0};
    }
    return read;
}

/* A display is a mean already, so one look stands for all the samples. */
static bool take_typed(Instrument *meter, double *volts, unsigned count, GError **error)
{
    if (!meter->model->meter.read_typed(meter, volts, error))
        return false;
    for (unsigned i = 1; i < count; i++)
        volts[i] = volts[0];
    return true;
}

bool meter_read(Instrument *meter, double *volts, unsigned count, GError **error)
{
    if (meter->memory.meter_range == NULL)
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "was asked for a reading before its range was set");
    if (count < 1 || count > METER_MAX_SAMPLES)
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "cannot take %u readings at once, only 1 to %d", count,
                               METER_MAX_SAMPLES);
    if ((meter->model->meter.read_typed != NULL ? take_typed : take_readings)(meter, volts, count, error))
        return true;
    for (unsigned i = 0; i < count; i++)
        volts[i] = NAN;
    return false;
}

bool meter_read_promptly(Instrument *meter, double patience_s, double *volts, GError **error)
{
    meter->limit_s = instrument_now(meter) + patience_s;
    meter->one_try = true;
    bool read = meter_read(meter, volts, 1, error);
    meter->one_try = false;
    meter->limit_s = INFINITY;
    return read;
}

static bool accept_settings(const char *reply, void *result)
{
    const Memory *memory = result;
    g_auto(GStrv) fields = g_strsplit(reply, ";", -1);
    double volts = 0;
    double nplc = 0;

    return g_strv_length(fields) == 3 && reply_number(fields[0], &volts) && reply_number(fields[1], &nplc) &&
           fabs(volts / memory->meter_range->volts - 1) < SETTING_TOLERANCE &&
           fabs(nplc / memory->meter_aperture->nplc - 1) < SETTING_TOLERANCE &&
           (!memory->meter_triggered.known ||
            reply_is(fields[2], memory->meter_triggered.value != 0 ? "EXTernal" : "IMMediate"));
}

/* A setting is sent only when it is to change, so one that was lost would spoil every reading after it. */
static bool check(Instrument *meter, GError **error)
{
    Exchange exchange = {.query = "VOLT:DC:RANG?;NPLC?;:TRIG:SOUR?",
                         .accept = accept_settings,
                         .result = &meter->memory,
                         .expected = "what was set; it has been reset, or changed at its front panel"};

    return conversation_command(meter, NULL, error) &&
           (meter->memory.meter_range == NULL || conversation_exchange(meter, &exchange, error));
}

const Driver DRIVER_METER = {.start = conversation_start, .check = check};
