/* Start-up, flags, FETs and readings. */
#include "common/symptom.h"
#include "drivers/board/bq769x0_registers.h"

#include <math.h>
#include <string.h>

#include "common/uncertainty.h"

#define BASE_GAIN_UV 365

#define CONVERSION_POLL_S 0.05
#define COUNTER_POLL_S 0.005
/* The first conversion after boot takes 400 ms. */
#define COUNTER_PATIENCE_S 1.0
#define COUNTER_CLEARS 4
#define MOST_FRAMES_TIMED 10

Bq769x0Variant bq769x0_variant(unsigned suffix)
{
    return (Bq769x0Variant){.address = suffix >= 6 ? 0x18 : 0x08, .crc = suffix % 2 == 1};
}

static double by_size(unsigned inputs, double bq76920, double bq76930, double bq76940)
{
    if (inputs <= BQ769X0_GROUP_INPUTS)
        return bq76920;
    return inputs <= 2 * BQ769X0_GROUP_INPUTS ? bq76930 : bq76940;
}

double bq769x0_boot_wait_s(unsigned inputs)
{
    return by_size(inputs, 0.25, 0.4, 0.8) * (1 + BQ769X0_TIME_TOLERANCE);
}

/* A frame, one 50 ms conversion, and 125 ms for each group that a reading moves down (SLUA775). */
double bq769x0_cell_wait_s(unsigned inputs)
{
    return by_size(inputs, 0.32, 0.45, 0.6);
}

/* The comparison then runs within 125 ms. */
double bq769x0_flag_wait_s(unsigned inputs)
{
    return bq769x0_cell_wait_s(inputs) + 0.15;
}

unsigned bq769x0_used_inputs(unsigned inputs, unsigned cell_count)
{
    unsigned groups = inputs / BQ769X0_GROUP_INPUTS;
    unsigned used = 0;

    /* Cells are spread evenly, the lowest groups taking any extra. A group always uses its fifth input. */
    for (unsigned group = 0; group < groups; group++) {
        unsigned cells = CLAMP((cell_count + groups - 1 - group) / groups, 1, BQ769X0_GROUP_INPUTS);

        used |= (0x10 | ((1U << (cells - 1)) - 1)) << (BQ769X0_GROUP_INPUTS * group);
    }
    return used;
}

Bq769x0 *bq769x0_new(I2c *i2c, Bq769x0Variant variant, unsigned inputs, unsigned cell_count)
{
    Bq769x0 *afe = g_new0(Bq769x0, 1);

    g_assert(inputs <= BQ769X0_MAX_INPUTS);
    afe->i2c = i2c;
    afe->variant = variant;
    afe->inputs = inputs;
    afe->used_inputs = bq769x0_used_inputs(inputs, cell_count);
    g_snprintf(afe->name, sizeof afe->name, "bq769%u0 at 0x%02X", inputs / BQ769X0_GROUP_INPUTS + 1, variant.address);
    return afe;
}

void bq769x0_free(Bq769x0 *afe)
{
    g_free(afe);
}

static bool read_trim(Bq769x0 *afe, int *gain_uv, int *offset_uv, GError **error)
{
    uint8_t factory[2];
    uint8_t gain_low;

    if (!bq769x0_read(afe, ADCGAIN1, factory, 2, error) || !bq769x0_read(afe, ADCGAIN2, &gain_low, 1, error))
        return false;
    *gain_uv = BASE_GAIN_UV + ((factory[0] & 0x0C) << 1) + (gain_low >> 5);
    *offset_uv = (int8_t)factory[ADCOFFSET - ADCGAIN1] * 1000;
    return true;
}

static bool start(Bq769x0 *afe, uint8_t control_mask, GError **error)
{
    const Bq769x0Change change = {
        .mask = {[SYS_CTRL1] = ADC_EN | SHUT_BITS, [SYS_CTRL2] = control_mask, [CC_CFG] = 0xFF},
        .bits = {[SYS_CTRL1] = ADC_EN, [SYS_CTRL2] = CC_EN, [CC_CFG] = CC_CFG_VALUE},
    };
    int gain_uv = 0;

    afe->gain_uv = 0;
    if (!read_trim(afe, &gain_uv, &afe->offset_uv, error) || !bq769x0_change(afe, &change, error))
        return false;
    afe->gain_uv = gain_uv;
    afe->started_s = clock_now(i2c_clock(afe->i2c));
    return true;
}

bool bq769x0_start(Bq769x0 *afe, GError **error)
{
    return start(afe, 0xFF, error);
}

bool bq769x0_start_converters(Bq769x0 *afe, GError **error)
{
    return start(afe, CC_EN, error);
}

bool bq769x0_trim_is_zero(const Bq769x0 *afe)
{
    return afe->gain_uv == BASE_GAIN_UV && afe->offset_uv == 0;
}

