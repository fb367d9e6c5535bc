/* An I2C bus of Linux's i2c-dev driver. Each write is carried out at once; i2c_dev_messages.h has its form. */
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include "drivers/ports/i2c_dev_messages.h"
#include "drivers/ports/inbox.h"
#include "drivers/ports/real/connection.h"

#define CLASS_FOLDER "/sys/class/i2c-dev"

typedef struct {
    Connection base;
    GByteArray *inbox;
} BusConnection;

static char *read_attribute(const char *bus, const char *attribute)
{
    g_autofree char *path = g_build_filename(CLASS_FOLDER, bus, attribute, NULL);
    char *text = NULL;

    return g_file_get_contents(path, &text, NULL, NULL) ? g_strstrip(text) : g_strdup("");
}

/* Above a USB adapter's bus stand its HID device, its interface, and then the device that has the serial number. */
static char *find_bus(const char *wanted, GError **error)
{
    g_autoptr(GDir) buses = g_dir_open(CLASS_FOLDER, 0, NULL);
    g_autoptr(GString) present = g_string_new(NULL);
    g_autofree char *part = g_ascii_strdown(wanted, -1);
    g_autofree char *found = NULL;
    unsigned matches = 0;
    const char *bus;

    while (buses != NULL && (bus = g_dir_read_name(buses)) != NULL) {
        g_autofree char *name = read_attribute(bus, "name");
        g_autofree char *number = read_attribute(bus, "device/../../../serial");
        g_autofree char *lower_name = g_ascii_strdown(name, -1);

        g_string_append_printf(present, "%s/dev/%s (%s%s%s)", present->len > 0 ? ", " : "", bus, name,
                               number[0] != '\0' ? ", serial number " : "", number);
        if ((g_str_equal(number, wanted) || strstr(lower_name, part) != NULL) && matches++ == 0)
            found = g_build_filename("/dev", bus, NULL);
    }
    if (matches == 1)
        return g_steal_pointer(&found);
    bms_set_error(error, BMS_ERROR_BENCH, "%s that name or serial number; there are: %s",
                  matches == 0 ? "no I2C bus has" : "several I2C buses have",
                  present->len > 0 ? present->str : "none; load the kernel module i2c-dev");
    return NULL;
}

static bool bus_connect(Connection *connection, GError **error)
{
    g_autofree char *path = connection_claim_device(connection, find_bus, error);
    unsigned long functions = 0;

    if (path == NULL)
        return false;
    connection->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (connection->fd < 0 || ioctl(connection->fd, I2C_FUNCS, &functions) != 0)
        return connection_refuse_device(errno, "an I2C bus", error);
    if ((functions & I2C_FUNC_I2C) == 0)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "it makes SMBus transfers only, like a PC's own bus; check the address");
    ((BusConnection *)connection)->inbox = g_byte_array_new();
    return true;
}

static void bus_disconnect(Connection *connection)
{
    g_clear_pointer(&((BusConnection *)connection)->inbox, g_byte_array_unref);
}

/* The messages point into `request` and `reply`. Returns the reply's length; 0 for a malformed request. */
static size_t lay_out(uint8_t *request, size_t length, struct i2c_rdwr_ioctl_data *transfer, uint8_t *reply)
{
    size_t at = 1;
    size_t reply_length = I2C_DEV_REPLY_HEADER;

    if (length == 0 || request[0] > I2C_RDWR_IOCTL_MAX_MSGS)
        return 0;
    for (transfer->nmsgs = 0; transfer->nmsgs < request[0]; transfer->nmsgs++) {
        if (at + I2C_DEV_MESSAGE_HEADER > length)
            return 0;

        bool reads = request[at + 1] != 0;
        size_t count = i2c_dev_length(request + at + 2);
        transfer->msgs[transfer->nmsgs] =
            (struct i2c_msg){request[at], reads ? I2C_M_RD : 0, (uint16_t)count,
                             reads ? reply + reply_length : request + at + I2C_DEV_MESSAGE_HEADER};
        at += I2C_DEV_MESSAGE_HEADER + (reads ? 0 : count);
        reply_length += reads ? count : 0;
        if (reply_length > I2C_DEV_LONGEST)
            return 0;
    }
    return at == length ? reply_length : 0;
}

/* Returns errno, or 0. I2C_RDWR alone would also talk to a chip that a driver of the kernel is using. */
static int carry_out(int fd, struct i2c_rdwr_ioctl_data *transfer)
{
    if (transfer->nmsgs > 0 && ioctl(fd, I2C_SLAVE, (unsigned long)transfer->msgs[0].addr) != 0)
        return errno == EBUSY ? EADDRINUSE : errno;

    int done = ioctl(fd, I2C_RDWR, transfer);
    return done < 0 ? errno : done == (int)transfer->nmsgs ? 0 : EIO;
}

static bool bus_write(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s G_GNUC_UNUSED,
                      GError **error)
{
    g_autofree uint8_t *request = g_memdup2(bytes, count);
    struct i2c_msg messages[I2C_RDWR_IOCTL_MAX_MSGS];
    struct i2c_rdwr_ioctl_data transfer = {messages, 0};
    uint8_t reply[I2C_DEV_LONGEST] = {0};
    size_t length = lay_out(request, count, &transfer, reply);
    int cause = length > 0 ? carry_out(connection->fd, &transfer) : EINVAL;

    if (cause == ENODEV || cause == ESHUTDOWN)
        return connection_lost(g_strerror(cause), error);
    if (cause != 0)
        length = I2C_DEV_REPLY_HEADER;
    reply[0] = (uint8_t)cause;
    i2c_dev_put_length(reply + 1, length - I2C_DEV_REPLY_HEADER);
    g_byte_array_append(((BusConnection *)connection)->inbox, reply, (guint)length);
    return true;
}

static bool bus_read(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s,
                     GError **error)
{
    *count = inbox_take(((BusConnection *)connection)->inbox, bytes, capacity);
    return *count > 0 || clock_sleep_until(connection->base.clock, deadline_s, error);
}

static bool bus_clear(Connection *connection, GError **error G_GNUC_UNUSED)
{
    g_byte_array_set_size(((BusConnection *)connection)->inbox, 0);
    return true;
}

const ConnectionKind CONNECTION_I2C_DEV = {
    sizeof(BusConnection), bus_connect, bus_disconnect, bus_write, bus_read, bus_clear};
