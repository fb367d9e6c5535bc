#include "tests/support/testing.h"

#include "fixtures/cells/stack.h"
#include "fixtures/links/afe.h"
#include "fixtures/links/board_access.h"
#include "tests/engine/bench_rig.h"

BenchRig *bench_rig_new(const char *board, const char *bench)
{
    BenchRig *rig = g_new0(BenchRig, 1);
    g_autoptr(GError) error = NULL;

    rig->options = (Options){.board = g_strdup(board), .bench = g_strdup(bench), .is_virtual = true};
    assert_ok(rig->setup = setup_load(&rig->options, &error), error);
    assert_ok(rig->connection = connection_new(rig->setup, &rig->options, 0, NULL, &error), error);
    rig->fixture = rig->connection->fixture;
    for (Role role = 0; role < ROLE_COUNT; role++)
        assert_ok(fixture_connect(rig->fixture, role, &error), error);
    assert_ok(fixture_make_safe(rig->fixture, &error), error);
    return rig;
}

BenchRig *bench_rig_new_awake(const char *board, const char *bench)
{
    BenchRig *rig = bench_rig_new(board, bench);
    const BoardFile *file = rig->setup->board;
    g_autoptr(GError) error = NULL;
    FirmwareIdentity identity;

    assert_ok(stack_power_on(rig->fixture, stack_resting_v(file), 0.5, &error), error);
    assert_ok(board_wake(rig->fixture, &error), error);
    assert_ok(firmware_identify(board_firmware(rig->fixture), board_woken_s(rig->fixture) + 1, &identity, &error),
              error);
    assert_ok(afe_of(file)->start(rig->fixture, &error), error);
    return rig;
}

void bench_rig_free(BenchRig *rig)
{
    const char *abuse = world_first_abuse(virtual_bench_world(rig->connection->virtual_bench));

    assert_string_equal(abuse != NULL ? abuse : "", "");
    connection_free(rig->connection);
    setup_free(rig->setup);
    options_clear(&rig->options);
    g_free(rig);
}