bool bq769x0_cells_are_zero(const Bq769x0 *afe, const double *volts)
{
    for (unsigned inputs = afe->used_inputs; inputs != 0; inputs &= inputs - 1) {
        if (*volts++ != bq769x0_offset_v(afe))
            return false;
    }
    return true;
}

bool bq769x0_confirm(Bq769x0 *afe, const char **lost, GError **error)
{
    uint8_t registers[sizeof afe->protection + 1];
    int gain_uv = 0;
    int offset_uv = 0;

    if (!read_trim(afe, &gain_uv, &offset_uv, error) ||
        !bq769x0_read(afe, PROTECT1, registers, sizeof registers, error))
        return false;
    if (gain_uv != afe->gain_uv || offset_uv != afe->offset_uv)
        *lost = "factory trim";
    else if (memcmp(registers, afe->protection, sizeof afe->protection) != 0 ||
             registers[CC_CFG - PROTECT1] != CC_CFG_VALUE)
        *lost = "settings";
    else
        *lost = NULL;
    return bq769x0_park(afe, error);
}

bool bq769x0_require_started(const Bq769x0 *afe, GError **error)
{
    return afe->gain_uv != 0 ||
           bms_fail(error, BMS_ERROR_USAGE, "%s: its gain is not known yet; wake the board first", afe->name);
}

double bq769x0_gain_v(const Bq769x0 *afe)
{
    return afe->gain_uv / 1e6;
}

double bq769x0_offset_v(const Bq769x0 *afe)
{
    return afe->offset_uv / 1e6;
}

static bool change_control(Bq769x0 *afe, uint8_t mask, uint8_t bits, GError **error)
{
    return bq769x0_change(afe, &(Bq769x0Change){.mask[SYS_CTRL2] = mask, .bits[SYS_CTRL2] = bits}, error);
}

bool bq769x0_set_delays_disabled(Bq769x0 *afe, bool disabled, GError **error)
{
    return change_control(afe, DELAY_DIS, disabled ? DELAY_DIS : 0, error);
}

static bool poll_flags(Bq769x0 *afe, unsigned *flags, GError **error)
{
    uint8_t status;

    if (!bq769x0_read(afe, SYS_STAT, &status, 1, error))
        return false;
    *flags = status & ALL_FLAGS;
    return true;
}

bool bq769x0_read_flags(Bq769x0 *afe, unsigned *flags, GError **error)
{
    return poll_flags(afe, flags, error) && bq769x0_park(afe, error);
}

bool bq769x0_clear_flags(Bq769x0 *afe, unsigned flags, GError **error)
{
    return bq769x0_write_flags(afe, flags, error) && bq769x0_park(afe, error);
}

bool bq769x0_read_fets(Bq769x0 *afe, bool *charge, bool *discharge, GError **error)
{
    uint8_t control;

    if (!bq769x0_read(afe, SYS_CTRL2, &control, 1, error))
        return false;
    *charge = (control & CHG_ON) != 0;
    *discharge = (control & DSG_ON) != 0;
    return bq769x0_park(afe, error);
}

static bool fail_on_faults(const Bq769x0 *afe, const char *fet, unsigned faults, GError **error)
{
    static const char *const NAMES[] = {"OCD", "SCD", "OV", "UV", "OVRD_ALERT", "DEVICE_XREADY"};
    g_autoptr(GString) names = g_string_new(NULL);

    for (unsigned i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        if (faults & 1U << i)
            g_string_append_printf(names, "%s%s", names->len > 0 ? ", " : "", NAMES[i]);
    }
    return bms_fail(error, BMS_ERROR_BOARD, "%s: the %s FET stays off, with a fault latched: %s", afe->name, fet,
                    names->str);
}

bool bq769x0_set_fets(Bq769x0 *afe, bool charge, bool discharge, GError **error)
{
    unsigned flags = 0;

    if (!change_control(afe, CHG_ON | DSG_ON, (uint8_t)((charge ? CHG_ON : 0) | (discharge ? DSG_ON : 0)), error))
        return false;
    if ((charge || discharge) && !bq769x0_read_flags(afe, &flags, error))
        return false;
    if (discharge && (flags & DISCHARGE_FAULTS))
        return fail_on_faults(afe, "discharge", flags & DISCHARGE_FAULTS, error);
    if (charge && (flags & CHARGE_FAULTS))
        return fail_on_faults(afe, "charge", flags & CHARGE_FAULTS, error);
    return true;
}

/* Returns whether every code in use shows a conversion. */
static bool convert_cells(const Bq769x0 *afe, const uint8_t *registers, double *volts)
{
    bool converted = true;

    for (size_t input = 0; input < afe->inputs; input++) {
        int code = (registers[2 * input] << 8 | registers[2 * input + 1]) & CODE_MASK;

        if (afe->used_inputs & 1U << input) {
            *volts++ = (code * afe->gain_uv + afe->offset_uv) / 1e6;
            converted = converted && code != 0;
        }
    }
    return converted;
}

