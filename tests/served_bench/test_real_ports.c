#include "tests/served_bench/served.h"

#include <fcntl.h>
#include <linux/serial.h>
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/ports/address.h"

#define USBTMC_METER "meter", "model = 34465A\naddress = usbtmc://ANY"

/* The role's address, with other options. */
static char *with_options(const Served *served, Role role, const char *options)
{
    const char *address = served_address(served, role);

    return g_strdup_printf("%.*s?%s", (int)strcspn(address, "?"), address, options);
}

static void assert_silent(Port *port, double duration_s)
{
    char byte;
    size_t count;

    assert_true(port_read(port, &byte, 1, &count, clock_now(port->clock) + duration_s, NULL));
    assert_int_equal(count, 0);
}

static void read_exactly(Port *port, uint8_t *bytes, size_t wanted)
{
    GError *error = NULL;

    for (size_t count; wanted > 0; wanted -= count, bytes += count) {
        assert_ok(port_read(port, bytes, wanted, &count, clock_now(port->clock) + PATIENCE_S, &error), error);
        assert_true(count > 0);
    }
}

/* An MPSSE engine answers an unknown opcode with FA and that opcode (AN_135). */
static void assert_engine_answers(Port *port)
{
    uint8_t reply[2];

    send_text(port, "\xAB\x87");
    read_exactly(port, reply, sizeof reply);
    assert_memory_equal(reply, "\xFA\xAB", 2);
}

static void tcp_reaches_an_instrument_by_number_and_by_name(Served *served)
{
    const char *address = served_address(served, ROLE_METER);
    g_autofree char *named = g_strconcat("tcp://localhost", strrchr(address, ':'), NULL);
    g_autoptr(Port) meter = served_open(served, address);
    GError *error = NULL;

    assert_answer(meter, "*IDN?\n", "Keysight Technologies,34465A");
    assert_null(port_hub_open(served->hub, named, NULL, &error));
    assert_error(error, BMS_ERROR_BENCH, "no two roles have the same address");
    port_free(meter);
    meter = served_open(served, named);
    assert_answer(meter, "*IDN?\n", "34465A");
}

static void vicp_reaches_the_scope_before_and_after_a_clear(Served *served)
{
    g_autoptr(Port) scope = served_open(served, served_address(served, ROLE_SCOPE));

    assert_int_equal(scope->link, PORT_LINK_VICP);
    assert_answer(scope, "*IDN?\n", "LECROY");
    send_text(scope, "*IDN?\n");
    assert_true(port_clear(scope, NULL));
    assert_answer(scope, "CMR?\n", "CMR 0");
}

static void a_serial_meter_answers_only_to_settings_that_it_has(Served *served)
{
    static const char *const WRONG[] = {"baud=115200&frame=8N2", "baud=9600&frame=8N1", "baud=9600&frame=6E2"};
    static const char *const RIGHT[] = {"baud=9600&frame=8N2&flow=dtr-dsr", "baud=9600&frame=7E2&flow=dtr-dsr"};

    for (size_t i = 0; i < G_N_ELEMENTS(RIGHT); i++) {
        g_autofree char *address = with_options(served, ROLE_METER, RIGHT[i]);
        g_autoptr(Port) meter = served_open(served, address);

        assert_answer(meter, "*IDN?\n", "HEWLETT-PACKARD,34401A");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(WRONG); i++) {
        g_autofree char *address = with_options(served, ROLE_METER, WRONG[i]);
        g_autoptr(Port) meter = served_open(served, address);

        send_text(meter, "\n*IDN?\n");
        assert_silent(meter, 0.3);
    }
}

static void the_34401a_obeys_but_is_mute_while_dtr_is_false(Served *served)
{
    g_autofree char *address = with_options(served, ROLE_METER, "baud=9600&frame=8N2&flow=dtr-dsr");
    g_autoptr(PortAddress) parsed = port_address_parse(address, NULL, NULL);
    int line = open(parsed->target, O_RDWR | O_NOCTTY);
    g_autoptr(Port) meter = served_open(served, address);

    assert_int_equal(ioctl(line, TIOCMBIC, &(int){TIOCM_DTR}), 0);
    send_text(meter, "SAMP:COUN 7\n*IDN?\n");
    assert_silent(meter, 1);
    assert_int_equal(ioctl(line, TIOCMBIS, &(int){TIOCM_DTR}), 0);
    assert_answer(meter, "SAMP:COUN?\n", "+7");
    close(line);
}

