/* The built-in supplies. docs/instruments.md says which commands and figures are assumed. */
#include "drivers/instruments/model.h"

/* Chroma 62000P manual, chapter 5. */
const InstrumentModel MODEL_62050P = {
    .name = "62050P",
    .kind = INSTRUMENT_SUPPLY,
    .driver = &DRIVER_OUTPUT,
    .serial = {115200, 8, 'N', 1, SERIAL_FLOW_NONE},
    .remote = "CONF:REM ON",
    .local = "CONF:REM OFF",
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .preset = "SOUR:VOLT:LIM:HIGH {max_v}|SOUR:CURR:LIM:HIGH {max_a}|SOUR:POW:PROT:HIGH {max_w}|"
              "SOUR:VOLT:LIM:LOW 0|SOUR:CURR:LIM:LOW 0|CONF:FOLD DISABLE",
    .output.on = "CONF:OUTP ON",
    .output.off = "CONF:OUTP OFF",
    .output.state_query = "CONF:OUTP?",
    .output.trips = {{"FETC:STAT?",
                      {"over-voltage", "over-current", "over-power", "remote inhibit", "over-temperature", "fan",
                       "sense fault", "series fault", [9] = "mains fault", "foldback", "foldback"}}},
    .supply =
        {
            .outputs = {{.max_v = 100, .max_a = 100, .max_w = 5000, .max_protect_v = 110, .max_protect_a = 105}},
            .output_count = 1,
            .accuracy_v = 0.1,
            .accuracy_a = 0.3,
            .protect_ratio = 1.1,
            .rise_s = 0.1,
            .fall_s = 0.5,
            .volts = {"SOUR:VOLT {value}", "SOUR:VOLT?", 0.03},
            .amps = {"SOUR:CURR {value}", "SOUR:CURR?", 0.03},
            .protect_v = {"SOUR:VOLT:PROT:HIGH {value}", "SOUR:VOLT:PROT:HIGH?", 0.03},
            .protect_a = {"SOUR:CURR:PROT:HIGH {value}", "SOUR:CURR:PROT:HIGH?", 0.03},
            /* In V/ms: the whole range within rise_s. */
            .prepare = "SOUR:VOLT:SLEW 2",
            .volts_query = "FETC:VOLT?",
            .amps_query = "FETC:CURR?",
        },
};

/* Rigol DP800 Programming Guide. */
const InstrumentModel MODEL_DP832 = {
    .name = "DP832",
    .kind = INSTRUMENT_SUPPLY,
    .driver = &DRIVER_OUTPUT,
    .serial = {9600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .serial_line_end = "\r\n",
    .remote = "SYST:REMOTE",
    .local = "SYST:LOCAL",
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .preset = ":TIMER OFF|:DELAY OFF|:OUTP:TRAC CH1,OFF",
    .output.select = ":INST:NSEL {channel}",
    .output.on = ":OUTP ON",
    .output.off = ":OUTP OFF",
    .output.state_query = ":OUTP?",
    .output.trips = {{":OUTP:OVP:QUES?", {"over-voltage"}}, {":OUTP:OCP:QUES?", {"over-current"}}},
    .output.clear_trips = ":OUTP:OVP:CLEAR|:OUTP:OCP:CLEAR",
    .supply =
        {
            .outputs = {{32, 3.2, 96, 33, 3.3, false}, {32, 3.2, 96, 33, 3.3, true}, {5.3, 3.2, 15, 5.5, 3.3, true}},
            .output_count = 3,
            .accuracy_v = 0.036,
            .rise_s = 0.15,
            .fall_s = 0.4,
            .volts = {":SOUR:VOLT {value}", ":SOUR:VOLT?", 0.01},
            .amps = {":SOUR:CURR {value}", ":SOUR:CURR?", 0.001},
            .protect_v = {":OUTP:OVP:VAL {value}", ":OUTP:OVP:VAL?", 0.01},
            .protect_a = {":OUTP:OCP:VAL {value}", ":OUTP:OCP:VAL?", 0.001},
            .prepare = ":OUTP:OVP ON|:OUTP:OCP:STAT ON",
            .volts_query = ":MEAS:VOLT?",
            .amps_query = ":MEAS:CURR?",
        },
};

/* HP 603xA Operating Manual. The over-voltage level is a knob, and there is no over-current level. */
#define FIGURES_6032A                                                                                                  \
    .outputs = {{.max_v = 61.425, .max_a = 51.1875, .max_w = 1000}}, .output_count = 1, .accuracy_v = 0.062,           \
    .rise_s = 0.3, .fall_s = 2

static InstrumentModel MODEL_6032A_IN_ARPS = {
    .identity_query = "ID?",
    .errors = {ERRORS_CODE, "ERR?", NULL},
    .reply_headers = true,
    .output.on = "OUT 1",
    .output.off = "OUT 0",
    .output.state_query = "OUT?",
    .output.trips = {{"STS?", {[3] = "over-voltage", "over-temperature", "mains fault", "foldback", [8] = "inhibit"}}},
    .output.clear_trips = "RST",
    .supply =
        {
            FIGURES_6032A,
            .volts = {"VSET {value}", "VSET?", 0.015},
            .amps = {"ISET {value}", "ISET?", 0.0125},
            .protect_v.query = "OVP?",
            .volts_query = "VOUT?",
            .amps_query = "IOUT?",
        },
};

const InstrumentModel MODEL_6032A = {
    .name = "6032A",
    .kind = INSTRUMENT_SUPPLY,
    .driver = &DRIVER_OUTPUT,
    .identity = "603xA",
    .serial = {115200, 8, 'N', 1, SERIAL_FLOW_NONE},
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .other_language = &MODEL_6032A_IN_ARPS,
    .output.on = "OUTP 1",
    .output.off = "OUTP 0",
    .output.state_query = "OUTP:STAT?",
    .output.trips = {{"STAT:QUES:COND?", {"over-voltage", "over-current", [4] = "over-temperature", [9] = "inhibit"}}},
    .output.clear_trips = "OUTP:PROT:CLE",
    .supply =
        {
            FIGURES_6032A,
            .volts = {"VOLT {value}", "VOLT?", 0.015},
            .amps = {"CURR {value}", "CURR?", 0.0125},
            .protect_v.query = "VOLT:PROT?",
            .volts_query = "MEAS:VOLT?",
            .amps_query = "MEAS:CURR?",
        },
};
