#include "drivers/instruments/exercise.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/conversation_private.h"
#include "drivers/instruments/resync.h"
#include "drivers/instruments/supply.h"
#include "drivers/instruments/switch_unit.h"

/* Too little to start any chip, should a board be fitted after all. */
#define CELL_V 0.2
#define SUPPLY_V 0.5
#define PROTECT_V 2.0
#define LIMIT_A 0.05
#define PROTECT_A 0.5
#define LOAD_A 0.05
#define ORDINARY_SETTLING_S 0.1
#define ENDING_WAIT_S 0.2
#define LONGEST_NPLC 10
#define SHOT_PATIENCE_S 2.0

typedef struct {
    const char *name;
    bool (*run)(Instrument *instrument, GError **error);
    bool guards; /* the outputs stay off unless it has gone well */
    bool live;
} Trial;

void exercise_watch(Instrument *instrument, const Examiner *examiner)
{
    instrument->examiner = examiner;
}

void exercise_note_trial(const Examiner *examiner, const char *role, const char *name, double taken_s,
                         const GError *problem)
{
    g_autofree char *text = problem != NULL ? g_strdup_printf("%s: %s", name, problem->message)
                                            : g_strdup_printf("%s: %s s", name, number_text_fixed(taken_s, 3).text);

    examiner->note(examiner->context, problem != NULL ? NOTE_FAILURE : NOTE_GOOD, role, text);
}

static void run_trials(Instrument *instrument, const Trial *trials)
{
    bool guarded = true;

    for (const Trial *trial = trials; trial->name != NULL && clock_check(instrument->port->clock, NULL); trial++) {
        g_autoptr(GError) problem = NULL;
        double start_s = instrument_now(instrument);
        unsigned refusals = instrument->refusals;

        if (trial->live && !guarded) {
            wire_remark(instrument, "%s: not tried, since that would not be safe", trial->name);
            continue;
        }

        bool passed = trial->run(instrument, &problem) && instrument->refusals == refusals;
        if (passed || problem != NULL)
            exercise_note_trial(instrument->examiner, instrument->role, trial->name,
                                instrument_now(instrument) - start_s, problem);
        guarded = guarded && (passed || !trial->guards);
    }
}

static bool try_as_found(Instrument *instrument, GError **error)
{
    g_autoptr(GError) problem = NULL;

    if (instrument->memory.echoing)
        wire_remark(instrument, "echoes its commands");
    if (instrument_language(instrument) != instrument->model)
        wire_remark(instrument, "speaks its older language, ARPS");
    instrument->memory.output_on = known(false);
    if (!instrument_check(instrument, &problem))
        wire_remark(instrument, "was found on, or tripped: %s", problem->message);
    instrument->memory.output_on.known = false;
    return clock_check(instrument->port->clock, error);
}

static bool try_ending(Instrument *instrument, GError **error)
{
    const char *query = instrument_language(instrument)->identity_query;
    const GString *inbox = instrument->inbox;
    bool stray;

    if (!conversation_send(instrument, NULL, error) || !wire_find_stray_line(instrument, &stray, error))
        return false;
    g_string_truncate(instrument->inbox, 0);

    Wait wait = wire_wait(instrument, query != NULL ? query : "*IDN?", WIRE_TIMEOUT_S);
    if (!wire_send(instrument, wait.query, error))
        return false;
    do {
        if (!wire_receive(instrument, &wait, error))
            return false;
    } while (inbox->len <= strlen("\r\n") || inbox->len < strlen(instrument->identity));
    for (bool more = wire_is_stream(instrument); more;) {
        wait = wire_wait(instrument, wait.query, ENDING_WAIT_S);
        wait.expected_bytes = 0;
        more = wire_receive(instrument, &wait, NULL) && inbox->len < 2 * strlen(instrument->identity) + 256;
    }

    const char *identity = memmem(inbox->str, inbox->len, instrument->identity, strlen(instrument->identity));
    g_autoptr(GString) ending = g_string_new(NULL);
    for (const char *byte = identity != NULL ? identity + strlen(instrument->identity) : NULL;
         byte != NULL && byte < inbox->str + inbox->len; byte++) {
        if (*byte != ' ' || ending->len > 0)
            g_string_append_printf(ending, " %02X", (uint8_t)*byte);
    }
    if (identity != NULL && !instrument->memory.echoing && !g_str_equal(ending->str, " 0A") &&
        !g_str_equal(ending->str, " 0D 0A"))
        wire_remark(instrument, "ends its replies with the bytes%s", ending->str);
    g_string_truncate(instrument->inbox, 0);
    instrument->memory.lines_unanswered = 0;
    return !instrument->link_failed || instrument_fail(instrument, error, BMS_ERROR_BENCH, "its link broke");
}

