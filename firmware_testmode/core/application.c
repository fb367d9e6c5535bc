#include "firmware_testmode/core/application.h"

#include "firmware_testmode/core/afe76925.h"
#include "firmware_testmode/core/afe769x0.h"
#include "firmware_testmode/core/balancing.h"
#include "firmware_testmode/core/frames.h"
#include "firmware_testmode/core/power.h"
#include "firmware_testmode/core/protection.h"
#include "firmware_testmode/core/readings.h"
#include "firmware_testmode/core/store.h"
#include "firmware_testmode/core/temperature.h"
#include "firmware_testmode/core/terminal.h"

/* TIDA-00449 design guide, 4.2.2.3 and 4.2.6.1. */
#define ALERT_PERIOD_MS 2
#define LOGIC_PERIOD_MS 10
#define SURVEY_PERIOD_MS 1000
#define REPORT_PERIOD_MS 500

/* The rest is assumed. Where the firmware times OV and UV, it surveys as often as a bq769x0 converts. */
#define QUICK_SURVEY_PERIOD_MS 250
#define STANDBY_SURVEY_PERIOD_MS 4000
#define AWAKE_MS 10000
#define PREDISCHARGE_LIMIT_MS 1000
#define CHARGE_PUMP_MS 150
#define EMPTY_S 60
#define SHIP_PAUSE_MS 5000
#define WAKE_PULSE_US 3000
#define OVERLOAD_SAMPLES 4U
/* Less across the shunt is no current: five counts of a bq769x0, and a count and a half beside a bq76925. */
#define IDLE_BQ769X0_NV 42000L
#define IDLE_BQ76925_NV 550000L
/* A bq769x0 takes an input below 0.5 V for unused, and protects it no more. */
#define DEAD_INPUT_100UV 6000U
/* What a status frame's byte of minutes holds. */
#define IDLE_LIMIT_S (60U * UINT8_MAX)

static bool is_manual(const Firmware *firmware)
{
    return config_of(firmware)->status_frames && firmware->manual;
}

static bool in_standby(const Firmware *firmware)
{
    return has_terminal(firmware) && firmware->standby;
}

/* Each task tries the bus afresh. */
static void begin_task(Firmware *firmware)
{
    if (!turn_sound(firmware) && firmware->result != PROTOCOL_NOT_READY)
        firmware->bus_failed = true;
    firmware->result = PROTOCOL_OK;
}

static void enter_standby(Firmware *firmware)
{
    power_switch_off(firmware);
    firmware->charging = false;
    power_begin_standby(firmware);
    hal_output_set(firmware->hal, HAL_OUTPUT_SERIAL_POWER, false);
}

void application_start(Firmware *firmware)
{
    firmware->running = true;
    firmware->surveyed = false;
    firmware->charging = false;
    firmware->manual = false;
    firmware->status_unsent = 0;
    firmware->empty_s = 0;
    firmware->idle_s = 0;
    firmware->coulomb_count = 0;
    for (int timer = TIMER_TICK; timer < TIMER_COUNT; timer++)
        firmware->timers_ms[timer] = 0;
    protection_restart(firmware);
    if (has_terminal(firmware))
        enter_standby(firmware);
}

static void note_current(Firmware *firmware, int32_t raw_nv)
{
    int32_t sense_nv = calibration_trim_shunt(store_trim(firmware, CALIBRATION_AT_SHUNT), raw_nv);
    int32_t idle_nv = has_bq76925(firmware) ? IDLE_BQ76925_NV : IDLE_BQ769X0_NV;

    if (!turn_sound(firmware))
        return;
    firmware->charging = sense_nv > idle_nv;
    if (firmware->charging || sense_nv < -idle_nv) {
        firmware->idle_s = 0;
        firmware->timers_ms[TIMER_AWAKE] = AWAKE_MS;
    }
    if (config_of(firmware)->status_frames)
        firmware->coulomb_count += (uint32_t)core_divide(sense_nv, AFE_SENSE_COUNT_NV);
}

static void read_flags(Firmware *firmware)
{
    uint8_t flags = register_read(firmware, AFE_SYS_STAT);

    if (!turn_sound(firmware))
        return;
    protection_note_afe_faults(firmware, flags & AFE_FAULTS);
    if (!(flags & AFE_CC_READY))
        return;
    afe769x0_clear_flags(firmware, AFE_CC_READY);
    if (!in_standby(firmware))
        note_current(firmware, (int32_t)afe769x0_read_counter(firmware) * AFE_SENSE_COUNT_NV);
}

/* The settings are checked each time, so that an AFE that has reset gets them back. */
static void take_readings(Firmware *firmware)
{
    if (has_bq76925(firmware)) {
        afe76925_configure(firmware);
        /* It does not pause for a measurement by itself. */
        balancing_switch(firmware, 0);
        note_current(firmware, afe76925_read_sense_nv(firmware));
    } else {
        if (!is_manual(firmware))
            afe769x0_configure(firmware);
        if (!is_manual(firmware) && !in_standby(firmware))
            afe769x0_start_counter(firmware);
        read_flags(firmware);
    }
    readings_take_thermistors(firmware);
    readings_take_cells(firmware, true);
}

