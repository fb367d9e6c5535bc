/* The commands that switch something, and what ends it. */
#include "firmware_testmode/core/afe769x0.h"
#include "firmware_testmode/core/application.h"
#include "firmware_testmode/core/balancing.h"
#include "firmware_testmode/core/command.h"
#include "firmware_testmode/core/power.h"
#include "firmware_testmode/core/readings.h"
#include "firmware_testmode/core/terminal.h"

/* The one turn that the firmware takes unasked, and the pause before it tries again. */
#define SILENCE_GRANT_MS 50
#define SILENCE_RETRY_MS 100
/* The application begins no task that the end of its time could cut short. */
#define LONGEST_TASK_MS 80

void command_set_fets(Firmware *firmware)
{
    uint8_t wanted = command_request(firmware)[0];

    if (has_bq76925(firmware)) {
        firmware->latched &= (uint8_t)~PROTOCOL_FAULT_OVERCURRENT;
        firmware->alerted = false;
    }
    power_switch_fets(firmware, POWER_BOTH_FETS, wanted);
    if (firmware->fets != wanted)
        turn_fail(firmware, PROTOCOL_FAULT_LATCHED);
}

void command_set_balancing(Firmware *firmware)
{
    uint32_t cells = protocol_get_32(command_request(firmware));

    if (cells >> cell_count(firmware) != 0)
        turn_fail(firmware, PROTOCOL_BAD_REQUEST);
    else if (balancing_has_neighbours(cells))
        turn_fail(firmware, PROTOCOL_NEIGHBOURS);
    else
        balancing_switch(firmware, cells);
}

static void override(Firmware *firmware, uint8_t overrides)
{
    power_predischarge(firmware, overrides & PROTOCOL_OVERRIDE_PREDISCHARGE);
    power_light_leds(firmware, overrides);
    firmware->overriding = overrides != 0;
}

void command_set_overrides(Firmware *firmware)
{
    uint8_t overrides = command_request(firmware)[0];

    if ((overrides & PROTOCOL_OVERRIDE_LEDS && !has_gauge(firmware)) ||
        (overrides & PROTOCOL_OVERRIDE_PREDISCHARGE && !has_terminal(firmware)))
        turn_fail(firmware, PROTOCOL_NOT_FITTED);
    else
        override(firmware, overrides);
}

void command_prepare_ship(Firmware *firmware)
{
    power_switch_off(firmware);
    balancing_switch(firmware, 0);
    firmware->ship_prepared = turn_sound(firmware);
}

void command_ship(Firmware *firmware)
{
    if (firmware->ship_prepared)
        power_ship(firmware);
    else
        turn_fail(firmware, PROTOCOL_BAD_REQUEST);
}

void command_standby(Firmware *firmware, bool timed)
{
    if (timed) {
        uint16_t duration_ms = protocol_get_16(command_request(firmware));

        if (duration_ms < PROTOCOL_STANDBY_PERIOD_MS || duration_ms > PROTOCOL_STANDBY_MAX_MS) {
            turn_fail(firmware, PROTOCOL_BAD_REQUEST);
            return;
        }
        timer_start(firmware, TIMER_AWAKE, (int16_t)duration_ms);
    }
    firmware->standby_timed = timed;
    power_switch_off(firmware);
    balancing_switch(firmware, 0);
    afe769x0_change_adc(firmware, AFE_ADC_EN, AFE_ADC_EN);
    if (has_terminal(firmware))
        readings_take_cells(firmware, true);
    /* A flag would hold ALERT high, which costs 15 uA. */
    afe769x0_clear_flags(firmware, AFE_FAULTS | AFE_CC_READY);
    if (turn_sound(firmware))
        power_begin_standby(firmware);
}

void command_run_application(Firmware *firmware)
{
    uint16_t duration_ms = protocol_get_16(command_request(firmware));

    if (duration_ms < PROTOCOL_APPLICATION_MIN_MS || duration_ms > PROTOCOL_APPLICATION_MAX_MS) {
        turn_fail(firmware, PROTOCOL_BAD_REQUEST);
        return;
    }
    firmware->turn_ms = duration_ms;
    application_start(firmware);
    firmware->result = PROTOCOL_OK;
}

void command_stop_application(Firmware *firmware)
{
    firmware->running = false;
    firmware->surveyed = false;
    firmware->lmt01_on = false;
    firmware->afe_faults = 0;
    hal_output_set(firmware->hal, HAL_OUTPUT_LMT01, false);
    override(firmware, 0);
    power_wake(firmware);
    firmware->timers_ms[TIMER_SILENCE] = PROTOCOL_SILENCE_MS;
}

static uint16_t poll_application(Firmware *firmware)
{
    uint16_t sleep_ms = application_poll(firmware);

    if (turn_has_time(firmware, sleep_ms + LONGEST_TASK_MS))
        return sleep_ms;
    command_stop_application(firmware);
    return 0;
}

static uint16_t poll_standby(Firmware *firmware)
{
    if (timer_period_ended(firmware, TIMER_TICK, PROTOCOL_STANDBY_PERIOD_MS)) {
        if (firmware->wakeups < UINT16_MAX)
            firmware->wakeups++;
        if (has_terminal(firmware))
            firmware->detected |= terminal_detect(firmware);
        timers_advance(firmware);
        if (firmware->standby_timed && !timer_running(firmware, TIMER_AWAKE))
            power_wake(firmware);
    }
    return timer_running(firmware, TIMER_TICK) ? (uint16_t)firmware->timers_ms[TIMER_TICK] : 0;
}

static uint16_t poll_silence(Firmware *firmware)
{
    int16_t left_ms = firmware->timers_ms[TIMER_SILENCE];

    if (left_ms > 0)
        return left_ms < CORE_IDLE_MS ? (uint16_t)left_ms : CORE_IDLE_MS;
    if (firmware->overriding)
        override(firmware, 0);
    if (!firmware->balancing)
        return CORE_IDLE_MS;
    turn_begin(firmware, firmware->timers_at_ms, SILENCE_GRANT_MS);
    balancing_switch(firmware, 0);
    return SILENCE_RETRY_MS;
}

uint16_t command_poll(Firmware *firmware)
{
    timers_advance(firmware);
    if (firmware->running)
        return poll_application(firmware);
    return firmware->standby ? poll_standby(firmware) : poll_silence(firmware);
}
