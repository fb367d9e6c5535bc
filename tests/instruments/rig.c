#include "tests/instruments/rig.h"

#include <string.h>

#define NO_ERROR                                                                                                       \
    {                                                                                                                  \
        NULL, "SYST:ERR?", "+0,\"No error\""                                                                           \
    }
#define SWITCHED(on, off, query, yes, no)                                                                              \
    {NULL, query, no}, {on, query, yes},                                                                               \
    {                                                                                                                  \
        off, query, no                                                                                                 \
    }
#define ROUTE(command, channel, reply)                                                                                 \
    {                                                                                                                  \
        NULL, command " (@" channel ");*OPC?;:ROUT:CLOS? (@" channel ")", reply                                        \
    }
#define TEN_OPEN "0,0,0,0,0,0,0,0,0,0"
#define SWITCH_RULES                                                                                                   \
    NO_ERROR, {NULL, "*OPC?", "1"}, ROUTE("ROUT:CLOS:EXCL", "101", "+1;1"), ROUTE("ROUT:CLOS:EXCL", "102", "1;1"),     \
        ROUTE("ROUT:CLOS:EXCL", "301", "1;1"), ROUTE("ROUT:OPEN", "102", "1;0"), ROUTE("ROUT:CLOS", "201", "1;1"),     \
        {NULL, "ROUT:CLOS? (@102,201)", "1,1"},                                                                        \
    {                                                                                                                  \
        NULL, "ROUT:CLOS? (@101:122,201:220)", TEN_OPEN "," TEN_OPEN "," TEN_OPEN "," TEN_OPEN ",0,0"                  \
    }
#define SAMPLES "\n#\r\n"

typedef struct {
    const char *name;
    PortLink link;
    unsigned channel_count;
    Rule rules[20];
} Script;

