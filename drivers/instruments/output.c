#include "drivers/instruments/output.h"

#include <math.h>

#include "drivers/instruments/reply.h"
#include "drivers/instruments/template.h"

/* Some instruments give few digits. */
#define READ_BACK_TOLERANCE 1e-3

static const OutputTable *table_of(const Instrument *instrument)
{
    return &instrument_language(instrument)->output;
}

static char *for_channel(const Instrument *instrument, unsigned channel, const char *template, double value)
{
    GString *commands = g_string_new(NULL);

    template_append(commands, table_of(instrument)->select, channel, 0);
    template_append(commands, template, channel, value);
    return g_string_free(commands, FALSE);
}

bool output_within_rating(const Instrument *instrument, double value, double max, const char *unit, GError **error)
{
    if (value >= 0 && value <= max)
        return true;
    return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                           "cannot be set to %s %s, only to between 0 and %s %s; check the board and bench files",
                           number_text(value).text, unit, number_text(max).text, unit);
}

bool output_command(Instrument *instrument, unsigned channel, const char *template, double value, GError **error)
{
    g_autofree char *commands = for_channel(instrument, channel, template, value);

    return template == NULL || conversation_command(instrument, commands, error);
}

bool output_send(Instrument *instrument, unsigned channel, const char *template, double value, GError **error)
{
    g_autofree char *commands = for_channel(instrument, channel, template, value);

    return conversation_send(instrument, commands, error);
}

static double tolerance_of(const Setting *setting, double value)
{
    return setting->step + READ_BACK_TOLERANCE * value;
}

bool output_set(Instrument *instrument, unsigned channel, const Setting *setting, double value, GError **error)
{
    double rounded = template_round(value);

    if (setting->query == NULL)
        return output_command(instrument, channel, setting->command, rounded, error);

    g_autofree char *commands = for_channel(instrument, channel, setting->command, rounded);
    g_autofree char *query = template_fill(setting->query, channel, 0);

    return conversation_confirm(instrument, commands, query, &rounded, 1, tolerance_of(setting, rounded), error);
}

typedef struct {
    const OutputLevel *levels[OUTPUT_MAX_LEVELS];
    unsigned count;
} AskedLevels;

static bool accept_levels(const char *reply, void *result)
{
    const AskedLevels *asked = result;
    double found[OUTPUT_MAX_LEVELS];
    bool agree = reply_numbers(reply, found, asked->count);

    for (unsigned i = 0; agree && i < asked->count; i++) {
        double set = template_round(asked->levels[i]->set.value);

        agree = fabs(found[i] - set) <= tolerance_of(asked->levels[i]->setting, set);
    }
    return agree;
}

bool output_confirm_levels(Instrument *instrument, unsigned channel, const OutputLevel *levels, unsigned count,
                           GError **error)
{
    g_autofree char *select = for_channel(instrument, channel, NULL, 0);
    g_autoptr(GString) queries = g_string_new(NULL);
    AskedLevels asked = {0};

    for (const OutputLevel *level = levels; level < levels + count; level++) {
        if (!level->set.known || level->setting->query == NULL)
            continue;
        template_append(queries, level->setting->query, channel, 0);
        asked.levels[asked.count++] = level;
    }

    Exchange exchange = {.commands = select,
                         .query = queries->str,
                         .accept = accept_levels,
                         .result = &asked,
                         .expected = "what was set; it has been reset, or changed at its front panel"};
    return asked.count == 0 || conversation_exchange(instrument, &exchange, error);
}

bool output_ask(Instrument *instrument, unsigned channel, const char *query, double *value, GError **error)
{
    g_autofree char *select = for_channel(instrument, channel, NULL, 0);
    g_autofree char *filled = template_fill(query, channel, 0);

    return conversation_ask_number(instrument, select, filled, value, error);
}

static const char *find_trip(const TripTable *trips, int status)
{
    for (unsigned bit = 0; bit < MODEL_STATUS_BITS; bit++) {
        if (((unsigned)status >> bit & 1) != 0 && trips->names[bit] != NULL)
            return trips->names[bit];
    }
    return NULL;
}

bool output_judge_status(const Instrument *instrument, unsigned channel, const TripTable *trips, int status,
                         GError **error)
{
    const char *trip = find_trip(trips, status);

    if (trip == NULL)
        return true;
    return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                           "channel %u has tripped its protection (%s); check the wiring and the board for a short",
                           channel, trip);
}

/* Sets `trip`, and succeeds, if the channel has tripped. */
static bool read_trips(Instrument *instrument, unsigned channel, GError **trip, GError **error)
{
    const OutputTable *table = table_of(instrument);
    g_autofree char *select = for_channel(instrument, channel, NULL, 0);

    for (size_t i = 0; i < G_N_ELEMENTS(table->trips) && table->trips[i].query != NULL; i++) {
        g_autofree char *query = template_fill(table->trips[i].query, channel, 0);
        int status = 0;

        if (!conversation_ask_code(instrument, i == 0 ? select : NULL, query, &status, error))
            return false;
        if (!output_judge_status(instrument, channel, &table->trips[i], status, trip))
            break;
    }
    return true;
}