/* TIDA-010074 design guide, 2.3.4. */
static void wake_afe(Firmware *firmware)
{
    hal_output_set(firmware->hal, HAL_OUTPUT_AFE_WAKE, true);
    hal_delay_us(firmware->hal, WAKE_PULSE_US);
    hal_output_set(firmware->hal, HAL_OUTPUT_AFE_WAKE, false);
    afe769x0_await_boot(firmware);
}

static void survey(Firmware *firmware)
{
    begin_task(firmware);
    take_readings(firmware);
    firmware->surveyed = turn_sound(firmware) && protection_lowest_cell(firmware) > DEAD_INPUT_100UV;
    if (has_terminal(firmware) && firmware->result == PROTOCOL_AFE_SILENT)
        wake_afe(firmware);
    begin_task(firmware);
    if (firmware->surveyed) {
        protection_check(firmware);
        if (!is_manual(firmware))
            protection_recover(firmware);
    }
    if (!is_manual(firmware)) {
        bool sound = firmware->surveyed && protection_allowed_fets(firmware) == POWER_BOTH_FETS;

        /* A bq769x0 keeps its FETs through a reset of the MCU, and through a write that failed. */
        if (!firmware->surveyed || in_standby(firmware))
            power_switch_fets(firmware, POWER_BOTH_FETS, 0);
        balancing_switch(firmware, sound ? balancing_choose(firmware) : 0);
    } else if (firmware->afe_faults & AFE_UV) {
        balancing_switch(firmware, 0);
    }
    /* Directly after a survey, so that the next cannot delay the count. */
    if (config_of(firmware)->lmt01 && !firmware->lmt01_on)
        temperature_start_lmt01(firmware);
}

static int16_t survey_period_ms(const Firmware *firmware)
{
    if (!firmware->surveyed)
        return QUICK_SURVEY_PERIOD_MS;
    if (in_standby(firmware))
        return STANDBY_SURVEY_PERIOD_MS;
    return protection_first_cell(firmware) < cell_count(firmware) ? QUICK_SURVEY_PERIOD_MS : SURVEY_PERIOD_MS;
}

/* A second line of defence, by the MCU's own ADC: it waits for twice the AFE's delay. */
static void check_overload(Firmware *firmware)
{
    const FirmwareConfig *config = config_of(firmware);

    if (config->shunt_full_scale_uv == 0 || config->shunt_gain_unknown)
        return;

    uint32_t limit = (uint32_t)config->protection.ocd_mv * 1000 * 1023 / config->shunt_full_scale_uv * OVERLOAD_SAMPLES;
    if (readings_sense(firmware, HAL_ANALOG_SHUNT, OVERLOAD_SAMPLES) <= limit)
        firmware->overloaded_checks = 0;
    else if (firmware->overloaded_checks++ > config->protection.ocd_delay_ms / (LOGIC_PERIOD_MS / 2) ||
             firmware->overloaded_checks == UINT8_MAX)
        protection_note_overcurrent(firmware);
}

/* The discharge FET closes only on a terminal that pre-discharge has lifted. One that stays down is shorted. */
static uint8_t after_predischarge(Firmware *firmware, uint8_t fets)
{
    bool timed_out = firmware->predischarging && !timer_running(firmware, TIMER_PREDISCHARGE);

    if (!(fets & PROTOCOL_FET_DISCHARGE) || firmware->fets & PROTOCOL_FET_DISCHARGE) {
        if (timed_out || !(fets & PROTOCOL_FET_DISCHARGE))
            power_predischarge(firmware, false);
        return fets;
    }
    if (!firmware->predischarging) {
        power_predischarge(firmware, true);
        timer_start(firmware, TIMER_PREDISCHARGE, PREDISCHARGE_LIMIT_MS);
    } else if (terminal_is_charged(firmware)) {
        timer_start(firmware, TIMER_PREDISCHARGE, CHARGE_PUMP_MS);
        return fets;
    } else if (timed_out) {
        protection_note_overcurrent(firmware);
    }
    return fets & PROTOCOL_FET_CHARGE;
}

static void run_logic(Firmware *firmware)
{
    check_overload(firmware);
    if (has_bq76925(firmware) && firmware->alerted)
        protection_note_overcurrent(firmware);
    if (config_of(firmware)->status_frames)
        frames_obey(firmware);
    if (has_gauge(firmware)) {
        bool pressed = hal_input_get(firmware->hal, HAL_INPUT_BUTTON);

        power_light_leds(firmware, (uint8_t)(pressed ? (1U << readings_gauge_level(firmware)) - 1 : 0));
    }

    uint8_t fets = protection_allowed_fets(firmware);
    if (is_manual(firmware))
        fets &= firmware->fets;
    else if (!firmware->surveyed)
        fets = 0;
    if (has_terminal(firmware))
        fets = after_predischarge(firmware, fets);
    if (fets != firmware->fets)
        power_switch_fets(firmware, POWER_BOTH_FETS, fets);
    if (has_terminal(firmware) && !timer_running(firmware, TIMER_AWAKE))
        enter_standby(firmware);
}

