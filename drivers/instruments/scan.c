/* After the 34970A User's Guide, chapter 5. No command here keeps an instrument waiting for a trigger before it
 * answers, unless a device clear can end that: a switch unit that hung so could not be made safe. */
#include "drivers/instruments/scan.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/meter_private.h"
#include "drivers/instruments/reply.h"
#include "drivers/instruments/switch_unit.h"
#include "drivers/instruments/template.h"

#define TIMER_STEP_S 1e-3
#define LEAST_POLL_S 0.002
/* Beyond twice the time that a scan should take. */
#define STALLED_S 1.0
/* A second try gives the meter this much longer to get ready. */
#define SLOW_ARMING_S 0.1
/* The fewest bits in a reading and its comma, on a serial line. */
#define READING_BITS 160
#define SETUP_OF_TRIGGERED 1
/* Truevolt Operating and Service Guide, "Standard Operation Register". */
#define OPERATION_AWAITS_TRIGGER 32

bool scan_has_own_meter(const InstrumentModel *unit)
{
    return unit->kind == INSTRUMENT_SWITCH && unit->meter.range_count > 0;
}

bool scan_can_trigger(const InstrumentModel *meter, const InstrumentModel *unit)
{
    return meter->kind == INSTRUMENT_METER && meter->meter.arming_s > 0 && scan_has_own_meter(unit);
}

unsigned scan_listable(const unsigned *channels, unsigned count)
{
    unsigned length = MIN(count, 1);

    while (length < count && channels[length] > channels[length - 1] && channels[length] / 100 == channels[0] / 100)
        length++;
    return length;
}

/* "(@101,102,103)", as the unit gives it back; or with `ranges`, "(@101:103)". */
static char *list_text(const Scan *scan, bool ranges)
{
    const unsigned *channels = scan->channels;
    GString *text = g_string_new("(@");

    for (unsigned i = 0; i < scan->count; i++) {
        bool follows = ranges && i > 0 && channels[i] == channels[i - 1] + 1;

        if (!follows || i + 1 == scan->count || channels[i + 1] != channels[i] + 1)
            g_string_append_printf(text, "%s%u", i == 0 ? "" : follows ? ":" : ",", channels[i]);
    }
    return g_string_free(g_string_append_c(text, ')'), FALSE);
}

/* Sets the list and its timing, and asks for both; and for the trigger source, which shows a reset. */
static char *list_line(const Scan *scan)
{
    g_autofree char *list = list_text(scan, true);

    return g_strdup_printf("ROUT:SCAN %s;:TRIG:TIM %s;COUN %u;TIM?;SOUR?;:ROUT:SCAN?", list,
                           number_text(scan->period_s).text, scan->sweeps);
}

/* What follows the answers to list_line(); NULL if they are not those of the scan. */
static const char *after_list(const char *reply, const void *context)
{
    const Scan *scan = context;
    g_auto(GStrv) fields = g_strsplit(reply, ";", 3);
    g_autofree char *list = list_text(scan, false);
    const char *found = strstr(reply, list);
    double period_s = 0;

    if (found == NULL || g_strv_length(fields) < 3 || !reply_number(fields[0], &period_s) ||
        fabs(period_s - scan->period_s) > TIMER_STEP_S || !reply_is(fields[1], "TIMer"))
        return NULL;
    found += strlen(list);
    return found + strspn(found, "; ");
}

static bool accept_list(const char *reply, void *scan)
{
    return after_list(reply, scan) != NULL;
}

/* The shutdown before has switched it, if it had to be: doing so opens every relay. */
static bool check_own_meter(Instrument *unit, GError **error)
{
    bool wanted = unit->scanning == SCANNING_OWN_METER;

    if (!known_as(unit->memory.own_meter_on, wanted) && !switch_unit_ask_own_meter(unit, error))
        return false;
    return known_as(unit->memory.own_meter_on, wanted) ||
           instrument_fail(unit, error, BMS_ERROR_BENCH, "its own meter is %s; %s", wanted ? "off" : "on",
                           wanted ? "check that one is fitted" : "switch it off on the front panel");
}

static void append_for_list(GString *line, const char *template, double value, const char *list)
{
    g_autofree char *filled = template_fill(template, 0, value);
    g_auto(GStrv) commands = g_strsplit(filled, "|", -1);

    for (char **command = commands; *command != NULL; command++)
        g_string_append_printf(line, "%s,%s;:", *command, list);
}

