#include "station/console/manual.h"

#include "drivers/board/bq76925_dump.h"
#include "drivers/board/bq769x0_dump.h"
#include "fixtures/cells/bleed.h"
#include "fixtures/cells/stack.h"
#include "fixtures/links/afe.h"
#include "station/steps/methods/bring_up.h"

typedef struct {
    Step *step;
    uint32_t balancing;
    TripState state;
    char *refusal;
    double wished_s;
} Manual;

void manual_reading_free(ManualReading *reading)
{
    g_clear_pointer(&reading->registers, g_array_unref);
    g_free(reading->refusal);
    g_free(reading);
}

static bool power_up(Step *step, GError **error)
{
    return bring_up_at(step, bleed_test_v(step->equipment), error) && bleed_allow_current(step->fixture, error);
}

/* Beside a bq76925, asking has the firmware judge the cells, which read wrong while any is balanced. The FETs are then
 * taken to be as they were last seen or set. */
static bool read_fets(Manual *manual, GError **error)
{
    const Step *step = manual->step;

    return (step->board->afe.family == AFE_BQ76925 && manual->balancing != 0) ||
           afe_of(step->board)->read_trips(step->fixture, &manual->state, error);
}

static bool switch_fet(Manual *manual, const ManualWish *wish, GError **error)
{
    if (!read_fets(manual, error))
        return false;

    TripState wanted = manual->state;
    *(wish->which == MANUAL_CHARGE_FET ? &wanted.charge_fet : &wanted.discharge_fet) = wish->on;
    if (!controller_set_fets(board_controller(manual->step->fixture), wanted.charge_fet, wanted.discharge_fet, error))
        return false;
    manual->state = wanted;
    return true;
}

/* Beside a bq76925 the latches are the firmware's. */
static bool clear_faults(const Manual *manual, GError **error)
{
    FirmwareSupervision seen;

    if (manual->step->board->afe.family != AFE_BQ76925)
        return bring_up_clear_faults(manual->step, error);
    if (manual->balancing != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "a bq76925 misreads cells while it balances; end that first");
    return firmware_supervise(board_firmware(manual->step->fixture), true, &seen, error);
}

static bool switch_balancing(Manual *manual, const ManualWish *wish, GError **error)
{
    uint32_t cells = wish->on ? manual->balancing | 1u << wish->cell : manual->balancing & ~(1u << wish->cell);

    if (!bleed_command(manual->step->fixture, cells, error))
        return false;
    manual->balancing = cells;
    return true;
}

static bool grant(Manual *manual, const ManualWish *wish, GError **error)
{
    if (wish->which == MANUAL_CLEAR_FAULTS)
        return clear_faults(manual, error);
    if (wish->which == MANUAL_BALANCING)
        return switch_balancing(manual, wish, error);
    return switch_fet(manual, wish, error);
}

/* A refusal ends nothing. If a fault lay behind it, the next reading fails too. */
static void take_wish(Manual *manual, GAsyncQueue *wishes)
{
    g_autofree ManualWish *wish = g_async_queue_try_pop(wishes);
    g_autoptr(GError) refusal = NULL;

    if (wish == NULL)
        return;
    g_clear_pointer(&manual->refusal, g_free);
    if (!grant(manual, wish, &refusal))
        manual->refusal = g_strdup(refusal->message);
    manual->wished_s = clock_now(manual->step->clock);
}

static ManualReading *read_board(Manual *manual, GError **error)
{
    g_autoptr(ManualReading) reading = g_new0(ManualReading, 1);
    Fixture *fixture = manual->step->fixture;
    const BoardFile *board = manual->step->board;
    unsigned count = board->cell_count;
    Reading meter_v[BOARD_MAX_CELLS] = {0};

    if ((manual->balancing == 0 && !stack_measure(fixture, meter_v, error)) ||
        !controller_read_cells(board_controller(fixture), FIRMWARE_TRIMMED, reading->board_v, error) ||
        !read_fets(manual, error))
        return NULL;
    reading->charge_fet = manual->state.charge_fet;
    reading->discharge_fet = manual->state.discharge_fet;
    for (unsigned cell = 0; cell < count; cell++)
        reading->meter_v[cell] = manual->balancing == 0 ? meter_v[cell].value : NAN;
    reading->balancing = manual->balancing;
    reading->refusal = g_strdup(manual->refusal);
    reading->registers = board->afe.family == AFE_BQ76925 ? bq76925_dump(board_bq76925(fixture), error)
                                                          : bq769x0_dump(board_afe(fixture), error);
    return reading->registers != NULL ? g_steal_pointer(&reading) : NULL;
}

static bool serve(Manual *manual, const ManualControl *control, GError **error)
{
    Step *step = manual->step;

    while (clock_now(step->clock) < manual->wished_s + MANUAL_PATIENCE_S) {
        ManualReading *reading = read_board(manual, error);

        if (reading == NULL)
            return false;
        control->read(control->context, reading);
        if (!fixture_check_instruments(step->fixture, error) || !clock_sleep(step->clock, BQ769X0_FRAME_S, error))
            return false;
        take_wish(manual, control->wishes);
    }
    return true;
}

bool manual_control(Step *step, void *control, GError **error)
{
    Manual manual = {.step = step, .wished_s = clock_now(step->clock)};
    bool served = power_up(step, error) && serve(&manual, control, error);

    g_free(manual.refusal);
    return served;
}
