#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <linux/serial.h>
#include <math.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "drivers/ports/real/connection.h"

/* A 34401A takes 10 more characters after it has dropped its DTR (User's Guide, chapter 4). */
#define HANDSHAKE_BYTES 8
#define DSR_PATIENCE_S 0.2
#define DRAIN_PATIENCE_S 0.3
#define POLL_S 0.002

typedef struct {
    Connection base;
    struct sp_port *line;
    double idle_s; /* with a handshake: when what was written will have left */
} SerialConnection;

static char *find_by_serial_number(const char *wanted, GError **error)
{
    g_autoptr(GString) present = g_string_new(NULL);
    g_autofree char *path = NULL;
    struct sp_port **lines = NULL;
    unsigned matches = 0;

    sp_list_ports(&lines);
    for (size_t i = 0; lines != NULL && lines[i] != NULL; i++) {
        const char *number = sp_get_port_usb_serial(lines[i]);

        if (number == NULL)
            continue;
        g_string_append_printf(present, "%s%s (%s)", present->len > 0 ? ", " : "", number, sp_get_port_name(lines[i]));
        if (g_str_equal(number, wanted) && matches++ == 0)
            path = g_strdup(sp_get_port_name(lines[i]));
    }
    if (lines != NULL)
        sp_free_port_list(lines);
    if (matches == 1)
        return g_steal_pointer(&path);
    if (matches == 0)
        bms_set_error(error, BMS_ERROR_BENCH, "no serial port has that USB serial number; plugged in: %s",
                      present->len > 0 ? present->str : "none");
    else
        bms_set_error(error, BMS_ERROR_BENCH,
                      "%u serial ports have that USB serial number; give a path in /dev/serial/by-path", matches);
    return NULL;
}

/* Linux has no DTR/DSR handshake: for that, DTR is simply held true, and writing does the other half. */
static bool configure(struct sp_port *line, const SerialSettings *settings)
{
    enum sp_parity parity = settings->parity == 'E' ? SP_PARITY_EVEN : SP_PARITY_ODD;
    bool rts_cts = settings->flow == SERIAL_FLOW_RTS_CTS;
    struct sp_port_config *config;
    enum sp_return outcome;

    if (sp_new_config(&config) != SP_OK)
        return false;
    sp_set_config_baudrate(config, (int)settings->baud);
    sp_set_config_bits(config, (int)settings->data_bits);
    sp_set_config_parity(config, settings->parity == 'N' ? SP_PARITY_NONE : parity);
    sp_set_config_stopbits(config, (int)settings->stop_bits);
    sp_set_config_rts(config, rts_cts ? SP_RTS_FLOW_CONTROL : SP_RTS_ON);
    sp_set_config_cts(config, rts_cts ? SP_CTS_FLOW_CONTROL : SP_CTS_IGNORE);
    sp_set_config_dtr(config, SP_DTR_ON);
    sp_set_config_dsr(config, SP_DSR_IGNORE);
    sp_set_config_xon_xoff(config, settings->flow == SERIAL_FLOW_XON_XOFF ? SP_XONXOFF_INOUT : SP_XONXOFF_DISABLED);
    outcome = sp_set_config(line, config);
    sp_free_config(config);
    return outcome == SP_OK;
}

/* An FTDI adapter holds a short reply until its latency timer runs out, by default after 16 ms (AN_135). ftdi_sio sets
 * that to 1 ms for this flag, which needs no privilege. Other drivers ignore it or refuse it. */
static void ask_for_low_latency(int fd)
{
    struct serial_struct line;

    if (ioctl(fd, TIOCGSERIAL, &line) != 0)
        return;
    line.flags |= (int)ASYNC_LOW_LATENCY;
    ioctl(fd, TIOCSSERIAL, &line);
}

static bool serial_clear(Connection *connection, GError **error)
{
    /* Ends a pause whose XON was lost. What still waits to be sent is kept: it may switch an output off. */
    if (connection->address.serial.flow == SERIAL_FLOW_XON_XOFF) {
        tcflow(connection->fd, TCOOFF);
        tcflow(connection->fd, TCOON);
    }
    return sp_flush(((SerialConnection *)connection)->line, SP_BUF_INPUT) == SP_OK ||
           connection_lost(g_strerror(errno), error);
}

