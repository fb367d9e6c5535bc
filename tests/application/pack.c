#include "tests/application/pack.h"

#include <math.h>

#include "tests/support/bare_wires.h"

#define FIRST_THERMISTOR_RELAY 206

static const double USUAL_OHM[BENCH_MAX_RESISTORS] = {OHM_AT_MINUS_25_C, OHM_AT_MINUS_12_5_C, OHM_AT_MINUS_5_C,
                                                      OHM_AT_10_C,       OHM_AT_45_C,         OHM_AT_65_C,
                                                      OHM_OPEN,          OHM_SHORTED};

static void hear(void *context, uint8_t byte)
{
    g_byte_array_append(context, &byte, 1);
}

static void load_files(Pack *pack, const PackOptions *options)
{
    g_autofree char *path = g_strdup_printf(TEST_SOURCE_DIR "/fixtures/boards/%s.ini", options->board);

    pack->board = board_file_load(path, &pack->error);
    PACK_OK(pack, pack->board);
    pack->bench = bench_file_load(TEST_SOURCE_DIR "/fixtures/benches/line.ini", &pack->error);
    PACK_OK(pack, pack->bench);

    bare_wires_bridge_contactor(pack->bench);
    /* Stiff cells, and thermistors that can be made cold. */
    for (unsigned i = 0; i < BOARD_MAX_CELLS; i++)
        pack->bench->cells.ohm[i] = 0.001;
    pack->board->thermistors.replaceable = true;
    for (unsigned input = 0; input < BOARD_MAX_THERMISTORS; input++) {
        ResistorBank *bank = &pack->bench->thermistors[input];
        const double *ohm = options->resistors_ohm[0] > 0 ? options->resistors_ohm : USUAL_OHM;

        for (bank->count = 0; bank->count < BENCH_MAX_RESISTORS && ohm[bank->count] > 0; bank->count++) {
            bank->relays[bank->count] = FIRST_THERMISTOR_RELAY + BENCH_MAX_RESISTORS * input + bank->count;
            bank->ohm[bank->count] = ohm[bank->count];
        }
    }
    if (options->load_ohm > 0)
        pack->bench->pack_load_ohm = options->load_ohm;
}

static void connect_adapter(Pack *pack)
{
    pack->hub = port_hub_new(virtual_bench_transport(pack->virtual), pack->clock);
    pack->adapter = port_hub_open(pack->hub, virtual_bench_address(pack->virtual, ROLE_I2C), NULL, &pack->error);
    PACK_OK(pack, pack->adapter);
    pack->i2c = i2c_new(pack->adapter, "FT232H", &(I2cSetup){pack->bench->i2c_hz, true, true});
    pack->link = firmware_link_new(pack->i2c, NULL, 0);
    PACK_OK(pack, i2c_start(pack->i2c, &pack->error));
}

Pack *pack_new(PackOptions options)
{
    g_autofree char *text = g_strdup_printf(BARE_WIRES " firmware.trimmed=1 firmware.application=%d %s",
                                            !options.test_mode, options.settings != NULL ? options.settings : "");
    g_auto(GStrv) settings = g_strsplit(g_strchomp(text), " ", -1);
    VirtualOptions specimen = {.settings = (const char *const *)settings, .defect = options.defect};
    Pack *pack = g_new(Pack, 1);

    *pack = (Pack){.clock = clock_new_simulated(NULL), .heard = g_byte_array_new()};
    load_files(pack, &options);
    pack->virtual = virtual_bench_new(pack->board, pack->bench, &specimen, &pack->error);
    PACK_OK(pack, pack->virtual);
    pack->circuit = virtual_bench_circuit(pack->virtual);
    connect_adapter(pack);
    circuit_serial_listen(pack->circuit, hear, pack->heard);

    pack_set_cells(pack, 3.6);
    pack_relay(pack, RELAY_LINK, true);
    pack_wait(pack, 0.2);
    if (pack->board->afe.family == AFE_BQ769X0)
        pack_press_wake(pack);
    pack_wait(pack, 4);
    return pack;
}

void pack_free(Pack *pack)
{
    pack_wait(pack, 1e-3);

    const char *abuse = world_first_abuse(virtual_bench_world(pack->virtual));
    assert_string_equal(abuse != NULL ? abuse : "", "");
    firmware_link_free(pack->link);
    i2c_free(pack->i2c);
    port_free(pack->adapter);
    port_hub_free(pack->hub);
    virtual_bench_free(pack->virtual);
    bench_file_free(pack->bench);
    board_file_free(pack->board);
    clock_free(pack->clock);
    g_byte_array_unref(pack->heard);
    g_free(pack);
}