/* Tells apart all the setups that a channel can have; never 0. */
static uint8_t setup_number(const Instrument *unit)
{
    const MeterTable *table = &unit->model->meter;
    const Memory *memory = &unit->memory;

    if (unit->scanning != SCANNING_OWN_METER)
        return SETUP_OF_TRIGGERED;
    return (uint8_t)(1 + memory->meter_autozero +
                     2 * (memory->meter_range - table->ranges +
                          MODEL_MAX_RANGES * (memory->meter_aperture - table->apertures)));
}

/* Each channel keeps its own settings until the unit is reset. */
static bool set_up_channels(Instrument *unit, const Scan *scan, GError **error)
{
    const MeterTable *table = &unit->model->meter;
    Memory *memory = &unit->memory;
    bool are_set = true;

    for (unsigned i = 0; i < scan->count; i++)
        are_set &= memory->channel_setups[switch_unit_place_of(scan->channels[i])] == setup_number(unit);
    if (are_set)
        return true;

    g_autofree char *list = list_text(scan, true);
    g_autoptr(GString) line = g_string_new(NULL);
    if (unit->scanning == SCANNING_OWN_METER) {
        append_for_list(line, table->prepare, memory->meter_range->volts, list);
        append_for_list(line, table->nplc, memory->meter_aperture->nplc, list);
        append_for_list(line, memory->meter_autozero ? table->autozero_on : table->autozero_off, 0, list);
    } else {
        g_string_append_printf(line, "ABOR;:ROUT:SCAN %s;:ROUT:CHAN:ADV:SOUR EXT;:", list);
    }
    g_string_append_printf(line, "ROUT:CHAN:DEL 0,%s;:TRIG:SOUR TIM", list);
    *memory->scan_line = '\0';

    bool done = conversation_command(unit, line->str, error);
    for (unsigned i = 0; i < scan->count; i++)
        memory->channel_setups[switch_unit_place_of(scan->channels[i])] = done ? setup_number(unit) : 0;
    return done;
}

/* A list opens the channels of its own card only. */
static bool claim_card(Instrument *unit, const Scan *scan, GError **error)
{
    if (!check_own_meter(unit, error) ||
        (unit->memory.selected_channel / 100 != scan->channels[0] / 100 && !switch_unit_deselect(unit, error)))
        return false;
    unit->memory.selection = SELECTION_IN_DOUBT;
    unit->memory.scan_listed = true;
    return set_up_channels(unit, scan, error);
}

bool scan_prepare_meter(Instrument *meter, const MeterSetup *setup, GError **error)
{
    return meter_set_up(meter, setup, meter->model->kind == INSTRUMENT_METER, error);
}

bool scan_prepare_unit(Instrument *unit, const Scan *scan, GError **error)
{
    Memory *memory = &unit->memory;

    if (unit->scanning == SCANNING_OWN_METER)
        return true;

    g_autofree char *line = list_line(scan);
    if (g_str_equal(line, memory->scan_line))
        return true;

    g_autofree char *query = g_strconcat("ABOR;:", line, NULL);
    Exchange exchange = {.query = query,
                         .accept = accept_list,
                         .result = (void *)scan,
                         .expected = "its scan list and timer; it may have been reset"};
    *memory->scan_line = '\0';
    if (!claim_card(unit, scan, error))
        return false;
    memory->selected_channel = scan->channels[0];
    if (!conversation_exchange(unit, &exchange, error))
        return false;
    g_strlcpy(memory->scan_line, line, sizeof memory->scan_line);
    return true;
}

/* If the first channel has only to close. */
static double expected_s(const Instrument *meter, const Scan *scan)
{
    double sweep_s = scan->count * (meter_conversion_s(meter) + (scan->count > 1 ? SCAN_SWITCHING_S : 0));

    return (scan->sweeps - 1) * fmax(scan->period_s, sweep_s) + sweep_s - SCAN_SWITCHING_S / 2;
}

/* Readings leave as they are taken, so only the last is sure to have been on its way after the scan. */
static void note_time(const Instrument *meter, Scan *scan, double began_s)
{
    double way_s = wire_is_serial(meter) ? (double)READING_BITS / meter->model->meter.fastest_baud : 0;

    scan->took_s = instrument_now(meter) - began_s - way_s;
}

