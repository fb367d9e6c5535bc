/* The gauge's LEDs, by the current that each adds to the board's own. That shows one that is open or not driven; only
 * eyes can tell more. The sum lies about the microamp shunt's clamp, so it gives a yes or no, and no value. */
#include "station/steps/catalogue.h"

#include "fixtures/terminals/ammeter.h"
#include "station/steps/methods/bring_up.h"

/* An LED draws 1.3 mA (assumed). The AFE's thermistor bias, which comes and goes, is up to 0.33 mA. */
#define LIT_ABOVE_A 0.35e-3
#define PLAINLY_LIT_ABOVE_A (2 * LIT_ABOVE_A)

static const char *board_lacks(const BoardFile *board)
{
    return board->sensing.gauge_count == 0 ? "a gauge_v" : NULL;
}

static bool declare(Outline *outline, GError **error)
{
    for (unsigned led = 0; led < BOARD_GAUGE_STEPS; led++)
        step_declare(outline, UNIT_COUNT, 0, "led.%u", led + 1);
    return ammeter_can_measure(outline->equipment, error);
}

static bool glance_with(Step *step, unsigned leds, SupplyCurrent *current, GError **error)
{
    return firmware_set_overrides(board_firmware(step->fixture), false, leds, error) &&
           ammeter_glance_awake(step->fixture, current, error);
}

static bool run(Step *step, GError **error)
{
    double rises_a[BOARD_GAUGE_STEPS];
    double most_a = 0;
    bool clamped = false;
    SupplyCurrent dark;

    if (!bring_up_board(step, error) || !glance_with(step, 0, &dark, error))
        return false;
    for (unsigned led = 0; led < BOARD_GAUGE_STEPS; led++) {
        SupplyCurrent lit;

        if (!glance_with(step, 1u << led, &lit, error))
            return false;
        rises_a[led] = lit.mean_a.value - dark.mean_a.value;
        most_a = fmax(most_a, rises_a[led]);
        clamped |= lit.beyond_reach;
    }
    if (clamped && most_a < PLAINLY_LIT_ABOVE_A)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the board's own %s mA leave the microamp shunt no room for an LED's; fit a smaller shunt, or "
                        "skip this step",
                        number_text_fixed(1e3 * dark.mean_a.value, 1).text);
    for (unsigned led = 0; led < BOARD_GAUGE_STEPS; led++)
        step_record_flag(step, rises_a[led] > fmax(LIT_ABOVE_A, most_a / 2), "led.%u", led + 1);
    return firmware_set_overrides(board_firmware(step->fixture), false, 0, error);
}

const StepType STEP_LEDS = {
    .name = "leds",
    .title = "Gauge LEDs",
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
