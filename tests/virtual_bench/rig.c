#include "tests/virtual_bench/rig.h"

#include <math.h>
#include <string.h>

#include "common/quantity.h"

static void note_event(void *context, double time_s, const char *role, const char *event, const char *detail)
{
    g_string_append_printf(context, "%s,%s,%s\n", role, event, detail);
}

static char *write_changed_copy(const Scratch *scratch, const char *path, RigSetup setup)
{
    g_autofree char *original = testing_read(path);
    g_autoptr(GString) text = g_string_new(original);

    assert_int_equal(g_string_replace(text, setup.replace, setup.with, 1), 1);
    return scratch_write(scratch, "bench.ini", text->str);
}

static BenchFile *load_bench(RigSetup setup)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Scratch) scratch = setup.replace != NULL ? scratch_new() : NULL;
    g_autofree char *shipped =
        g_strdup_printf(TEST_SOURCE_DIR "/fixtures/benches/%s.ini", setup.bench != NULL ? setup.bench : "line");
    g_autofree char *changed = scratch != NULL ? write_changed_copy(scratch, shipped, setup) : NULL;
    BenchFile *file = bench_file_load(changed != NULL ? changed : shipped, &error);

    assert_ok(file, error);
    return file;
}

Rig *rig_try(RigSetup setup, GError **error)
{
    const char *const faults[] = {setup.fault, NULL};
    g_autoptr(Rig) rig = g_new0(Rig, 1);

    rig->log = g_string_new(NULL);
    rig->heard = g_string_new(NULL);
    rig->clock = clock_new_simulated(NULL);
    rig->board = board_file_load(TEST_SOURCE_DIR "/fixtures/boards/tida-010074.ini", NULL);
    assert_non_null(rig->board);
    rig->file = load_bench(setup);
    rig->bench = virtual_bench_new(
        rig->board, rig->file,
        &(VirtualOptions){.seed = setup.seed, .faults = faults, .log = note_event, .log_context = rig->log}, error);
    if (rig->bench == NULL)
        return NULL;
    rig->world = virtual_bench_world(rig->bench);
    rig->circuit = virtual_bench_circuit(rig->bench);
    rig->hub = port_hub_new(virtual_bench_transport(rig->bench), rig->clock);
    for (Role role = 0; role < ROLE_COUNT; role++) {
        if (virtual_bench_socket(rig->bench, role) != NULL)
            virtual_socket_connect(virtual_bench_socket(rig->bench, role), NULL);
    }
    return g_steal_pointer(&rig);
}

Rig *rig_new(RigSetup setup)
{
    g_autoptr(GError) error = NULL;
    Rig *rig = rig_try(setup, &error);

    assert_ok(rig, error);
    return rig;
}

void rig_free(Rig *rig)
{
    for (Role role = 0; role < ROLE_COUNT; role++) {
        g_clear_pointer(&rig->instruments[role], instrument_free);
        g_clear_pointer(&rig->models[role], instrument_model_free);
        g_clear_pointer(&rig->ports[role], port_free);
    }
    g_clear_pointer(&rig->hub, port_hub_free);
    g_clear_pointer(&rig->bench, virtual_bench_free);
    clock_free(rig->clock);
    bench_file_free(rig->file);
    board_file_free(rig->board);
    g_string_free(rig->log, true);
    g_string_free(rig->heard, true);
    g_free(rig);
}

static void advance(Rig *rig, double time_s)
{
    assert_true(clock_sleep_until(rig->clock, time_s, NULL));
    world_advance(rig->world, clock_now(rig->clock));
}

void rig_wait(Rig *rig, double duration_s)
{
    advance(rig, clock_now(rig->clock) + duration_s);
}

void rig_write(Rig *rig, Role role, const void *bytes, size_t count)
{
    virtual_socket_write(virtual_bench_socket(rig->bench, role), bytes, count);
}

static bool ends_in(const GString *text, const char *ending)
{
    return ending != NULL && text->len >= strlen(ending) && strcmp(text->str + text->len - strlen(ending), ending) == 0;
}

