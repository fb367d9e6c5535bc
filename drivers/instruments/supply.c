#include "drivers/instruments/supply.h"

#include <math.h>

#include "drivers/instruments/output.h"
#include "drivers/instruments/template.h"

#define KNOB_MARGIN 0.1

static bool check_channel(const InstrumentModel *model, const unsigned *channels, unsigned index, GError **error)
{
    const SupplyTable *table = &model->supply;
    unsigned channel = channels[index];

    if (channel < 1 || channel > table->output_count)
        return bms_fail(error, BMS_ERROR_USAGE, "a %s has no channel %u; it has %u", model->name, channel,
                        table->output_count);
    for (unsigned i = 0; i < index; i++) {
        if (channels[i] == channel)
            return bms_fail(error, BMS_ERROR_USAGE, "channel %u is listed twice", channel);
        if (table->outputs[channels[i] - 1].common_negative && table->outputs[channel - 1].common_negative)
            return bms_fail(error, BMS_ERROR_USAGE,
                            "channels %u and %u of a %s share their negative terminal, and cannot be in series",
                            channels[i], channel, model->name);
    }
    return true;
}

bool supply_ratings(const InstrumentModel *model, const unsigned *channels, unsigned channel_count,
                    SupplyRatings *ratings, GError **error)
{
    static const unsigned FIRST = 1;
    const SupplyTable *table = &model->supply;
    const unsigned *used = channel_count > 0 ? channels : &FIRST;
    unsigned count = MAX(channel_count, 1);

    *ratings = (SupplyRatings){INFINITY, INFINITY, INFINITY, count * table->accuracy_v, table->rise_s, table->fall_s};
    for (unsigned i = 0; i < count; i++) {
        if (!check_channel(model, used, i, error))
            return false;

        const SupplyOutput *output = &table->outputs[used[i] - 1];

        ratings->max_v = fmin(ratings->max_v, count * output->max_v);
        ratings->max_a = fmin(ratings->max_a, output->max_a);
        ratings->max_w = fmin(ratings->max_w, count * output->max_w);
    }
    return true;
}

static const SupplyTable *table_of(const Instrument *supply)
{
    return &instrument_language(supply)->supply;
}

static bool ratings_in_use(const Instrument *supply, SupplyRatings *ratings, GError **error)
{
    if (supply_ratings(supply->model, supply->channels, supply->channel_count, ratings, error))
        return true;
    wire_name_error(supply, error);
    return false;
}

static bool check_knob(Instrument *supply, unsigned channel, double protect_v, GError **error)
{
    const SupplyTable *table = table_of(supply);
    double knob_v = 0;

    if (!output_ask(supply, channel, table->protect_v.query, &knob_v, error))
        return false;
    supply->memory.knob_v = known(knob_v);
    /* Near the top of its range, the supply itself cannot give much more than was asked for. */
    if (knob_v <= (1 + KNOB_MARGIN) * protect_v || protect_v >= (1 - KNOB_MARGIN) * table->outputs[channel - 1].max_v)
        return true;
    return instrument_fail(supply, error, BMS_ERROR_BENCH,
                           "its over-voltage protection is set to %s V; turn the OVP knob on its front panel to %s V",
                           number_text_fixed(knob_v, 1).text, number_text_fixed(protect_v, 1).text);
}

static bool protect_channel(Instrument *supply, unsigned index, double protect_v, double protect_a, GError **error)
{
    const SupplyTable *table = table_of(supply);
    unsigned channel = supply->channels[index];
    const SupplyOutput *output = &table->outputs[channel - 1];
    Known *volts = &supply->memory.volts[index];

    /* A setting left above the new level would be refused, or would trip it. */
    if (!volts->known || volts->value * fmax(table->protect_ratio, 1) > protect_v) {
        volts->known = false;
        if (!output_set(supply, channel, &table->volts, 0, error))
            return false;
        *volts = known(0);
    }
    if (!output_clear_trips(supply, channel, error))
        return false;
    if (table->protect_v.command == NULL
            ? !check_knob(supply, channel, protect_v, error)
            : !output_set(supply, channel, &table->protect_v, fmin(protect_v, output->max_protect_v), error))
        return false;
    return output_set(supply, channel, &table->protect_a,
                      fmin(protect_a + 2 * table->accuracy_a, output->max_protect_a), error) &&
           output_command(supply, channel, table->prepare, 0, error);
}

bool supply_protect(Instrument *supply, double protect_v, double protect_a, GError **error)
{
    SupplyRatings ratings;

    if (!ratings_in_use(supply, &ratings, error))
        return false;
    supply->memory.protect_v = known(protect_v / supply->channel_count);
    for (unsigned i = 0; i < supply->channel_count; i++) {
        if (!protect_channel(supply, i, protect_v / supply->channel_count, protect_a, error))
            return false;
    }
    return true;
}

