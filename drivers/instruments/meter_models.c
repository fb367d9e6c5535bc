/* The built-in meters. docs/instruments.md says which commands and figures are assumed. */
#include "drivers/instruments/model.h"

/* CONF presets the trigger and the input: so it goes first. */
#define PREPARE "CONF:VOLT:DC 10,DEF|TRIG:SOUR IMM|TRIG:COUN 1|TRIG:DEL 0|"
#define SHARED                                                                                                         \
    .drift_range_pct = 0.0002, .drift_v = 5e-6, .range = "VOLT:DC:RANG {value}", .nplc = "VOLT:DC:NPLC {value}",       \
    .sample_count = "SAMP:COUN {value}", .read_query = "READ?", .reading_form = "+d.ddddddddE+dd"

/* Keysight data sheet 5991-1983EN. The noise is assumed to be no worse than the 34401A's. */
const InstrumentModel MODEL_34465A = {
    .name = "34465A",
    .kind = INSTRUMENT_METER,
    .driver = &DRIVER_METER,
    .greeting = "ABOR",
    .preset = "VOLT:DC:NULL:STAT OFF|CALC:SCAL:STAT OFF|FORM:DATA ASC",
    .serial = {9600, 8, 'N', 1, SERIAL_FLOW_NONE},
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .meter =
        {
            SHARED,
            .ranges = {{0.1, 0.0050, 0.0035},
                       {1, 0.0035, 0.0004},
                       {10, 0.0030, 0.0004},
                       {100, 0.0040, 0.0006},
                       {1000, 0.0040, 0.0006}},
            .range_count = 5,
            .apertures = {{0.02, 0.01, 0}, {0.2, 0.001, 0}, {1, 0.001, 0}, {10, 0, 0}, {100, 0, 0}},
            .aperture_count = 5,
            .prepare = "ABOR|" PREPARE "VOLT:DC:IMP:AUTO ON",
            .arming_s = 1e-3,
            .drain_query = "STAT:OPER:COND?;:R?",
            .fastest_baud = G_MAXUINT,
            .autozero_on = "VOLT:DC:ZERO:AUTO ON",
            .autozero_off = "VOLT:DC:ZERO:AUTO OFF",
        },
};

/* 34401A User's Guide, chapters 4 and 8. */
const InstrumentModel MODEL_34401A = {
    .name = "34401A",
    .kind = INSTRUMENT_METER,
    .driver = &DRIVER_METER,
    .preset = "CALC:STAT OFF",
    .serial = {9600, 8, 'N', 2, SERIAL_FLOW_DTR_DSR},
    .serial_clear = "\x03",
    .serial_advice = "check that the cable is a null-modem one that crosses DTR and DSR, that the meter shows Rmt (in "
                     "local mode it takes no readings), and its baud rate and parity",
    .remote = "SYST:REM",
    .local = "SYST:LOC",
    .remote_on_serial_only = true,
    .errors = {ERRORS_QUEUE, "SYST:ERR?", NULL},
    .meter =
        {
            SHARED,
            .ranges = {{0.1, 0.0050, 0.0035},
                       {1, 0.0040, 0.0007},
                       {10, 0.0035, 0.0005},
                       {100, 0.0045, 0.0006},
                       {1000, 0.0045, 0.0010}},
            .range_count = 5,
            .apertures = {{0.02, 0.01, 0.4e-3}, {0.2, 0.001, 3e-3}, {1, 0.001, 0}, {10, 0, 0}, {100, 0, 0}},
            .aperture_count = 5,
            .prepare = PREPARE "INP:IMP:AUTO ON",
            .arming_s = 25e-3,
            .fastest_baud = 9600,
            .autozero_on = "ZERO:AUTO ON",
            .autozero_off = "ZERO:AUTO OFF",
        },
};
