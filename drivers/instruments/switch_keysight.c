/* The 34970A and the DAQ970A, after the 34970A User's Guide, chapter 5. A channel is its slot's digit and two more. */
#include <string.h>

#include "drivers/instruments/conversation.h"
#include "drivers/instruments/meter_private.h"
#include "drivers/instruments/reply.h"

#define SLOTS INSTRUMENT_MAX_SLOTS
/* A 34901A's channels 21 and 22 are its current inputs, which would short a cell. */
#define CHANNELS_PER_CARD 20

typedef struct {
    const char *name; /* the part that both families share: 34901A and DAQM901A */
    unsigned channels;
    enum {
        TWO_WIRE_MULTIPLEXER,
        RELAYS,
        SINGLE_ENDED_MULTIPLEXER,
    } kind;
} Card;

static const Card CARDS[] = {{"900A", 20, TWO_WIRE_MULTIPLEXER},
                             {"901A", 22, TWO_WIRE_MULTIPLEXER},
                             {"902A", 16, TWO_WIRE_MULTIPLEXER},
                             {"903A", 20, RELAYS},
                             {"908A", 40, SINGLE_ENDED_MULTIPLEXER}};

static unsigned slot_of(unsigned channel)
{
    return channel / 100;
}

static bool has_channel(unsigned channel)
{
    return slot_of(channel) >= 1 && slot_of(channel) <= SLOTS && channel % 100 >= 1 &&
           channel % 100 <= CHANNELS_PER_CARD;
}

unsigned switch_unit_place_of(unsigned channel)
{
    return (slot_of(channel) - 1) * CHANNELS_PER_CARD + channel % 100 - 1;
}

/* A card in the scan list takes no other commands, and *OPC? would wait for a scan that has stalled. */
static bool must_end_scan(const Instrument *unit, unsigned channel)
{
    const Memory *memory = &unit->memory;

    return memory->scan_listed && (slot_of(channel) == slot_of(memory->selected_channel) ||
                                   (memory->selected_channel != 0 && memory->selection == SELECTION_IN_DOUBT));
}

static bool accept_routed(const char *reply, void *closed)
{
    double values[2];

    return reply_numbers(reply, values, 2) && values[0] == 1 && values[1] == *(const bool *)closed;
}

/* One round trip: *OPC? waits for the contact, and the query shows that the command was taken. */
static bool route(Instrument *unit, const char *command, unsigned channel, bool closed, GError **error)
{
    bool ends_scan = must_end_scan(unit, channel);
    g_autofree char *line = g_strdup_printf("%s%s (@%u);*OPC?;:ROUT:CLOS? (@%u)",
                                            ends_scan ? "ABOR;:ROUT:SCAN (@);:" : "", command, channel, channel);
    g_autofree char *expected = g_strdup_printf("1;%d; check the card in slot %u", closed, slot_of(channel));
    Exchange exchange = {.query = line, .accept = accept_routed, .result = &closed, .expected = expected};

    if (ends_scan)
        *unit->memory.scan_line = '\0';
    if (!conversation_exchange(unit, &exchange, error))
        return false;
    unit->memory.scan_listed &= !ends_scan;
    return true;
}

static bool deselect(Instrument *unit, GError **error)
{
    Memory *memory = &unit->memory;
    unsigned channel = memory->selected_channel;
    bool confirmed = memory->selection != SELECTION_IN_DOUBT;

    if (channel == 0)
        return true;
    memory->selection = SELECTION_IN_DOUBT;
    /* After a failure, any channel of that card may be the closed one. */
    if ((!confirmed && !route(unit, "ROUT:CLOS:EXCL", channel, true, error)) ||
        !route(unit, "ROUT:OPEN", channel, false, error))
        return false;
    memory->selected_channel = 0;
    return true;
}

static bool select_channel(Instrument *unit, unsigned channel, GError **error)
{
    Memory *memory = &unit->memory;

    if (memory->selected_channel == channel && memory->selection == SELECTION_CLOSED)
        return true;
    if (slot_of(memory->selected_channel) != slot_of(channel) && !deselect(unit, error))
        return false;
    memory->selected_channel = channel;
    memory->selection = SELECTION_IN_DOUBT;
    if (!route(unit, "ROUT:CLOS:EXCL", channel, true, error))
        return false;
    memory->selection = SELECTION_CLOSED;
    return true;
}

