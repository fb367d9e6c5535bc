/* The true values of the board's currents, delays and temperatures. The OCD and SCD delays are those without the
 * AFE's sampling jitter. */
#include "station/coverage/truth.h"

#include <math.h>

#include "fixtures/cells/stack.h"
#include "fixtures/temperature/thermistors.h"
#include "fixtures/virtual/board/adc10.h"
#include "fixtures/virtual/board/bq76925.h"
#include "fixtures/virtual/board/bq76925_factors.h"
#include "fixtures/virtual/board/cell_inputs.h"
#include "fixtures/virtual/board/fets.h"
#include "fixtures/virtual/board/thermistor.h"
#include "fixtures/virtual/board/totals.h"

#define QUANTITY(name) static double name(const Subject *subject, G_GNUC_UNUSED const unsigned *numbers)
#define TOTALS (subject->specimen->totals)
#define PARTS (subject->specimen->parts)
#define BOARD (subject->specimen->file)

/* The station presents the resistor that comes closest to this far from the room. */
#define PRESENTED_CHANGE_C 25.0
/* SLUSAM9: the fractions of the reference that VCOUT can give. */
#define HALF 0.5
#define SPAN 0.35
#define BQ76925_REFERENCE_V 3.0
/* SLUSBK2I */
#define FRAME_S 0.25

static Trim fit_shunt(const Subject *subject)
{
    double zero_a = totals_current_reading_a(subject->specimen, 0);
    double slope =
        subject->fit_current_a / (zero_a - totals_current_reading_a(subject->specimen, subject->fit_current_a));

    return subject->fit_current_a > 0 ? (Trim){slope - 1, -slope * zero_a} : (Trim){0, 0};
}

QUANTITY(shunt_gain)
{
    return fit_shunt(subject).gain;
}

QUANTITY(shunt_offset)
{
    return fit_shunt(subject).offset;
}

QUANTITY(current_error)
{
    double discharge_a = numbers[0] * 1e-3;
    Trim trim = subject->stored == NULL
                    ? fit_shunt(subject)
                    : trim_of_stored(subject->stored->shunt, CALIBRATION_SHUNT_OFFSET_NV * 1e-9 / BOARD->shunt.ohm);

    return totals_current_reading_a(subject->specimen, discharge_a) * (1 + trim.gain) + trim.offset + discharge_a;
}

QUANTITY(ocd_current)
{
    return TOTALS.ocd.threshold.value;
}

QUANTITY(scd_current)
{
    return TOTALS.scd.threshold.value;
}

QUANTITY(ocd_current_at)
{
    return totals_threshold_a(&TOTALS.ocd, &PARTS.ocd, numbers[0] * 1e-3, BOARD->protection.ocd_v);
}

QUANTITY(scd_current_at)
{
    return totals_threshold_a(&TOTALS.scd, &PARTS.scd, numbers[0] * 1e-3, BOARD->protection.scd_v);
}

QUANTITY(ocd_delay)
{
    return TOTALS.ocd.delay_s.value;
}

QUANTITY(scd_delay)
{
    return TOTALS.scd.delay_s.value;
}

/* From 90 % to 20 % of a straight fall. */
QUANTITY(gate_fall)
{
    return 0.7 * totals_gate_timing(subject->specimen).fall_s;
}

QUANTITY(gate_on)
{
    return fets_gate_on_v(subject->specimen);
}

QUANTITY(fets_resistance)
{
    return TOTALS.fets_ohm.value;
}

QUANTITY(ov_delay)
{
    return TOTALS.ov.delay_s.value;
}

QUANTITY(uv_delay)
{
    return TOTALS.uv.delay_s.value;
}

QUANTITY(predischarge)
{
    return TOTALS.predischarge_a.value;
}

QUANTITY(standby)
{
    return TOTALS.standby_a.value;
}

/* What the first `cell_count` cells lose in ship mode, at the most. */
static double ship_loss_a(const Subject *subject, unsigned cell_count)
{
    double siemens[BOARD_MAX_CELLS];
    double most = 0;

    cell_inputs_load(subject->specimen, cell_inputs_bleeding(subject->specimen, 0), siemens);
    for (unsigned cell = 0; cell < cell_count; cell++)
        most = fmax(most, siemens[cell]);
    return TOTALS.ship_a.value + most * stack_resting_v(BOARD);
}

QUANTITY(ship)
{
    return ship_loss_a(subject, 1);
}

QUANTITY(ship_worst_cell)
{
    return ship_loss_a(subject, BOARD->cell_count);
}

QUANTITY(frame)
{
    return FRAME_S * PARTS.groups[0].time_base.value;
}

QUANTITY(mcu_stack)
{
    return TOTALS.mcu_stack_gain.value;
}

QUANTITY(mcu_current)
{
    return TOTALS.mcu_current_gain.value;
}

QUANTITY(reference)
{
    return factors_true_reference_v(subject->specimen, 1) / (1 + PARTS.reference_error.value);
}

static double adc_share(const Subject *subject, double share)
{
    return adc10_counts(subject->specimen, share) / ADC10_FULL_SCALE;
}

QUANTITY(adc_gain)
{
    double half = PARTS.half_reference.value;

    return (adc_share(subject, half + PARTS.reference_span.value) - adc_share(subject, half)) / SPAN - 1;
}

QUANTITY(adc_offset)
{
    return (adc_share(subject, PARTS.half_reference.value) - (1 + adc_gain(subject, numbers)) * HALF) *
           BQ76925_REFERENCE_V;
}