static bool try_empty_line(Instrument *instrument, GError **error)
{
    LoggedError logged;

    if (!error_log_take(instrument, NULL, &logged, error) || !wire_end_line(instrument, error))
        return false;
    instrument->memory.empty_line_sent = false;
    if (!error_log_take(instrument, NULL, &logged, error))
        return false;
    if (logged.code != 0)
        wire_remark(instrument, "logs an empty line as an error: %s", logged.text);
    return true;
}

/* A relay board has a command line, and none of these manners. */
static bool speaks_scpi(const Instrument *instrument)
{
    return instrument->model->kind != INSTRUMENT_SWITCH || switch_unit_can_scan(instrument->model);
}

void exercise_manners(Instrument *instrument)
{
    static const Trial TRIALS[] = {{.name = "state and status", .run = try_as_found},
                                   {.name = "end of a reply", .run = try_ending},
                                   {.name = "empty line", .run = try_empty_line},
                                   {0}};

    if (speaks_scpi(instrument))
        run_trials(instrument, TRIALS);
}

static bool try_clear(Instrument *instrument, GError **error)
{
    return resync_clear(instrument, error) && resync_take_control(instrument, error) &&
           resync_identify(instrument, WIRE_RESYNC_TIMEOUT_S, NULL, error);
}

void exercise_clear(Instrument *instrument)
{
    static const Trial TRIALS[] = {{.name = "device clear", .run = try_clear}, {0}};

    if (speaks_scpi(instrument))
        run_trials(instrument, TRIALS);
}

static bool try_cell_protection(Instrument *source, GError **error)
{
    return cell_source_prepare(source, PROTECT_V, PROTECT_A, error);
}

static bool try_cell_limit(Instrument *source, GError **error)
{
    return cell_source_limit_current(source, LIMIT_A, error);
}

static bool try_cell_levels(Instrument *source, GError **error)
{
    double volts[INSTRUMENT_MAX_CHANNELS];

    for (unsigned i = 0; i < source->channel_count; i++)
        volts[i] = CELL_V - 1e-3 * i;
    return cell_source_set_each(source, volts, error) && cell_source_set_all(source, 0, error);
}

static bool try_cell_outputs(Instrument *source, GError **error)
{
    if (!cell_source_set_output(source, true, error) || !cell_source_set_all(source, CELL_V, error))
        return false;
    if (cell_source_settling_s(source) > ORDINARY_SETTLING_S)
        wire_remark(source, "takes %s s to settle", number_text_fixed(cell_source_settling_s(source), 2).text);
    return instrument_check(source, error) && cell_source_set_all(source, 0, error) &&
           cell_source_set_output(source, false, error);
}

static bool try_cell_currents(Instrument *source, GError **error)
{
    double amps[INSTRUMENT_MAX_CHANNELS];

    return cell_source_read_currents(source, amps, error);
}

/* A knob is the plan's to judge. */
static bool try_supply_protection(Instrument *supply, GError **error)
{
    const SupplyTable *table = &instrument_language(supply)->supply;
    double protect_v = table->protect_v.command != NULL ? PROTECT_V : table->outputs[0].max_v;

    return supply_protect(supply, protect_v * supply->channel_count, PROTECT_A, error);
}

/* With the output off, it goes as close to the protection level as a plan does. */
static bool try_supply_levels(Instrument *supply, GError **error)
{
    return supply_set(supply, PROTECT_V / 1.02 * supply->channel_count, LIMIT_A, error) &&
           supply_set(supply, SUPPLY_V, LIMIT_A, error);
}

static bool try_supply_output(Instrument *supply, GError **error)
{
    return supply_set_output(supply, true, error) && wire_sleep(supply, supply->model->supply.rise_s, error) &&
           instrument_check(supply, error) && supply_set_output(supply, false, error);
}

static bool try_supply_readings(Instrument *supply, GError **error)
{
    double volts;
    double amps;

    return supply_read(supply, &volts, &amps, error);
}

static bool try_load_ranges(Instrument *load, GError **error)
{
    const LoadTable *table = &load->model->load;

    for (unsigned i = table->range_count; i > 0; i--) {
        if (!load_prepare(load, 0.9 * table->ranges[i - 1].max_a, INFINITY, 2, error))
            return false;
    }
    return true;
}

static bool try_load_level(Instrument *load, GError **error)
{
    return load_set_current(load, LOAD_A, error) && load_set_current(load, 0, error);
}

static bool try_load_input(Instrument *load, GError **error)
{
    return load_set_input(load, true, error) && load_step_current(load, LOAD_A, error) &&
           load_set_input(load, false, error) && instrument_check(load, error);
}

static bool try_meter_ranges(Instrument *meter, GError **error)
{
    const MeterTable *table = &meter->model->meter;

    for (unsigned i = 0; i < table->range_count; i++) {
        if (!meter_configure(meter, &(MeterSetup){table->ranges[i].volts, 1, i % 2 == 0}, error))
            return false;
    }
    return true;
}

