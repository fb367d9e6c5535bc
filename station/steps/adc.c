/* Beside a bq76925: its factory correction factors, and the gain and offset of the MCU's ADC, from the two fractions of
 * the reference that the AFE can put out. What they show is corrected by the cells' trims, which the meter sets. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"

#define HALF 0.5
#define MOST 0.85
/* Of one oversampled reading, as a fraction of full scale: a quarter of a count. */
#define READING_UNCERTAINTY (0.25 / 1023)
#define GAIN_UNCERTAINTY (G_SQRT2 * READING_UNCERTAINTY / (MOST - HALF))
#define OFFSET_UNCERTAINTY_V (hypot(HALF, MOST) * READING_UNCERTAINTY / (MOST - HALF) * BQ76925_REFERENCE_V)

static bool declare(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_VOLT, 0, "afe.reference");
    step_declare(outline, UNIT_PERCENT, GAIN_UNCERTAINTY, "adc.gain");
    step_declare(outline, UNIT_MILLIVOLT, OFFSET_UNCERTAINTY_V, "adc.offset");
    return true;
}

static bool record_factors(Step *step, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    Bq76925Factors factors;

    if (!bq76925_read_factors(board_bq76925(step->fixture), &factors, error))
        return false;
    for (size_t i = 0; i < BQ76925_FACTOR_BYTES; i++)
        g_string_append_printf(bytes, "%s%02X", i > 0 ? " " : "", factors.raw[i]);
    step_record_fact(step, "afe.correction_factors", bytes->str);
    step_record(step, (Reading){bq76925_reference_v(&factors), 0}, "afe.reference");
    return true;
}

static bool run(Step *step, GError **error)
{
    double half;
    double most;

    if (!bring_up_board(step, error) || !record_factors(step, error) ||
        !firmware_read_reference(board_firmware(step->fixture), &half, &most, error))
        return false;

    double gain = (most - half) / (MOST - HALF);
    step_record(step, (Reading){gain - 1, GAIN_UNCERTAINTY}, "adc.gain");
    step_record(step, (Reading){(half - gain * HALF) * BQ76925_REFERENCE_V, OFFSET_UNCERTAINTY_V}, "adc.offset");
    return true;
}

const StepType STEP_ADC = {
    .name = "adc",
    .title = "Correction factors and ADC",
    .board_lacks = bring_up_lacks_bq76925,
    .declare = declare,
    .run = run,
};
