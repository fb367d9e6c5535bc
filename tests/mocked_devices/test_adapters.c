/* The real ports of i2c-dev and hidraw, on devices that umockdev makes up. Debian's i2ctransfer is the second opinion.
 */
#include <errno.h>
#include <linux/hidraw.h>
#include <sys/ioctl.h>
#include <umockdev.h>
#include <unistd.h>

#include "drivers/board/bq769x0.h"
#include "drivers/ports/i2c_dev_messages.h"
#include "tests/virtual_bench/rig.h"

#define I2CTRANSFER "/usr/sbin/i2ctransfer"
#define STATUS_SKIPPED 77
#define AFE 0x08
#define VC1_HI 0x0C
#define CELL_BYTES 60

typedef struct {
    UMockdevTestbed *testbed;
    UMockdevIoctlBase *handler;
    Rig *rig;
    GString *messages; /* as i2ctransfer's arguments would have them */
    unsigned long functions;
    bool address_is_owned;
    Clock *clock;
    PortHub *hub;
} Machine;

static UMockdevIoctlData *resolve(GPtrArray *held, UMockdevIoctlData *data, size_t offset, size_t size)
{
    UMockdevIoctlData *inner = umockdev_ioctl_data_resolve(data, offset, size, NULL);

    g_ptr_array_add(held, inner);
    return inner;
}

/* Hands the messages to the virtual bench's bus. Returns how many, or errno negated. */
static int transfer(Machine *machine, UMockdevIoctlData *argument, GPtrArray *held)
{
    UMockdevIoctlData *outer = resolve(held, argument, 0, sizeof(struct i2c_rdwr_ioctl_data));
    size_t count = ((struct i2c_rdwr_ioctl_data *)outer->data)->nmsgs;
    UMockdevIoctlData *array = resolve(held, outer, 0, count * sizeof(struct i2c_msg));
    const struct i2c_msg *messages = (const struct i2c_msg *)array->data;
    GString *heard = machine->rig->heard;
    uint8_t request[I2C_DEV_LONGEST];

    for (size_t i = 0; i < count; i++) {
        bool reads = messages[i].flags == I2C_M_RD;

        resolve(held, array, i * sizeof *messages + offsetof(struct i2c_msg, buf), messages[i].len);
        g_string_append_printf(machine->messages, "%c%u@0x%02x ", reads ? 'r' : 'w', messages[i].len, messages[i].addr);
        for (size_t j = 0; !reads && j < messages[i].len; j++)
            g_string_append_printf(machine->messages, "0x%02x ", messages[i].buf[j]);
    }
    rig_write(machine->rig, ROLE_I2C, request, i2c_dev_pack(messages, count, request));
    rig_listen(machine->rig, ROLE_I2C, NULL, 0.01);

    int cause = i2c_dev_unpack((const uint8_t *)heard->str, heard->len, messages, count);
    return cause == 0 ? (int)count : -cause;
}

static gboolean handle_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client, Machine *machine)
{
    g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func(g_object_unref);
    UMockdevIoctlData *argument = umockdev_ioctl_client_get_arg(client);
    unsigned long request = umockdev_ioctl_client_get_request(client);
    int result = -ENOTTY;

    if (request == I2C_FUNCS) {
        *(unsigned long *)resolve(held, argument, 0, sizeof(unsigned long))->data = machine->functions;
        result = 0;
    } else if (request == I2C_SLAVE) {
        result = machine->address_is_owned ? -EBUSY : 0;
    } else if (request == I2C_RDWR) {
        result = transfer(machine, argument, held);
    } else if (request == HIDIOCGRAWINFO) {
        /* A keyboard. */
        *(struct hidraw_devinfo *)resolve(held, argument, 0, sizeof(struct hidraw_devinfo))->data =
            (struct hidraw_devinfo){3, 0x046D, 0x031C};
        result = 0;
    }
    umockdev_ioctl_client_complete(client, MAX(result, -1), result < 0 ? -result : 0);
    return TRUE;
}

#define USB "/devices/usb1/1-1"
#define CP2112_BUS USB "/1-1:1.0/0003:10C4:EA90.0001/i2c-7"