bool output_clear_trips(Instrument *instrument, unsigned channel, GError **error)
{
    const OutputTable *table = table_of(instrument);
    g_autoptr(GError) trip = NULL;

    if (table->clear_trips == NULL)
        return true;
    if (!read_trips(instrument, channel, &trip, error))
        return false;
    if (trip == NULL && table->trips[0].query != NULL)
        return true;
    return output_command(instrument, channel, table->clear_trips, 0, error);
}

static bool accept_state(const char *reply, void *result)
{
    bool on = false;

    return reply_flag(reply, &on) && on == *(const bool *)result;
}

static bool confirm_state(Instrument *instrument, unsigned channel, const char *template, bool on, GError **error)
{
    g_autofree char *commands = for_channel(instrument, channel, template, 0);
    g_autofree char *query = template_fill(table_of(instrument)->state_query, channel, 0);
    g_autofree char *expected =
        g_strdup_printf("%s, as channel %u was commanded; look at its front panel", on ? "on" : "off", channel);
    /* An output that a protection has just switched off must not be switched on again. */
    Exchange exchange = {.commands = commands,
                         .commands_once = on,
                         .query = query,
                         .accept = accept_state,
                         .result = &on,
                         .expected = expected};

    return conversation_exchange(instrument, &exchange, error);
}

/* A trip is the likeliest reason for an output that answers, and is not on. */
static bool switch_on(Instrument *instrument, unsigned channel, GError **error)
{
    g_autoptr(GError) problem = NULL;
    g_autoptr(GError) trip = NULL;

    if (confirm_state(instrument, channel, table_of(instrument)->on, true, &problem))
        return true;
    if (bms_error_is(problem, BMS_ERROR_BENCH) && !instrument->link_failed)
        read_trips(instrument, channel, &trip, NULL);
    g_propagate_error(error, trip != NULL ? g_steal_pointer(&trip) : g_steal_pointer(&problem));
    return false;
}

static void append_off(GString *commands, const Instrument *instrument, const OutputTable *table)
{
    template_append(commands, table->all_off, 0, 0);
    for (unsigned i = 0; table->all_off == NULL && i < instrument->channel_count; i++) {
        template_append(commands, table->select, instrument->channels[i], 0);
        template_append(commands, table->off, instrument->channels[i], 0);
    }
}

bool output_switch(Instrument *instrument, bool on, GError **error)
{
    const OutputTable *table = table_of(instrument);

    instrument->memory.output_on.known = false;
    /* Getting in step can take seconds, which a live output must not wait for. */
    if (!on && !instrument->memory.in_step && !instrument_switch_off(instrument, 0, error))
        return false;
    for (unsigned i = 0; i < instrument->channel_count; i++) {
        unsigned channel = instrument->channels[i];

        if (on ? !switch_on(instrument, channel, error) : !confirm_state(instrument, channel, table->off, false, error))
            return false;
    }
    instrument->memory.output_on = known(on);
    return true;
}

static bool find_channel(Instrument *instrument, GError **error)
{
    const OutputTable *table = table_of(instrument);

    return table->find_channel == NULL || table->find_channel(instrument, error);
}

static bool start(Instrument *instrument, GError **error)
{
    return conversation_start(instrument, error) && find_channel(instrument, error);
}

static bool check(Instrument *instrument, GError **error)
{
    Known on = instrument->memory.output_on;

    for (unsigned i = 0; i < instrument->channel_count; i++) {
        GError *trip = NULL;

        if (!read_trips(instrument, instrument->channels[i], &trip, error))
            return false;
        if (trip != NULL) {
            g_propagate_error(error, trip);
            return false;
        }
        if (on.known && !confirm_state(instrument, instrument->channels[i], NULL, on.value != 0, error))
            return false;
    }
    return conversation_command(instrument, NULL, error);
}

static bool confirm_off(Instrument *instrument, GError **error)
{
    if (!conversation_catch_up(instrument, error) || !find_channel(instrument, error))
        return false;
    for (unsigned i = 0; i < instrument->channel_count; i++) {
        if (!confirm_state(instrument, instrument->channels[i], NULL, false, error))
            return false;
    }
    return true;
}

static bool switch_off(Instrument *instrument, double patience_s, GError **error)
{
    const InstrumentModel *other = instrument->model->other_language;
    g_autoptr(GString) commands = g_string_new(NULL);

    append_off(commands, instrument, table_of(instrument));
    if (other != NULL && instrument->memory.language == NULL)
        append_off(commands, instrument, &other->output);
    instrument->memory.output_on = known(false);
    return conversation_shut_down(instrument, commands->str, confirm_off, patience_s, error);
}

const Driver DRIVER_OUTPUT = {.start = start, .check = check, .switch_off = switch_off};
