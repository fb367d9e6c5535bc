/* The NGI N83624, after its SCPI Programming Guide, in the forms that public drivers send to real units: a list of
 * channels only with some settings and with measurements, and otherwise a line for each channel. It has no error
 * query, so every setting is read back. Its currents are in mA. *RST would restore its factory address, and is never
 * sent. */
#include "drivers/instruments/cell_source.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/output.h"
#include "drivers/instruments/reply.h"
#include "drivers/instruments/template.h"

#define STEP_V 1e-3
#define STEP_MW 1
#define STEP_MA 1.0
#define MODE_SOURCE 0
/* The low range ends at 1 mA, and the automatic one starts there: the output drops when a board wakes, and wanders for
 * 0.7 s after it is switched on. */
#define RANGE_HIGH 0
#define SAMPLING_10_MS 0
#define SLOW_CURRENTS_S 2.5
#define STATUS_ON 1
/* A setting, and even more an output's state, lags its command. A driver tried on firmware S1.42 allows this long. */
#define SETTING_LAG_S 0.2
#define SWITCHING_LAG_S 1.5
#define POLL_S 0.005
/* Of those times: how much later the first read-back comes each time that it has been too early, and at the latest. */
#define LAG_STEP_SHARE 0.02
#define LONGEST_LAG_SHARE 0.04
/* The outputs have settled once its own readings are this near to the setting, and move less than this. */
#define NEAR_V 0.05
#define STEADY_V 0.005
#define LONGEST_SETTLING_S 1.0
/* For the part of an exponential approach that those readings do not show. */
#define SETTLING_MARGIN 1.4

typedef struct {
    const char *for_list; /* a header; NULL where no source shows one with a list */
    const char *for_one;  /* a header with {channel} */
    double step;
    double lag_s;
} Quantity;

static const Quantity VOLTS = {"SOUR:VOLT", "SOUR{channel}:VOLT", STEP_V, SETTING_LAG_S};
static const Quantity LIMIT = {"SOUR:OUTCURR", "SOUR{channel}:OUTCURR", STEP_MA, SETTING_LAG_S};
static const Quantity RANGE = {"SOUR:RANG", "SOUR{channel}:RANG", 0, SETTING_LAG_S};
static const Quantity SAMPLING = {"MEAS:CAPR", "MEAS{channel}:CAPR", 0, SETTING_LAG_S};
static const Quantity MODE = {NULL, "OUTP{channel}:MODE", 0, SETTING_LAG_S};
static const Quantity PROTECT_VOLTS = {NULL, "PRO{channel}:VOLT", STEP_V, SETTING_LAG_S};
static const Quantity PROTECT_WATTS = {NULL, "PRO{channel}:POWE", STEP_MW, SETTING_LAG_S};
static const Quantity PROTECT_AMPS = {NULL, "PRO{channel}:CURR", STEP_MA, SETTING_LAG_S};
static const Quantity OUTPUT = {"OUTP:ONOFF", "OUTP{channel}:ONOFF", 0, SWITCHING_LAG_S};

static const TripTable TRIPS = {.names = {[1] = "over-voltage", "over-current", "over-power", "over-temperature"}};

/* A number for each channel in use; NAN for one that is left out. */
typedef struct {
    double of[INSTRUMENT_MAX_CHANNELS];
} Values;

CellSourceRatings cell_source_ratings(const InstrumentModel *model)
{
    return model->cell_source;
}

static Values all_at(double value)
{
    Values values;

    for (unsigned i = 0; i < INSTRUMENT_MAX_CHANNELS; i++)
        values.of[i] = template_round(value);
    return values;
}

/* "HEADER" "ARGUMENT" "(@1,2,3)" */
static char *for_list(const Instrument *source, const char *header, const char *argument)
{
    GString *text = g_string_new(header);

    g_string_append(text, argument);
    for (unsigned i = 0; i < source->channel_count; i++)
        g_string_append_printf(text, "%s%u", i == 0 ? "(@" : ",", source->channels[i]);
    g_string_append_c(text, ')');
    return g_string_free(text, FALSE);
}

static char *for_each(const Instrument *source, const char *header, const char *argument, const Values *values)
{
    g_autofree char *template = g_strconcat(header, argument, NULL);
    GString *lines = g_string_new(NULL);

    for (unsigned i = 0; i < source->channel_count; i++) {
        if (!isnan(values->of[i]))
            template_append(lines, template, source->channels[i], values->of[i]);
    }
    return g_string_free(lines, FALSE);
}

