#include "station/monitor/monitor_command.h"

#include <stdlib.h>
#include <string.h>

#include "drivers/board/bq769x0.h"
#include "station/monitor/monitor_reading.h"

/* SLUSBK2I's register maps. */
#define ADC_EN 0x10U
#define TEMP_SEL 0x08U
#define BOTH_FETS 0x03U
#define LASTING_CONTROL_BITS 0xC3U /* CC_ONESHOT clears itself */

static const struct {
    const char *option;
    unsigned writable;
} REGISTERS[MONITOR_REGISTER_COUNT] = {
    {"--sys-ctrl2", 0xE3}, {"--protect1", 0x9F}, {"--protect2", 0x7F}, {"--protect3", 0xF0},
    {"--ov-trip", 0xFF},   {"--uv-trip", 0xFF},  {"--cellbal1", 0x1F}, {"--cellbal2", 0x1F},
};

void monitor_command_clear(MonitorCommand *command)
{
    g_free(command->mode);
    for (size_t i = 0; i < MONITOR_REGISTER_COUNT; i++)
        g_free(command->registers[i]);
}

/* The prefix is required: 10 could be meant either way. */
static bool parse_register(const char *text, MonitorRegister which, uint8_t *value, GError **error)
{
    guint64 number;

    if (g_ascii_strncasecmp(text, "0x", 2) != 0 || !g_ascii_isxdigit(text[2]) ||
        !g_ascii_string_to_unsigned(text + 2, 16, 0, 0xFF, &number, NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "%s takes a byte from 0x00 to 0xFF, not \"%s\"",
                        REGISTERS[which].option, text);
    *value = (uint8_t)number;
    return (*value & ~REGISTERS[which].writable) == 0 ||
           bms_fail(error, BMS_ERROR_USAGE, "%s %s sets a reserved bit; only those of 0x%02X may be set",
                    REGISTERS[which].option, text, REGISTERS[which].writable);
}

static bool parse_registers(const MonitorCommand *command, uint8_t *values, GError **error)
{
    g_autoptr(GString) missing = g_string_new(NULL);

    for (MonitorRegister which = 0; which < MONITOR_REGISTER_COUNT; which++) {
        const char *text = command->registers[which];

        if (text != NULL && !parse_register(text, which, &values[which], error))
            return false;
        if (text == NULL && which < MONITOR_CELLBAL1)
            g_string_append_printf(missing, " %s", REGISTERS[which].option);
    }
    return missing->len == 0 ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "manual mode writes the FETs and every protection register, and their present values cannot be "
                    "read; also give%s",
                    missing->str);
}

static unsigned balanced_inputs(const ControlFrame *frame)
{
    return frame->cellbal1 | (unsigned)frame->cellbal2 << MONITOR_GROUP_INPUTS;
}

/* Cells are neighbours also across the two registers, and across an input that is shorted. */
static bool check_balancing(const BoardFile *board, unsigned inputs, GError **error)
{
    unsigned used = bq769x0_used_inputs(board->afe.inputs, board->afe.cell_count);
    unsigned cell = 0;
    bool below = false;

    if ((inputs & ~used) != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "--cellbal1 and --cellbal2 balance an input that has no cell on %s",
                        board->name);
    for (unsigned input = 0; input < board->afe.inputs; input++) {
        if ((used >> input & 1) == 0)
            continue;
        if (below && (inputs >> input & 1) != 0)
            return bms_fail(error, BMS_ERROR_USAGE,
                            "cells %u and %u are neighbours: balancing both would overstress the AFE's inputs", cell,
                            cell + 1);
        below = inputs >> input & 1;
        cell++;
    }
    return true;
}

static bool check_no_manual_settings(const MonitorCommand *command, GError **error)
{
    for (size_t i = 0; i < MONITOR_REGISTER_COUNT; i++) {
        if (command->registers[i] != NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "%s needs --mode manual", REGISTERS[i].option);
    }
    return !(command->adc_off || command->die_temperature) ||
           bms_fail(error, BMS_ERROR_USAGE, "--adc-off and --die-temperature need --mode manual");
}

