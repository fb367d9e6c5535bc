/* The console, and the words that the operator gets from it, without a window. */
#include "drivers/ports/port_hub.h"
#include "station/gui/operator/message.h"
#include "tests/gui/screen.h"

typedef struct {
    Scratch *folder;
    Options options;
    Console *console;
} Rig;

static int set_up(void **state)
{
    Rig *rig = g_new(Rig, 1);

    rig->folder = scratch_new();
    rig->options = (Options){
        .board = g_strdup("tida-010074"), .bench = g_strdup("line"), .out = g_strdup(rig->folder), .is_virtual = true};
    rig->console = console_new(&rig->options, 3);
    *state = rig;
    return 0;
}

static int tear_down(void **state)
{
    Rig *rig = *state;

    console_stop(rig->console);
    await(rig->console->activity == ACTIVITY_NONE);
    console_free(rig->console);
    options_clear(&rig->options);
    scratch_free(rig->folder);
    g_free(rig);
    return 0;
}

static Console *open_console(const Rig *rig)
{
    console_open(rig->console);
    await(rig->console->activity == ACTIVITY_NONE);
    assert_non_null(rig->console->setup);
    return rig->console;
}

static void test_board(Console *console, const char *serial)
{
    console_scan(console, serial, false);
    await(console->activity == ACTIVITY_NONE);
}

static void assert_word(const Console *console, const char *word)
{
    g_auto(Message) message = message_of(console);

    assert_string_equal(message.look.word, word);
}

static void first_estimate_is_the_time_that_the_run_takes(void **state)
{
    Console *console = open_console(*state);
    double estimate_s = progress_left_s(console->progress, 0);

    assert_near(progress_fraction(console->progress, 0), 0, 1e-9);
    test_board(console, "SN1");

    /* The first and the last are the bench's own, which the progress does not show. */
    const GPtrArray *steps = console->board.record->steps;
    const RecordStep *first = g_ptr_array_index(steps, 1);
    const RecordStep *shutdown = g_ptr_array_index(steps, steps->len - 1);
    assert_near(estimate_s, shutdown->start_s - first->start_s, 1);
    assert_near(progress_fraction(console->progress, console_now_s()), 1, 1e-9);
}

static void stop_just_after_the_scan_is_not_lost_and_does_not_linger(void **state)
{
    Rig *rig = *state;

    rig->options.pace = 1;

    Console *console = open_console(rig);
    console_scan(console, "SN1", false);
    console_stop(console);
    await(console->activity == ACTIVITY_NONE);
    assert_word(console, "STOPPED");
    rig->options.pace = 0;
    test_board(console, "SN1");
    assert_word(console, "PASS");
    assert_int_equal(console->board.attempt, 1);
}

static void warning_of_live_outputs_stays_until_they_are_confirmed_off(void **state)
{
    Rig *rig = *state;

    rig->options.faults = g_strsplit("dead:cells@0", ",", -1);

    Console *console = open_console(rig);
    test_board(console, "SN1");
    assert_word(console, "DANGER");
    test_board(console, "far too long for a serial");
    assert_word(console, "DANGER");
    console_dismiss(console);
    console_stop(console);
    await(console->activity == ACTIVITY_NONE);
    assert_word(console, "DANGER");
    g_clear_pointer(&rig->options.faults, g_strfreev);
    console_stop(console);
    await(console->activity == ACTIVITY_NONE);
    assert_word(console, "READY");
}

/* It refuses connections until it is told to listen. */
static GSocket *loopback_socket_new(char **address)
{
    GSocket *socket = g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
    g_autoptr(GSocketAddress) any_port = g_inet_socket_address_new_from_string("127.0.0.1", 0);

    assert_true(g_socket_bind(socket, any_port, FALSE, NULL));

    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(socket, NULL);
    *address = g_strdup_printf("tcp://127.0.0.1:%u", g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound)));
    return socket;
}

/* The starter bench, of which only the cells have an address that anything could answer at. */
static void use_real_bench(Rig *rig, const char *cells_address)
{
    const char *const addresses[] = {cells_address, "serial:///absent/meter", "serial:///absent/scanner",
                                     "serial:///absent/relays", "ftdi://ABSENT"};
    g_autofree char *shipped = testing_read(TEST_SOURCE_DIR "/fixtures/benches/starter.ini");
    g_autoptr(GString) text = g_string_new(shipped);

    for (size_t i = 0; i < G_N_ELEMENTS(addresses); i++) {
        g_autofree char *line = g_strdup_printf("address = %s\n", addresses[i]);

        assert_int_equal(g_string_replace(text, "address =\n", line, 1), 1);
    }
    g_string_replace(text, "calibration_due =\n", "calibration_due = 2999-01-01\n", 0);
    g_free(rig->options.bench);
    rig->options.bench = scratch_write(rig->folder, "bench.ini", text->str);
    rig->options.is_virtual = false;
    rig->options.only = g_strsplit("power_up", ",", -1);
}

static void warning_of_live_outputs_outlasts_a_run_that_finds_the_bench_in_use(void **state)
{
    GError *error = NULL;
    g_autofree char *address = NULL;
    g_autoptr(GSocket) cells = loopback_socket_new(&address);
    g_autoptr(Clock) clock = clock_new_real(NULL);
    g_autoptr(PortHub) hub = port_hub_new(transport_real(), clock);

    use_real_bench(*state, address);

    Console *console = open_console(*state);
    test_board(console, "SN1");
    assert_word(console, "DANGER");
    assert_true(g_socket_listen(cells, NULL));

    g_autoptr(Port) other_station = port_hub_open(hub, address, NULL, &error);
    assert_ok(other_station, error);
    test_board(console, "SN1");
    assert_contains(run_deciding_row(console->board.record)->note, "in use by another station");
    assert_word(console, "DANGER");
}

