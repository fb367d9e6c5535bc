/* The true values that belong to one cell. The first number of each name is the cell, from 1. A reading is that at
 * the voltage in its name, which a ladder's cells only come near. */
#include "station/coverage/truth.h"

#include <math.h>

#include "fixtures/cells/stack.h"
#include "fixtures/virtual/board/cell_inputs.h"
#include "fixtures/virtual/board/mcu_image.h"
#include "fixtures/virtual/board/totals.h"
#include "station/steps/step.h"

/* The cells of a pack are not all alike, and an open tap shows only then. */
#define IMBALANCE_V 0.2
#define BALANCING_AT_V 4.2
/* The firmware averages what the MCU converts. */
#define MCU_SAMPLES 64

static double raw_v(const Specimen *specimen, unsigned cell, double volts)
{
    double connector_v[BOARD_MAX_CELLS];
    double sensed_v[BOARD_MAX_CELLS];

    for (unsigned i = 0; i < specimen->file->cell_count; i++)
        connector_v[i] = i == cell ? volts : volts - IMBALANCE_V;
    cell_inputs_sense(specimen, cell_inputs_bleeding(specimen, 0), 0, connector_v, sensed_v);
    return totals_reading_v(specimen, cell, sensed_v[cell]);
}

typedef struct {
    Trim trim;
    double worst_residual_v;
} Fit;

/* Least squares, written apart from the station's own so that each checks the other. */
static Fit fit_cell(const Subject *subject, unsigned cell)
{
    const double *true_v = (const double *)(const void *)subject->fit_points_v->data;
    unsigned count = subject->fit_points_v->len;
    double read_v[STEP_MAX_POINTS];
    double x = 0, y = 0, xx = 0, xy = 0;

    for (unsigned i = 0; i < count; i++) {
        read_v[i] = raw_v(subject->specimen, cell, true_v[i]);
        x += read_v[i] / count;
        y += true_v[i] / count;
        xx += read_v[i] * read_v[i] / count;
        xy += read_v[i] * true_v[i] / count;
    }

    double slope = count > 1 ? (xy - x * y) / (xx - x * x) : 1;
    Fit fit = {{slope - 1, y - slope * x}, 0};
    for (unsigned i = 0; i < count; i++) {
        double residual_v = true_v[i] - slope * read_v[i] - fit.trim.offset;

        fit.worst_residual_v = fabs(residual_v) > fabs(fit.worst_residual_v) ? residual_v : fit.worst_residual_v;
    }
    return fit;
}

static double trimmed_error_v(const Subject *subject, unsigned cell, double volts)
{
    Trim trim = subject->stored != NULL
                    ? trim_of_stored(subject->stored->cells[cell], CALIBRATION_CELL_OFFSET_UV * 1e-6)
                    : fit_cell(subject, cell).trim;

    return raw_v(subject->specimen, cell, volts) * (1 + trim.gain) + trim.offset - volts;
}

static double raw_error(const Subject *subject, const unsigned *numbers)
{
    return raw_v(subject->specimen, numbers[0] - 1, numbers[1] * 1e-3) - numbers[1] * 1e-3;
}

static double trim_gain(const Subject *subject, const unsigned *numbers)
{
    return fit_cell(subject, numbers[0] - 1).trim.gain;
}

static double trim_offset(const Subject *subject, const unsigned *numbers)
{
    return fit_cell(subject, numbers[0] - 1).trim.offset;
}

static double trim_residual(const Subject *subject, const unsigned *numbers)
{
    return fit_cell(subject, numbers[0] - 1).worst_residual_v;
}

/* Noise beyond the part's own counts as error, at two standard deviations of a reading. */
static double cell_error(const Subject *subject, const unsigned *numbers)
{
    const BoardFile *board = subject->specimen->file;
    unsigned cell = numbers[0] - 1;
    const Part *noise_v = &subject->specimen->parts.cells[cell].noise_v;
    double samples = board_has_bq769x0(board) && cell < board->afe.cell_count ? 1 : MCU_SAMPLES;
    double error_v = trimmed_error_v(subject, cell, numbers[1] * 1e-3);

    return error_v + copysign(2 * fmax(0, noise_v->value - noise_v->nominal) / sqrt(samples), error_v);
}