const char *rig_listen(Rig *rig, Role role, const char *ending, double patience_s)
{
    double deadline_s = clock_now(rig->clock) + patience_s;

    g_string_truncate(rig->heard, 0);
    for (;;) {
        uint8_t bytes[4096];
        size_t count = virtual_socket_read(virtual_bench_socket(rig->bench, role), bytes, sizeof bytes);

        g_string_append_len(rig->heard, (const char *)bytes, (gssize)count);
        if (count > 0)
            continue;
        if (ends_in(rig->heard, ending) || clock_now(rig->clock) >= deadline_s)
            return rig->heard->str;
        advance(rig, fmin(world_next_event(rig->world), deadline_s));
    }
}

static void write_line(Rig *rig, Role role, const char *line)
{
    g_autofree char *message = g_strconcat(line, "\n", NULL);

    rig_write(rig, role, message, strlen(message));
}

void rig_tell(Rig *rig, Role role, const char *line)
{
    write_line(rig, role, line);
    rig_wait(rig, 0.5);
}

const char *rig_ask(Rig *rig, Role role, const char *line)
{
    write_line(rig, role, line);
    return rig_listen(rig, role, "\n", 5);
}

double rig_ask_number(Rig *rig, Role role, const char *line)
{
    double value = NAN;

    if (!number_parse(rig_ask(rig, role, line), &value))
        fail_msg("%s gave \"%s\"", line, rig->heard->str);
    return value;
}

void rig_power_cells(Rig *rig, double volts)
{
    for (unsigned cell = 0; cell < rig->board->cell_count; cell++)
        circuit_drive_source(rig->circuit, ROLE_CELLS, cell, &(SourceDrive){true, volts, 0.2, 0.01});
    rig_wait(rig, 0.5);
}

void rig_power_loop(Rig *rig)
{
    circuit_drive_source(rig->circuit, ROLE_SUPPLY, 0, &(SourceDrive){true, rig->file->loop_v, 100, 0.01});
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->file->relays[RELAY_LOOP], true);
    rig_wait(rig, 0.1);
}

void rig_wake_board(Rig *rig)
{
    rig_power_cells(rig, 3.6);
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->file->relays[RELAY_WAKE], true);
    rig_wait(rig, 0.1);
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->file->relays[RELAY_WAKE], false);
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->file->relays[RELAY_LINK], true);
    rig_wait(rig, 1.5);
}

double rig_true_volts(Rig *rig)
{
    rig_wait(rig, 0);

    double before = circuit_meter_volt_seconds(rig->circuit);
    rig_wait(rig, 0.02);
    return (circuit_meter_volt_seconds(rig->circuit) - before) / 0.02;
}

Port *rig_port(Rig *rig, Role role, const SerialSettings *serial)
{
    g_autoptr(GError) error = NULL;

    rig->ports[role] = port_hub_open(rig->hub, virtual_bench_address(rig->bench, role), serial, &error);
    assert_ok(rig->ports[role], error);
    return rig->ports[role];
}

Instrument *rig_driver(Rig *rig, Role role)
{
    const BenchInstrument *described = &rig->file->instruments[role];
    InstrumentSetup setup = {role_name(role), described->channels, described->channel_count, rig->file->mains_hz,
                             described->pause_s};
    g_autofree char *path = g_strdup_printf(TEST_SOURCE_DIR "/drivers/instruments/%s.ini", described->model);
    InstrumentModel *model = instrument_model_new_builtin(described->model);

    rig->models[role] = model != NULL ? model : instrument_model_load(path, NULL);
    assert_non_null(rig->models[role]);
    rig->instruments[role] =
        instrument_new(rig->models[role], rig_port(rig, role, instrument_model_serial(rig->models[role])), &setup);
    return rig->instruments[role];
}

Instrument *rig_start(Rig *rig, Role role)
{
    g_autoptr(GError) error = NULL;

    assert_ok(instrument_start(rig_driver(rig, role), &error), error);
    return rig->instruments[role];
}

const char *rig_abuse(Rig *rig)
{
    rig_wait(rig, 1e-3);
    return world_first_abuse(rig->world) != NULL ? world_first_abuse(rig->world) : "";
}
