#include "station/steps/methods/bring_up.h"

#include <string.h>

#include "common/board_facts.h"
#include "common/serial.h"
#include "fixtures/cells/stack.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/trims.h"

struct BringUp {
    double current_limit_a;
    bool cells_metered; /* since they were first switched on */
    bool met_board;     /* the firmware has answered, and its record has been read */
    Calibration held;
};

BringUp *bring_up_new(void)
{
    BringUp *bring_up = g_new0(BringUp, 1);

    bring_up->current_limit_a = BRING_UP_CURRENT_LIMIT_A;
    return bring_up;
}

void bring_up_limit_current(Step *step, double limit_a)
{
    step->bring_up->current_limit_a = limit_a;
}

const Calibration *bring_up_held_record(const Step *step)
{
    return &step->bring_up->held;
}

const char *bring_up_lacks_firmware(const BoardFile *board)
{
    return board->firmware.present ? NULL : "test-mode firmware";
}

const char *bring_up_lacks_bq769x0(const BoardFile *board)
{
    return board->afe.family == AFE_BQ769X0 ? NULL : "a bq769x0";
}

const char *bring_up_lacks_bq76925(const BoardFile *board)
{
    return board->afe.family == AFE_BQ76925 ? NULL : "a bq76925";
}

bool bring_up_has_serial(const Equipment *equipment, GError **error)
{
    return equipment_has(equipment, ROLE_SERIAL) || bms_fail(error, BMS_ERROR_USAGE, "it has no [serial]");
}

bool bring_up_is_possible(const Equipment *equipment, GError **error)
{
    return stack_can_reach(equipment, stack_resting_v(equipment->board), error);
}

/* The first time, the cells are metered while the board boots. */
static bool wake(Step *step, GError **error)
{
    if (step->bring_up->cells_metered)
        return board_wake(step->fixture, error);
    if (!board_press_wake(step->fixture, error))
        return false;

    double woken_s = clock_now(step->clock);
    step->bring_up->cells_metered = stack_check_wiring(step->fixture, error);
    return step->bring_up->cells_metered && board_expect_life(step->fixture, woken_s, error);
}

bool bring_up_prepare_cells(Step *step, GError **error)
{
    return stack_prepare(step->fixture, step->bring_up->current_limit_a, error);
}

bool bring_up_cells(Step *step, GError **error)
{
    double limit_a = step->bring_up->current_limit_a;

    return stack_is_on(step->fixture) || (board_hold_mcu(step->fixture, error) &&
                                          stack_power_on(step->fixture, stack_resting_v(step->board), limit_a, error));
}

bool bring_up_power(Step *step, GError **error)
{
    return bring_up_cells(step, error) && (board_is_awake(step->fixture) || wake(step, error));
}

bool bring_up_check_serial(Step *step, const Calibration *stored, GError **error)
{
    g_autofree char *held = trims_serial(stored);

    if (!step->refuses_other_serial || held[0] == '\0' || strcmp(held, serial_short_form(step->serial).text) == 0)
        return true;
    step_record_fact(step, FACT_REFUSED, held);
    return bms_fail(error, BMS_ERROR_USAGE, "the board holds the serial %s, and not %s; check its label", held,
                    step->serial);
}

static bool meet_board(Step *step, const FirmwareIdentity *identity, GError **error)
{
    g_autofree char *version =
        g_strdup_printf("%s %s, protocol %u", identity->board, identity->version, identity->protocol);
    g_autofree char *valid_version = g_utf8_make_valid(version, -1);
    g_autofree char *description = NULL;
    g_autofree char *left = g_strconcat("test-mode firmware ", valid_version, NULL);
    Calibration stored;
    bool present = false;

    step_record_fact(step, "firmware.version", valid_version);
    step_record_fact(step, FACT_FIRMWARE_LEFT, left);
    if (!identity->protocol_supported)
        return true;
    if (!firmware_read_calibration(board_firmware(step->fixture), &stored, &present, error))
        return false;
    if (present)
        step->bring_up->held = stored;
    step->bring_up->met_board = true;
    description = trims_describe(present ? &stored : NULL);
    step_record_fact(step, "calibration.before", description);
    step_record_fact(step, "calibration.after", description);
    return !present || bring_up_check_serial(step, &stored, error);
}

bool bring_up_firmware(Step *step, FirmwareIdentity *identity, GError **error)
{
    return bring_up_power(step, error) &&
           firmware_identify(board_firmware(step->fixture), board_woken_s(step->fixture) + step->board->firmware.boot_s,
                             identity, error) &&
           (step->bring_up->met_board || meet_board(step, identity, error));
}

bool bring_up_board(Step *step, GError **error)
{
    FirmwareIdentity identity;

    if (!step->board->firmware.present)
        return bring_up_power(step, error) && board_meet(step->fixture, error) && board_restart(step->fixture, error);
    if (!bring_up_firmware(step, &identity, error))
        return false;
    if (!identity.protocol_supported)
        return bms_fail(error, BMS_ERROR_BOARD, "the firmware speaks protocol %u, which this station does not",
                        identity.protocol);
    return board_restart(step->fixture, error);
}

bool bring_up_await_cells(Step *step, GError **error)
{
    return afe_of(step->board)->await_cells(step->fixture, error);
}

bool bring_up_clear_faults(Step *step, GError **error)
{
    return afe_of(step->board)->clear_faults(step->fixture, error);
}

static bool clear_faults_once_calm(Step *step, GError **error)
{
    return afe_of(step->board)->await_calm(step->fixture, error) && bring_up_clear_faults(step, error);
}

static bool set_up_board(void *step, GError **error)
{
    return bring_up_board(step, error);
}

typedef struct {
    Fixture *fixture;
    double nominal_v;
} Cells;

static bool set_cells(void *context, GError **error)
{
    const Cells *cells = context;

    return stack_set(cells->fixture, cells->nominal_v, SPREAD_PLAIN, error);
}

bool bring_up_at(Step *step, double nominal_v, GError **error)
{
    return bring_up_power(step, error) &&
           SIDE_BY_SIDE(step->fixture, error, {set_up_board, step}, {set_cells, &(Cells){step->fixture, nominal_v}}) &&
           clear_faults_once_calm(step, error);
}

bool bring_up_at_rest(Step *step, GError **error)
{
    return bring_up_at(step, stack_resting_v(step->board), error);
}

bool bring_up_calm(Step *step, GError **error)
{
    if (!isfinite(stack_calm_s(step->fixture)) &&
        !stack_set(step->fixture, stack_resting_v(step->board), SPREAD_PLAIN, error))
        return false;
    return clear_faults_once_calm(step, error);
}

bool bring_up_for_charger(Step *step, GError **error)
{
    return bring_up_at(step, fmin(stack_resting_v(step->board), pack_chargeable_cell_v(step->equipment)), error);
}