/* On the highest range, where an open input cannot drift into overload. */
static bool try_meter_apertures(Instrument *meter, GError **error)
{
    const MeterTable *table = &meter->model->meter;
    MeterSetup setup = {.max_v = table->ranges[table->range_count - 1].volts};
    double volts;

    for (unsigned i = 0; i < table->aperture_count && table->apertures[i].nplc <= LONGEST_NPLC; i++) {
        setup.nplc = table->apertures[i].nplc;
        if (!meter_configure(meter, &setup, error) || !meter_read(meter, &volts, 1, error))
            return false;
    }
    return true;
}

static bool try_meter_burst(Instrument *meter, GError **error)
{
    const MeterTable *table = &meter->model->meter;
    double volts[20];

    return meter_configure(meter, &(MeterSetup){.max_v = table->ranges[table->range_count - 1].volts}, error) &&
           meter_read(meter, volts, G_N_ELEMENTS(volts), error) && instrument_check(meter, error);
}

static bool arm_scope(Instrument *scope, GError **error)
{
    ScopeSetup setup = {{{scope->channels[0], 1, -1, 3}, {scope->channels[1], 10, -2, 14}}, 2, 1e-4, 1e-3};

    return scope_arm(scope, &setup, error);
}

static bool try_scope_stop(Instrument *scope, GError **error)
{
    bool captured;

    return arm_scope(scope, error) && scope_wait(scope, instrument_now(scope), &captured, error);
}

static bool try_scope_shot(Instrument *scope, GError **error)
{
    bool captured;

    if (!arm_scope(scope, error) || !conversation_command(scope, scope->model->scope.force, error) ||
        !scope_wait(scope, instrument_now(scope) + SHOT_PATIENCE_S, &captured, error))
        return false;
    if (!captured)
        return instrument_fail(scope, error, BMS_ERROR_BENCH, "completes no shot after a forced trigger");
    for (unsigned i = 0; i < scope->channel_count; i++) {
        g_autoptr(Waveform) waveform = scope_fetch(scope, scope->channels[i], error);

        if (waveform == NULL)
            return false;
    }
    return true;
}

void exercise_functions(Instrument *instrument)
{
    static const Trial TRIALS[][6] = {
        [INSTRUMENT_CELL_SOURCE] = {{"mode, range and protections", try_cell_protection, .guards = true},
                                    {"current limit", try_cell_limit, .guards = true},
                                    {"levels", try_cell_levels, .guards = true},
                                    {"outputs", try_cell_outputs, .live = true},
                                    {.name = "currents", try_cell_currents}},
        [INSTRUMENT_SUPPLY] = {{"protections", try_supply_protection, .guards = true},
                               {"levels", try_supply_levels, .guards = true},
                               {"output", try_supply_output, .live = true},
                               {.name = "readings", try_supply_readings}},
        [INSTRUMENT_LOAD] = {{"mode, ranges and protections", try_load_ranges, .guards = true},
                             {"level", try_load_level, .guards = true},
                             {"input", try_load_input, .live = true}},
        [INSTRUMENT_METER] = {{.name = "ranges", try_meter_ranges},
                              {.name = "apertures", try_meter_apertures},
                              {.name = "burst of readings", try_meter_burst}},
        [INSTRUMENT_SCOPE] = {{.name = "arming and stopping", try_scope_stop}, {.name = "forced shot", try_scope_shot}},
    };

    run_trials(instrument, TRIALS[instrument->model->kind]);
}

static bool try_channel(Instrument *unit, unsigned channel, bool scanned, GError **error)
{
    if (scanned)
        return switch_unit_select(unit, channel, error);
    return switch_unit_set(unit, channel, true, error) && switch_unit_set(unit, channel, false, error);
}

void exercise_channels(Instrument *unit, const unsigned *channels, unsigned count, bool scanned)
{
    g_autofree char *name = g_strdup_printf("%u %s", count, scanned ? "channels" : "relays");
    g_autoptr(GError) last = NULL;
    double start_s = instrument_now(unit);
    bool passed = true;

    for (unsigned i = 0; i < count && !unit->link_failed && clock_check(unit->port->clock, NULL); i++) {
        g_autoptr(GError) problem = NULL;

        if (try_channel(unit, channels[i], scanned, &problem))
            continue;
        exercise_note_trial(unit->examiner, unit->role, name, 0, problem);
        passed = false;
        /* The others would each take as long to say the same. */
        if (bms_error_is(problem, BMS_ERROR_TIMEOUT))
            return;
    }
    if (!instrument_check(unit, &last) || (scanned && !switch_unit_deselect(unit, &last)) || passed)
        exercise_note_trial(unit->examiner, unit->role, name, instrument_now(unit) - start_s, last);
}