static bool set_relay(Instrument *unit, unsigned channel, bool energised, GError **error)
{
    Known *relay = &unit->memory.relays[switch_unit_place_of(channel)];

    if (slot_of(channel) == slot_of(unit->memory.selected_channel))
        return instrument_fail(unit, error, BMS_ERROR_BENCH,
                               "relay %u is on the card that scans the cells, and would join two taps; move it to "
                               "another card",
                               channel);
    relay->known = false;
    if (!route(unit, energised ? "ROUT:CLOS" : "ROUT:OPEN", channel, energised, error))
        return false;
    *relay = known(energised);
    return true;
}

static bool confirm_closed(Instrument *unit, const char *commands, const GString *list, const GArray *closed,
                           GError **error)
{
    g_autofree char *query = g_strdup_printf("ROUT:CLOS? (@%s)", list->str);

    return closed->len == 0 ||
           conversation_confirm(unit, commands, query, (const double *)(void *)closed->data, closed->len, 0, error);
}

static bool check(Instrument *unit, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);
    g_autoptr(GArray) closed = g_array_new(FALSE, FALSE, sizeof(double));

    for (unsigned i = 0; i < SLOTS * CHANNELS_PER_CARD; i++) {
        unsigned channel = 100 * (i / CHANNELS_PER_CARD + 1) + i % CHANNELS_PER_CARD + 1;
        bool selected = unit->memory.selection == SELECTION_CLOSED && channel == unit->memory.selected_channel;
        Known relay = selected ? known(true) : unit->memory.relays[i];

        if (relay.known) {
            g_string_append_printf(list, "%s%u", list->len > 0 ? "," : "", channel);
            g_array_append_val(closed, relay.value);
        }
    }
    return confirm_closed(unit, NULL, list, closed, error) && conversation_command(unit, NULL, error);
}

/* "HEWLETT-PACKARD,34901A,0,1.0", with 0 as the name of an empty slot. */
static bool accept_card(const char *reply, void *name)
{
    g_auto(GStrv) fields = g_strsplit(reply, ",", -1);

    if (g_strv_length(fields) != 4)
        return false;
    if (!g_regex_match_simple("^[0-9A-Za-z]+$", g_strstrip(fields[1]), 0, 0))
        return false;
    g_strlcpy(name, fields[1], INSTRUMENT_CARD_BYTES);
    return true;
}

static bool read_cards(Instrument *unit, GError **error)
{
    for (unsigned slot = 1; slot <= SLOTS; slot++) {
        g_autofree char *query = g_strdup_printf("SYST:CTYP? %u00", slot);
        Exchange exchange = {
            .query = query, .accept = accept_card, .result = unit->memory.cards[slot - 1], .expected = "a card's name"};

        if (!conversation_exchange(unit, &exchange, error))
            return false;
    }
    return true;
}

/* NULL for an empty slot, or a card of another kind. */
static const Card *card_in(const Instrument *unit, unsigned slot)
{
    g_autofree char *name = g_ascii_strup(unit->memory.cards[slot - 1], -1);

    for (const Card *card = CARDS; card < CARDS + G_N_ELEMENTS(CARDS); card++) {
        if (g_str_has_suffix(name, card->name))
            return card;
    }
    return NULL;
}

static bool check_card(const Instrument *unit, unsigned channel, bool scanned, GError **error)
{
    unsigned slot = slot_of(channel);
    const Card *card = card_in(unit, slot);
    const char *name = unit->memory.cards[slot - 1];
    bool empty = g_str_equal(name, "0");

    if (card != NULL && card->kind == (scanned ? TWO_WIRE_MULTIPLEXER : RELAYS) && channel % 100 <= card->channels)
        return true;
    return instrument_fail(unit, error, BMS_ERROR_BENCH, "slot %u holds %s%s, and channel %u needs %s%s", slot,
                           empty ? "no card" : "a ", empty ? "" : name, channel,
                           scanned ? "a two-wire multiplexer of 20 channels: a 34901A or DAQM901A"
                                   : "separate relays: a 34903A or DAQM903A",
                           !scanned && card != NULL ? ". A multiplexer would join what they switch" : "");
}

bool switch_unit_ask_own_meter(Instrument *unit, GError **error)
{
    int on = 0;

    if (!conversation_ask_code(unit, NULL, "INST:DMM?", &on, error))
        return false;
    unit->memory.own_meter_on = known(on != 0);
    return true;
}

static bool start(Instrument *unit, GError **error)
{
    return conversation_start(unit, error) && read_cards(unit, error) &&
           (unit->scanning == SCANNING_NONE || switch_unit_ask_own_meter(unit, error));
}

