/* The Tektronix DPO3054, after the programmer manuals of the DPO4000 and the MDO3000, which share its commands. */
#include "drivers/instruments/reply.h"
#include "drivers/instruments/scope_screen.h"
#include "drivers/instruments/template.h"

#define TRANSFER_S 3.0

/* Each is asked for by name, since the order of the whole preamble differs between models. A word comes last, so that
 * a reply that was cut short cannot pass for a whole one. */
static const char *const PREAMBLE_KEYS[] = {"XINCR", "XZERO", "PT_OFF", "YMULT",  "YOFF",
                                            "YZERO", "NR_PT", "BYT_NR", "BN_FMT", "BYT_OR"};
#define PREAMBLE_NUMBERS 8

static char *settings_for(const ScopeSetup *setup)
{
    GString *commands = g_string_new(NULL);
    ScopeAxis time = scope_horizontal_axis(setup, 4);

    for (size_t i = 0; i < G_N_ELEMENTS(setup->traces); i++) {
        const ScopeTrace *trace = &setup->traces[i];
        ScopeAxis volts = scope_vertical_axis(trace);

        template_append(commands, "SELECT:CH{channel} 1|CH{channel}:COUPLING DC|CH{channel}:PROBE:GAIN {value}",
                        trace->channel, 1 / trace->attenuation);
        template_append(commands, "CH{channel}:OFFSET 0|CH{channel}:SCALE {value}", trace->channel, volts.division);
        template_append(commands, "CH{channel}:POSITION {value}", trace->channel, -volts.centre / volts.division);
    }
    template_append(commands, "HORIZONTAL:RECORDLENGTH {value}", 0, SCOPE_SAMPLES);
    template_append(commands, "HORIZONTAL:SCALE {value}", 0, time.division);
    template_append(commands, "HORIZONTAL:DELAY:MODE 1|HORIZONTAL:DELAY:TIME {value}", 0, time.centre);
    template_append(commands,
                    "TRIGGER:A:TYPE EDGE|TRIGGER:A:EDGE:SOURCE CH{channel}|TRIGGER:A:EDGE:SLOPE RISE|"
                    "TRIGGER:A:LEVEL:CH{channel} {value}|TRIGGER:A:MODE NORMAL|ACQUIRE:STOPAFTER SEQUENCE",
                    setup->traces[0].channel, setup->trigger_v);
    return g_string_free(commands, FALSE);
}

static bool accept_trigger_state(const char *reply, void *ready)
{
    *(bool *)ready = reply_is(reply, "REAdy");
    return *(bool *)ready || reply_is(reply, "ARMed") || reply_is(reply, "AUTo") || reply_is(reply, "SAVe") ||
           reply_is(reply, "TRIgger");
}

static bool poll_ready(Instrument *scope, bool *ready, GError **error)
{
    Exchange exchange = {
        .query = "TRIGGER:STATE?", .accept = accept_trigger_state, .result = ready, .expected = "a state"};

    return conversation_exchange(scope, &exchange, error);
}

static bool poll_captured(Instrument *scope, bool *captured, GError **error)
{
    int running = 0;

    if (!conversation_ask_code(scope, NULL, "ACQUIRE:STATE?", &running, error))
        return false;
    *captured = running == 0;
    return true;
}

static bool arm(Instrument *scope, const ScopeSetup *setup, GError **error)
{
    g_autofree char *settings = settings_for(setup);
    g_autoptr(GString) commands = g_string_new("ACQUIRE:STATE STOP");
    bool ready = false;
    bool captured = false;

    template_append(commands, scope_settings_differ(scope, settings) ? settings : NULL, 0, 0);
    template_append(commands, "ACQUIRE:STATE RUN", 0, 0);
    if (!conversation_command(scope, commands->str, error))
        return false;
    scope_keep_settings(scope, settings);
    if (!scope_poll_until(scope, poll_ready, scope_ready_deadline_s(scope, setup), &ready, error))
        return false;
    if (ready)
        return true;
    if (!poll_captured(scope, &captured, error))
        return false;
    return captured ? scope_fail_triggered_early(scope, error) : scope_fail_not_ready(scope, error);
}

/* The poll before this one may have been answered long after it was asked. */
static bool stop(Instrument *scope, bool *captured, GError **error)
{
    return poll_captured(scope, captured, error) &&
           (*captured || conversation_command(scope, "ACQUIRE:STATE STOP", error));
}

/* Pairs the values with their keys, as they stand in a saved file. */
static bool accept_preamble(const char *reply, void *result)
{
    g_auto(GStrv) values = g_strsplit(reply, ";", -1);
    GString *preamble = g_string_truncate(result, 0);
    double number = 0;

    if (g_strv_length(values) != G_N_ELEMENTS(PREAMBLE_KEYS))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(PREAMBLE_KEYS); i++) {
        if (i < PREAMBLE_NUMBERS && !reply_number(values[i], &number))
            return false;
        g_string_append_printf(preamble, "%s %s;", PREAMBLE_KEYS[i], values[i]);
    }
    return reply_is(values[PREAMBLE_NUMBERS], "RI") && reply_is(values[PREAMBLE_NUMBERS + 1], "MSB");
}

static Waveform *fetch(Instrument *scope, unsigned channel, GError **error)
{
    g_autofree char *select =
        template_fill("DATA:SOURCE CH{channel}|DATA:START 1|DATA:STOP {value}|DATA:WIDTH 1|DATA:ENCDG RIBINARY",
                      channel, SCOPE_SAMPLES);
    g_autoptr(GString) query = g_string_new(NULL);
    g_autoptr(GString) preamble = g_string_new(NULL);
    g_autoptr(GBytes) block = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(PREAMBLE_KEYS); i++)
        g_string_append_printf(query, "%sWFMOUTPRE:%s?", i > 0 ? ";:" : "", PREAMBLE_KEYS[i]);

    Exchange scales = {.query = query->str, .accept = accept_preamble, .result = preamble, .expected = "its scales"};
    Exchange curve = {.query = "CURVE?", .extra_s = TRANSFER_S, .block = &block};

    if (!conversation_command(scope, select, error) || !conversation_exchange(scope, &scales, error) ||
        !conversation_exchange(scope, &curve, error))
        return NULL;

    Waveform *waveform =
        waveform_decode_tektronix(preamble->str, g_bytes_get_data(block, NULL), g_bytes_get_size(block), error);

    if (waveform == NULL)
        wire_name_error(scope, error);
    return waveform;
}

const InstrumentModel MODEL_DPO3054 = {
    .name = "DPO3054",
    .kind = INSTRUMENT_SCOPE,
    .driver = &DRIVER_PASSIVE,
    .serial = {9600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .greeting = "HEADER 0|VERBOSE 0",
    .preset = "CH{channel}:INVERT OFF|CH{channel}:TERMINATION MEG|CH{channel}:BANDWIDTH FULL|CH{channel}:DESKEW 0|"
              "ACQUIRE:MODE SAMPLE|TRIGGER:A:EDGE:COUPLING DC|TRIGGER:B:STATE OFF",
    .errors = {ERRORS_REGISTER, "*ESR?", "EVMSG?"},
    .scope = {arm, poll_captured, stop, fetch, "TRIGGER FORCE"},
};
