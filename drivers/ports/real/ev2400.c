/* TI's EV2400, through Linux's hidraw driver. One write is one report; reads give whole reports, one after another. */
#include <errno.h>
#include <fcntl.h>
#include <linux/hidraw.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "drivers/ports/inbox.h"
#include "drivers/ports/real/connection.h"

#define CLASS_FOLDER "/sys/class/hidraw"
#define VENDOR_TI 0x0451
#define PRODUCT_EV2400 0x0037
#define UEVENT_ID "HID_ID=0003:00000451:00000037\n"
#define UEVENT_SERIAL "HID_UNIQ="
/* The kernel keeps this many reports, and drops a report's end that does not fit the reader's buffer. */
#define QUEUED_REPORTS 64
#define READ_BYTES 4096

typedef struct {
    Connection base;
    GByteArray *inbox;
} HidConnection;

/* NULL for another device. */
static char *serial_number_of(const char *node)
{
    g_autofree char *path = g_build_filename(CLASS_FOLDER, node, "device/uevent", NULL);
    g_autofree char *uevent = NULL;

    if (!g_file_get_contents(path, &uevent, NULL, NULL) || strstr(uevent, UEVENT_ID) == NULL)
        return NULL;

    const char *line = strstr(uevent, UEVENT_SERIAL);
    const char *number = line != NULL ? line + strlen(UEVENT_SERIAL) : "";
    return g_strndup(number, strcspn(number, "\n"));
}

static char *find_adapter(const char *wanted, GError **error)
{
    g_autoptr(GDir) nodes = g_dir_open(CLASS_FOLDER, 0, NULL);
    g_autoptr(GString) present = g_string_new(NULL);
    g_autofree char *found = NULL;
    unsigned matches = 0;
    const char *node;

    while (nodes != NULL && (node = g_dir_read_name(nodes)) != NULL) {
        g_autofree char *number = serial_number_of(node);

        if (number == NULL)
            continue;
        g_string_append_printf(present, "%s%s (/dev/%s)", present->len > 0 ? ", " : "", number, node);
        if ((wanted[0] == '\0' || g_str_equal(number, wanted)) && matches++ == 0)
            found = g_build_filename("/dev", node, NULL);
    }
    if (matches == 1)
        return g_steal_pointer(&found);
    if (present->len == 0)
        bms_set_error(error, BMS_ERROR_BENCH, "no EV2400 is plugged in; check the USB cable");
    else
        bms_set_error(error, BMS_ERROR_BENCH, "%s; give one's serial number; plugged in: %s",
                      matches == 0 ? "no EV2400 matches" : "several EV2400s match", present->str);
    return NULL;
}

static bool hid_connect(Connection *connection, GError **error)
{
    g_autofree char *path = connection_claim_device(connection, find_adapter, error);
    struct hidraw_devinfo device = {0};

    if (path == NULL)
        return false;
    connection->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (connection->fd < 0 || ioctl(connection->fd, HIDIOCGRAWINFO, &device) != 0)
        return connection_refuse_device(errno, "an EV2400", error);
    if (device.vendor != VENDOR_TI || device.product != PRODUCT_EV2400)
        return connection_refuse_device(ENOTTY, "an EV2400", error);
    ((HidConnection *)connection)->inbox = g_byte_array_new();
    return true;
}

static void hid_disconnect(Connection *connection)
{
    g_clear_pointer(&((HidConnection *)connection)->inbox, g_byte_array_unref);
}

static ssize_t put_report(Connection *connection, const uint8_t *bytes, size_t count)
{
    return write(connection->fd, bytes, count);
}

static bool hid_write(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    return connection_write_all(connection, put_report, bytes, count, deadline_s, error);
}

static bool fetch(HidConnection *hid, double deadline_s, GError **error)
{
    uint8_t report[READ_BYTES];

    if (connection_poll(&hid->base, POLLIN, deadline_s) == 0)
        return true;

    ssize_t count = read(hid->base.fd, report, sizeof report);
    if (count < 0)
        return errno == EAGAIN || errno == EINTR || connection_lost(g_strerror(errno), error);
    g_byte_array_append(hid->inbox, report, (guint)count);
    return true;
}

static bool hid_read(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s,
                     GError **error)
{
    HidConnection *hid = (HidConnection *)connection;

    if (hid->inbox->len == 0 && !fetch(hid, deadline_s, error))
        return false;
    *count = inbox_take(hid->inbox, bytes, capacity);
    return true;
}

static bool hid_clear(Connection *connection, GError **error)
{
    HidConnection *hid = (HidConnection *)connection;

    for (unsigned i = 0; i < QUEUED_REPORTS; i++) {
        if (!fetch(hid, 0, error))
            return false;
    }
    g_byte_array_set_size(hid->inbox, 0);
    return true;
}

const ConnectionKind CONNECTION_EV2400 = {
    sizeof(HidConnection), hid_connect, hid_disconnect, hid_write, hid_read, hid_clear};