static void opening_a_serial_port_asserts_dtr(Served *served)
{
    const char *address = served_address(served, ROLE_METER);
    g_autoptr(PortAddress) parsed = port_address_parse(address, NULL, NULL);
    g_autoptr(Port) meter = NULL;
    int line = open(parsed->target, O_RDWR | O_NOCTTY);
    int levels = 0;

    assert_int_equal(ioctl(line, TIOCMBIC, &(int){TIOCM_DTR}), 0);
    assert_int_equal(ioctl(line, TIOCMGET, &levels), 0);
    assert_false(levels & TIOCM_DTR);
    meter = served_open(served, address);
    assert_int_equal(ioctl(line, TIOCMGET, &levels), 0);
    assert_true(levels & TIOCM_DTR);
    close(line);
}

/* The shortest of several, since a busy machine only adds. */
static double quickest_answer_s(Port *port)
{
    double quickest_s = INFINITY;

    for (int i = 0; i < 3; i++) {
        double began_s = clock_now(port->clock);

        assert_answer(port, "*OPC?\n", "1");
        quickest_s = fmin(quickest_s, clock_now(port->clock) - began_s);
    }
    return quickest_s;
}

static void opening_a_serial_port_cuts_the_16_ms_for_which_its_adapter_holds_a_reply(Served *served)
{
    g_autofree char *address = with_options(served, ROLE_METER, "baud=9600&frame=8N2&flow=dtr-dsr");
    g_autoptr(PortAddress) parsed = port_address_parse(address, NULL, NULL);
    int line = open(parsed->target, O_RDWR | O_NOCTTY);
    struct serial_struct adapter;

    assert_int_equal(ioctl(line, TIOCGSERIAL, &adapter), 0);
    assert_false(adapter.flags & ASYNC_LOW_LATENCY);

    g_autoptr(Port) meter = served_open(served, address);
    assert_int_equal(ioctl(line, TIOCGSERIAL, &adapter), 0);
    assert_true(adapter.flags & ASYNC_LOW_LATENCY);
    adapter.flags = 0;
    assert_int_equal(ioctl(line, TIOCSSERIAL, &adapter), 0);
    /* Nine characters of 11 bits at 9600 baud, and the timer. */
    assert_true(quickest_answer_s(meter) > 9e-3 + 16e-3);
    close(line);
}

static void gpib_fetches_a_slow_reading_and_draining_logs_no_error(Served *served)
{
    g_autoptr(Port) meter = served_open(served, served_address(served, ROLE_METER));

    assert_int_equal(meter->link, PORT_LINK_GPIB);
    assert_silent(meter, -1);
    assert_answer(meter, "*CLS;:VOLT:DC:NPLC +1.0E+01;:READ?\n", "E");
    assert_silent(meter, -1);
    assert_true(port_clear(meter, NULL));
    assert_answer(meter, "SYST:ERR?\n", "No error");
}

static void usbtmc_reaches_the_meter_and_a_clear_drops_its_reply(Served *served)
{
    g_autoptr(Port) meter = served_open(served, served_address(served, ROLE_METER));

    assert_int_equal(meter->link, PORT_LINK_USBTMC);
    assert_answer(meter, "*IDN?\n", "34465A");
    send_text(meter, "*IDN?\n");
    assert_true(clock_sleep(served->clock, 0.1, NULL));
    assert_true(port_clear(meter, NULL));
    assert_answer(meter, "SYST:ERR?\n", "No error");
}

static void ftdi_replies_come_without_status_bytes_across_packets(Served *served)
{
    g_autoptr(Port) chip = served_open(served, "ftdi://");
    uint8_t opcodes[450];
    uint8_t replies[2 * sizeof opcodes];

    assert_silent(chip, 0.02);
    memset(opcodes, 0xAB, sizeof opcodes);
    assert_true(port_write(chip, opcodes, sizeof opcodes, clock_now(served->clock) + PATIENCE_S, NULL));
    read_exactly(chip, replies, sizeof replies);
    for (size_t i = 0; i < sizeof replies; i += 2)
        assert_memory_equal(replies + i, "\xFA\xAB", 2);
    send_text(chip, "\xAA\x87");
    assert_true(port_clear(chip, NULL));
    assert_engine_answers(chip);
}