static double input_reading_c(const Subject *subject, unsigned input, double fixture_ohm)
{
    if (PARTS.output_wires[AFE_PIN_VTB].state == PART_OPEN)
        return NAN;
    return thermistor_reading_c(subject->specimen, input, thermistor_input_ohm(subject->specimen, input, fixture_ohm));
}

QUANTITY(thermistor)
{
    return input_reading_c(subject, numbers[0] - 1, INFINITY);
}

QUANTITY(thermistor_error)
{
    unsigned input = numbers[0] - 1;
    double best_miss_c = INFINITY;
    double error_c = 0;

    for (unsigned i = 0; i < subject->equipment->bench->thermistors[input].count; i++) {
        double change_c = thermistors_presented_c(subject->equipment, input, i, SPECIMEN_ROOM_C) - SPECIMEN_ROOM_C;
        double miss_c = fabs(fabs(change_c) - PRESENTED_CHANGE_C);

        if (miss_c >= best_miss_c)
            continue;
        best_miss_c = miss_c;
        error_c = input_reading_c(subject, input, subject->equipment->bench->thermistors[input].ohm[i]) -
                  thermistors_presented_c(subject->equipment, input, i, thermistor(subject, numbers));
    }
    return error_c;
}

/* What the thermistor's B value makes of the temperature limit that lies furthest from the room. */
static double curve_error_c(const Subject *subject, unsigned input, double limit_c)
{
    double room_ohm = thermistor_ohm(SPECIMEN_ROOM_C);
    double exponent = PARTS.thermistors[input].b_k.value / THERMISTOR_B_K;
    double error_c = thermistor_celsius(room_ohm * pow(thermistor_ohm(limit_c) / room_ohm, exponent)) - limit_c;

    return limit_c > SPECIMEN_ROOM_C ? error_c : -error_c;
}

/* Negative where the limit is seen too late. */
QUANTITY(thermistor_curve)
{
    double hot_c = curve_error_c(subject, numbers[0] - 1, BOARD->protection.discharge_max_c);
    double cold_c = curve_error_c(subject, numbers[0] - 1, BOARD->protection.discharge_min_c);

    return fabs(hot_c) > fabs(cold_c) ? hot_c : cold_c;
}

QUANTITY(lmt01)
{
    return PARTS.lmt01.wire.state == PART_SOUND ? TOTALS.temperature_c.value + PARTS.lmt01.error_c.value : NAN;
}

QUANTITY(thermistor_room_error)
{
    return thermistor(subject, numbers) - TOTALS.temperature_c.value;
}

QUANTITY(lmt01_room_error)
{
    return lmt01(subject, numbers) - TOTALS.temperature_c.value;
}

QUANTITY(temperature_spread)
{
    double lowest_c = BOARD->sensing.lmt01 ? lmt01(subject, numbers) : NAN;
    double highest_c = lowest_c;

    for (unsigned input = 0; input < BOARD->thermistors.count; input++) {
        lowest_c = fmin(lowest_c, input_reading_c(subject, input, INFINITY));
        highest_c = fmax(highest_c, input_reading_c(subject, input, INFINITY));
    }
    return highest_c - lowest_c;
}

const QuantityKind ANALOGUE_QUANTITIES[] = {
    {"shunt.gain", shunt_gain, UNSAFE_NEVER, true},
    {"shunt.offset", shunt_offset, UNSAFE_NEVER, true},
    {"current_error.#", current_error, UNSAFE_NEVER, true},
    {"ocd.current", ocd_current, UNSAFE_HIGH, true},
    {"scd.current", scd_current, UNSAFE_HIGH, true},
    {"ocd.current_at.#", ocd_current_at, UNSAFE_HIGH, true},
    {"scd.current_at.#", scd_current_at, UNSAFE_HIGH, true},
    {"ocd.delay", ocd_delay, UNSAFE_HIGH, true},
    {"scd.delay", scd_delay, UNSAFE_HIGH, true},
    {"scd.gate_fall", gate_fall, UNSAFE_HIGH, true},
    /* One trip comes sooner or later than this, as the conversions fall. */
    {"ov.delay", ov_delay, UNSAFE_HIGH, false},
    {"uv.delay", uv_delay, UNSAFE_HIGH, false},
    {"predischarge.current", predischarge, UNSAFE_NEVER, true},
    {"standby.current", standby, UNSAFE_NEVER, true},
    {"ship.current", ship, UNSAFE_NEVER, true},
    {"ship.worst_cell", ship_worst_cell, UNSAFE_NEVER, false},
    {"afe.frame", frame, UNSAFE_HIGH, true},
    {"mcu.stack_error", mcu_stack, UNSAFE_NEVER, true},
    {"mcu.current_error", mcu_current, UNSAFE_NEVER, true},
    {"afe.reference", reference, UNSAFE_NEVER, false},
    {"adc.gain", adc_gain, UNSAFE_NEVER, true},
    {"adc.offset", adc_offset, UNSAFE_NEVER, true},
    {"thermistor.#", thermistor, UNSAFE_EITHER, true},
    {"thermistor_error.#", thermistor_error, UNSAFE_EITHER, true},
    {"thermistor_curve.#", thermistor_curve, UNSAFE_LOW, false},
    {"lmt01.temperature", lmt01, UNSAFE_NEVER, true},
    {"room_error.#", thermistor_room_error, UNSAFE_EITHER, true},
    {"room_error.lmt01", lmt01_room_error, UNSAFE_NEVER, true},
    {"gate.on", gate_on, UNSAFE_NEVER, true},
    {"fets.resistance", fets_resistance, UNSAFE_NEVER, true},
    {"temperature_spread", temperature_spread, UNSAFE_NEVER, true},
    {.pattern = NULL},
};
