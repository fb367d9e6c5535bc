/* What a person asks of a TIDA-00449 over its serial line (its design guide, table 3), and whether it obeyed. */
#pragma once

#include "drivers/board/status_frame.h"
#include "fixtures/files/board_file.h"

/* In the frame's order. */
typedef enum {
    MONITOR_SYS_CTRL2,
    MONITOR_PROTECT1,
    MONITOR_PROTECT2,
    MONITOR_PROTECT3,
    MONITOR_OV_TRIP,
    MONITOR_UV_TRIP,
    MONITOR_CELLBAL1,
    MONITOR_CELLBAL2,
    MONITOR_REGISTER_COUNT,
} MonitorRegister;

/* As typed. Starts zeroed; strings are owned, and NULL where not given. */
typedef struct {
    char *mode;
    char *registers[MONITOR_REGISTER_COUNT];
    gboolean adc_off;
    gboolean die_temperature;
    gboolean clear_faults;
    gboolean clear_coulomb_count;
} MonitorCommand;

void monitor_command_clear(MonitorCommand *command);

/* Fails with BMS_ERROR_USAGE if manual mode lacks a register, sets a reserved bit, or balances neighbours. */
bool monitor_command_frame(const MonitorCommand *command, const BoardFile *board, ControlFrame *frame, GError **error);

typedef enum {
    MONITOR_WISH_MODE = 1 << 0,
    MONITOR_WISH_NO_FAULTS = 1 << 1,
    MONITOR_WISH_NO_COULOMBS = 1 << 2,
} MonitorWish;

/* These return sets of MonitorWish: what a frame asks for, and how much of that a status frame shows. */
unsigned monitor_wishes(const ControlFrame *frame);
unsigned monitor_wishes_shown(const ControlFrame *frame, const StatusFrame *previous, const StatusFrame *status);

const char *monitor_wish_name(const ControlFrame *frame, MonitorWish wish);
