#include "tests/virtual_board/rig.h"

#include "fixtures/virtual/board/board_private.h"
#include "fixtures/virtual/circuit/circuit_private.h"
#include "tests/support/bare_wires.h"

static BoardFile *load_board(RigOptions options)
{
    g_autoptr(Scratch) scratch = scratch_new();
    g_autoptr(GError) error = NULL;
    g_autofree char *text =
        g_strdup_printf("[cells]\ncount = %u\nmin_v = 2.5\nmax_v = 4.2\nrating_v = 5\nstack_rating_v = 72\n"
                        "[afe]\npart = %s\n"
                        "[upper_cells]\ninput_ohm = 100000\noutput_ohm = 49900\n"
                        "[shunt]\nmohm = 2\nrated_a = 50\ni2t_a2s = 2500\n"
                        "[fets]\nside = %s\n"
                        "[balancing]\nohm = 47\n"
                        "[protection]\nov_mv = 4200\nov_delay_s = 2\nuv_mv = 3000\nuv_delay_s = 4\n"
                        "rsns = 1\nocd_mv = 22\nocd_delay_ms = 320\nscd_mv = 111\nscd_delay_us = 70\n",
                        options.cells != 0 ? options.cells : 17, options.part != NULL ? options.part : "bq7694003",
                        options.low_side ? "low" : "high\npredischarge_ohm = 240\ncharger_wakes = yes");
    g_autofree char *path = options.board != NULL
                                ? g_strdup_printf(TEST_SOURCE_DIR "/fixtures/boards/%s.ini", options.board)
                                : scratch_write(scratch, "rig.ini", text);
    BoardFile *board = board_file_load(path, &error);

    assert_ok(board, error);
    return board;
}

Rig *rig_new(RigOptions options)
{
    g_autofree char *bench_path =
        g_strdup_printf(TEST_SOURCE_DIR "/fixtures/benches/%s.ini", options.bench != NULL ? options.bench : "line");
    g_autofree char *text = g_strjoin(" ", options.in_fixture ? "" : BARE_WIRES, options.settings, NULL);
    g_auto(GStrv) settings = g_strsplit(g_strstrip(text), " ", -1);
    g_autoptr(GError) error = NULL;
    Rig *rig = g_new(Rig, 1);

    *rig = (Rig){.world = world_new(options.seed, NULL, NULL), .board = load_board(options), .address_byte = 0x10};
    rig->bench = bench_file_load(bench_path, &error);
    assert_ok(rig->bench, error);
    if (!options.in_fixture) {
        bare_wires_bridge_contactor(rig->bench);
        /* Nor does the loop then offer a way back past low-side FETs. */
        rig->bench->loop_shunt.present = !rig->board->low_side_fets;
    }
    rig->circuit =
        circuit_new(rig->world, rig->board, rig->bench, (const char *const *)settings, options.defect, &error);
    assert_ok(rig->circuit, error);
    return rig;
}

Rig *rig_start(Rig *rig)
{
    rig_set_cells(rig, 3.6);
    rig_relay(rig, RELAY_LINK, true);
    rig_wait(rig, 0.1);
    rig_wake(rig);
    rig_wait(rig, 1);
    return rig;
}

void rig_free(Rig *rig)
{
    circuit_free(rig->circuit);
    assert_true(isinf(world_next_event(rig->world)));
    bench_file_free(rig->bench);
    board_file_free(rig->board);
    world_free(rig->world);
    g_free(rig);
}

double rig_now(const Rig *rig)
{
    return world_now(rig->world);
}

void rig_wait(Rig *rig, double duration_s)
{
    world_advance(rig->world, rig_now(rig) + duration_s);
}

double rig_truth(const Rig *rig, const char *name)
{
    double value = NAN;

    assert_true(circuit_truth(rig->circuit, name, &value));
    return value;
}

const char *rig_abuse(Rig *rig)
{
    rig_wait(rig, 1e-6);
    return world_first_abuse(rig->world) != NULL ? world_first_abuse(rig->world) : "";
}

void rig_set_cell(Rig *rig, unsigned number, double volts)
{
    circuit_drive_source(rig->circuit, ROLE_CELLS, number - 1, &(SourceDrive){true, volts, 0.5, 0});
}

void rig_set_cells(Rig *rig, double volts)
{
    if (rig->bench->cells.ladder)
        rig_set_cell(rig, 1, volts * rig->board->cell_count);
    for (unsigned number = 1; !rig->bench->cells.ladder && number <= rig->board->cell_count; number++)
        rig_set_cell(rig, number, volts);
}

void rig_relay(Rig *rig, Relay relay, bool energised)
{
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->bench->relays[relay], energised);
}

void rig_wake(Rig *rig)
{
    rig_relay(rig, RELAY_WAKE, true);
    rig_wait(rig, 2e-3);
    rig_relay(rig, RELAY_WAKE, false);
}

void rig_set_current(Rig *rig, double amps)
{
    circuit_drive_source(rig->circuit, ROLE_SUPPLY, 0, &(SourceDrive){true, 3, 120, 0});
    circuit_drive_load(rig->circuit, &(LoadDrive){true, amps, 2.5e6, 7.5e-3});
}

double rig_meter(Rig *rig, unsigned channel, double window_s)
{
    circuit_set_contact(rig->circuit, ROLE_SCANNER, channel, true);

    double start_vs = circuit_meter_volt_seconds(rig->circuit);
    rig_wait(rig, window_s);
    circuit_set_contact(rig->circuit, ROLE_SCANNER, channel, false);
    return (circuit_meter_volt_seconds(rig->circuit) - start_vs) / window_s;
}

double rig_meter_cell(Rig *rig, unsigned number)
{
    return rig_meter(rig, rig->bench->cells.scanner_channels[number - 1], 1e-3);
}

double rig_counts(Rig *rig, HalAnalog input)
{
    double sum = 0;

    for (int i = 0; i < 100; i++)
        sum += board_convert(rig->circuit->board, input, 64);
    return sum / (100 * 64);
}

double rig_supply_a(Rig *rig)
{
    rig_relay(rig, RELAY_LINK, false);
    rig_relay(rig, RELAY_AMMETER, true);
    rig_wait(rig, 0.25);

    double volts = rig_meter(rig, rig->bench->microamp_shunt.scanner_channel, 1);
    rig_relay(rig, RELAY_AMMETER, false);
    rig_relay(rig, RELAY_LINK, true);
    return volts / rig->bench->microamp_shunt.ohm;
}
