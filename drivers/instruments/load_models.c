/* The built-in loads. docs/instruments.md says which commands and figures are assumed. */
#include "drivers/instruments/conversation.h"
#include "drivers/instruments/family.h"

const InstrumentModel MODEL_PLZ1004W = {
    .name = "PLZ1004W",
    .kind = INSTRUMENT_LOAD,
    .driver = &DRIVER_OUTPUT,
    .serial = {19200, 8, 'N', 1, SERIAL_FLOW_XON_XOFF},
    .remote = "SYST:REM",
    .local = "SYST:LOC",
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .preset = "PULS OFF|FUNC:RESP 1|VOLT:PROT:STAT OFF|CURR:PROT:ACT LIM|POW:PROT {max_w}",
    .output.on = "INP ON",
    .output.off = "INP OFF",
    .output.state_query = "INP?",
    .output.clear_trips = "INP:PROT:CLE",
    .load =
        {
            .ratings = {.max_a = 200, .max_w = 1000, .min_v = 1.5, .accuracy_a = 0.2},
            .ranges = {{2, "CURR:RANG LOW", 25e-6, 0.16},
                       {20, "CURR:RANG MED", 250e-6, 1.6},
                       {200, "CURR:RANG HIGH", 2.5e-3, 16}},
            .range_count = 3,
            .prepare = "FUNC CC|FUNC:SST 0.001|INP:SHOR OFF",
            .slew = "CURR:SLEW {value}",
            .timer = "INP:TIM {value}",
            .volts_query = "MEAS:VOLT?",
            .amps = {"CURR {value}", "CURR?", 0.01},
            .protect_a = {"CURR:PROT {value}", "CURR:PROT?", 0.1},
        },
};

typedef struct {
    const InstrumentModel *model;
    unsigned wanted; /* 0 for any */
    unsigned found;
    char name[16];
} ModuleSearch;

/* *RDT? lists the module on each channel of the frame. The one that was asked for goes before others of its family. */
static bool accept_modules(const char *reply, void *result)
{
    ModuleSearch *search = result;
    g_auto(GStrv) modules = g_strsplit(reply, ",", -1);

    search->found = 0;
    for (unsigned channel = 1; modules[channel - 1] != NULL; channel++) {
        const char *name = g_strstrip(modules[channel - 1]);
        bool exact = g_str_has_prefix(name, search->model->name);

        if ((search->wanted != 0 && search->wanted != channel) || !family_has(search->model, name) ||
            (search->found != 0 && !exact))
            continue;
        search->found = channel;
        g_strlcpy(search->name, name, sizeof search->name);
        if (exact)
            break;
    }
    return search->found != 0;
}

static bool find_module(Instrument *load, GError **error)
{
    ModuleSearch search = {.model = load->model, .wanted = load->channels_given ? load->channels[0] : 0};
    g_autofree char *expected =
        g_strdup_printf("a %s on the channel in use; check the modules in the frame", load->model->name);
    Exchange exchange = {.query = "*RDT?", .accept = accept_modules, .result = &search, .expected = expected};

    if (!conversation_exchange(load, &exchange, error))
        return false;
    load->channels[0] = search.found;
    /* In a shutdown, any module will do. */
    return load->patience_s > 0 || family_adopt(load, search.name, error);
}

/* Chroma 6310 Series Operation & Programming Manual. The identity is that of the frame, a 6312 or a 6314. */
const InstrumentModel MODEL_63106 = {
    .name = "63106",
    .kind = INSTRUMENT_LOAD,
    .driver = &DRIVER_OUTPUT,
    .identity = "CHROMA 6312|CHROMA 6314|CHROMA,6312|CHROMA,6314",
    .serial = {9600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .serial_advice = "check the cable and the baud rate, and restart the frame if it has been used over GPIB",
    .remote = "CONF:REM ON",
    .local = "CONF:REM OFF",
    .remote_on_serial_only = true,
    .errors = {ERRORS_REGISTER, "*ESR?", NULL},
    .output.select = "CHAN {channel}",
    .output.on = "LOAD ON",
    .output.off = "LOAD OFF",
    .output.all_off = "ABOR",
    .output.state_query = "LOAD?",
    .output.trips = {{"LOAD:PROT?", {"over-current", "over-voltage", "over-power", "reversed", "over-temperature"}}},
    .output.clear_trips = "LOAD:PROT:CLE",
    .output.find_channel = find_module,
    .load =
        {
            .ratings = {.max_a = 120, .max_w = 600, .min_v = 1, .accuracy_a = 0.24},
            .ranges = {{12, "MODE CCL", 0.002, 0.5}, {120, "MODE CCH", 0.02, 5}},
            .range_count = 2,
            .prepare = "LOAD:SHOR OFF|CONF:VOLT:ON 0",
            .slew = "CURR:STAT:RISE {value}|CURR:STAT:FALL {value}",
            .amps.command = "CURR:STAT:L1 {value}",
            .volts_query = "MEAS:VOLT?",
        },
};