static const char DEVICES[] =
    "P: " CP2112_BUS "/i2c-dev/i2c-7\nN: i2c-7=00\nE: DEVNAME=/dev/i2c-7\nE: SUBSYSTEM=i2c-dev\nA: dev=89:7\n"
    "A: name=CP2112 SMBus Bridge on hidraw0\\n\nL: device=../../../i2c-7\n\n"
    "P: " USB "\nE: SUBSYSTEM=usb\nA: serial=00A1B2C3\\n\n\n"
    "P: /devices/smbus/i2c-dev/i2c-0\nE: SUBSYSTEM=i2c-dev\nA: name=SMBus I801 adapter\\n\n\n"
    "P: /devices/ti/hidraw/hidraw3\nN: hidraw3=00\nE: DEVNAME=/dev/hidraw3\nE: SUBSYSTEM=hidraw\nA: dev=240:3\n"
    "L: device=../../../ti\n\n"
    "P: /devices/ti\nE: SUBSYSTEM=hid\nE: HID_ID=0003:00000451:00000037\nE: HID_UNIQ=7A21\n\n";

static int set_up(void **state)
{
    Machine *machine = g_new0(Machine, 1);
    g_autoptr(GError) error = NULL;

    *state = machine;
    machine->rig = rig_new((RigSetup){.replace = "FT232H", .with = "i2c-dev"});
    machine->messages = g_string_new(NULL);
    machine->functions = I2C_FUNC_I2C;
    machine->clock = clock_new_real(NULL);
    machine->hub = port_hub_new(transport_real(), machine->clock);
    machine->testbed = umockdev_testbed_new();
    machine->handler = umockdev_ioctl_base_new();
    g_signal_connect(machine->handler, "handle-ioctl", G_CALLBACK(handle_ioctl), machine);
    assert_ok(umockdev_testbed_add_from_string(machine->testbed, DEVICES, &error), error);
    assert_ok(umockdev_testbed_attach_ioctl(machine->testbed, "/dev/i2c-7", machine->handler, &error), error);
    assert_ok(umockdev_testbed_attach_ioctl(machine->testbed, "/dev/hidraw3", machine->handler, &error), error);
    rig_wake_board(machine->rig);
    return 0;
}

static int tear_down(void **state)
{
    Machine *machine = *state;

    g_object_unref(machine->testbed);
    g_object_unref(machine->handler);
    port_hub_free(machine->hub);
    clock_free(machine->clock);
    rig_free(machine->rig);
    g_string_free(machine->messages, TRUE);
    g_free(machine);
    return 0;
}

/* What it prints, or "failed". */
static char *run_i2ctransfer(const char *messages)
{
    g_autofree char *command = g_strconcat(I2CTRANSFER " -y 7 ", messages, NULL);
    g_autofree char *output = NULL;
    g_autofree char *complaint = NULL;
    int status = 0;

    assert_true(g_spawn_command_line_sync(command, &output, &complaint, &status, NULL));
    return g_strdup(status == 0 ? g_strstrip(output) : "failed");
}

/* The same from our driver. Its clock is the bench's, as the bus's speed is judged by it. */
static char *run_driver(Machine *machine, I2cTransfer wanted)
{
    g_autoptr(PortHub) hub = port_hub_new(transport_real(), machine->rig->clock);
    g_autoptr(GError) error = NULL;
    g_autoptr(Port) port = port_hub_open(hub, "i2c:///dev/i2c-7", NULL, &error);
    g_autoptr(GString) text = g_string_new(NULL);
    uint8_t in[CELL_BYTES];
    I2cOutcome outcome;

    assert_ok(port != NULL, error);

    g_autoptr(I2c) i2c = i2c_new(port, "i2c-dev", &(I2cSetup){0});
    wanted.in = in;
    if (!i2c_transfer(i2c, &wanted, &outcome, &error))
        return g_strdup(error->message);
    for (size_t i = 0; i < wanted.in_count; i++)
        g_string_append_printf(text, "%s0x%02x", i > 0 ? " " : "", outcome == I2C_DONE ? in[i] : 0);
    return g_strdup(outcome == I2C_DONE ? text->str : "failed");
}

/* Returns what both got. */
static char *assert_both_agree(Machine *machine, const char *messages, I2cTransfer wanted)
{
    g_string_truncate(machine->messages, 0);

    char *theirs = run_i2ctransfer(messages);
    g_autofree char *their_messages = g_strdup(machine->messages->str);
    g_string_truncate(machine->messages, 0);

    g_autofree char *ours = run_driver(machine, wanted);
    assert_string_equal(ours, theirs);
    assert_string_equal(machine->messages->str, their_messages);
    assert_string_equal(g_strstrip(their_messages), messages);
    return theirs;
}