bool bq769x0_read_cells(Bq769x0 *afe, double *volts, GError **error)
{
    Clock *clock = i2c_clock(afe->i2c);
    uint8_t registers[2 * BQ769X0_MAX_INPUTS];

    if (!bq769x0_require_started(afe, error))
        return false;
    /* A code of zero is first taken for a late conversion, and in the end reported as a dead input. */
    do {
        bool overdue = clock_now(clock) > afe->started_s + 3 * bq769x0_boot_wait_s(afe->inputs);

        if (!bq769x0_read(afe, VC1_HI, registers, 2 * afe->inputs, error))
            return false;
        if (convert_cells(afe, registers, volts) || overdue)
            return bq769x0_park(afe, error);
    } while (clock_sleep(clock, CONVERSION_POLL_S, error));
    return false;
}

/* Proved, since a flag that stayed set would pass an old conversion off as a new one. */
static bool clear_counter_flag(Bq769x0 *afe, double *cleared_s, GError **error)
{
    for (int i = 0; i < COUNTER_CLEARS; i++) {
        unsigned flags;

        if (!bq769x0_write_flags(afe, BQ769X0_CC_READY, error))
            return false;
        *cleared_s = clock_now(i2c_clock(afe->i2c));
        if (!poll_flags(afe, &flags, error))
            return false;
        if (!(flags & BQ769X0_CC_READY))
            return true;
    }
    return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_AFE_IGNORES_WRITES,
                         "%s ignores writes: CC_READY cannot be cleared", afe->name);
}

typedef struct {
    double cleared_s; /* no conversion that ended after this was missed */
    double after_s;   /* it ended between this and the next */
    double before_s;
} Conversion;

/* Watching for another master meanwhile makes the polls slower. */
static bool await_conversion(Bq769x0 *afe, bool watching, Conversion *conversion, GError **error)
{
    Clock *clock = i2c_clock(afe->i2c);

    conversion->after_s = clock_now(clock);
    if (!clear_counter_flag(afe, &conversion->cleared_s, error))
        return false;

    double deadline_s = clock_now(clock) + COUNTER_PATIENCE_S;
    while ((!watching || bq769x0_park(afe, error)) && clock_sleep(clock, COUNTER_POLL_S, error)) {
        double asked_s = clock_now(clock);
        unsigned flags;

        if (!poll_flags(afe, &flags, error))
            return false;
        conversion->before_s = clock_now(clock);
        if (flags & BQ769X0_CC_READY)
            return true;
        conversion->after_s = asked_s;
        if (asked_s > deadline_s)
            return bms_fail(error, BMS_ERROR_BOARD, "%s: the coulomb counter finishes no conversion", afe->name);
    }
    return false;
}

static Reading end_of(const Conversion *conversion)
{
    return reading_between((Reading){conversion->after_s, 0}, (Reading){conversion->before_s, 0});
}

bool bq769x0_time_frame(Bq769x0 *afe, double wanted_uncertainty_s, Reading *frame_s, GError **error)
{
    Conversion first;
    unsigned frames = 0;

    *frame_s = (Reading){0, INFINITY};
    if (!await_conversion(afe, false, &first, error))
        return false;

    Conversion last = first;
    for (unsigned tries = 0; tries < MOST_FRAMES_TIMED && frame_s->uncertainty > wanted_uncertainty_s; tries++) {
        double former_s = last.after_s;

        if (!await_conversion(afe, false, &last, error))
            return false;
        /* A flag that was cleared this late may have hidden a conversion: the count starts again. */
        if (last.cleared_s - former_s > BQ769X0_FRAME_S / 2) {
            first = last;
            frames = 0;
            continue;
        }

        Reading span_s = reading_difference(end_of(&last), end_of(&first));
        frames++;
        if (span_s.uncertainty / frames < frame_s->uncertainty)
            *frame_s = (Reading){span_s.value / frames, span_s.uncertainty / frames};
    }
    return true;
}

bool bq769x0_await_sense(Bq769x0 *afe, double since_s, double *volts, GError **error)
{
    Conversion conversion;

    /* One that ends sooner than this may have begun too early. */
    return change_control(afe, CC_EN, CC_EN, error) &&
           clock_sleep_until(i2c_clock(afe->i2c), since_s + BQ769X0_FRAME_S * (1 + BQ769X0_TIME_TOLERANCE), error) &&
           await_conversion(afe, true, &conversion, error) && bq769x0_read_sense(afe, volts, error);
}

bool bq769x0_read_sense(Bq769x0 *afe, double *volts, GError **error)
{
    uint8_t code[2];

    if (!bq769x0_read(afe, CC_HI, code, 2, error))
        return false;
    *volts = (int16_t)(code[0] << 8 | code[1]) * BQ769X0_SENSE_COUNT_V;
    return bq769x0_park(afe, error);
}