static bool run_with_own_meter(Instrument *unit, Scan *scan, GError **error)
{
    g_autofree char *line = list_line(scan);
    WantedReadings wanted = {scan->volts, scan->count * scan->sweeps, after_list, scan, false};

    if (!claim_card(unit, scan, error))
        return false;

    bool is_listed = g_str_equal(line, unit->memory.scan_line);
    g_autofree char *query = is_listed ? g_strdup("READ?") : g_strconcat(line, ";:READ?", NULL);
    double began_s = instrument_now(unit);
    wanted.unwrap = is_listed ? NULL : after_list;
    *unit->memory.scan_line = '\0';
    if (!meter_ask_readings(unit, (Exchange){.query = query, .extra_s = 2 * expected_s(unit, scan)}, &wanted, error))
        return false;
    note_time(unit, scan, began_s);
    g_strlcpy(unit->memory.scan_line, line, sizeof unit->memory.scan_line);
    unit->memory.selected_channel = 0;
    return true;
}

void scan_choose_channel(Instrument *unit, unsigned channel)
{
    unit->memory.chosen_channel = channel;
}

bool scan_read_chosen(Instrument *unit, double *volts, unsigned count, GError **error)
{
    Scan scan = {.channels = &unit->memory.chosen_channel, .count = 1, .sweeps = count};

    scan.volts = volts;
    return run_with_own_meter(unit, &scan, error);
}

/* "+48;#215+3.60000000E+00". The context points to where the status goes. */
static const char *within_block(const char *reply, const void *context)
{
    int *const *status = context;
    size_t length = strcspn(reply, ";");
    g_autofree char *first = g_strndup(reply, length);
    const char *block = reply + length + strspn(reply + length, "; ");
    size_t digits = block[0] == '#' && g_ascii_isdigit(block[1]) ? (size_t)(block[1] - '0') : 0;

    return reply_code(first, *status) && digits > 0 && strspn(block + 2, "0123456789") >= digits ? block + 2 + digits
                                                                                                 : NULL;
}

static bool fail_stalled(const Instrument *meter, unsigned taken, unsigned count, GError **error)
{
    return instrument_fail(meter, error, BMS_ERROR_BENCH,
                           "has taken %u of a scan's %u readings; check both trigger cables between it and the scanner",
                           taken, count);
}

/* A stray pulse sets the meter running ahead of the scanner, so that it reads while the contacts move. It is armed for
 * one reading more than the scan has, and must end up waiting for that. The first request is timed to arrive with the
 * last reading. */
static bool drain(Instrument *meter, Scan *scan, double began_s, GError **error)
{
    unsigned count = scan->count * scan->sweeps;
    g_autofree double *volts = g_new0(double, count + 1);
    double due_s = began_s + expected_s(meter, scan) + LEAST_POLL_S / 2;
    double stalled_s = due_s + expected_s(meter, scan) + STALLED_S;
    double quiet_s = INFINITY; /* by when a reading too many would have come */
    unsigned taken = 0;

    for (bool done = false; !done;) {
        int status = 0;
        WantedReadings wanted = {volts + taken, count + 1 - taken, within_block, &(int *){&status}, true};
        double now_s = instrument_now(meter);

        if (!wire_sleep(meter, due_s - now_s, error) ||
            !meter_ask_readings(meter, (Exchange){.query = meter->model->meter.drain_query}, &wanted, error))
            return false;
        taken += wanted.count;
        if (taken > count)
            return instrument_fail(meter, error, BMS_ERROR_BENCH,
                                   "was triggered more often than the scanner closed a channel; check that both "
                                   "trigger cables are firm, screened and away from the current loop");
        if (taken < count && now_s > stalled_s)
            return fail_stalled(meter, taken, count, error);
        if (taken == count)
            quiet_s = fmin(quiet_s, instrument_now(meter) + 2 * meter_conversion_s(meter));
        done = taken == count && ((status & OPERATION_AWAITS_TRIGGER) != 0 || now_s >= quiet_s);
        due_s = instrument_now(meter) + fmax(LEAST_POLL_S, (count - taken - 1.0) * meter_conversion_s(meter));
    }
    memcpy(scan->volts, volts, count * sizeof *volts);
    return conversation_send(meter, "ABOR", error);
}

typedef struct {
    Instrument *meter;
    Instrument *unit;
    double spare_s;
} Start;

/* Once the meter can heed a pulse. */
static bool start_unit(void *context, GError **error)
{
    const Start *start = context;
    Instrument *meter = start->meter;
    double later_s = wire_is_serial(meter) ? 0 : fmax(0, meter->memory.quickest_s - start->unit->memory.quickest_s);
    double armed_s = meter->memory.line_sent_s + meter->model->meter.arming_s + later_s + start->spare_s;

    return wire_sleep(meter, armed_s - instrument_now(meter), error) && conversation_send(start->unit, "INIT", error);
}