static void an_ft2232h_opens_on_its_second_interface(Served *served)
{
    g_autoptr(Port) chip = served_open(served, served_address(served, ROLE_I2C));

    assert_contains(chip->name, "interface=B");
    assert_engine_answers(chip);
}

static void what_is_not_there_is_named_with_the_cause(Served *served)
{
    static const char *const CASES[][3] = {
        {"ftdi://OTHER", "", "plugged in: VIRTUAL"},
        {"ftdi://?interface=B", "", "no interface B"},
        {"serial://NO-SUCH-NUMBER", "", "no serial port has that USB serial number"},
        {"usbtmc://NO-SUCH-NUMBER", "", "no USBTMC instrument has that serial number"},
        {"serial://", "/absent", "no such device"},
        {"serial://", "/variant.ini", "not a serial port"},
        {"usbtmc://", "/variant.ini", "not a USBTMC instrument"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *folder = CASES[i][1][0] != '\0' ? g_get_tmp_dir() : "";
        g_autofree char *address = g_strconcat(CASES[i][0], folder, CASES[i][1], NULL);
        GError *error = NULL;

        assert_null(port_hub_open(served->hub, address, NULL, &error));
        assert_error(error, BMS_ERROR_BENCH, CASES[i][2]);
    }
}

/* Another process, which holds the address until it is killed. */
static pid_t start_holder(Served *served, const char *address)
{
    int ready[2];
    pid_t holder;
    char byte;

    assert_int_equal(pipe(ready), 0);
    holder = fork();
    if (holder == 0) {
        if (port_hub_open(served->hub, address, NULL, NULL) != NULL && write(ready[1], "", 1) == 1)
            sleep((unsigned)PATIENCE_S);
        _exit(1);
    }
    close(ready[1]);
    assert_int_equal(read(ready[0], &byte, 1), 1);
    close(ready[0]);
    return holder;
}

static void assert_refused_until_its_holder_dies(Served *served, Role role)
{
    const char *address = served_address(served, role);
    pid_t holder = start_holder(served, address);
    g_autoptr(GError) error = NULL;
    g_autoptr(Port) port = port_hub_open(served->hub, address, NULL, &error);

    kill(holder, SIGKILL);
    waitpid(holder, NULL, 0);
    assert_null(port);
    assert_true(port_error_is_in_use(error));
    assert_contains(error->message, "on this machine");
    port = served_open(served, address);
    if (role == ROLE_I2C)
        assert_engine_answers(port);
    else
        assert_answer(port, "*IDN?\n", ",");
}

static void a_second_station_is_refused_on_vicp_serial_gpib_and_ftdi(Served *served)
{
    assert_refused_until_its_holder_dies(served, ROLE_SCOPE);
    assert_refused_until_its_holder_dies(served, ROLE_SUPPLY);
    assert_refused_until_its_holder_dies(served, ROLE_CHARGER);
    assert_refused_until_its_holder_dies(served, ROLE_I2C);
}

static void a_second_station_is_refused_on_tcp_and_usbtmc(Served *served)
{
    assert_refused_until_its_holder_dies(served, ROLE_CELLS);
    assert_refused_until_its_holder_dies(served, ROLE_METER);
}

static void assert_breaks(Port *port)
{
    double deadline_s = clock_now(port->clock) + PATIENCE_S;
    GError *error = NULL;
    char bytes[256];
    size_t count = 1;

    while (count > 0 && port_read(port, bytes, sizeof bytes, &count, deadline_s, &error))
        continue;
    assert_error(error, BMS_ERROR_BENCH, "the connection is lost");
    assert_false(port_write(port, "*IDN?\n", 6, deadline_s, &error));
    assert_error(error, BMS_ERROR_BENCH, "the connection is lost");
}

static void a_pulled_cable_is_an_error_on_each_link_until_a_clear_finds_it_back(Served *served)
{
    static const Role ROLES[] = {ROLE_METER, ROLE_SUPPLY, ROLE_I2C, ROLE_CELLS};
    static const PortLink LINKS[] = {PORT_LINK_USBTMC, PORT_LINK_SERIAL, PORT_LINK_MPSSE, PORT_LINK_TCP};
    Port *ports[G_N_ELEMENTS(ROLES)];

    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        ports[i] = served_open(served, served_address(served, ROLES[i]));
        assert_int_equal(ports[i]->link, LINKS[i]);
    }
    send_text(ports[0], "*CLS\n");
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++)
        assert_breaks(ports[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        double deadline_s = clock_now(served->clock) + PATIENCE_S;

        while (!port_clear(ports[i], NULL) && clock_now(served->clock) < deadline_s)
            assert_true(clock_sleep(served->clock, 0.05, NULL));
        if (ROLES[i] == ROLE_I2C)
            assert_engine_answers(ports[i]);
        else
            assert_answer(ports[i], "*IDN?\n", ",");
        port_free(ports[i]);
    }
}