bool monitor_command_frame(const MonitorCommand *command, const BoardFile *board, ControlFrame *frame, GError **error)
{
    bool manual = g_strcmp0(command->mode, "manual") == 0;
    uint8_t values[MONITOR_REGISTER_COUNT] = {0};

    if (command->mode != NULL && !manual && strcmp(command->mode, "auto") != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "--mode is manual or auto, not \"%s\"", command->mode);
    if (manual ? !parse_registers(command, values, error) : !check_no_manual_settings(command, error))
        return false;
    *frame = (ControlFrame){
        .settings_changed = command->mode != NULL,
        .auto_mode = !manual,
        .thermistors = !command->die_temperature,
        .adc_enabled = !command->adc_off,
        .sys_ctrl2 = values[MONITOR_SYS_CTRL2],
        .protect1 = values[MONITOR_PROTECT1],
        .protect2 = values[MONITOR_PROTECT2],
        .protect3 = values[MONITOR_PROTECT3],
        .ov_trip = values[MONITOR_OV_TRIP],
        .uv_trip = values[MONITOR_UV_TRIP],
        .cellbal1 = values[MONITOR_CELLBAL1],
        .cellbal2 = values[MONITOR_CELLBAL2],
        .apply_settings = manual,
        .clear_coulomb_count = command->clear_coulomb_count,
        .clear_faults = command->clear_faults,
    };
    return check_balancing(board, balanced_inputs(frame), error);
}

unsigned monitor_wishes(const ControlFrame *frame)
{
    return (frame->settings_changed ? MONITOR_WISH_MODE : 0U) | (frame->clear_faults ? MONITOR_WISH_NO_FAULTS : 0U) |
           (frame->clear_coulomb_count ? MONITOR_WISH_NO_COULOMBS : 0U);
}

static bool has_fault(const StatusFrame *status)
{
    return (status->status & ~BQ769X0_CC_READY) != 0;
}

/* No bit tells the mode. Auto mode turns both FETs on unless there is a fault (design guide, 4.2.6.2). */
static bool shows_mode(const ControlFrame *frame, const StatusFrame *status)
{
    unsigned adc = (frame->adc_enabled ? ADC_EN : 0) | (frame->thermistors ? TEMP_SEL : 0);

    if (frame->auto_mode)
        return (status->sys_ctrl1 & ADC_EN) != 0 && (status->sys_ctrl2 & BOTH_FETS) == BOTH_FETS;
    return (status->sys_ctrl1 & (ADC_EN | TEMP_SEL)) == adc &&
           ((status->sys_ctrl2 ^ frame->sys_ctrl2) & LASTING_CONTROL_BITS) == 0 &&
           status->balancing == balanced_inputs(frame);
}

/* Under load the count has moved on by the next frame, but by no more than it does from one frame to another. */
static bool shows_fresh_count(const StatusFrame *previous, const StatusFrame *status)
{
    return llabs(status->coulomb_count) <= llabs((long long)status->coulomb_count - previous->coulomb_count);
}

unsigned monitor_wishes_shown(const ControlFrame *frame, const StatusFrame *previous, const StatusFrame *status)
{
    return monitor_wishes(frame) &
           ((shows_mode(frame, status) ? MONITOR_WISH_MODE : 0U) | (has_fault(status) ? 0U : MONITOR_WISH_NO_FAULTS) |
            (shows_fresh_count(previous, status) ? MONITOR_WISH_NO_COULOMBS : 0U));
}

const char *monitor_wish_name(const ControlFrame *frame, MonitorWish wish)
{
    if (wish == MONITOR_WISH_MODE)
        return frame->auto_mode ? "auto mode" : "manual mode";
    return wish == MONITOR_WISH_NO_FAULTS ? "clearing the faults" : "clearing the coulomb counter";
}