static void ship(Firmware *firmware)
{
    power_ship(firmware);
    /* Until the supply has died, no survey may wake the AFE. One that has stayed awake is surveyed again at once. */
    if (turn_sound(firmware))
        firmware->timers_ms[TIMER_SURVEY] = SHIP_PAUSE_MS;
}

static void count_second(Firmware *firmware)
{
    bool empty = firmware->latched & PROTOCOL_FAULT_UV || firmware->afe_faults & AFE_UV;

    if (firmware->idle_s < IDLE_LIMIT_S)
        firmware->idle_s++;
    for (int group = 0; group < 2 && config_of(firmware)->status_frames; group++) {
        if (!(firmware->balanced_inputs & (group == 0 ? AFE_GROUP_MASK : AFE_GROUP_MASK << AFE_GROUP_INPUTS)))
            firmware->balance_s[group] = 0;
        else if (firmware->balance_s[group] < UINT8_MAX)
            firmware->balance_s[group]++;
    }
    if (!empty || firmware->charging || is_manual(firmware)) {
        firmware->empty_s = 0;
    } else if (++firmware->empty_s >= EMPTY_S) {
        firmware->empty_s = 0;
        firmware->surveyed = false;
        begin_task(firmware);
        power_switch_off(firmware);
        ship(firmware);
    }
}

/* A byte at a time, so that the other tasks go on. */
static void report(Firmware *firmware)
{
    if (timer_period_ended(firmware, TIMER_REPORT, REPORT_PERIOD_MS)) {
        begin_task(firmware);
        frames_build_status(firmware);
        firmware->status_unsent = STATUS_BYTES;
    }
    if (firmware->status_unsent > 0)
        hal_serial_send(firmware->hal, firmware->status + STATUS_BYTES - firmware->status_unsent--, 1);
}

static void run_tasks(Firmware *firmware)
{
    bool logic_due = timer_period_ended(firmware, TIMER_LOGIC, LOGIC_PERIOD_MS);

    /* A fault holds ALERT high, and the flags are then read less often. */
    if (!has_bq76925(firmware) && hal_input_get(firmware->hal, HAL_INPUT_ALERT) &&
        (firmware->afe_faults == 0 || logic_due))
        read_flags(firmware);
    if (logic_due)
        run_logic(firmware);
    if (config_of(firmware)->status_frames)
        report(firmware);
}

static void look_for_work(Firmware *firmware)
{
    if (!firmware->surveyed)
        return;

    uint8_t detected = terminal_detect(firmware);
    /* The load that tripped has been taken away. */
    if (detected != PROTOCOL_DETECTED_LOAD)
        firmware->trips = 0;
    if (detected == 0 ||
        (detected == PROTOCOL_DETECTED_LOAD && !(protection_allowed_fets(firmware) & PROTOCOL_FET_DISCHARGE)))
        return;
    power_wake(firmware);
    /* No FET closes on readings that are seconds old. */
    firmware->surveyed = false;
    firmware->timers_ms[TIMER_AWAKE] = AWAKE_MS;
    firmware->timers_ms[TIMER_SURVEY] = 0;
    firmware->timers_ms[TIMER_TICK] = 0;
}

static int16_t tick_ms(const Firmware *firmware)
{
    if (in_standby(firmware))
        return PROTOCOL_STANDBY_PERIOD_MS;
    return config_of(firmware)->status_frames ? ALERT_PERIOD_MS : LOGIC_PERIOD_MS;
}

uint16_t application_poll(Firmware *firmware)
{
    if (timer_period_ended(firmware, TIMER_TICK, tick_ms(firmware))) {
        begin_task(firmware);
        if (config_of(firmware)->lmt01 && firmware->lmt01_on && !timer_running(firmware, TIMER_LMT01))
            temperature_finish_lmt01(firmware);
        if (firmware->shipping)
            ship(firmware);
        else if (in_standby(firmware))
            look_for_work(firmware);
        else
            run_tasks(firmware);
        if (timer_period_ended(firmware, TIMER_SECOND, 1000))
            count_second(firmware);
        if (!firmware->shipping && timer_period_ended(firmware, TIMER_SURVEY, survey_period_ms(firmware)))
            survey(firmware);
        timers_advance(firmware);
    }
    return timer_running(firmware, TIMER_TICK) ? (uint16_t)firmware->timers_ms[TIMER_TICK] : 0;
}