static const Script SCRIPTS[] = {
    {"N83624",
     PORT_LINK_TCP,
     3,
     {{NULL, "*IDN?", "NGI,N83624,0,V1.00"},
      {NULL, "MEAS:CURR?(@1,2,3)", "1.5,0.25,-2"},
      {"SOUR:VOLT 3.7(@1,2,3)", "MEAS:VOLT?(@1,2,3)", "3.7001,3.6998,3.7"},
      {"SOUR:VOLT 0(@1,2,3)", "MEAS:VOLT?(@1,2,3)", "0,0.0002,0"},
      SWITCHED("OUTP:ONOFF 1(@1,2,3)", "OUTP:ONOFF 0(@1,2,3)", "OUTP1:STAT?", "131073", "0"),
      SWITCHED("OUTP:ONOFF 1(@1,2,3)", "OUTP:ONOFF 0(@1,2,3)", "OUTP2:STAT?", "1", "0"),
      SWITCHED("OUTP:ONOFF 1(@1,2,3)", "OUTP:ONOFF 0(@1,2,3)", "OUTP3:STAT?", "1", "0")}},
    {"62050P",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "*IDN?", "CHROMA 62050P-100-100, 01.00,2005/07/14"},
      NO_ERROR,
      {NULL, "FETC:STAT?", "0,OFF,CV"},
      {NULL, "FETC:VOLT?", "1.200000e+01"},
      {NULL, "FETC:CURR?", "0.25"}}},
    {"DP832",
     PORT_LINK_TCP,
     2,
     {{NULL, "*IDN?", "RIGOL TECHNOLOGIES,DP832,DP8C194205678,00.01.14"},
      NO_ERROR,
      {NULL, ":OUTP:OVP:QUES?", "NO"},
      {NULL, ":OUTP:OCP:QUES?", "NO"},
      {NULL, ":MEAS:VOLT?", "6.000"},
      {NULL, ":MEAS:CURR?", "0.250"}}},
    {"6032A",
     PORT_LINK_GPIB,
     0,
     {{NULL, "*IDN?", "HEWLETT-PACKARD,6032A,0,sA.00.00pA.00.02"},
      NO_ERROR,
      SWITCHED("OUTP 1", "OUTP 0", "OUTP:STAT?", "+1", "+0"),
      {NULL, "STAT:QUES:COND?", "+1024"},
      {NULL, "VOLT:PROT?", "+1.450000E+01"},
      {NULL, "MEAS:VOLT?", "+1.200000E+01"},
      {NULL, "MEAS:CURR?", "+2.500000E-01"}}},
    {"6032A ARPS",
     PORT_LINK_GPIB,
     0,
     {{NULL, "ID?", "ID Agilent 603xA"},
      {NULL, "ERR?", "ERR 0"},
      SWITCHED("OUT 1", "OUT 0", "OUT?", "OUT 1", "OUT 0"),
      {"VSET 0", "VSET?", "VSET  0.000"},
      {"VSET 12", "VSET?", "VSET 12.000"},
      {"ISET 0.5", "ISET?", "ISET  0.500"},
      {NULL, "STS?", "STS 1"},
      {NULL, "OVP?", "OVP 14.50"},
      {NULL, "VOUT?", "VOUT 12.000"},
      {NULL, "IOUT?", "IOUT  0.250"}}},
    {"PLZ1004W",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "*IDN?", "KIKUSUI,PLZ1004W,AB123456,1.00"}, NO_ERROR, SWITCHED("INP ON", "INP OFF", "INP?", "1", "0")}},
    {"63106",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "*IDN?", "CHROMA 6314,0,01.00,0"},
      {NULL, "*ESR?", "0"},
      {NULL, "*RDT?", "63102,63102,63106,0,0,0,0,0"},
      {NULL, "LOAD:PROT?", "0"},
      {"ABOR", "LOAD?", "0"},
      SWITCHED("LOAD ON", "LOAD OFF", "LOAD?", "1", "0")}},
    {"DL3021",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "*IDN?", "RIGOL TECHNOLOGIES,DL3021,DL3A204800938,00.01.05.00.01"},
      {NULL, ":SYST:ERR?", "0,\"No error\""},
      {NULL, ":STAT:QUES:COND?", "0"},
      SWITCHED(":SOUR:INP:STAT ON", ":SOUR:INP:STAT OFF", ":SOUR:INP:STAT?", "1", "0")}},
    {"34465A",
     PORT_LINK_TCP,
     0,
     {{NULL, "*IDN?", "Keysight Technologies,34465A,MY54506462,A.02.14-02.40-02.14-00.49-03-01"}, NO_ERROR}},
    {"34401A", PORT_LINK_SERIAL, 0, {{NULL, "*IDN?", "HEWLETT-PACKARD,34401A,0,11-5-2"}, NO_ERROR}},
    {"DAQ970A",
     PORT_LINK_TCP,
     0,
     {{NULL, "*IDN?", "Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01"},
      {NULL, "SYST:CTYP? 100", "Keysight Technologies,DAQM901A,MY1,1.0"},
      {NULL, "SYST:CTYP? 200", "Keysight Technologies,DAQM903A,MY2,1.0"},
      {NULL, "SYST:CTYP? 300", "Keysight Technologies,0,0,0"},
      SWITCH_RULES}},
    {"34970A",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "*IDN?", "HEWLETT-PACKARD,34970A,0,13-2-2"},
      {NULL, "SYST:CTYP? 100", "HEWLETT-PACKARD,34901A,0,1.0"},
      {NULL, "SYST:CTYP? 200", "HEWLETT-PACKARD,34903A,0,1.0"},
      {NULL, "SYST:CTYP? 300", "HEWLETT-PACKARD,0,0,0"},
      SWITCH_RULES}},
    {"Numato",
     PORT_LINK_SERIAL,
     0,
     {{NULL, "ver", "00000008"},
      {NULL, "id get", "00000000"},
      SWITCHED("relay on B", "relay off B", "relay read B", "on", "off"),
      SWITCHED("relay on B", "relay off B", "relay readall", "0800", "0000"),
      {"relay writeall 0000", "relay readall", "0000"}}},
    {"DPO3054",
     PORT_LINK_USBTMC,
     0,
     {{NULL, "*IDN?", "TEKTRONIX,DPO3054,C013425,CF:91.1CT FV:v2.23 "},
      {NULL, "*ESR?", "0"},
      {"ACQUIRE:STATE RUN", "TRIGGER:STATE?", "REA"},
      {"ACQUIRE:STATE RUN", "ACQUIRE:STATE?", "0"},
      {NULL, TEKTRONIX_SCALES_QUERY, "1.0000E-6;-2.0000E-6;0;100.0000E-3;20.0000;1.0000;4;1;RI;MSB"},
      {NULL, "CURVE?", "#14" SAMPLES}}},
    {"WaveSurfer424",
     PORT_LINK_VICP,
     0,
     {{NULL, "*IDN?", "*IDN LECROY,WS424,LCRY0301J12345,4.9.0"},
      {NULL, "CMR?", "0"},
      {"TRMD STOP", "INR?", "0"},
      {"TRMD SINGLE", "INR?", "8192"}}},
};

