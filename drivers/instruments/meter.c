#include "drivers/instruments/meter.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/conversation.h"
#include "drivers/instruments/reply.h"
#include "drivers/instruments/template.h"

/* No meter reads further beyond its range than this: a larger number was damaged on the way. */
#define MAX_OVERRANGE 1.25
/* The last digit of a 6.5-digit meter. It does not cancel in a difference. */
#define LINEARITY_OF_RANGE 1e-6
/* The 34401A sends at most 55 readings a second over RS-232. */
#define READING_OVERHEAD_S 0.02
#define LOWEST_MAINS_HZ 50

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
    return aperture_for(table, setup)->noise_range_pct / 100 * range_for(table, setup)->volts / sqrt(MAX(samples, 1));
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

bool meter_configure(Instrument *meter, const MeterSetup *setup, GError **error)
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
        memory->meter_samples = 1;
    }
    if (range != memory->meter_range)
        template_append(commands, table->range, 0, range->volts);
    if (afresh || aperture != memory->meter_aperture)
        template_append(commands, table->nplc, 0, aperture->nplc);
    if (afresh || setup->autozero != memory->meter_autozero)
        template_append(commands, setup->autozero ? table->autozero_on : table->autozero_off, 0, 0);

    memory->meter_range = NULL;
    if (commands->len > 0 && !conversation_command(meter, commands->str, error))
        return false;
    memory->meter_range = range;
    memory->meter_aperture = aperture;
    memory->meter_autozero = setup->autozero;
    return true;
}

typedef struct {
    const char *form; /* NULL: any number */
    double max_v;
    double *volts;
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
    g_auto(GStrv) fields = g_strsplit(reply, ",", -1);
    bool misshapen = false;
    bool shortened = true;

    readings->overload = false;
    if (g_strv_length(fields) != readings->count)
        return false;
    for (unsigned i = 0; i < readings->count; i++) {
        double *volts = &readings->volts[i];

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

static bool set_sample_count(Instrument *meter, unsigned count, GError **error)
{
    if (count == meter->memory.meter_samples)
        return true;

    g_autofree char *command = template_fill(meter->model->meter.sample_count, 0, count);

    meter->memory.meter_samples = 0;
    if (!conversation_command(meter, command, error))
        return false;
    meter->memory.meter_samples = count;
    return true;
}

static bool take_readings(Instrument *meter, double *volts, unsigned count, GError **error)
{
    const MeterTable *table = &meter->model->meter;
    const Memory *memory = &meter->memory;
    double conversion_s = aperture_s(memory->meter_aperture, fmax(meter->mains_hz, LOWEST_MAINS_HZ));
    Readings readings = {.form = memory->meter_free_form ? NULL : table->reading_form,
                         .max_v = MAX_OVERRANGE * memory->meter_range->volts,
                         .volts = volts,
                         .count = count};
    Exchange exchange = {
        .query = table->read_query,
        .extra_s = count * ((memory->meter_autozero ? 2 : 1) * conversion_s + READING_OVERHEAD_S),
        .extra_bytes = count * (strlen(table->reading_form) + 1),
        .accept = accept_readings,
        .result = &readings,
        .expected = "whole readings within its range; check the cable",
    };

    if (!set_sample_count(meter, count, error) || !ask_readings(meter, &exchange, error))
        return false;
    return !readings.overload ||
           instrument_fail(meter, error, BMS_ERROR_BENCH, "overload on the %s V range; check the wiring to its input",
                           number_text(memory->meter_range->volts).text);
}

bool meter_read(Instrument *meter, double *volts, unsigned count, GError **error)
{
    if (meter->memory.meter_range == NULL)
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "was asked for a reading before its range was set");
    if (count < 1 || count > METER_MAX_SAMPLES)
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "cannot take %u readings at once, only 1 to %d", count,
                               METER_MAX_SAMPLES);
    if (take_readings(meter, volts, count, error))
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