static char *setting_for_all(const Instrument *source, const Quantity *quantity, double value)
{
    Values values = all_at(value);
    g_autofree char *argument = g_strconcat(" ", number_text(values.of[0]).text, NULL);

    return quantity->for_list != NULL ? for_list(source, quantity->for_list, argument)
                                      : for_each(source, quantity->for_one, argument, &values);
}

typedef struct {
    double *values;
    unsigned count;
} List;

static bool accept_list(const char *reply, void *result)
{
    List *list = result;

    return reply_numbers(reply, list->values, list->count);
}

static bool ask(Instrument *source, Exchange exchange, double *values, unsigned count, GError **error)
{
    exchange.accept = accept_list;
    exchange.result = &(List){values, count};
    exchange.expected = "a number for each channel";
    return conversation_exchange(source, &exchange, error);
}

static bool measure(Instrument *source, const char *header, double extra_s, double *values, GError **error)
{
    g_autofree char *query = for_list(source, header, "?");

    return ask(source, (Exchange){.query = query, .extra_s = extra_s}, values, source->channel_count, error);
}

static unsigned count_of(const Instrument *source, const Values *values)
{
    unsigned count = 0;

    for (unsigned i = 0; i < source->channel_count; i++)
        count += isnan(values->of[i]) ? 0 : 1;
    return count;
}

static bool may_poll(const Instrument *source, double until_s)
{
    return instrument_now(source) < fmin(until_s, source->limit_s - 2 * fmax(POLL_S, source->memory.quickest_s));
}

static bool fail_astray(const Instrument *source, const Quantity *quantity, unsigned index, double found, double wanted,
                        GError **error)
{
    g_autofree char *header = template_fill(quantity->for_one, source->channels[index], 0);

    if (quantity == &OUTPUT)
        return instrument_fail(source, error, BMS_ERROR_BENCH,
                               "channel %u is %s, against the last command; look at its front panel",
                               source->channels[index], wanted != 0 ? "off" : "on");
    return instrument_fail(source, error, BMS_ERROR_BENCH, "answers %s? with %s, not with what was set: %s", header,
                           number_text(found).text, number_text(wanted).text);
}

/* Sends the commands, and asks each channel in `wanted` until it has followed. An output is switched on only once:
 * a protection may have just switched it off. */
static bool confirm(Instrument *source, const char *commands, const Quantity *quantity, Values wanted, GError **error)
{
    double *lag_s = quantity == &OUTPUT ? &source->memory.switching_lag_s : &source->memory.setting_lag_s;

    for (double until_s = NAN;; commands = NULL) {
        g_autofree char *queries = for_each(source, quantity->for_one, "?", &wanted);
        Exchange exchange = {
            .commands = commands, .commands_once = quantity == &OUTPUT, .lag_s = *lag_s, .query = queries};
        unsigned count = count_of(source, &wanted);
        double found[INSTRUMENT_MAX_CHANNELS] = {0};

        if (!ask(source, exchange, found, count, error))
            return false;

        bool may_wait = isnan(until_s) || may_poll(source, until_s);
        until_s = fmin(until_s, instrument_now(source) + quantity->lag_s);
        for (unsigned i = 0, asked = 0; i < source->channel_count; i++) {
            if (isnan(wanted.of[i]))
                continue;
            if (fabs(found[asked] - wanted.of[i]) <= quantity->step)
                wanted.of[i] = NAN;
            else if (!may_wait)
                return fail_astray(source, quantity, i, found[asked], wanted.of[i], error);
            asked++;
        }
        if (count_of(source, &wanted) == 0)
            return true;
        if (commands != NULL)
            *lag_s = fmin(*lag_s + LAG_STEP_SHARE * quantity->lag_s, LONGEST_LAG_SHARE * quantity->lag_s);
        if (!wire_sleep(source, POLL_S, error))
            return false;
    }
}

static bool set_all(Instrument *source, const Quantity *quantity, double value, GError **error)
{
    g_autofree char *commands = setting_for_all(source, quantity, value);

    return confirm(source, commands, quantity, all_at(value), error);
}

static void remember_volts(Instrument *source, Known volts)
{
    for (unsigned i = 0; i < source->channel_count; i++)
        source->memory.volts[i] = volts;
}

static double largest_difference(const Instrument *source, const Values *first, const Values *second)
{
    double largest = 0;

    for (unsigned i = 0; i < source->channel_count; i++)
        largest = fmax(largest, fabs(first->of[i] - second->of[i]));
    return largest;
}

