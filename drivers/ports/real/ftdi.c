/* An FTDI chip's MPSSE engine, through libftdi1. It needs no claim of ours: the kernel gives a USB interface to one
 * process at a time. */
#include <errno.h>
#include <ftdi.h>

#include "common/tasks.h"
#include "drivers/ports/real/claim.h"
#include "drivers/ports/real/connection.h"

#define VENDOR_FTDI 0x0403
#define PRODUCT_FT232H 0x6014
#define PRODUCT_FT2232H 0x6010
#define PRODUCT_FT4232H 0x6011
#define LATENCY_MS 1
#define MPSSE_START_S 0.05 /* AN_135 */
#define LEAST_WRITE_TIMEOUT_S 0.1

/* From libftdi1's and libusb's documentation. */
#define OPEN_FAILED (-4)
#define OPEN_UNCLAIMED (-5)
#define OPEN_FORBIDDEN (-8)
#define USB_TIMED_OUT (-7)
#define USB_INTERRUPTED (-10)

typedef struct {
    Connection base;
    struct ftdi_context *chip;
} FtdiConnection;

typedef struct {
    struct ftdi_device_list *lists[3];
    GString *present;
    unsigned matches;
    struct libusb_device *device;
    int product;
} Search;

static void search_clear(Search *search)
{
    for (size_t i = 0; i < G_N_ELEMENTS(search->lists); i++)
        ftdi_list_free(&search->lists[i]);
    g_string_free(search->present, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static void consider(Search *search, FtdiConnection *ftdi, struct libusb_device *device, int product)
{
    const char *wanted = ftdi->base.address.target;
    char number[128] = "";
    int outcome = ftdi_usb_get_strings2(ftdi->chip, device, NULL, 0, NULL, 0, number, sizeof number);
    const char *unnamed = outcome == OPEN_FAILED ? "one that this user may not open (install the udev rules)"
                                                 : "one with no serial number";

    g_string_append_printf(search->present, "%s%s", search->present->len > 0 ? ", " : "",
                           outcome == 0 && number[0] != '\0' ? number : unnamed);
    if (wanted[0] == '\0' || (outcome == 0 && g_str_equal(number, wanted))) {
        search->matches++;
        search->device = device;
        search->product = product;
    }
}

static bool find_chip(Search *search, FtdiConnection *ftdi, GError **error)
{
    static const int PRODUCTS[G_N_ELEMENTS(search->lists)] = {PRODUCT_FT232H, PRODUCT_FT2232H, PRODUCT_FT4232H};

    for (size_t i = 0; i < G_N_ELEMENTS(PRODUCTS); i++) {
        ftdi_usb_find_all(ftdi->chip, &search->lists[i], VENDOR_FTDI, PRODUCTS[i]);
        for (const struct ftdi_device_list *entry = search->lists[i]; entry != NULL; entry = entry->next)
            consider(search, ftdi, entry->dev, PRODUCTS[i]);
    }
    if (search->present->len == 0)
        return bms_fail(error, BMS_ERROR_BENCH, "no FT232H, FT2232H or FT4232H is plugged in; check the USB cable");
    if (search->matches != 1)
        return bms_fail(error, BMS_ERROR_BENCH, "%s; give one's serial number; plugged in: %s",
                        search->matches == 0 ? "no FTDI chip matches" : "several FTDI chips match",
                        search->present->str);
    if (search->product == PRODUCT_FT232H && ftdi->base.address.number > 0)
        return bms_fail(error, BMS_ERROR_BENCH, "the chip is an FT232H, which has no interface B");
    return true;
}

static bool open_chip(FtdiConnection *ftdi, struct libusb_device *device, GError **error)
{
    Clock *clock = ftdi->base.base.clock;
    double deadline_s = clock_now(clock) + CLAIM_PATIENCE_S;
    int outcome;

    while ((outcome = ftdi_usb_open_dev(ftdi->chip, device)) == OPEN_UNCLAIMED) {
        if (clock_now(clock) >= deadline_s)
            return bms_fail(error, BMS_ERROR_BENCH, CLAIM_REFUSAL " or program on this machine; close that one first");
        if (!clock_sleep(clock, CLAIM_RETRY_S, error))
            return false;
    }
    if (outcome == OPEN_FAILED || outcome == OPEN_FORBIDDEN)
        return connection_refuse_device(EACCES, "an FTDI chip", error);
    return outcome == 0 || connection_lost(ftdi_get_error_string(ftdi->chip), error);
}

/* The start-up of FTDI's AN_135, up to the point at which the engine takes commands. */
static bool ftdi_clear(Connection *connection, GError **error)
{
    struct ftdi_context *chip = ((FtdiConnection *)connection)->chip;

    chip->usb_write_timeout = (int)(CONNECTION_LONGEST_CALL_S * 1e3);
    if (ftdi_usb_reset(chip) < 0 || ftdi_tcioflush(chip) < 0 || ftdi_set_event_char(chip, 0, 0) < 0 ||
        ftdi_set_error_char(chip, 0, 0) < 0 || ftdi_set_latency_timer(chip, LATENCY_MS) < 0 ||
        ftdi_setflowctrl(chip, SIO_RTS_CTS_HS) < 0 || ftdi_set_bitmode(chip, 0, BITMODE_RESET) < 0 ||
        ftdi_set_bitmode(chip, 0, BITMODE_MPSSE) < 0)
        return connection_lost(ftdi_get_error_string(chip), error);
    return clock_sleep(connection->base.clock, MPSSE_START_S, error);
}

static bool ftdi_connect(Connection *connection, GError **error)
{
    FtdiConnection *ftdi = (FtdiConnection *)connection;
    g_auto(Search) search = {.present = g_string_new(NULL)};

    ftdi->chip = ftdi_new();
    if (ftdi->chip == NULL)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "this machine gives no access to USB; in a container, pass /dev/bus/usb");
    ftdi_set_interface(ftdi->chip, connection->address.number == 0 ? INTERFACE_A : INTERFACE_B);
    ftdi->chip->usb_write_timeout = (int)(CONNECTION_LONGEST_CALL_S * 1e3);
    ftdi->chip->usb_read_timeout = (int)(CLOCK_SLICE_S * 1e3);
    return find_chip(&search, ftdi, error) && open_chip(ftdi, search.device, error) && ftdi_clear(connection, error);
}

static void ftdi_disconnect(Connection *connection)
{
    FtdiConnection *ftdi = (FtdiConnection *)connection;

    if (ftdi->chip != NULL)
        ftdi_usb_close(ftdi->chip);
    g_clear_pointer(&ftdi->chip, ftdi_free);
}

static bool ftdi_write(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    struct ftdi_context *chip = ((FtdiConnection *)connection)->chip;

    chip->usb_write_timeout = connection_timeout_ms(connection, deadline_s, LEAST_WRITE_TIMEOUT_S);
    return ftdi_write_data(chip, bytes, (int)count) == (int)count ||
           connection_lost(ftdi_get_error_string(chip), error);
}

/* An idle chip sends its two status bytes once in each latency period, so this returns that often, with nothing. */
static bool ftdi_read(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count,
                      double deadline_s G_GNUC_UNUSED, GError **error)
{
    struct ftdi_context *chip = ((FtdiConnection *)connection)->chip;
    int received = ftdi_read_data(chip, bytes, (int)MIN(capacity, G_MAXINT));

    if (received < 0 && received != USB_TIMED_OUT && received != USB_INTERRUPTED)
        return connection_lost(ftdi_get_error_string(chip), error);
    *count = (size_t)MAX(received, 0);
    if (*count == 0 && task_number(connection->base.clock) != 0)
        task_wait(connection->base.clock, 0, -1, 0);
    return true;
}

const ConnectionKind CONNECTION_FTDI = {
    sizeof(FtdiConnection), ftdi_connect, ftdi_disconnect, ftdi_write, ftdi_read, ftdi_clear};
