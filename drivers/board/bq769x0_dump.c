/* The fields and conversions are those of SLUSBK2I's register maps. */
#include "drivers/board/bq769x0_dump.h"

#include "common/quantity.h"
#include "drivers/board/bq769x0_registers.h"

enum {
    BAT_HI = 0x2A,
};

#define CODE_MASK 0x3FFF
#define THERMISTOR_COUNT_V 382e-6
#define LOWEST_GAIN_UV 365

typedef struct {
    const Bq769x0 *afe;
    uint8_t values[ADCGAIN2 + 1];
    double gain_v;
    double offset_v;
    GArray *readings;
} Dump;

RegisterReading bq769x0_describe_flags(unsigned address, unsigned value)
{
    static const struct {
        const char *name;
        const char *bits[8];
    } FLAGS[] = {
        {"SYS_STAT", {"OCD", "SCD", "OV", "UV", "OVRD_ALERT", "DEVICE_XREADY", [7] = "CC_READY"}},
        {"CELLBAL1", {"CB1", "CB2", "CB3", "CB4", "CB5"}},
        {"CELLBAL2", {"CB6", "CB7", "CB8", "CB9", "CB10"}},
        {"CELLBAL3", {"CB11", "CB12", "CB13", "CB14", "CB15"}},
        {"SYS_CTRL1", {"SHUT_B", "SHUT_A", [3] = "TEMP_SEL", "ADC_EN", [7] = "LOAD_PRESENT"}},
        {"SYS_CTRL2", {"CHG_ON", "DSG_ON", [5] = "CC_ONESHOT", "CC_EN", "DELAY_DIS"}},
    };

    g_assert(address < G_N_ELEMENTS(FLAGS));
    return register_of_flags(address, FLAGS[address].name, value, FLAGS[address].bits);
}

static NumberText choice(Bq769x0Setting setting, bool rsns, unsigned shifted, Unit unit)
{
    double values[16] = {0};
    unsigned count = bq769x0_choices(setting, rsns, values);

    return number_text(unit_from_si(values[shifted % count], unit));
}

void bq769x0_describe_protection(GArray *registers, const uint8_t values[BQ769X0_PROTECTION_BYTES], double gain_v,
                                 double offset_v)
{
    unsigned scd = values[0];
    unsigned ocd = values[PROTECT2 - PROTECT1];
    unsigned delays = values[PROTECT3 - PROTECT1];
    unsigned ov = values[OV_TRIP - PROTECT1];
    unsigned uv = values[UV_TRIP - PROTECT1];
    bool rsns = scd >> 7;

    registers_add(registers, register_reading(PROTECT1, "PROTECT1", scd, "SCD %s mV for %s us, RSNS %d",
                                              choice(BQ769X0_SCD_THRESHOLD, rsns, scd, UNIT_MILLIVOLT).text,
                                              choice(BQ769X0_SCD_DELAY, rsns, scd >> 3, UNIT_MICROSECOND).text, rsns));
    registers_add(registers, register_reading(PROTECT2, "PROTECT2", ocd, "OCD %s mV for %s ms",
                                              choice(BQ769X0_OCD_THRESHOLD, rsns, ocd, UNIT_MILLIVOLT).text,
                                              choice(BQ769X0_OCD_DELAY, rsns, ocd >> 4, UNIT_MILLISECOND).text));
    registers_add(registers, register_reading(PROTECT3, "PROTECT3", delays, "UV delay %s s, OV delay %s s",
                                              choice(BQ769X0_UV_DELAY, rsns, delays >> 6, UNIT_SECOND).text,
                                              choice(BQ769X0_OV_DELAY, rsns, delays >> 4, UNIT_SECOND).text));
    registers_add(registers, register_reading(OV_TRIP, "OV_TRIP", ov, "%s V",
                                              number_text_fixed((0x2008 | ov << 4) * gain_v + offset_v, 3).text));
    registers_add(registers, register_reading(UV_TRIP, "UV_TRIP", uv, "%s V",
                                              number_text_fixed((0x1000 | uv << 4) * gain_v + offset_v, 3).text));
}

