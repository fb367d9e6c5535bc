#include "drivers/instruments/load.h"

#include <math.h>

#include "drivers/instruments/output.h"
#include "drivers/instruments/template.h"

#define PROTECTION_MARGIN 1.1
#define CONFIRM_S 0.5

LoadRatings load_ratings(const InstrumentModel *model)
{
    LoadRatings ratings = model->load.ratings;

    ratings.reads_volts = model->load.volts_query != NULL;
    return ratings;
}

static const LoadRange *range_for(const LoadTable *table, double max_a)
{
    unsigned index = 0;

    while (index + 1 < table->range_count && table->ranges[index].max_a < max_a)
        index++;
    return &table->ranges[index];
}

bool load_prepare(Instrument *load, double max_a, double slew_a_per_s, double max_on_s, GError **error)
{
    const LoadTable *table = &load->model->load;
    const LoadRange *range = range_for(table, max_a);
    double slew_a_per_us = fmin(fmax(slew_a_per_s / 1e6, range->min_slew_a_per_us), range->max_slew_a_per_us);
    /* The load's own error must not reach its protection. */
    double protect_a = fmin(PROTECTION_MARGIN * max_a + table->ratings.accuracy_a, PROTECTION_MARGIN * range->max_a);
    unsigned channel = load->channels[0];
    g_autoptr(GString) commands = g_string_new(NULL);

    load->memory.load_max_a.known = load->memory.amps.known = false;
    if (!output_within_rating(load, max_a, table->ratings.max_a, "A", error))
        return false;
    template_append(commands, table->prepare, channel, 0);
    template_append(commands, range->command, channel, range->max_a);
    template_append(commands, table->amps.command, channel, 0);
    template_append(commands, table->slew, channel, slew_a_per_us);
    template_append(commands, table->timer, channel, fmax(ceil(max_on_s), 1));
    if (!output_clear_trips(load, channel, error) || !output_command(load, channel, commands->str, 0, error) ||
        !output_set(load, channel, &table->protect_a, protect_a, error))
        return false;
    load->memory.load_max_a = known(max_a);
    return true;
}

static bool is_prepared(const Instrument *load, GError **error)
{
    return load->memory.load_max_a.known ||
           instrument_fail(load, error, BMS_ERROR_BENCH,
                           "was asked to draw current before its mode and range were set");
}

bool load_set_current(Instrument *load, double amps, GError **error)
{
    const LoadTable *table = &load->model->load;

    if (!is_prepared(load, error) ||
        !output_within_rating(load, amps, range_for(table, load->memory.load_max_a.value)->max_a, "A", error))
        return false;
    if (known_as(load->memory.amps, amps))
        return true;
    load->memory.amps.known = false;
    if (!output_set(load, load->channels[0], &table->amps, amps, error))
        return false;
    load->memory.amps = known(amps);
    return true;
}

bool load_step_current(Instrument *load, double amps, GError **error)
{
    load->limit_s = instrument_now(load) + CONFIRM_S;
    bool confirmed = load_set_current(load, amps, error);
    load->limit_s = INFINITY;
    return confirmed;
}

bool load_set_input(Instrument *load, bool on, GError **error)
{
    if (on && !is_prepared(load, error))
        return false;
    load->limit_s = instrument_now(load) + CONFIRM_S;
    bool confirmed = output_switch(load, on, error);
    load->limit_s = INFINITY;
    return confirmed;
}

bool load_read_volts(Instrument *load, double *volts, GError **error)
{
    return output_ask(load, load->channels[0], load->model->load.volts_query, volts, error);
}
