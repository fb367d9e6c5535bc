#include "firmware_testmode/core/afe769x0.h"

enum {
    PROTECT2 = 0x07,
    PROTECT3 = 0x08,
    OV_TRIP = 0x09,
    UV_TRIP = 0x0A,
    CC_CFG = 0x0B,
    VC1 = 0x0C,
    TS1 = 0x2C,
    CC = 0x32,
    ADCGAIN1 = 0x50,
    ADCGAIN2 = 0x59,
};

#define SHUT_A 0x02U
#define SHUT_B 0x01U
#define CC_CFG_VALUE 0x19
#define BASE_GAIN_UV 365U
#define CODE_MASK 0x3FFFU

/* The first result comes about 400 ms after boot; this allows for the time base. */
#define COUNTER_START_MS 420
#define THERMISTOR_START_MS 2500

static uint8_t group_count(const Firmware *firmware)
{
    uint16_t inputs = config_of(firmware)->afe_used_inputs;

    return (uint8_t)(1 + (inputs >> AFE_GROUP_INPUTS != 0) + (inputs >> 2 * AFE_GROUP_INPUTS != 0));
}

/* From starting the ADC to valid cells, by the chip's size. */
static int16_t adc_start_ms(const Firmware *firmware)
{
    if (group_count(firmware) == 1)
        return 250;
    return group_count(firmware) == 2 ? 400 : 800;
}

void afe769x0_await_boot(Firmware *firmware)
{
    timer_start(firmware, TIMER_ADC, adc_start_ms(firmware));
    firmware->timers_ms[TIMER_COUNTER] = COUNTER_START_MS;
    firmware->timers_ms[TIMER_THERMISTORS] = THERMISTOR_START_MS;
}

void afe769x0_change_adc(Firmware *firmware, uint8_t mask, uint8_t bits)
{
    uint8_t changing = (register_read(firmware, AFE_SYS_CTRL1) ^ bits) & mask;

    if (changing == 0 || !turn_sound(firmware))
        return;
    /* Also if the turn fails from here on: the write may have arrived. */
    register_change(firmware, AFE_SYS_CTRL1, mask | SHUT_A | SHUT_B, bits);
    timer_start(firmware, TIMER_THERMISTORS, THERMISTOR_START_MS);
    if (changing & AFE_ADC_EN)
        firmware->timers_ms[TIMER_ADC] = adc_start_ms(firmware);
}

uint8_t afe769x0_change_control(Firmware *firmware, uint8_t mask, uint8_t bits)
{
    uint8_t control = register_read(firmware, AFE_SYS_CTRL2);
    uint8_t wanted = (uint8_t)((control & (AFE_DELAY_DIS | AFE_CC_EN | AFE_FETS) & ~(unsigned)mask) | bits);

    /* The flags are read again after each write: a trip since the register was read has made its FET bits stale. */
    for (int i = 0; i < REGISTER_TRIES; i++) {
        uint8_t flags = wanted & AFE_FETS ? register_read(firmware, AFE_SYS_STAT) : 0;

        if (flags & AFE_CHARGE_FAULTS)
            wanted &= (uint8_t)~PROTOCOL_FET_CHARGE;
        if (flags & AFE_DISCHARGE_FAULTS)
            wanted &= (uint8_t)~PROTOCOL_FET_DISCHARGE;
        if (control == wanted)
            return control;
        register_write_once(firmware, AFE_SYS_CTRL2, wanted);
        control = register_read(firmware, AFE_SYS_CTRL2);
    }
    turn_fail(firmware, PROTOCOL_AFE_IGNORED);
    return control;
}

void afe769x0_start_counter(Firmware *firmware)
{
    if (register_read(firmware, AFE_SYS_CTRL2) & AFE_CC_EN || !turn_sound(firmware))
        return;
    register_change(firmware, CC_CFG, 0x3F, CC_CFG_VALUE);
    afe769x0_change_control(firmware, AFE_CC_EN, AFE_CC_EN);
    timer_start(firmware, TIMER_COUNTER, COUNTER_START_MS);
}

void afe769x0_clear_flags(Firmware *firmware, uint8_t flags)
{
    for (int i = 0; i < REGISTER_TRIES; i++) {
        if (register_write_once(firmware, AFE_SYS_STAT, flags))
            return;
    }
    turn_fail(firmware, PROTOCOL_AFE_SILENT);
}

static void read_scale(Firmware *firmware)
{
    uint16_t gain_and_offset = register_read_pair(firmware, ADCGAIN1);

    firmware->offset_mv = (int8_t)((int)((gain_and_offset & 0xFFU) ^ 0x80U) - 0x80);
    firmware->gain_code = (uint8_t)((gain_and_offset >> 7 & 0x18U) | register_read(firmware, ADCGAIN2) >> 5);
}

/* Bits 11:4 of the level's code. A level outside the register's range would wrap, so it goes to that range's end. */
static void set_trip(Firmware *firmware, uint8_t number, uint16_t level_mv, uint16_t lowest_code)
{
    uint16_t code = (uint16_t)core_scale((uint16_t)(level_mv - (unsigned)firmware->offset_mv), 1000,
                                         (uint16_t)(BASE_GAIN_UV + firmware->gain_code));
    unsigned steps = code < lowest_code ? 0 : (unsigned)(code - lowest_code) >> 4;

    register_change(firmware, number, 0xFF, steps > 0xFF ? 0xFF : (uint8_t)steps);
}

