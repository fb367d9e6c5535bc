/* Thresholds and delays, from the tables of SLUSBK2I. */
#include "drivers/board/bq769x0_registers.h"

#include <string.h>

#include "common/quantity.h"

#define RSNS 0x80
/* OV_TRIP and UV_TRIP hold bits 11:4 of a cell code; these are the bits around them. */
#define OV_FIXED_BITS 0x2008
#define UV_FIXED_BITS 0x1000
#define TRIP_BITS 0x0FF0
#define TRIP_RANGE 0x1000
/* What ADCGAIN and ADCOFFSET can hold. */
#define LEAST_GAIN_V 365e-6
#define MOST_GAIN_V 396e-6
#define LEAST_OFFSET_V (-0.128)
#define MOST_OFFSET_V 0.127

typedef struct {
    const char *name;
    Unit unit;
    unsigned count;
    uint16_t values[2][16]; /* by RSNS, where that matters */
} Table;

static const Table TABLES[] = {
    [BQ769X0_OV_DELAY] = {"OV delay", UNIT_SECOND, 4, {{1, 2, 4, 8}}},
    [BQ769X0_UV_DELAY] = {"UV delay", UNIT_SECOND, 4, {{1, 4, 8, 16}}},
    [BQ769X0_OCD_THRESHOLD] = {"OCD threshold",
                               UNIT_MILLIVOLT,
                               16,
                               {{8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50},
                                {17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100}}},
    [BQ769X0_OCD_DELAY] = {"OCD delay", UNIT_MILLISECOND, 8, {{8, 20, 40, 80, 160, 320, 640, 1280}}},
    [BQ769X0_SCD_THRESHOLD] = {"SCD threshold",
                               UNIT_MILLIVOLT,
                               8,
                               {{22, 33, 44, 56, 67, 78, 89, 100}, {44, 67, 89, 111, 133, 155, 178, 200}}},
    [BQ769X0_SCD_DELAY] = {"SCD delay", UNIT_MICROSECOND, 4, {{70, 100, 200, 400}}},
};

unsigned bq769x0_choices(Bq769x0Setting setting, bool rsns, double values[16])
{
    const Table *table = &TABLES[setting];
    const uint16_t *row = table->values[rsns && table->unit == UNIT_MILLIVOLT];

    for (unsigned i = 0; i < table->count; i++)
        values[i] = row[i] / unit_from_si(1, table->unit);
    return table->count;
}

double bq769x0_threshold_top_v(double nominal_v)
{
    return 1.1 * nominal_v + 2.5e-3;
}

/* Adds the setting's code to a register's value. */
static bool encode_choice(Bq769x0Setting setting, bool rsns, double wanted, unsigned shift, uint8_t *bits,
                          GError **error)
{
    const Table *table = &TABLES[setting];
    g_autoptr(GString) offered = g_string_new(NULL);
    double values[16];
    unsigned count = bq769x0_choices(setting, rsns, values);

    for (unsigned code = 0; code < count; code++) {
        if (ABS(wanted - values[code]) < 1e-6 * values[code]) {
            *bits |= (uint8_t)(code << shift);
            return true;
        }
        g_string_append_printf(offered, "%s%s", code > 0 ? ", " : "",
                               number_text(unit_from_si(values[code], table->unit)).text);
    }
    return bms_fail(error, BMS_ERROR_USAGE, "the bq769x0 has no %s of %s %s; it offers %s", table->name,
                    number_text(unit_from_si(wanted, table->unit)).text, unit_symbol(table->unit), offered->str);
}

static double code_volts(const Bq769x0 *afe, int code)
{
    return (code * afe->gain_uv + afe->offset_uv) / 1e6;
}

/* Replaces `level_v` by the level in force. Outside its range the register would wrap without a sign. That range moves
 * with the factory's trim, so a chip that cannot reach the level gets the nearest that it can, as it does from the
 * firmware; the limit on the measured threshold then says whether that will do. */
static bool encode_level(const Bq769x0 *afe, const char *name, int fixed_bits, double *level_v, uint8_t *bits,
                         GError **error)
{
    int lowest = fixed_bits / TRIP_RANGE * TRIP_RANGE;
    double least_v = lowest * LEAST_GAIN_V + LEAST_OFFSET_V;
    double most_v = (lowest + TRIP_RANGE - 1) * MOST_GAIN_V + MOST_OFFSET_V;
    /* Half a microvolt, so that a level already on a step is not truncated to the one below. */
    double code = (*level_v * 1e6 + 0.5 - afe->offset_uv) / afe->gain_uv;

    if (!(*level_v >= least_v && *level_v <= most_v))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s: an %s level of %s V is outside the range of any such chip, %s to %s V", afe->name, name,
                        number_text(*level_v).text, number_text_fixed(least_v, 3).text,
                        number_text_fixed(most_v, 3).text);
    code = CLAMP(code, lowest, lowest + TRIP_RANGE - 1);
    *bits = (uint8_t)((int)code >> 4);
    *level_v = code_volts(afe, fixed_bits | ((int)code & TRIP_BITS));
    return true;
}

static bool encode(const Bq769x0 *afe, Bq769x0Protection *protection, uint8_t *bits, GError **error)
{
    bool rsns = protection->rsns;

    bits[PROTECT1] = rsns ? RSNS : 0;
    return encode_choice(BQ769X0_SCD_DELAY, rsns, protection->scd_delay_s, 3, &bits[PROTECT1], error) &&
           encode_choice(BQ769X0_SCD_THRESHOLD, rsns, protection->scd_v, 0, &bits[PROTECT1], error) &&
           encode_choice(BQ769X0_OCD_DELAY, rsns, protection->ocd_delay_s, 4, &bits[PROTECT2], error) &&
           encode_choice(BQ769X0_OCD_THRESHOLD, rsns, protection->ocd_v, 0, &bits[PROTECT2], error) &&
           encode_choice(BQ769X0_UV_DELAY, rsns, protection->uv_delay_s, 6, &bits[PROTECT3], error) &&
           encode_choice(BQ769X0_OV_DELAY, rsns, protection->ov_delay_s, 4, &bits[PROTECT3], error) &&
           encode_level(afe, "OV", OV_FIXED_BITS, &protection->ov_v, &bits[OV_TRIP], error) &&
           encode_level(afe, "UV", UV_FIXED_BITS, &protection->uv_v, &bits[UV_TRIP], error);
}

bool bq769x0_set_protection(Bq769x0 *afe, const Bq769x0Protection *wanted, Bq769x0Protection *in_force, GError **error)
{
    Bq769x0Change change = {.mask = {[PROTECT1] = 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}};
    Bq769x0Protection protection = *wanted;

    if (!bq769x0_require_started(afe, error) || !encode(afe, &protection, change.bits, error) ||
        !bq769x0_change(afe, &change, error))
        return false;
    afe->asked = *wanted;
    memcpy(afe->protection, change.bits + PROTECT1, sizeof afe->protection);
    if (in_force != NULL)
        *in_force = protection;
    return true;
}

Bq769x0Protection bq769x0_protection_asked(const Bq769x0 *afe)
{
    return afe->asked;
}