static double firmware_ov(const Subject *subject, const unsigned *numbers)
{
    double level_v = subject->specimen->file->protection.ov_v;

    return mcu_image_config(subject->specimen).protection.ov_mv * 1e-3 -
           trimmed_error_v(subject, numbers[0] - 1, level_v);
}

static double firmware_uv(const Subject *subject, const unsigned *numbers)
{
    double level_v = subject->specimen->file->protection.uv_v;

    return mcu_image_config(subject->specimen).protection.uv_mv * 1e-3 -
           trimmed_error_v(subject, numbers[0] - 1, level_v);
}

static double afe_threshold_v(const Subject *subject, bool over)
{
    unsigned cell = stack_extreme_cell(subject->equipment, 0, subject->specimen->file->afe.cell_count, over);
    const Total *set_v = &(over ? &subject->specimen->totals.ov : &subject->specimen->totals.uv)->threshold;

    return set_v->set ? set_v->value : totals_trip_v(subject->specimen, cell, over);
}

static double afe_ov(const Subject *subject, G_GNUC_UNUSED const unsigned *numbers)
{
    return afe_threshold_v(subject, true);
}

static double afe_uv(const Subject *subject, G_GNUC_UNUSED const unsigned *numbers)
{
    return afe_threshold_v(subject, false);
}

static double drawn_a(const Specimen *specimen, unsigned cell, uint32_t driven)
{
    double siemens[BOARD_MAX_CELLS];

    cell_inputs_load(specimen, cell_inputs_bleeding(specimen, driven), siemens);
    return BALANCING_AT_V * siemens[cell];
}

static double balance_current(const Subject *subject, const unsigned *numbers)
{
    return drawn_a(subject->specimen, numbers[0] - 1, 1u << (numbers[0] - 1));
}

static double balance_stray(const Subject *subject, const unsigned *numbers)
{
    return drawn_a(subject->specimen, numbers[0] - 1, ~(1u << (numbers[0] - 1)));
}

static double drain(const Subject *subject, const unsigned *numbers)
{
    return drawn_a(subject->specimen, numbers[0] - 1, 0) * board_middle_v(subject->specimen->file) / BALANCING_AT_V;
}

/* A bq76925's neighbour rises by the drop across the resistor that the two cells share. */
static double open_wire(const Subject *subject, const unsigned *numbers)
{
    const Specimen *specimen = subject->specimen;
    unsigned tap = MIN(numbers[0], BOARD_MAX_CELLS);
    bool upwards = tap + 2 <= specimen->file->cell_count;
    unsigned watched = upwards ? tap + 1 : MAX(tap, 2) - 2;
    double connector_v[BOARD_MAX_CELLS];
    double sensed_v[BOARD_MAX_CELLS];

    for (unsigned i = 0; i < specimen->file->cell_count; i++)
        connector_v[i] = 1;
    cell_inputs_sense(specimen, cell_inputs_bleeding(specimen, 1u << (upwards ? tap : watched + 1)), 0, connector_v,
                      sensed_v);
    return 2 * (sensed_v[watched] - 1);
}

const QuantityKind CELL_QUANTITIES[] = {
    {"cell_raw_error.#.#", raw_error, UNSAFE_EITHER, true},
    {"trim_gain.#", trim_gain, UNSAFE_NEVER, true},
    {"trim_offset.#", trim_offset, UNSAFE_NEVER, true},
    {"trim_residual.#", trim_residual, UNSAFE_NEVER, true},
    {"cell_error.#.#", cell_error, UNSAFE_EITHER, true},
    {"firmware_ov.threshold.#", firmware_ov, UNSAFE_HIGH, true},
    {"firmware_uv.threshold.#", firmware_uv, UNSAFE_LOW, true},
    {"ov.threshold", afe_ov, UNSAFE_HIGH, true},
    {"uv.threshold", afe_uv, UNSAFE_LOW, true},
    {"balance_current.#", balance_current, UNSAFE_NEVER, true},
    {"balance_stray.#", balance_stray, UNSAFE_NEVER, true},
    {"cell_drain.#", drain, UNSAFE_NEVER, true},
    {"ladder_drain.#", drain, UNSAFE_NEVER, true},
    {"open_wire.#", open_wire, UNSAFE_NEVER, true},
    {.pattern = NULL},
};
