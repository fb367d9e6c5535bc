/* The LeCroy WaveSurfer 424, after the MAUI Remote Control and Automation Manual. */
#include "drivers/instruments/reply.h"
#include "drivers/instruments/scope_screen.h"
#include "drivers/instruments/template.h"

#define INR_CAPTURED 0x0001
#define INR_ARMED 0x2000
/* Assumed. The armed bit can rise slightly before the scope is ready. */
#define ARMED_TO_READY_S 0.02
#define TRANSFER_S 3.0
#define LEVEL_TOLERANCE_DIVISIONS 0.1
#define DELAY_TOLERANCE_DIVISIONS 0.05

static char *settings_for(const ScopeSetup *setup, ScopeAxis time)
{
    GString *commands = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(setup->traces); i++) {
        const ScopeTrace *trace = &setup->traces[i];
        ScopeAxis volts = scope_vertical_axis(trace);

        template_append(commands, "C{channel}:TRA ON|C{channel}:CPL D1M|C{channel}:ATTN {value}", trace->channel,
                        trace->attenuation);
        template_append(commands, "C{channel}:VDIV {value}", trace->channel, volts.division);
        template_append(commands, "C{channel}:OFFSET {value}", trace->channel, -volts.centre);
    }
    template_append(commands, "MEMORY_SIZE {value}", 0, SCOPE_SAMPLES);
    template_append(commands, "TIME_DIV {value}", 0, time.division);
    template_append(commands, "TRDL {value}", 0, -time.centre);
    template_append(commands, "TRSE EDGE,SR,C{channel},HT,OFF|C{channel}:TRIG_SLOPE POS|C{channel}:TRLV {value}V",
                    setup->traces[0].channel, setup->trigger_v);
    return g_string_free(commands, FALSE);
}

/* A level or a delay out of range is moved without an error, so both are read back. */
static bool configure(Instrument *scope, const ScopeSetup *setup, GError **error)
{
    ScopeAxis time = scope_horizontal_axis(setup, 5);
    g_autofree char *settings = settings_for(setup, time);
    g_autofree char *level_query = template_fill("C{channel}:TRLV?", setup->traces[0].channel, 0);
    double level_tolerance_v = LEVEL_TOLERANCE_DIVISIONS * scope_vertical_axis(&setup->traces[0]).division;
    double delay_s = -time.centre;

    if (!scope_settings_differ(scope, settings))
        return true;
    if (!conversation_command(scope, settings, error) ||
        !conversation_confirm(scope, NULL, level_query, &setup->trigger_v, 1, level_tolerance_v, error) ||
        !conversation_confirm(scope, NULL, "TRDL?", &delay_s, 1, DELAY_TOLERANCE_DIVISIONS * time.division, error))
        return false;
    scope_keep_settings(scope, settings);
    return true;
}

static bool poll_armed(Instrument *scope, bool *armed, GError **error)
{
    int events = 0;

    if (!conversation_ask_code(scope, NULL, "INR?", &events, error))
        return false;
    *armed = (events & INR_ARMED) != 0;
    return (events & INR_CAPTURED) == 0 || scope_fail_triggered_early(scope, error);
}

/* A second TRMD SINGLE would force a trigger, so it is sent apart from any exchange, and only after a stop. */
static bool try_arming(Instrument *scope, const ScopeSetup *setup, bool *armed, GError **error)
{
    int old_events = 0;

    return conversation_ask_code(scope, "TRMD STOP", "INR?", &old_events, error) && configure(scope, setup, error) &&
           wire_send(scope, "TRMD SINGLE", error) &&
           scope_poll_until(scope, poll_armed, scope_ready_deadline_s(scope, setup), armed, error);
}

static bool arm(Instrument *scope, const ScopeSetup *setup, GError **error)
{
    bool armed = false;

    /* Reading INR? clears it, so a reply that goes astray takes the armed bit with it. */
    for (unsigned tries = 0; tries < 2 && !armed; tries++) {
        if (!try_arming(scope, setup, &armed, error))
            return false;
    }
    if (!armed)
        return scope_fail_not_ready(scope, error);
    return wire_sleep(scope, ARMED_TO_READY_S + setup->before_s, error) && poll_armed(scope, &armed, error);
}

static bool poll_captured(Instrument *scope, bool *captured, GError **error)
{
    int events = 0;

    if (!conversation_ask_code(scope, NULL, "INR?", &events, error))
        return false;
    *captured = (events & INR_CAPTURED) != 0;
    return true;
}

static bool accept_mode(const char *reply, void *stopped)
{
    *(bool *)stopped = reply_is(reply, "STOP");
    return *(bool *)stopped || reply_is(reply, "SINGle");
}

/* A scope that has stopped by itself holds a shot, even if the reply that said so went astray. */
static bool stop(Instrument *scope, bool *captured, GError **error)
{
    Exchange exchange = {.query = "TRMD?", .accept = accept_mode, .result = captured, .expected = "SINGLE or STOP"};

    return conversation_exchange(scope, &exchange, error) &&
           (*captured || conversation_command(scope, "TRMD STOP", error));
}

static Waveform *fetch(Instrument *scope, unsigned channel, GError **error)
{
    g_autofree char *query = template_fill("C{channel}:WF? ALL", channel, 0);
    g_autoptr(GBytes) block = NULL;
    Exchange exchange = {.query = query, .extra_s = TRANSFER_S, .block = &block};

    if (!conversation_exchange(scope, &exchange, error))
        return NULL;

    Waveform *waveform = waveform_decode_lecroy(g_bytes_get_data(block, NULL), g_bytes_get_size(block), error);

    if (waveform == NULL)
        wire_name_error(scope, error);
    return waveform;
}

const InstrumentModel MODEL_WAVESURFER424 = {
    .name = "WaveSurfer424",
    .kind = INSTRUMENT_SCOPE,
    .driver = &DRIVER_PASSIVE,
    .serial = {9600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .greeting = "CHDR OFF|CFMT DEF9,BYTE,BIN|CORD LO|WFSU SP,0,NP,0,FP,0,SN,0",
    .preset = "SEQ OFF|BWL C{channel},OFF|C{channel}:TRCP DC|VBS 'app.Acquisition.C{channel}.Invert=False'|"
              "VBS 'app.Acquisition.C{channel}.AverageSweeps=1'",
    .errors = {ERRORS_CODE, "CMR?", NULL},
    .scope = {arm, poll_captured, stop, fetch, "FRTR"},
};