static bool read_at_once(Start *start, const char *query, Scan *scan, GError **error)
{
    WantedReadings wanted = {.volts = scan->volts, .count = scan->count * scan->sweeps};
    Exchange exchange = {
        .query = query, .extra_s = 2 * expected_s(start->meter, scan), .meanwhile = start_unit, .context = start};
    g_autoptr(GError) problem = NULL;

    if (meter_ask_readings(start->meter, exchange, &wanted, &problem))
        return true;
    if (bms_error_is(problem, BMS_ERROR_TIMEOUT) && !start->unit->link_failed) {
        g_autofree char *message = problem->message;

        problem->message = g_strconcat(message, "; check both trigger cables between it and the scanner", NULL);
    }
    g_propagate_error(error, g_steal_pointer(&problem));
    return false;
}

/* A meter that answers nothing while it is armed cannot be asked about a stray pulse. But one that runs ahead of the
 * scanner ends early, as most such pulses show. A scan that is as quick a second time is the bench's own pace. */
static bool check_pace(Instrument *meter, const Scan *scan, bool repeated, GError **error)
{
    Known *least_s = &meter->memory.scan_excess_s;
    double excess_s = scan->took_s - expected_s(meter, scan);

    if (!repeated && least_s->known && excess_s < least_s->value - SCAN_SWITCHING_S / 2)
        return instrument_fail(meter, error, BMS_ERROR_BENCH, "ended a scan early, as after a stray trigger pulse");
    *least_s = known(least_s->known ? fmin(least_s->value, excess_s) : excess_s);
    return true;
}

/* The scanner advances only on a reading, so a pulse that the meter misses stalls the scan, and shifts no reading. */
static bool try_triggered(Instrument *meter, Instrument *unit, Scan *scan, double spare_s, GError **error)
{
    bool drains = meter->model->meter.drain_query != NULL;
    unsigned count = scan->count * scan->sweeps + drains;
    const char *arm = drains ? "INIT" : meter->model->meter.read_query;
    g_autofree char *line =
        count == meter->memory.meter_triggers ? g_strdup(arm) : g_strdup_printf("TRIG:COUN %u;:%s", count, arm);
    Start start = {meter, unit, spare_s};

    meter->memory.meter_triggers = count;
    unit->memory.selection = SELECTION_IN_DOUBT;
    if (drains && (!conversation_send(meter, line, error) || !start_unit(&start, error)))
        return false;
    meter->one_try = true;
    bool read = drains ? drain(meter, scan, unit->memory.line_sent_s, error) : read_at_once(&start, line, scan, error);
    meter->one_try = false;
    note_time(meter, scan, unit->memory.line_sent_s);
    return read && (drains || check_pace(meter, scan, spare_s > 0, error));
}

static bool run_triggered(Instrument *meter, Instrument *unit, Scan *scan, double spare_s, GError **error)
{
    if (try_triggered(meter, unit, scan, spare_s, error)) {
        unit->memory.selected_channel = scan->channels[scan->count - 1];
        unit->memory.selection = SELECTION_OPENING;
        return true;
    }
    /* Both may still be waiting for each other. */
    meter->memory.meter_range = NULL;
    meter->memory.in_step = false;
    *unit->memory.scan_line = '\0';
    return false;
}

bool scan_run(Instrument *meter, Instrument *unit, const MeterSetup *setup, Scan *scan, GError **error)
{
    g_autoptr(GError) first = NULL;

    if (meter == unit)
        return run_with_own_meter(unit, scan, error);
    if (run_triggered(meter, unit, scan, 0, &first))
        return true;
    /* A link that was only slow is tried again too, since the meter is set up afresh. */
    if (unit->link_failed || (meter->link_failed && !bms_error_is(first, BMS_ERROR_TIMEOUT))) {
        g_propagate_error(error, g_steal_pointer(&first));
        return false;
    }
    if (!scan_prepare_unit(unit, scan, error) || !scan_prepare_meter(meter, setup, error) ||
        !run_triggered(meter, unit, scan, SLOW_ARMING_S + meter->memory.quickest_s, error))
        return false;
    wire_remark(meter, "needed a second try at a scan: %s", first->message);
    return true;
}
