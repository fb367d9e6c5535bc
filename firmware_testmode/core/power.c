#include "firmware_testmode/core/power.h"

#include "firmware_testmode/core/afe76925.h"
#include "firmware_testmode/core/afe769x0.h"

static void switch_own_fets(Firmware *firmware, uint8_t mask, uint8_t fets)
{
    Hal *hal = firmware->hal;

    fets |= firmware->fets & (uint8_t)~mask;
    if (hal_input_get(hal, HAL_INPUT_ALERT))
        firmware->alerted = true;
    hal_output_set(hal, HAL_OUTPUT_CHARGE_FET, fets & PROTOCOL_FET_CHARGE);
    hal_output_set(hal, HAL_OUTPUT_DISCHARGE_FET, (fets & PROTOCOL_FET_DISCHARGE) && !firmware->alerted);
    /* Again, since the interrupt may have come between that test and the pin's change. */
    if (firmware->alerted) {
        hal_output_set(hal, HAL_OUTPUT_DISCHARGE_FET, false);
        fets &= (uint8_t)~PROTOCOL_FET_DISCHARGE;
    }
    firmware->fets = fets;
}

void power_switch_fets(Firmware *firmware, uint8_t mask, uint8_t fets)
{
    if (has_bq76925(firmware)) {
        switch_own_fets(firmware, mask, fets);
        return;
    }

    uint8_t control = afe769x0_change_control(firmware, mask, fets);
    if (turn_sound(firmware))
        firmware->fets = control & AFE_FETS;
    if (turn_sound(firmware) || (mask == POWER_BOTH_FETS && fets == 0))
        hal_output_set(firmware->hal, HAL_OUTPUT_CHARGE_PUMP, turn_sound(firmware) && firmware->fets != 0);
}

void power_light_leds(Firmware *firmware, uint8_t leds)
{
    if (!has_gauge(firmware))
        return;
    for (int output = HAL_OUTPUT_LED_1; output <= HAL_OUTPUT_LED_4; output++, leds >>= 1)
        hal_output_set(firmware->hal, (HalOutput)output, leds & 1U);
}

void power_predischarge(Firmware *firmware, bool on)
{
    if (!has_terminal(firmware))
        return;
    firmware->predischarging = on;
    hal_output_set(firmware->hal, HAL_OUTPUT_PREDISCHARGE, on);
}

void power_switch_off(Firmware *firmware)
{
    power_predischarge(firmware, false);
    power_light_leds(firmware, 0);
    power_switch_fets(firmware, POWER_BOTH_FETS, 0);
    if (!has_bq76925(firmware))
        afe769x0_change_control(firmware, AFE_CC_EN, 0);
}

void power_begin_standby(Firmware *firmware)
{
    firmware->standby = true;
    firmware->wakeups = 0;
    firmware->detected = 0;
    timer_start(firmware, TIMER_TICK, PROTOCOL_STANDBY_PERIOD_MS);
}

void power_wake(Firmware *firmware)
{
    firmware->standby = false;
    hal_output_set(firmware->hal, HAL_OUTPUT_POWER_HOLD, true);
    hal_output_set(firmware->hal, HAL_OUTPUT_SERIAL_POWER, true);
}

void power_ship(Firmware *firmware)
{
    if (has_bq76925(firmware))
        afe76925_sleep(firmware);
    if (!firmware->shipping) {
        for (int i = 0; i < REGISTER_TRIES && !has_bq76925(firmware); i++) {
            if (afe769x0_ship(firmware))
                break;
        }
        if (!turn_sound(firmware))
            return;
        firmware->shipping = true;
        timer_start(firmware, TIMER_SURVEY, PROTOCOL_SHIP_PATIENCE_MS);
    }

    bool answers = register_answers(firmware);
    if (!turn_sound(firmware))
        return;
    firmware->shipping = answers && timer_running(firmware, TIMER_SURVEY);
    if (answers)
        turn_fail(firmware, firmware->shipping ? PROTOCOL_NOT_READY : PROTOCOL_AFE_IGNORED);
    else
        hal_output_set(firmware->hal, HAL_OUTPUT_POWER_HOLD, false);
}