static void i2ctransfer_and_our_driver_get_the_same_bytes_from_one_afe(void **state)
{
    Machine *machine = *state;

    /* ADC_EN, and the CRC of 10 04 10. Then off again, so that the readings stand still. */
    g_free(assert_both_agree(machine, "w3@0x08 0x04 0x10 0x86",
                             (I2cTransfer){AFE, (uint8_t[]){0x04, 0x10, 0x86}, .out_count = 3}));
    rig_wait(machine->rig, 2);

    g_autofree char *control =
        assert_both_agree(machine, "w1@0x08 0x04 r1@0x08", (I2cTransfer){AFE, (uint8_t[]){0x04}, 1, .in_count = 1});
    assert_true(strtol(control, NULL, 16) & 0x10);
    g_free(assert_both_agree(machine, "w3@0x08 0x04 0x00 0xf6",
                             (I2cTransfer){AFE, (uint8_t[]){0x04, 0x00, 0xF6}, .out_count = 3}));
    rig_wait(machine->rig, 1);

    g_autofree char *cells = assert_both_agree(machine, "w1@0x08 0x0c r60@0x08",
                                               (I2cTransfer){AFE, (uint8_t[]){VC1_HI}, 1, .in_count = CELL_BYTES});
    g_auto(GStrv) bytes = g_strsplit(cells, " ", -1);
    assert_int_equal(g_strv_length(bytes), CELL_BYTES);
    for (size_t at = 0; at < CELL_BYTES; at += 4)
        assert_near((double)(strtol(bytes[at], NULL, 16) << 8 | strtol(bytes[at + 2], NULL, 16)) * 380e-6, 3.6, 0.2);

    g_autofree char *nobody = assert_both_agree(machine, "r1@0x33", (I2cTransfer){0x33, .in_count = 1});
    assert_string_equal(nobody, "failed");
}

static void assert_refused(Machine *machine, const char *address, const char *words)
{
    g_autoptr(GError) error = NULL;

    assert_null(port_hub_open(machine->hub, address, NULL, &error));
    assert_error(error, BMS_ERROR_BENCH, words);
}

static void a_bus_is_found_by_its_name_or_serial_number(void **state)
{
    static const char *const ADDRESSES[] = {"i2c://cp2112", "i2c://00A1B2C3"};
    Machine *machine = *state;

    for (size_t i = 0; i < G_N_ELEMENTS(ADDRESSES); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Port) port = port_hub_open(machine->hub, ADDRESSES[i], NULL, &error);

        assert_ok(port != NULL, error);
    }
    assert_refused(machine, "i2c://SMBus", "several I2C buses");
    assert_refused(machine, "i2c://MCP2221", "/dev/i2c-7 (CP2112 SMBus Bridge on hidraw0, serial number 00A1B2C3)");
}

static void the_computers_own_chips_are_left_alone(void **state)
{
    Machine *machine = *state;

    machine->address_is_owned = true;

    g_autofree char *refusal = run_driver(machine, (I2cTransfer){0x57, .in_count = 1});
    assert_contains(refusal, "a driver of the kernel owns address 0x57");
    assert_string_equal(machine->messages->str, "");
    machine->functions = I2C_FUNC_SMBUS_BYTE_DATA;
    assert_refused(machine, "i2c:///dev/i2c-7", "SMBus transfers only");
}

static void an_ev2400_is_looked_up_and_no_other_hid_device_is_written_to(void **state)
{
    assert_refused(*state, "ev2400://7A22", "plugged in: 7A21 (/dev/hidraw3)");
    assert_refused(*state, "ev2400://7A21", "it is not an EV2400");
    assert_refused(*state, "ev2400://", "it is not an EV2400");
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(i2ctransfer_and_our_driver_get_the_same_bytes_from_one_afe, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_bus_is_found_by_its_name_or_serial_number, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_computers_own_chips_are_left_alone, set_up, tear_down),
        cmocka_unit_test_setup_teardown(an_ev2400_is_looked_up_and_no_other_hid_device_is_written_to, set_up,
                                        tear_down),
    };

    if (count > 1)
        return cmocka_run_group_tests(tests, NULL, NULL);
    if (access(I2CTRANSFER, X_OK) == 0) {
        /* umockdev's library is preloaded, and keeps memory until the end. */
        g_setenv("ASAN_OPTIONS", "verify_asan_link_order=0:detect_leaks=0", TRUE);
        execlp("umockdev-wrapper", "umockdev-wrapper", arguments[0], "mocked", NULL);
    }
    return STATUS_SKIPPED;
}