static bool serial_connect(Connection *connection, GError **error)
{
    SerialConnection *serial = (SerialConnection *)connection;
    const SerialSettings *settings = &connection->address.serial;
    g_autofree char *path = connection_claim_device(connection, find_by_serial_number, error);

    if (path == NULL)
        return false;
    if (sp_get_port_by_name(path, &serial->line) != SP_OK)
        return connection_refuse_device(ENOTTY, "a serial port", error);
    if (sp_open(serial->line, SP_MODE_READ_WRITE) != SP_OK)
        return connection_refuse_device(errno, "a serial port", error);
    sp_get_port_handle(serial->line, &connection->fd);
    fcntl(connection->fd, F_SETFD, FD_CLOEXEC);
    if (!configure(serial->line, settings))
        return bms_fail(error, BMS_ERROR_BENCH, "the port does not take %u baud, %u%c%u, or its flow control",
                        settings->baud, settings->data_bits, settings->parity, settings->stop_bits);
    if (connection->address.low_latency)
        ask_for_low_latency(connection->fd);
    return serial_clear(connection, error);
}

static void serial_disconnect(Connection *connection)
{
    SerialConnection *serial = (SerialConnection *)connection;
    Clock *clock = connection->base.clock;

    if (connection->fd >= 0) {
        double deadline_s = clock_now(clock) + DRAIN_PATIENCE_S;
        bool was_held = clock_hold_stop(clock, true);

        /* Closing would wait half a minute for output that flow control holds back. */
        while (sp_output_waiting(serial->line) > 0 && clock_now(clock) < deadline_s)
            clock_sleep(clock, POLL_S, NULL);
        clock_hold_stop(clock, was_held);
        if (sp_output_waiting(serial->line) > 0)
            sp_flush(serial->line, SP_BUF_OUTPUT);
        sp_close(serial->line);
        connection->fd = -1;
    }
    g_clear_pointer(&serial->line, sp_free_port);
}

static ssize_t put(Connection *connection, const uint8_t *bytes, size_t count)
{
    return sp_nonblocking_write(((SerialConnection *)connection)->line, bytes, count);
}

static bool wait_for_dsr(SerialConnection *serial, double limit_s, GError **error)
{
    Clock *clock = serial->base.base.clock;
    enum sp_signal signals;

    while (sp_get_signals(serial->line, &signals) == SP_OK && !(signals & SP_SIG_DSR) && clock_now(clock) < limit_s) {
        if (!clock_sleep(clock, POLL_S, error))
            return false;
    }
    return true;
}

/* DSR only pauses a message: a device clear must get through to a busy instrument, and so must a shutdown on a cable
 * that lacks the wire. */
static bool write_with_handshake(SerialConnection *serial, const uint8_t *bytes, size_t count, double deadline_s,
                                 GError **error)
{
    const SerialSettings *settings = &serial->base.address.serial;
    double byte_s = (1.0 + settings->data_bits + (settings->parity != 'N') + settings->stop_bits) / settings->baud;
    Clock *clock = serial->base.base.clock;
    double patience_s = DSR_PATIENCE_S;

    for (size_t sent = 0; sent < count; sent += HANDSHAKE_BYTES) {
        size_t piece = MIN(count - sent, HANDSHAKE_BYTES);
        double limit_s = fmax(clock_now(clock), serial->idle_s) + patience_s;

        if (!clock_sleep_until(clock, serial->idle_s, error) || !wait_for_dsr(serial, limit_s, error) ||
            !connection_write_all(&serial->base, put, bytes + sent, piece, deadline_s, error))
            return false;
        patience_s = limit_s - clock_now(clock);
        serial->idle_s = clock_now(clock) + (double)piece * byte_s;
        /* Half a command would spoil the next one, so a stop now waits for the end of the message. */
        clock_hold_stop(clock, true);
    }
    return true;
}

static bool serial_write(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    bool was_held = connection->base.clock->stop_held;
    bool written = connection->address.serial.flow == SERIAL_FLOW_DTR_DSR
                       ? write_with_handshake((SerialConnection *)connection, bytes, count, deadline_s, error)
                       : connection_write_all(connection, put, bytes, count, deadline_s, error);

    clock_hold_stop(connection->base.clock, was_held);
    return written;
}

static bool serial_read(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s,
                        GError **error)
{
    int events = connection_poll(connection, POLLIN, deadline_s);
    int received = events != 0 ? sp_nonblocking_read(((SerialConnection *)connection)->line, bytes, capacity) : 0;

    if (received < 0 && errno != EINTR)
        return connection_lost(g_strerror(errno), error);
    if (received == 0 && (events & ~POLLIN) != 0)
        return connection_lost("the device is gone", error);
    *count = (size_t)MAX(received, 0);
    return true;
}

const ConnectionKind CONNECTION_SERIAL = {
    sizeof(SerialConnection), serial_connect, serial_disconnect, serial_write, serial_read, serial_clear};