/* With RSNS set, the data sheet's thresholds are steps of 50/9 mV from 150/9 mV (OCD), and of 200/9 mV from 400/9 mV
 * (SCD); without it, half of that. */
static inline uint8_t protect1(const FirmwareProtection *settings)
{
    unsigned ninths_mv = settings->scd_mv * (settings->rsns ? 9U : 18U);
    int delay = (settings->scd_delay_us >= 100) + (settings->scd_delay_us >= 200) + (settings->scd_delay_us >= 400);

    return (uint8_t)((settings->rsns ? 0x80U : 0) | (unsigned)delay << 3 | ((ninths_mv - 300) / 200 & 0x07U));
}

static inline uint8_t protect2(const FirmwareProtection *settings)
{
    unsigned ninths_mv = settings->ocd_mv * (settings->rsns ? 9U : 18U);
    uint16_t ms = settings->ocd_delay_ms;
    int delay = (ms >= 20) + (ms >= 40) + (ms >= 80) + (ms >= 160) + (ms >= 320) + (ms >= 640) + (ms >= 1280);

    return (uint8_t)((unsigned)delay << 4 | ((ninths_mv - 125) / 50 & 0x0FU));
}

static inline uint8_t protect3(const FirmwareProtection *settings)
{
    int uv = (settings->uv_delay_ms >= 4000) + (settings->uv_delay_ms >= 8000) + (settings->uv_delay_ms >= 16000);
    int ov = (settings->ov_delay_ms >= 2000) + (settings->ov_delay_ms >= 4000) + (settings->ov_delay_ms >= 8000);

    return (uint8_t)(uv << 6 | ov << 4);
}

void afe769x0_configure(Firmware *firmware)
{
    const FirmwareProtection *settings = &config_of(firmware)->protection;

    read_scale(firmware);
    register_change(firmware, CC_CFG, 0x3F, CC_CFG_VALUE);
    register_change(firmware, AFE_PROTECT1, 0x9F, protect1(settings));
    register_change(firmware, PROTECT2, 0x7F, protect2(settings));
    register_change(firmware, PROTECT3, 0xF0, protect3(settings));
    set_trip(firmware, OV_TRIP, settings->ov_mv, 0x2000);
    set_trip(firmware, UV_TRIP, settings->uv_mv, 0x1000);
    afe769x0_change_control(firmware, AFE_DELAY_DIS, 0);
}

/* Not inline: its registers would stay on the stack while the caller changes the ADC. */
__attribute__((noinline)) void afe769x0_read_cells(Firmware *firmware)
{
    uint16_t *cell_100uv = firmware->cells_100uv;
    uint8_t number = VC1;

    if (timer_running(firmware, TIMER_ADC))
        turn_fail(firmware, PROTOCOL_NOT_READY);
    read_scale(firmware);
    for (uint16_t inputs = config_of(firmware)->afe_used_inputs; inputs != 0; inputs >>= 1, number += 2) {
        if (!(inputs & 1U))
            continue;

        uint16_t code = register_read_pair(firmware, number) & CODE_MASK;
        int32_t value =
            (int32_t)core_scale(code, (uint16_t)(BASE_GAIN_UV + firmware->gain_code), 100) + firmware->offset_mv * 10;

        /* A code of zero is first taken for a late conversion, and in the end reported as a dead input. */
        if (code == 0 && firmware->timers_ms[TIMER_ADC] > -2 * adc_start_ms(firmware))
            turn_fail(firmware, PROTOCOL_NOT_READY);
        if (value > (int32_t)UINT16_MAX)
            value = UINT16_MAX;
        *cell_100uv++ = value < 0 ? 0 : (uint16_t)value;
    }
}

uint16_t afe769x0_read_thermistor(Firmware *firmware, uint8_t index)
{
    if (timer_running(firmware, TIMER_THERMISTORS))
        turn_fail(firmware, PROTOCOL_NOT_READY);
    return register_read_pair(firmware, (uint8_t)(TS1 + 2 * index)) & CODE_MASK;
}

int16_t afe769x0_read_counter(Firmware *firmware)
{
    return (int16_t)register_read_pair(firmware, CC);
}

void afe769x0_balance(Firmware *firmware, uint16_t inputs)
{
    /* Switches open before any closes, so that no neighbours conduct while one pattern gives way to the next. */
    for (int closing = 0; closing <= 1; closing++) {
        uint16_t rest = inputs;

        for (uint8_t group = 0; group < group_count(firmware); group++, rest >>= AFE_GROUP_INPUTS) {
            uint8_t wanted = rest & AFE_GROUP_MASK;

            if (!closing)
                register_change(firmware, (uint8_t)(AFE_CELLBAL1 + group), wanted ^ AFE_GROUP_MASK, 0);
            else if (wanted != 0)
                register_change(firmware, (uint8_t)(AFE_CELLBAL1 + group), AFE_GROUP_MASK, wanted);
        }
    }
}

bool afe769x0_ship(Firmware *firmware)
{
    /* The three writes must be consecutive. */
    return register_write_once(firmware, AFE_SYS_CTRL1, 0) && register_write_once(firmware, AFE_SYS_CTRL1, SHUT_B) &&
           register_write_once(firmware, AFE_SYS_CTRL1, SHUT_A);
}