static void diagnosis_is_shown_with_a_failure(void **state)
{
    Rig *rig = *state;

    rig->options.only = g_strsplit("raw_accuracy", ",", -1);

    Console *console = open_console(rig);
    console_set_defect(console, "R3.x10");
    test_board(console, "SN1");

    g_auto(Message) message = message_of(console);
    assert_string_equal(message.lines[0], "Cell 16 reads 2.4 V low");
    assert_null(message.lines[1]);
    assert_string_equal(message.detail, "Likely cause: cell 16 divider or amplifier: R3, R6, amplifier of cell 16");
    assert_string_equal(message.lead, "Cell accuracy, untrimmed (3 failures in all)");
}

static const RegisterReading *register_at(const Console *console, uint8_t address)
{
    const RegisterReading *reading = &g_array_index(console->reading->registers, RegisterReading, 0);

    while (reading->address < address)
        reading++;
    return reading;
}

static void manual_control_decodes_registers_and_keeps_to_the_interlocks(void **state)
{
    Console *console = open_console(*state);

    console_begin_manual(console);
    await(console->reading != NULL);
    assert_true(console->live);
    /* The board file's settings, coded by the tables of SLUSBK2I. */
    assert_int_equal(register_at(console, 0x06)->value, 0x83);
    assert_string_equal(register_at(console, 0x06)->meaning, "SCD 111 mV for 70 us, RSNS 1");
    assert_string_equal(register_at(console, 0x07)->meaning, "OCD 22 mV for 320 ms");
    assert_string_equal(register_at(console, 0x08)->meaning, "UV delay 4 s, OV delay 2 s");
    assert_near(g_ascii_strtod(register_at(console, 0x09)->meaning, NULL), 4.2, 0.007);
    assert_near(g_ascii_strtod(register_at(console, 0x0A)->meaning, NULL), 3.0, 0.007);
    assert_near(g_ascii_strtod(register_at(console, 0x0E)->meaning, NULL), console->reading->meter_v[1], 0.01);

    double stack_v = 0;
    for (unsigned cell = 0; cell < 15; cell++)
        stack_v += console->reading->meter_v[cell];
    assert_near(g_ascii_strtod(register_at(console, 0x2A)->meaning, NULL), stack_v, 0.1);

    console_wish(console, (ManualWish){MANUAL_BALANCING, 2, true});
    console_wish(console, (ManualWish){MANUAL_BALANCING, 3, true});
    await(console->reading != NULL && console->reading->refusal != NULL);
    assert_contains(console->reading->refusal, "interlock");
    assert_string_equal(register_at(console, 0x01)->meaning, "CB3");
    console_stop(console);
    await(console->activity == ACTIVITY_NONE);
    assert_null(console->error);
    assert_null(console->still_live);
}

static void manual_control_switches_and_reads_a_bq76925_board(void **state)
{
    Rig *rig = *state;

    g_free(rig->options.board);
    rig->options.board = g_strdup("bq76925-6s");

    Console *console = open_console(rig);
    console_begin_manual(console);
    await(console->reading != NULL || console->activity == ACTIVITY_NONE);
    assert_ok(console->reading, console->error);
    assert_near(console->reading->board_v[5], console->reading->meter_v[5], 0.005);
    assert_false(console->reading->discharge_fet);

    console_wish(console, (ManualWish){.which = MANUAL_CLEAR_FAULTS});
    console_wish(console, (ManualWish){.which = MANUAL_DISCHARGE_FET, .on = true});
    console_wish(console, (ManualWish){MANUAL_BALANCING, 2, true});
    await(console->reading->balancing != 0 || console->reading->refusal != NULL);
    assert_null(console->reading->refusal);
    assert_true(console->reading->discharge_fet && !console->reading->charge_fet);
    assert_int_equal(register_at(console, 0x02)->value, 0x04);
}

static void note_time(void *context, ManualReading *reading)
{
    Step **step = context;

    assert_true(clock_now((*step)->clock) < MANUAL_PATIENCE_S + 5);
    manual_reading_free(reading);
}

static bool leave_alone(Step *step, void *ended_s, GError **error)
{
    g_autoptr(GAsyncQueue) wishes = g_async_queue_new();
    bool ended = manual_control(step, &(ManualControl){wishes, note_time, &step}, error);

    *(double *)ended_s = clock_now(step->clock);
    return ended;
}

static void manual_control_ends_by_itself_when_left_alone(void **state)
{
    Rig *rig = *state;
    GError *error = NULL;
    g_autoptr(Station) station = station_new(&rig->options, NULL, &error);
    double ended_s = 0;

    assert_ok(station, error);
    assert_ok(station_operate(station, 0, leave_alone, &ended_s, &error), error);
    assert_near(ended_s, 300, 5);
}

#define rig_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(first_estimate_is_the_time_that_the_run_takes),
        rig_test(stop_just_after_the_scan_is_not_lost_and_does_not_linger),
        rig_test(warning_of_live_outputs_stays_until_they_are_confirmed_off),
        rig_test(warning_of_live_outputs_outlasts_a_run_that_finds_the_bench_in_use),
        rig_test(diagnosis_is_shown_with_a_failure),
        rig_test(manual_control_decodes_registers_and_keeps_to_the_interlocks),
        rig_test(manual_control_switches_and_reads_a_bq76925_board),
        rig_test(manual_control_ends_by_itself_when_left_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