static void add_settings(Dump *dump)
{
    const uint8_t *values = dump->values;

    for (unsigned address = SYS_STAT; address <= SYS_CTRL2; address++) {
        if (address < CELLBAL1 + dump->afe->inputs / BQ769X0_GROUP_INPUTS || address > CELLBAL3)
            registers_add(dump->readings, bq769x0_describe_flags(address, values[address]));
    }
    bq769x0_describe_protection(dump->readings, values + PROTECT1, dump->gain_v, dump->offset_v);
    registers_add(dump->readings, register_reading(CC_CFG, "CC_CFG", values[CC_CFG], "%s",
                                                   (values[CC_CFG] & 0x3F) == 0x19 ? "as required" : "should be 0x19"));
}

static unsigned pair_at(const Dump *dump, unsigned address)
{
    return (unsigned)dump->values[address] << 8 | dump->values[address + 1];
}

static void add_pair(Dump *dump, unsigned address, const char *name, NumberText number, const char *unit)
{
    RegisterReading reading = register_reading(address, name, pair_at(dump, address), "%s %s", number.text, unit);

    reading.bytes = 2;
    registers_add(dump->readings, reading);
}

static void add_conversions(Dump *dump)
{
    const Bq769x0 *afe = dump->afe;
    double stack_v = 4 * dump->gain_v * pair_at(dump, BAT_HI) + __builtin_popcount(afe->used_inputs) * dump->offset_v;
    char name[16];

    for (unsigned input = 0; input < afe->inputs; input++) {
        unsigned address = VC1_HI + 2 * input;
        double cell_v = (pair_at(dump, address) & CODE_MASK) * dump->gain_v + dump->offset_v;

        g_snprintf(name, sizeof name, "VC%u", input + 1);
        add_pair(dump, address, name, number_text_fixed(cell_v, 3),
                 afe->used_inputs >> input & 1 ? "V" : "V, not in use");
    }
    add_pair(dump, BAT_HI, "BAT", number_text_fixed(stack_v, 2), "V");
    for (unsigned group = 0; group < afe->inputs / BQ769X0_GROUP_INPUTS; group++) {
        unsigned address = TS1_HI + 2 * group;

        g_snprintf(name, sizeof name, "TS%u", group + 1);
        add_pair(dump, address, name, number_text_fixed((pair_at(dump, address) & CODE_MASK) * THERMISTOR_COUNT_V, 3),
                 "V");
    }
    add_pair(dump, CC_HI, "CC", number_text_fixed((int16_t)pair_at(dump, CC_HI) * BQ769X0_SENSE_COUNT_V * 1e3, 3),
             "mV");
}

static bool read_span(Bq769x0 *afe, Dump *dump, unsigned first, unsigned count, GError **error)
{
    return bq769x0_read(afe, (uint8_t)first, dump->values + first, count, error);
}

GArray *bq769x0_dump(Bq769x0 *afe, GError **error)
{
    Dump dump = {.afe = afe};
    const uint8_t *values = dump.values;

    if (!read_span(afe, &dump, SYS_STAT, VC1_HI, error) || !read_span(afe, &dump, VC1_HI, 2 * afe->inputs, error) ||
        !read_span(afe, &dump, BAT_HI, CC_HI + 2 - BAT_HI, error) || !read_span(afe, &dump, ADCGAIN1, 2, error) ||
        !read_span(afe, &dump, ADCGAIN2, 1, error))
        return NULL;

    int gain_uv = LOWEST_GAIN_UV + ((values[ADCGAIN1] & 0x0C) << 1) + (values[ADCGAIN2] >> 5);
    dump.gain_v = gain_uv / 1e6;
    dump.offset_v = (int8_t)values[ADCOFFSET] / 1e3;
    dump.readings = registers_new();
    add_settings(&dump);
    add_conversions(&dump);
    registers_add(dump.readings,
                  register_reading(ADCGAIN1, "ADCGAIN1", values[ADCGAIN1], "%d uV a count, with ADCGAIN2", gain_uv));
    registers_add(dump.readings,
                  register_reading(ADCOFFSET, "ADCOFFSET", values[ADCOFFSET], "%d mV", (int8_t)values[ADCOFFSET]));
    registers_add(dump.readings, register_reading(ADCGAIN2, "ADCGAIN2", values[ADCGAIN2], "the gain's low bits"));
    return dump.readings;
}