/* Its own error must not bring the limit below what is needed. */
static double limit_setting_a(const Instrument *supply, unsigned channel, double limit_a)
{
    const SupplyTable *table = table_of(supply);

    return fmin(limit_a + table->accuracy_a, table->outputs[channel - 1].max_a);
}

static bool set_limit(Instrument *supply, double limit_a, GError **error)
{
    if (known_as(supply->memory.amps, limit_a))
        return true;
    supply->memory.amps.known = false;
    for (unsigned i = 0; i < supply->channel_count; i++) {
        unsigned channel = supply->channels[i];

        if (!output_set(supply, channel, &table_of(supply)->amps, limit_setting_a(supply, channel, limit_a), error))
            return false;
    }
    supply->memory.amps = known(limit_a);
    return true;
}

/* The over-voltage level is raised only for a unit that refuses the setting otherwise. */
static bool set_channel_volts(Instrument *supply, unsigned channel, double volts, GError **error)
{
    const SupplyTable *table = table_of(supply);
    Known level_v = supply->memory.protect_v;
    double raised_v = fmin(table->protect_ratio * level_v.value, table->outputs[channel - 1].max_protect_v);
    g_autoptr(GError) problem = NULL;

    if (output_set(supply, channel, &table->volts, volts, &problem))
        return true;
    if (!level_v.known || volts > level_v.value || table->protect_ratio * volts <= level_v.value ||
        !bms_error_is(problem, BMS_ERROR_BENCH) || supply->link_failed) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return false;
    }
    if (!output_set(supply, channel, &table->protect_v, raised_v, error) ||
        !output_set(supply, channel, &table->volts, volts, error))
        return false;
    wire_remark(supply, "insists on an over-voltage level of %s times its setting",
                number_text(table->protect_ratio).text);
    return true;
}

static bool set_volts(Instrument *supply, double share_v, GError **error)
{
    for (unsigned i = 0; i < supply->channel_count; i++) {
        Known *volts = &supply->memory.volts[i];

        if (known_as(*volts, share_v))
            continue;
        volts->known = false;
        if (!set_channel_volts(supply, supply->channels[i], share_v, error))
            return false;
        *volts = known(share_v);
    }
    return true;
}

static bool allow_volts(Instrument *supply, double volts, SupplyRatings *ratings, GError **error)
{
    double share_v = volts / supply->channel_count;
    Known knob_v = supply->memory.knob_v;

    if (!ratings_in_use(supply, ratings, error) || !output_within_rating(supply, volts, ratings->max_v, "V", error))
        return false;
    if (knob_v.known && share_v > knob_v.value)
        return instrument_fail(supply, error, BMS_ERROR_BENCH,
                               "would trip at %s V, and %s V is needed; turn up the OVP knob on its front panel",
                               number_text_fixed(knob_v.value, 1).text, number_text_fixed(share_v, 1).text);
    return true;
}

bool supply_set(Instrument *supply, double volts, double limit_a, GError **error)
{
    SupplyRatings ratings;

    return allow_volts(supply, volts, &ratings, error) &&
           output_within_rating(supply, limit_a, ratings.max_a, "A", error) && set_limit(supply, limit_a, error) &&
           set_volts(supply, volts / supply->channel_count, error);
}

bool supply_send_ahead(Instrument *supply, double volts, GError **error)
{
    SupplyRatings ratings;

    if (!allow_volts(supply, volts, &ratings, error))
        return false;
    for (unsigned i = 0; i < supply->channel_count; i++) {
        supply->memory.volts[i].known = false;
        if (!output_send(supply, supply->channels[i], table_of(supply)->volts.command,
                         template_round(volts / supply->channel_count), error))
            return false;
    }
    return true;
}

/* They may have been set long before, and a reset or a hand at the panel changes them unseen. */
static bool confirm_levels(Instrument *supply, GError **error)
{
    const SupplyTable *table = table_of(supply);
    const Memory *memory = &supply->memory;

    for (unsigned i = 0; i < supply->channel_count; i++) {
        unsigned channel = supply->channels[i];
        const OutputLevel levels[] = {
            {&table->volts, memory->volts[i]},
            {&table->amps, {memory->amps.known, limit_setting_a(supply, channel, memory->amps.value)}}};

        if (!output_confirm_levels(supply, channel, levels, G_N_ELEMENTS(levels), error))
            return false;
    }
    return true;
}

bool supply_set_output(Instrument *supply, bool on, GError **error)
{
    return (!on || confirm_levels(supply, error)) && output_switch(supply, on, error);
}

bool supply_read(Instrument *supply, double *volts, double *amps, GError **error)
{
    const SupplyTable *table = table_of(supply);

    *volts = 0;
    for (unsigned i = 0; i < supply->channel_count; i++) {
        double share_v = 0;

        if (!output_ask(supply, supply->channels[i], table->volts_query, &share_v, error))
            return false;
        *volts += share_v;
    }
    return output_ask(supply, supply->channels[0], table->amps_query, amps, error);
}