/* Outputs that never get there are held down by the board, which is for the meter to find. */
static bool time_settling(Instrument *source, double volts, GError **error)
{
    double began_s = instrument_now(source);
    double former_s = began_s;
    Values set = all_at(volts);
    Values former = all_at(INFINITY);

    for (unsigned round = 0; former_s < began_s + LONGEST_SETTLING_S; round++) {
        double asked_s = instrument_now(source);
        Values found = {{0}};

        if (!measure(source, "MEAS:VOLT", 0, found.of, error))
            return false;
        if (largest_difference(source, &found, &set) < NEAR_V &&
            largest_difference(source, &found, &former) < STEADY_V) {
            source->memory.settling_s = round > 1 ? SETTLING_MARGIN * (former_s - began_s) : 0;
            break;
        }
        former = found;
        former_s = asked_s;
    }
    return true;
}

bool cell_source_set_all(Instrument *source, double volts, GError **error)
{
    g_autofree char *command = setting_for_all(source, &VOLTS, volts);
    bool moves = volts > 0 && known_as(source->memory.output_on, true);
    Values first = all_at(NAN);
    Values others = all_at(volts);

    first.of[0] = others.of[0];
    others.of[0] = NAN;
    remember_volts(source, (Known){0});
    if (!output_within_rating(source, volts, source->model->cell_source.max_v, "V", error) ||
        !confirm(source, command, &VOLTS, first, error) || (moves && !time_settling(source, volts, error)) ||
        (source->channel_count > 1 && !confirm(source, NULL, &VOLTS, others, error)))
        return false;
    remember_volts(source, known(template_round(volts)));
    return true;
}

double cell_source_settling_s(const Instrument *source)
{
    return source->memory.settling_s;
}

/* Those that differ from what is known to be set, which they then no longer are. */
static bool take_changes(Instrument *source, const double *volts, Values *changes, GError **error)
{
    *changes = all_at(NAN);
    for (unsigned i = 0; i < source->channel_count; i++) {
        if (!output_within_rating(source, volts[i], source->model->cell_source.max_v, "V", error))
            return false;
        if (known_as(source->memory.volts[i], template_round(volts[i])))
            continue;
        changes->of[i] = template_round(volts[i]);
        source->memory.volts[i].known = false;
    }
    return true;
}

bool cell_source_send_ahead(Instrument *source, const double *volts, GError **error)
{
    Values changes;

    if (!take_changes(source, volts, &changes, error))
        return false;

    g_autofree char *commands = for_each(source, VOLTS.for_one, " {value}", &changes);
    return conversation_send(source, commands, error);
}

bool cell_source_set_each(Instrument *source, const double *volts, GError **error)
{
    Values changes;

    if (!take_changes(source, volts, &changes, error))
        return false;

    g_autofree char *commands = for_each(source, VOLTS.for_one, " {value}", &changes);
    if (*commands != '\0' && !confirm(source, commands, &VOLTS, changes, error))
        return false;
    for (unsigned i = 0; i < source->channel_count; i++)
        source->memory.volts[i] = known(template_round(volts[i]));
    return true;
}

bool cell_source_prepare(Instrument *source, double protect_v, double protect_a, GError **error)
{
    const CellSourceRatings *ratings = &source->model->cell_source;
    Memory *memory = &source->memory;

    /* The limit is sent and read back anew each time that the outputs come on. */
    memory->amps.known = false;
    if (known_as(memory->protect_v, protect_v) && known_as(memory->protect_a, protect_a))
        return cell_source_set_all(source, 0, error);
    memory->protect_v.known = false;
    if (!set_all(source, &MODE, MODE_SOURCE, error) || !cell_source_set_all(source, 0, error) ||
        !set_all(source, &RANGE, RANGE_HIGH, error) || !set_all(source, &SAMPLING, SAMPLING_10_MS, error) ||
        !set_all(source, &PROTECT_VOLTS, MIN(protect_v, ratings->max_v), error) ||
        !set_all(source, &PROTECT_AMPS, 1e3 * MIN(protect_a, ratings->max_a), error) ||
        !set_all(source, &PROTECT_WATTS, 1e3 * MIN(protect_v, ratings->max_v) * MIN(protect_a, ratings->max_a), error))
        return false;
    memory->protect_v = known(protect_v);
    memory->protect_a = known(protect_a);
    return true;
}