static void *stop_soon(void *control)
{
    g_usleep(20000);
    atomic_store(&((ClockControl *)control)->stop, true);
    return NULL;
}

static unsigned count_inheritable_descriptors(void)
{
    unsigned count = 0;

    for (int fd = 0; fd < 256; fd++)
        count += fcntl(fd, F_GETFD) == 0;
    return count;
}

static void every_port_can_be_stopped_while_silent_and_is_not_inherited(Served *served)
{
    unsigned inheritable = count_inheritable_descriptors();

    for (Role role = 0; role < ROLE_COUNT; role++) {
        g_autoptr(Port) port = served_open(served, served_address(served, role));
        GThread *stopper = g_thread_new("stopper", stop_soon, &served->control);
        GError *error = NULL;
        char byte;
        size_t count;

        assert_false(port_read(port, &byte, 1, &count, clock_now(served->clock) + 3600, &error));
        assert_error(error, BMS_ERROR_ABORTED, "stopped");
        g_thread_join(stopper);
        atomic_store(&served->control.stop, false);
        assert_int_equal(count_inheritable_descriptors(), inheritable);
    }
}

static void a_usbtmc_port_can_be_stopped_too(Served *served)
{
    every_port_can_be_stopped_while_silent_and_is_not_inherited(served);
}

int main(int count, char **arguments)
{
    static const ServedTest TESTS[] = {
        served_test(tcp_reaches_an_instrument_by_number_and_by_name, ""),
        served_test(vicp_reaches_the_scope_before_and_after_a_clear, "--bench lab"),
        served_test(a_serial_meter_answers_only_to_settings_that_it_has, "--bench lab"),
        served_test(the_34401a_obeys_but_is_mute_while_dtr_is_false, "--bench lab"),
        served_test(opening_a_serial_port_asserts_dtr, "--bench lab"),
        served_test(opening_a_serial_port_cuts_the_16_ms_for_which_its_adapter_holds_a_reply, "--bench lab"),
        served_test(gpib_fetches_a_slow_reading_and_draining_logs_no_error, "--bench variant.ini", "meter",
                    "model = 34401A\naddress = prologix://ANY?gpib=22"),
        served_test(usbtmc_reaches_the_meter_and_a_clear_drops_its_reply, "--bench variant.ini", USBTMC_METER),
        served_test(ftdi_replies_come_without_status_bytes_across_packets, ""),
        served_test(an_ft2232h_opens_on_its_second_interface, "--bench variant.ini", "i2c",
                    "model = FT2232H\naddress = ftdi://?interface=B"),
        served_test(what_is_not_there_is_named_with_the_cause, "--bench variant.ini", USBTMC_METER),
        served_test(a_second_station_is_refused_on_vicp_serial_gpib_and_ftdi, "--bench lab"),
        served_test(a_second_station_is_refused_on_tcp_and_usbtmc, "--bench variant.ini", USBTMC_METER),
        served_test(a_pulled_cable_is_an_error_on_each_link_until_a_clear_finds_it_back,
                    "--bench variant.ini --fault unplug:meter@0.1 --fault unplug:supply@0.1 --fault unplug:i2c@0.1 "
                    "--fault unplug:cells@0.1",
                    USBTMC_METER),
        served_test(every_port_can_be_stopped_while_silent_and_is_not_inherited, "--bench lab"),
        served_test(a_usbtmc_port_can_be_stopped_too, "--bench variant.ini", USBTMC_METER),
    };

    return served_main(TESTS, G_N_ELEMENTS(TESTS), arguments);
}
