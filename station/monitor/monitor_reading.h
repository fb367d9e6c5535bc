/* One look at a live board, by whichever link. */
#pragma once

#include "drivers/board/register_reading.h"
#include "fixtures/files/board_file.h"

/* Each CELLBAL register of a bq769x0 balances one group of inputs. */
#define MONITOR_GROUP_INPUTS 5
#define MONITOR_GROUP_MASK 0x1FU

typedef enum {
    MONITOR_FET_UNKNOWN,
    MONITOR_FET_OFF,
    MONITOR_FET_ON,
} MonitorFet;

/* A number that the link does not give, or whose sensor is broken, is NAN. */
typedef struct {
    double time_s; /* since the first reading, on the bench's clock */
    double cells_v[BOARD_MAX_CELLS];
    double stack_v;
    double current_a; /* positive is charge */
    double charge_mah;
    double thermistors_c[BOARD_MAX_THERMISTORS];
    double lmt01_c;
    MonitorFet charge_fet;
    MonitorFet discharge_fet;
    uint32_t balancing; /* the AFE's inputs; bit 0 is the lowest */
    GString *faults;    /* what the board reports */
    GString *warnings;  /* what the monitor finds */
    GArray *registers;  /* of RegisterReading */
} MonitorReading;

MonitorReading monitor_reading_new(void);
void monitor_reading_clear(MonitorReading *reading);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MonitorReading, monitor_reading_clear)

/* Adds to the faults or the warnings. */
G_GNUC_PRINTF(2, 3)
void monitor_list_add(GString *list, const char *format, ...);

/* Takes faults, FETs and balancing from the registers, which are those of a bq769x0 with this many inputs. */
void monitor_reading_interpret_bq769x0(MonitorReading *reading, unsigned inputs);
/* Warns of each cell and thermistor that is beyond the protection limits of the board's file. */
void monitor_reading_compare(MonitorReading *reading, const BoardFile *board);

/* The inputs that are balanced, as "2 7". The caller frees. */
char *monitor_balancing_text(uint32_t balancing);