bool cell_source_limit_current(Instrument *source, double limit_a, GError **error)
{
    if (known_as(source->memory.amps, limit_a))
        return true;
    source->memory.amps = (Known){0};
    if (!output_within_rating(source, limit_a, source->model->cell_source.max_a, "A", error) ||
        !set_all(source, &LIMIT, 1e3 * limit_a, error))
        return false;
    source->memory.amps = known(limit_a);
    return true;
}

/* Sets `finding`, and succeeds, if a channel has tripped or is not as last commanded. */
static bool read_status(Instrument *source, GError **finding, GError **error)
{
    Known on = source->memory.output_on;
    Values words = all_at(0);
    g_autofree char *queries = for_each(source, "OUTP{channel}:STAT", "?", &words);
    bool sound = true;

    if (!ask(source, (Exchange){.query = queries}, words.of, source->channel_count, error))
        return false;
    for (unsigned i = 0; sound && i < source->channel_count; i++)
        sound = output_judge_status(source, source->channels[i], &TRIPS, (int)CLAMP(words.of[i], 0, G_MAXINT), finding);
    for (unsigned i = 0; sound && on.known && i < source->channel_count; i++)
        sound = ((int)CLAMP(words.of[i], 0, G_MAXINT) & STATUS_ON) == on.value ||
                fail_astray(source, &OUTPUT, i, 0, on.value, finding);
    return true;
}

bool cell_source_set_output(Instrument *source, bool on, GError **error)
{
    g_autoptr(GError) problem = NULL;
    g_autoptr(GError) trip = NULL;

    source->memory.output_on = known(on);
    if (set_all(source, &OUTPUT, on, &problem))
        return true;
    if (on && bms_error_is(problem, BMS_ERROR_BENCH) && !source->link_failed)
        read_status(source, &trip, NULL);
    g_propagate_error(error, trip != NULL ? g_steal_pointer(&trip) : g_steal_pointer(&problem));
    return false;
}

bool cell_source_read_currents(Instrument *source, double *amps, GError **error)
{
    if (!measure(source, "MEAS:CURR", SLOW_CURRENTS_S, amps, error))
        return false;
    for (unsigned i = 0; i < source->channel_count; i++)
        amps[i] /= 1e3;
    return true;
}

/* By its own readings: one line, where reading the settings back would hold up the command that comes next. */
static bool confirm_zero(Instrument *source, GError **error)
{
    double until_s = instrument_now(source) + LONGEST_SETTLING_S;
    Values zero = all_at(0);
    Values found = {{0}};

    if (!conversation_catch_up(source, error))
        return false;
    while (measure(source, "MEAS:VOLT", 0, found.of, error)) {
        double highest_v = largest_difference(source, &found, &zero);

        if (highest_v < NEAR_V)
            return true;
        if (!may_poll(source, until_s))
            return instrument_fail(source, error, BMS_ERROR_BENCH, "was set to 0 V, and still measures %s V",
                                   number_text_fixed(highest_v, 2).text);
        if (!wire_sleep(source, POLL_S, error))
            break;
    }
    return false;
}

bool cell_source_zero(Instrument *source, double patience_s, GError **error)
{
    g_autofree char *command = setting_for_all(source, &VOLTS, 0);

    remember_volts(source, (Known){0});
    return conversation_shut_down(source, command, confirm_zero, patience_s, error);
}

/* A protection that has tripped does not matter here. */
static bool confirm_off(Instrument *source, GError **error)
{
    return conversation_catch_up(source, error) && confirm(source, NULL, &OUTPUT, all_at(0), error);
}

static bool switch_off(Instrument *source, double patience_s, GError **error)
{
    g_autofree char *command = setting_for_all(source, &OUTPUT, 0);

    source->memory.output_on = known(false);
    return conversation_shut_down(source, command, confirm_off, patience_s, error);
}

static bool check(Instrument *source, GError **error)
{
    GError *finding = NULL;

    if (!read_status(source, &finding, error))
        return false;
    if (finding != NULL)
        g_propagate_error(error, finding);
    return finding == NULL;
}

static const Driver DRIVER = {.start = conversation_start, .check = check, .switch_off = switch_off};

const InstrumentModel MODEL_N83624 = {
    .name = "N83624",
    .kind = INSTRUMENT_CELL_SOURCE,
    .driver = &DRIVER,
    .identity = "N83624",
    .serial = {115200, 8, 'N', 1, SERIAL_FLOW_NONE},
    .cell_source = {.channels = 24, .max_v = 6, .max_a = 5},
};
