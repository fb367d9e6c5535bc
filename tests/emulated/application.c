/* A board's application HEX in a pack, with the calibration that a run of the plan has left:
 *
 *     emulated-application BOARD SETTINGS STORE
 *
 * The settings are that run's. They make the top cell read 18 mV high. */
#include "tests/application/pack.h"

#include <math.h>

#include "fixtures/virtual/board/board_private.h"
#include "fixtures/virtual/circuit/circuit_private.h"

#define OFFSET_V 0.018
#define SHIP_AFTER_S 60

typedef struct {
    const char *board;
    const char *settings;
    const char *store;
} Arguments;

/* The load keeps a pack with pre-discharge out of standby. */
static Pack *in_use(const Arguments *arguments, bool calibrated)
{
    g_autofree char *settings = g_strconcat("firmware.trimmed=0 ", arguments->settings,
                                            calibrated ? " firmware.store=" : NULL, arguments->store, NULL);
    Pack *pack = PACK(arguments->board, .settings = settings);

    pack_relay(pack, RELAY_PACK_LOAD, true);
    pack_wait(pack, 1);
    assert_fets(pack, "CD");
    return pack;
}

static bool opens_for_the_top_cell_at(Pack *pack, double volts)
{
    double delay_s = pack->board->protection.uv_delay_s;

    pack_set_cell(pack, pack->board->cell_count, volts);

    double waited_s = pack_await_fets(pack, "C-", delay_s + 1.5);
    assert_true(waited_s > 0.7 * delay_s);
    return isfinite(waited_s);
}

/* A bq769x0 judges its own cells untrimmed, so there the trim shows only in a status frame. */
static bool takes_the_offset_off(Pack *pack)
{
    if (pack->board->firmware.status_frames)
        return fabs(pack_next_status(pack).cells_v[pack->board->cell_count - 1] - 3.6) < OFFSET_V / 2;
    return opens_for_the_top_cell_at(pack, pack->board->protection.uv_v - OFFSET_V / 2);
}

static void without_the_calibration_it_misreads_the_cell(void **state)
{
    g_autoptr(Pack) pack = in_use(*state, false);

    assert_false(takes_the_offset_off(pack));
}

static bool has_supply(Pack *pack)
{
    pack_wait(pack, 0);
    return mcu_mode(pack->circuit->board->mcu) != MCU_OFF;
}

static void with_it_it_reads_true_protects_the_cell_and_ships(void **state)
{
    g_autoptr(Pack) pack = in_use(*state, true);

    assert_true(takes_the_offset_off(pack));
    if (pack->board->firmware.status_frames)
        assert_true(opens_for_the_top_cell_at(pack, pack->board->protection.uv_v - 0.1));
    pack_relay(pack, RELAY_LINK, false);
    pack_wait(pack, SHIP_AFTER_S - 2);
    assert_true(has_supply(pack));
    pack_wait(pack, 8);
    assert_false(has_supply(pack));
    assert_false(pack->circuit->board->afe_outputs.awake);
    assert_fets(pack, "--");
}

int main(int count, char **words)
{
    if (count != 4)
        return 2;

    Arguments arguments = {words[1], words[2], words[3]};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(without_the_calibration_it_misreads_the_cell, &arguments),
        cmocka_unit_test_prestate(with_it_it_reads_true_protects_the_cell_and_ships, &arguments),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
