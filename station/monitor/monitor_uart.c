/* Makes readings of a TIDA-00449's status frames. */
#include "station/monitor/monitor_session.h"

#include <math.h>
#include <string.h>

#include "drivers/board/bq769x0_dump.h"
#include "station/monitor/monitor_send.h"

/* The count moves in steps of 250 ms: over this long, one step more or less is 6 %. */
#define CURRENT_WINDOW_S 4.0
/* Beyond the rounding of ten cells and of the pack. */
#define PACK_TOLERANCE_V 0.5
#define FIRMWARE_FAULT_BIT 0x40

/* A frame holds no current, only the coulomb count. */
typedef struct {
    double start_s; /* NAN before the first frame */
    int32_t start_count;
    double current_a; /* over the window before this one */
} CurrentWindow;

typedef struct {
    CurrentWindow window;
    unsigned long skipped_when_shown;
} Watch;

static double coulombs_of(const BoardFile *board, double count)
{
    return count * BQ769X0_SENSE_COUNT_V * BQ769X0_FRAME_S / board->shunt.ohm;
}

static void follow_current(CurrentWindow *window, const MonitorLine *line, const StatusFrame *frame)
{
    double span_s = line->last_frame_s - window->start_s;
    /* The count wraps. */
    int32_t change = (int32_t)((uint32_t)frame->coulomb_count - (uint32_t)window->start_count);

    if (span_s < CURRENT_WINDOW_S - STATUS_FRAME_PERIOD_S / 2)
        return;
    /* Across a silence the board may have restarted its count. */
    window->current_a =
        span_s < CURRENT_WINDOW_S + MONITOR_LINE_QUIET_S ? coulombs_of(line->session->board, change) / span_s : NAN;
    window->start_s = line->last_frame_s;
    window->start_count = frame->coulomb_count;
}

static void take_registers(MonitorReading *reading, const StatusFrame *frame)
{
    reading->registers = registers_new();
    registers_add(reading->registers, bq769x0_describe_flags(BQ769X0_SYS_STAT, frame->status));
    registers_add(reading->registers, bq769x0_describe_flags(BQ769X0_CELLBAL1, frame->balancing & MONITOR_GROUP_MASK));
    registers_add(reading->registers,
                  bq769x0_describe_flags(BQ769X0_CELLBAL1 + 1, frame->balancing >> MONITOR_GROUP_INPUTS));
    registers_add(reading->registers, bq769x0_describe_flags(BQ769X0_SYS_CTRL1, frame->sys_ctrl1));
    registers_add(reading->registers, bq769x0_describe_flags(BQ769X0_SYS_CTRL2, frame->sys_ctrl2));
    monitor_reading_interpret_bq769x0(reading, STATUS_FRAME_CELLS);
    if (frame->status & FIRMWARE_FAULT_BIT)
        monitor_list_add(reading->faults, "firmware fault");
    if (frame->i2c_error)
        monitor_list_add(reading->faults, "I2C error");
}

static bool publish_frame(Watch *watch, const MonitorLine *line, const StatusFrame *frame, GError **error)
{
    MonitorSession *session = line->session;
    g_auto(MonitorReading) reading = monitor_reading_new();
    double sum_v = 0;

    memcpy(reading.cells_v, frame->cells_v, sizeof frame->cells_v);
    memcpy(reading.thermistors_c, frame->thermistors_c, sizeof frame->thermistors_c);
    reading.stack_v = frame->pack_v;
    reading.current_a = watch->window.current_a;
    reading.charge_mah = coulombs_of(session->board, frame->coulomb_count) / 3.6;
    reading.lmt01_c = session->board->sensing.lmt01 ? frame->lmt01_c : NAN;
    take_registers(&reading, frame);
    for (unsigned cell = 0; cell < session->board->cell_count; cell++)
        sum_v += reading.cells_v[cell];
    if (fabs(sum_v - frame->pack_v) > PACK_TOLERANCE_V)
        monitor_list_add(reading.warnings, "the cells do not add up to the stack: check the voltage bases");
    if (session->count > 0 && line->finder.skipped > watch->skipped_when_shown)
        monitor_list_add(reading.warnings, "%lu bytes skipped", line->finder.skipped - watch->skipped_when_shown);
    watch->skipped_when_shown = line->finder.skipped;
    return monitor_publish(session, &reading, line->last_frame_s, session->request->interval_s, error);
}

bool monitor_over_uart(MonitorSession *session, Port *port, GError **error)
{
    g_auto(MonitorLine) line = monitor_line_new(session, port);
    Watch watch = {.window = {.start_s = NAN, .current_a = NAN}};

    if (session->unconfirmed != 0 && !monitor_send_command(&line, error))
        return false;
    while (!monitor_is_over(session, line.last_frame_s)) {
        StatusFrame frame;
        bool found;

        if (!monitor_line_next_frame(&line, &frame, &found, error))
            return false;
        if (!found || monitor_is_over(session, line.last_frame_s))
            break;
        follow_current(&watch.window, &line, &frame);
        if (line.last_frame_s >= session->due_s - STATUS_FRAME_PERIOD_S / 2 &&
            !publish_frame(&watch, &line, &frame, error))
            return false;
    }
    return true;
}