static bool confirm_open(Instrument *unit, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);
    g_autoptr(GArray) closed = g_array_new(FALSE, TRUE, sizeof(double));

    if (!conversation_catch_up(unit, error) || !conversation_confirm(unit, NULL, "*OPC?", &(double){1}, 1, 0, error) ||
        (*unit->memory.cards[SLOTS - 1] == '\0' && !read_cards(unit, error)))
        return false;
    for (unsigned slot = 1; slot <= SLOTS; slot++) {
        const Card *card = card_in(unit, slot);

        if (card == NULL)
            continue;
        g_string_append_printf(list, "%s%u01:%u%02u", list->len > 0 ? "," : "", slot, slot, card->channels);
        g_array_set_size(closed, closed->len + card->channels);
    }
    if (confirm_closed(unit, NULL, list, closed, NULL))
        return true;

    g_autofree char *open = g_strdup_printf("ROUT:OPEN (@%s)", list->str);

    return confirm_closed(unit, open, list, closed, error);
}

/* To another instrument *RST can be a factory reset. A unit that is silent may still obey, and is no stranger. */
static bool rule_out_stranger(Instrument *unit, double patience_s, GError **error)
{
    g_autoptr(GError) problem = NULL;

    if (conversation_shut_down(unit, NULL, conversation_catch_up, patience_s, &problem) || unit->link_failed ||
        !bms_error_is(problem, BMS_ERROR_BENCH))
        return true;
    g_propagate_error(error, g_steal_pointer(&problem));
    return false;
}

/* *RST is the one command that opens every card without knowing which are fitted. Switching the unit's own meter on
 * or off resets it too, so this is the time for that. */
static const char *reset_commands(const Instrument *unit)
{
    bool wanted = unit->scanning == SCANNING_OWN_METER;

    if (!known_as(unit->memory.own_meter_on, !wanted))
        return "*RST";
    return wanted ? "*RST|INST:DMM ON" : "*RST|INST:DMM OFF";
}

static bool switch_off(Instrument *unit, double patience_s, GError **error)
{
    Memory *memory = &unit->memory;
    double start_s = instrument_now(unit);

    memory->selection = SELECTION_IN_DOUBT;
    *memory->scan_line = '\0';
    memset(memory->channel_setups, 0, sizeof memory->channel_setups);
    memset(memory->relays, 0, sizeof memory->relays);
    if (memory->language == NULL && patience_s > 0 && !rule_out_stranger(unit, patience_s / 2, error))
        return false;

    double left_s = MAX(patience_s - (instrument_now(unit) - start_s), patience_s / 2);

    if (!conversation_shut_down(unit, reset_commands(unit), confirm_open, left_s, error))
        return false;
    if (patience_s > 0) {
        memory->selected_channel = 0;
        memory->scan_listed = false;
    }
    return true;
}

static const Driver DRIVER = {.start = start, .check = check, .switch_off = switch_off};

/* 34970A User's Guide, chapter 9. The DAQ970A's noise is assumed to be no worse. */
#define OWN_METER                                                                                                      \
    .range_count = 5, .apertures = {{0.02, 0.01, 0}, {0.2, 0.001, 0}, {1, 0.001, 0}, {10, 0, 0}, {100, 0, 0}},         \
    .aperture_count = 5, .drift_range_pct = 0.0002, .drift_v = 5e-6,                                                   \
    .prepare = "CONF:VOLT:DC {value},DEF|INP:IMP:AUTO ON", .range = "VOLT:DC:RANG {value}",                            \
    .nplc = "VOLT:DC:NPLC {value}", .autozero_on = "ZERO:AUTO ON", .autozero_off = "ZERO:AUTO OFF",                    \
    .reading_form = "+d.ddddddddE+dd", .fastest_baud = 115200

const InstrumentModel MODEL_DAQ970A = {
    .name = "DAQ970A",
    .kind = INSTRUMENT_SWITCH,
    .driver = &DRIVER,
    .serial = {57600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .meter = {OWN_METER, .ranges = {{0.1, 0.0050, 0.0060},
                                    {1, 0.0035, 0.0006},
                                    {10, 0.0030, 0.0004},
                                    {100, 0.0040, 0.0006},
                                    {300, 0.0040, 0.0020}}},
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .switches = {has_channel, select_channel, deselect, set_relay, check_card},
};

const InstrumentModel MODEL_34970A = {
    .name = "34970A",
    .kind = INSTRUMENT_SWITCH,
    .driver = &DRIVER,
    .serial = {57600, 8, 'N', 1, SERIAL_FLOW_XON_XOFF},
    .meter = {OWN_METER, .ranges = {{0.1, 0.0050, 0.0040},
                                    {1, 0.0040, 0.0007},
                                    {10, 0.0035, 0.0005},
                                    {100, 0.0045, 0.0006},
                                    {300, 0.0045, 0.0030}}},
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .switches = {has_channel, select_channel, deselect, set_relay, check_card},
};
