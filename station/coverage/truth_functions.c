/* Whether each function of the board works, as the state of its parts decides. */
#include "station/coverage/truth.h"

#include <math.h>

#include "fixtures/cells/stack.h"
#include "fixtures/virtual/board/fets.h"
#include "fixtures/virtual/board/thermistor.h"

#define FUNCTION(name) static double name(const Subject *subject, G_GNUC_UNUSED const unsigned *numbers)
#define PARTS (subject->specimen->parts)
#define FLAWS (subject->specimen->flaws)
#define BOARD (subject->specimen->file)

/* The model's level for waking a bq769x0 on TS1. */
#define WAKE_V 0.65
/* The drop across a FET that is off, as a stand-in for whatever the bench applies. */
#define BLOCKING_V 3.0

static bool sound(const Part *part)
{
    return part->state == PART_SOUND;
}

static bool wakes_at(const Subject *subject, double cell_v)
{
    double load_ohm = thermistor_input_ohm(subject->specimen, 0, INFINITY);
    double pin_v = cell_v * load_ohm / (load_ohm + PARTS.wake_resistor.value);

    return sound(&PARTS.wake) && PARTS.wake_resistor.state != PART_OPEN &&
           (!board_has_bq769x0(BOARD) || pin_v > WAKE_V);
}

FUNCTION(button_wakes)
{
    return wakes_at(subject, BOARD->cell_min_v);
}

FUNCTION(awake)
{
    bool supplied = sound(&PARTS.taps[0]) && sound(&PARTS.taps[BOARD->cell_count]) && sound(&PARTS.groups[0].supply);

    return supplied && (!board_has_bq769x0(BOARD) || wakes_at(subject, stack_resting_v(BOARD)));
}

FUNCTION(right_afe)
{
    return sound(&PARTS.sda) && sound(&PARTS.scl) && !FLAWS.wrong_address && !FLAWS.wrong_crc && !FLAWS.ignores_writes;
}

FUNCTION(right_firmware)
{
    return !FLAWS.mcu_blank && !FLAWS.wrong_firmware && !FLAWS.wrong_ov && !FLAWS.wrong_uv && !FLAWS.wrong_temperatures;
}

FUNCTION(groups_supplied)
{
    return sound(&PARTS.groups[1].supply) && sound(&PARTS.groups[2].supply);
}

FUNCTION(alert)
{
    return sound(&PARTS.alert) && !FLAWS.alert_stuck_low;
}

FUNCTION(channel_order)
{
    return !FLAWS.amplifiers_swapped;
}

FUNCTION(store_holds)
{
    return !FLAWS.store_forgets;
}

FUNCTION(serial)
{
    return sound(&PARTS.serial);
}

FUNCTION(pack_monitor)
{
    return sound(&PARTS.pack_monitor);
}

FUNCTION(charger_wakes)
{
    return sound(&PARTS.charger_wake);
}

FUNCTION(led_lights)
{
    return sound(&PARTS.sensing.leds[numbers[0] - 1]);
}

FUNCTION(gauge_button)
{
    return sound(&PARTS.sensing.button);
}

FUNCTION(discharge_off)
{
    return fets_settled(subject->specimen, true, false).discharge ||
                   fets_settled(subject->specimen, true, false).predischarge
               ? BOARD->cell_count * stack_resting_v(BOARD)
               : 0;
}

FUNCTION(discharge_on)
{
    return fets_settled(subject->specimen, true, true).discharge ? 0 : BLOCKING_V;
}

FUNCTION(charge_off)
{
    return fets_settled(subject->specimen, false, true).charge ? 0 : BLOCKING_V;
}

FUNCTION(charge_on)
{
    return fets_settled(subject->specimen, true, true).charge ? 0 : BLOCKING_V;
}

FUNCTION(one_way_discharge)
{
    return fets_settled(subject->specimen, false, true).discharge ? 0 : BLOCKING_V;
}

FUNCTION(one_way_charge)
{
    return fets_settled(subject->specimen, true, false).charge ? 0 : BLOCKING_V;
}

FUNCTION(ov_opens_fet)
{
    return !FLAWS.ov_unheeded;
}

FUNCTION(uv_opens_fet)
{
    return !FLAWS.uv_unheeded;
}

FUNCTION(temperature_limits)
{
    return !FLAWS.wrong_temperatures;
}

FUNCTION(store_lasts)
{
    return subject->specimen->totals.retention_s.value == 0 ||
           subject->specimen->totals.retention_s.value > TRUTH_LONGEST_RUN_S;
}

const QuantityKind FUNCTION_QUANTITIES[] = {
    {"power_up.awake", awake, UNSAFE_NEVER, false},
    {"afe.variant", right_afe, UNSAFE_LOW, false},
    {"firmware.identity", right_firmware, UNSAFE_LOW, false},
    {"afe.ready", groups_supplied, UNSAFE_LOW, false},
    {"afe.alert", alert, UNSAFE_LOW, false},
    {"ocd.flag", alert, UNSAFE_LOW, false},
    {"channel_order", channel_order, UNSAFE_NEVER, false},
    {"calibration.retained", store_holds, UNSAFE_NEVER, false},
    {"serial_line.answers", serial, UNSAFE_NEVER, false},
    {"status_frame.control", serial, UNSAFE_NEVER, false},
    {"detection.load", pack_monitor, UNSAFE_NEVER, false},
    {"detection.charger", pack_monitor, UNSAFE_NEVER, false},
    {"wake.button", button_wakes, UNSAFE_NEVER, false},
    {"wake.charger", charger_wakes, UNSAFE_NEVER, false},
    {"led.#", led_lights, UNSAFE_NEVER, false},
    {"gauge_button.#", gauge_button, UNSAFE_NEVER, false},
    {"discharge_fet.off", discharge_off, UNSAFE_HIGH, false},
    {"discharge_fet.on", discharge_on, UNSAFE_NEVER, false},
    {"charge_fet.off", charge_off, UNSAFE_LOW, false},
    {"charge_fet.on", charge_on, UNSAFE_NEVER, false},
    {"one_way.discharge", one_way_discharge, UNSAFE_NEVER, false},
    {"one_way.charge", one_way_charge, UNSAFE_NEVER, false},
    {"ov.fets", ov_opens_fet, UNSAFE_LOW, false},
    {"uv.fets", uv_opens_fet, UNSAFE_LOW, false},
    {"temperature_limit.charge_max", temperature_limits, UNSAFE_LOW, false},
    {"thermal_trip", temperature_limits, UNSAFE_LOW, false},
    {"retention.record", store_lasts, UNSAFE_NEVER, false},
    {.pattern = NULL},
};