const char *const RIG_NAMES[] = {"N83624", "62050P",  "DP832",         "6032A",  "6032A ARPS", "PLZ1004W",
                                 "63106",  "DL3021",  "34465A",        "34401A", "DAQ970A",    "34970A",
                                 "Numato", "DPO3054", "WaveSurfer424", NULL};

const ScopeSetup RIG_SHOT = {{{1, 1, -0.1, 1.3}, {2, 10, -2, 14}}, .trigger_v = 0.5, .before_s = 1e-4, .after_s = 6e-4};

static void put(GByteArray *block, size_t offset, const void *value, size_t size, bool big_endian)
{
    for (size_t i = 0; i < size; i++)
        block->data[offset + i] =
            ((const uint8_t *)value)[big_endian == (G_BYTE_ORDER == G_BIG_ENDIAN) ? i : size - 1 - i];
}

GByteArray *rig_wavedesc(const void *samples, unsigned count, bool big_endian)
{
    GByteArray *block = g_byte_array_new_take(g_malloc0(346), 346);

    g_strlcpy((char *)block->data, "WAVEDESC", 16);
    put(block, 34, &(int16_t){!big_endian}, 2, big_endian);
    put(block, 36, &(int32_t){346}, 4, big_endian);
    put(block, 60, &count, 4, big_endian);
    put(block, 116, &count, 4, big_endian);
    put(block, 144, &(int32_t){1}, 4, big_endian);
    put(block, 156, &(float){0.1F}, 4, big_endian);
    put(block, 160, &(float){1}, 4, big_endian);
    put(block, 172, &(int16_t){8}, 2, big_endian);
    put(block, 176, &(float){1e-6F}, 4, big_endian);
    put(block, 180, &(double){-2e-6}, 8, big_endian);
    return g_byte_array_append(block, samples, count);
}

static void add_quirks(FakePort *fake, const char *name)
{
    if (g_str_equal(name, "Numato")) {
        fake->line_end = "\n\r";
        fake->prompt = ">";
    } else if (g_str_equal(name, "WaveSurfer424")) {
        g_autoptr(GByteArray) block = rig_wavedesc(SAMPLES, RIG_SAMPLES, false);

        g_byte_array_prepend(block, (const uint8_t *)"ALL,#9000000350", 15);
        fake_port_answer_bytes(fake, "C2:WF? ALL", block->data, block->len);
    }
}

Rig *rig_new_with_model(const char *name, InstrumentModel *model)
{
    static const unsigned CHANNELS[] = {1, 2, 3};
    const Script *script = SCRIPTS;
    Rig *rig = g_new0(Rig, 1);

    assert_non_null(model);
    while (!g_str_equal(script->name, name))
        script++;
    rig->clock = clock_new_simulated(&rig->control);
    rig->fake = fake_port_new(rig->clock, script->link);
    fake_port_add_rules(rig->fake, script->rules);
    add_quirks(rig->fake, name);
    rig->model = model;
    rig->instrument =
        instrument_new(model, &rig->fake->port, &(InstrumentSetup){"role", CHANNELS, script->channel_count, 50, 0});
    return rig;
}

Rig *rig_new(const char *name)
{
    g_autofree char *model = g_strndup(name, strcspn(name, " "));

    if (g_str_equal(name, "DL3021"))
        return rig_new_with_model(
            name, instrument_model_load(TEST_BUILD_DIR "/share/bms-station/instruments/DL3021.ini", NULL));
    return rig_new_with_model(name, instrument_model_new_builtin(model));
}

Rig *rig_started(const char *name)
{
    Rig *rig = rig_new(name);

    rig_ok(rig, instrument_start(rig->instrument, &rig->error));
    rig_forget_sent(rig);
    return rig;
}

void rig_free(Rig *rig)
{
    instrument_free(rig->instrument);
    instrument_model_free(rig->model);
    port_free(&rig->fake->port);
    clock_free(rig->clock);
    g_clear_error(&rig->error);
    g_free(rig);
}

void rig_forget_sent(Rig *rig)
{
    g_string_truncate(rig->fake->sent, 0);
}

void rig_plan(Rig *rig, unsigned ahead, Mishap mishap)
{
    rig->fake->mishaps[rig->fake->replies + ahead] = mishap;
}
