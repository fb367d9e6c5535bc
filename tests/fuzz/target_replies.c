/* The forms of reply by themselves, and each driver with any bytes as its instrument's answer to one query. */
#include "tests/fuzz/fuzz.h"

#include <math.h>

#include "drivers/instruments/block.h"
#include "drivers/instruments/reply.h"
#include "tests/instruments/rig.h"

#define METER_SETTINGS_QUERY "VOLT:DC:RANG?;NPLC?;:TRIG:SOUR?"
#define METER_SETTINGS "+1.00000000E+01;+1.00000000E+00;IMM"

static const struct {
    const char *model;
    const char *query;
    const char *reply;
} QUERIES[] = {
    {"34465A", "READ?", "+3.30000000E+00"},
    {"34465A", METER_SETTINGS_QUERY, METER_SETTINGS},
    {"34401A", "SYST:ERR?", "+0,\"No error\""},
    {"N83624", "MEAS:CURR?(@1,2,3)", "1.5,0.25,-2"},
    {"N83624", "OUTP:STAT?(@1,2,3)", "0,0,0"},
    {"62050P", "FETC:STAT?", "0,OFF,CV"},
    {"DP832", "*IDN?", "RIGOL TECHNOLOGIES,DP832,DP8C1,00.01.14"},
    {"6032A ARPS", "VOUT?", "VOUT 12.000"},
    {"63106", "*RDT?", "63102,63102,63106,0,0,0,0,0"},
    {"DAQ970A", "SYST:CTYP? 1", "Keysight Technologies,DAQM901A,MY1,1.0"},
    {"DPO3054", "CURVE?", "#14abcd"},
    {"DPO3054", TEKTRONIX_SCALES_QUERY, "1E-6;-2E-6;0;0.1;0;-1;4;1;RI;MSB"},
};

void fuzz_seed(GPtrArray *seeds)
{
    for (size_t i = 0; i < G_N_ELEMENTS(QUERIES); i++)
        fuzz_add_text(seeds, (int)i, QUERIES[i].reply);
}

static bool is_reading(double value)
{
    return fabs(value) < REPLY_OVERLOAD;
}

static void try_forms(const uint8_t *bytes, size_t size)
{
    g_autofree char *text = g_strndup((const char *)bytes, size);
    double values[2];
    Block block;
    bool flag;
    int code;

    fuzz_check(!reply_number(text, values) || is_reading(values[0]));
    fuzz_check(!reply_numbers(text, values, 2) || (is_reading(values[0]) && is_reading(values[1])));
    fuzz_check(!reply_flag(text, &flag) || reply_code(text, &code));
    reply_code(text, &code);
    fuzz_check(block_find(bytes, size, &block) != BLOCK_FOUND || block.start <= size);
}

static bool use(Rig *rig, double *values)
{
    Instrument *instrument = rig->instrument;
    g_autoptr(Waveform) waveform = NULL;
    bool captured;

    switch (instrument_model_kind(rig->model)) {
    case INSTRUMENT_METER:
        return meter_configure(instrument, &(MeterSetup){5, 1, true}, &rig->error) &&
               meter_read(instrument, values, 1, &rig->error);
    case INSTRUMENT_CELL_SOURCE:
        return cell_source_read_currents(instrument, values, &rig->error) &&
               instrument_switch_off(instrument, 1, &rig->error);
    case INSTRUMENT_SUPPLY:
        return supply_read(instrument, &values[0], &values[1], &rig->error);
    case INSTRUMENT_SCOPE:
        if (scope_arm(instrument, &RIG_SHOT, &rig->error) &&
            scope_wait(instrument, clock_now(rig->clock) + 1, &captured, &rig->error))
            waveform = scope_fetch(instrument, RIG_SHOT.traces[1].channel, &rig->error);
        return waveform != NULL;
    default:
        return true;
    }
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return false;

    size_t choice = bytes[0] % G_N_ELEMENTS(QUERIES);
    g_autoptr(Rig) rig = rig_new(QUERIES[choice].model);
    double values[3] = {0};
    try_forms(bytes + 1, size - 1);
    fake_port_answer(rig->fake, METER_SETTINGS_QUERY, METER_SETTINGS);
    fake_port_answer_bytes(rig->fake, QUERIES[choice].query, bytes + 1, size - 1);

    bool accepted = instrument_start(rig->instrument, &rig->error) && use(rig, values) &&
                    instrument_check(rig->instrument, &rig->error);
    fuzz_check(!accepted || (is_reading(values[0]) && is_reading(values[1]) && is_reading(values[2])));
    fuzz_check(!bms_error_is(rig->error, BMS_ERROR_BOARD));
    return fuzz_check_outcome(accepted, rig->error);
}