void pack_wait(Pack *pack, double duration_s)
{
    assert_true(clock_sleep(pack->clock, duration_s, NULL));
    world_advance(virtual_bench_world(pack->virtual), clock_now(pack->clock));
}

void pack_set_cell(Pack *pack, unsigned number, double volts)
{
    pack_wait(pack, 0);
    circuit_drive_source(pack->circuit, ROLE_CELLS, number - 1, &(SourceDrive){true, volts, 1, 0});
}

void pack_set_cells(Pack *pack, double volts)
{
    for (unsigned number = 1; number <= pack->board->cell_count; number++)
        pack_set_cell(pack, number, volts);
}

void pack_relay(Pack *pack, Relay relay, bool energised)
{
    pack_wait(pack, 0);
    circuit_set_contact(pack->circuit, ROLE_RELAYS, pack->bench->relays[relay], energised);
}

void pack_press_wake(Pack *pack)
{
    pack_relay(pack, RELAY_WAKE, true);
    pack_wait(pack, 0.005);
    pack_relay(pack, RELAY_WAKE, false);
}

void pack_attach_charger(Pack *pack, double above_v)
{
    double volts = above_v;

    pack_wait(pack, 0);
    for (unsigned cell = 0; cell < pack->board->cell_count; cell++)
        volts += circuit_source_state(pack->circuit, ROLE_CELLS, cell).volts;
    circuit_drive_source(pack->circuit, ROLE_CHARGER, 0,
                         isnan(volts) ? &(SourceDrive){0} : &(SourceDrive){true, volts, 0.25, 0});
}

void pack_draw(Pack *pack, double amps)
{
    pack_wait(pack, 0);
    circuit_drive_source(pack->circuit, ROLE_SUPPLY, 0, &(SourceDrive){amps > 0, 3, 450, 0});
    circuit_drive_load(pack->circuit, &(LoadDrive){amps > 0, amps, 1e8, 1e-3});
}

void pack_set_thermistor(Pack *pack, unsigned number, double ohm)
{
    const ResistorBank *bank = &pack->bench->thermistors[number - 1];
    unsigned index = 0;

    while (index < bank->count && bank->ohm[index] != ohm)
        index++;
    assert_true(index < bank->count);
    pack_wait(pack, 0);
    if (pack->thermistor_relay != 0)
        circuit_set_contact(pack->circuit, ROLE_RELAYS, pack->thermistor_relay, false);
    pack->thermistor_relay = bank->relays[index];
    circuit_set_contact(pack->circuit, ROLE_RELAYS, pack->thermistor_relay, true);
}

const char *pack_fets(Pack *pack)
{
    static const char *const NAMES[2][2] = {{"--", "-D"}, {"C-", "CD"}};

    pack_wait(pack, 0);

    FetStates fets = circuit_fets(pack->circuit);
    return NAMES[fets.charge][fets.discharge];
}

double pack_await_fets(Pack *pack, const char *fets, double limit_s)
{
    double start_s = clock_now(pack->clock);

    while (!g_str_equal(pack_fets(pack), fets)) {
        if (clock_now(pack->clock) - start_s > limit_s)
            return INFINITY;
        pack_wait(pack, limit_s / 1000);
    }
    return clock_now(pack->clock) - start_s;
}

bool pack_is_awake(Pack *pack)
{
    pack_wait(pack, 0);
    return circuit_mcu_output(pack->circuit, HAL_OUTPUT_POWER_HOLD);
}

StatusFrame pack_next_status(Pack *pack)
{
    StatusFrameParser parser = {0};

    g_byte_array_set_size(pack->heard, 0);
    for (unsigned waits = 0, taken = 0; waits < 1000; waits++) {
        pack_wait(pack, 1e-3);
        while (taken < pack->heard->len) {
            if (status_frame_parse(&parser, pack->heard->data[taken++]))
                return status_frame_decode(parser.bytes, STATUS_FRAME_BASES);
        }
    }
    fail_msg("no status frame within a second");
    return (StatusFrame){0};
}

void pack_send(Pack *pack, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        pack_wait(pack, 10.0 / STATUS_FRAME_BAUD);
        circuit_serial_send(pack->circuit, bytes[i]);
    }
    pack_wait(pack, 0.1);
}

void pack_send_control(Pack *pack, ControlFrame control)
{
    uint8_t bytes[STATUS_FRAME_BYTES];

    status_frame_build_control(&control, bytes);
    pack_send(pack, bytes, sizeof bytes);
}
