#include "station/monitor/monitor_send.h"

#include "drivers/board/bq769x0_dump.h"

#define WRITE_PATIENCE_S 1.0
/* The firmware may act only in its task of once a second, and a frame may be lost. */
#define FRAMES_TO_OBEY 6

static void tell_protection(const MonitorSession *session, const StatusFrame *status)
{
    const ControlFrame *sent = &session->command;
    g_autoptr(GArray) registers = registers_new();

    bq769x0_describe_protection(
        registers, (uint8_t[]){sent->protect1, sent->protect2, sent->protect3, sent->ov_trip, sent->uv_trip},
        status->adc_gain_v, status->adc_offset_v);
    monitor_notice(session, "Sent, though the board's frames cannot confirm these:");
    for (guint i = 0; i < registers->len; i++) {
        const RegisterReading *reading = &g_array_index(registers, RegisterReading, i);

        monitor_notice(session, "  %-8s  0x%02X  %s", reading->name, reading->value, reading->meaning);
    }
    if (!sent->adc_enabled)
        monitor_notice(session, "With the ADC off, OV and UV do not protect the cells.");
}

static void tell_confirmed(MonitorSession *session, unsigned shown, unsigned shown_before)
{
    for (unsigned wish = 1; wish <= MONITOR_WISH_NO_COULOMBS; wish <<= 1) {
        const char *name = monitor_wish_name(&session->command, wish);

        if (shown & shown_before & session->unconfirmed & wish)
            monitor_notice(session, "Sent: %s. The frames agree, but they did before, so that is no proof.", name);
        else if (shown & session->unconfirmed & wish)
            monitor_notice(session, "The board obeyed: %s.", name);
    }
    session->unconfirmed &= ~shown;
}

static bool fail_disobeyed(const MonitorSession *session, const StatusFrame *status, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (unsigned wish = 1; wish <= MONITOR_WISH_NO_COULOMBS; wish <<= 1) {
        if (session->unconfirmed & wish)
            monitor_list_add(names, "%s", monitor_wish_name(&session->command, wish));
    }
    return bms_fail(error, BMS_ERROR_BOARD,
                    "the board's frames do not show %s: status 0x%02X, SYS_CTRL1 0x%02X, SYS_CTRL2 0x%02X, balancing "
                    "0x%03X, count %d. Check the wire to its RX; a fault whose cause lasts comes back, and holds its "
                    "FET off",
                    names->str, status->status, status->sys_ctrl1, status->sys_ctrl2, status->balancing,
                    status->coulomb_count);
}

bool monitor_send_command(MonitorLine *line, GError **error)
{
    MonitorSession *session = line->session;
    uint8_t bytes[STATUS_FRAME_BYTES];
    StatusFrame status = {0};
    bool found;

    do {
        if (!monitor_line_next_frame(line, &status, &found, error))
            return false;
    } while (line->frames->len > 0);
    status_frame_build_control(&session->command, bytes);
    if (!port_write(line->port, bytes, sizeof bytes, clock_now(session->clock) + WRITE_PATIENCE_S, error)) {
        g_prefix_error(error, "%s: ", line->port->name);
        return false;
    }
    if (session->command.apply_settings)
        tell_protection(session, &status);

    unsigned shown_before = monitor_wishes_shown(&session->command, &status, &status);
    for (int i = 0; i < FRAMES_TO_OBEY && session->unconfirmed != 0; i++) {
        StatusFrame previous = status;

        if (!monitor_line_next_frame(line, &status, &found, error))
            return false;
        tell_confirmed(session, monitor_wishes_shown(&session->command, &previous, &status), shown_before);
    }
    return session->unconfirmed == 0 || fail_disobeyed(session, &status, error);
}
