/* A meter that a person reads. Each reading is typed twice, since no check of its size can find a slip in a last digit.
 */
#include <math.h>

#include "common/quantity.h"
#include "drivers/instruments/model.h"
#include "drivers/instruments/operator_prompt.h"
#include "drivers/instruments/state.h"

/* In last digits: the meter's own error beyond its percentage, and how far two looks at its display may differ. */
#define ERROR_DIGITS 2
#define FLICKER_DIGITS 2.5
#define CELL_RANGE_V 10.0
#define TOP_RANGE_V 100.0

static bool start(Instrument *meter, G_GNUC_UNUSED GError **error)
{
    meter->identity = g_strdup(meter->model->name);
    return true;
}

static bool check(G_GNUC_UNUSED Instrument *meter, G_GNUC_UNUSED GError **error)
{
    return true;
}

/* NAN for what is no reading. A decimal comma will do. */
static bool ask_number(Instrument *meter, Chore chore, Doubt doubt, double *volts, GError **error)
{
    g_autofree char *reply = operator_ask(meter->port, &(OperatorPrompt){.chores = CHORE_BIT(chore), .doubt = doubt},
                                          OPERATOR_PATIENCE_S, error);

    if (reply != NULL && (!number_parse(g_strdelimit(reply, ",", '.'), volts) || fabs(*volts) > TOP_RANGE_V))
        *volts = NAN;
    return reply != NULL;
}

static bool read_typed(Instrument *meter, double *volts, GError **error)
{
    double digit_v = meter->model->meter.ranges[0].range_pct / 100 * CELL_RANGE_V / ERROR_DIGITS;

    for (unsigned tries = 0; tries < OPERATOR_TRIES; tries++) {
        double first_v = NAN;
        double second_v = NAN;

        if (!ask_number(meter, CHORE_READ, tries > 0 ? DOUBT_MISTYPED : DOUBT_NONE, &first_v, error) ||
            (!isnan(first_v) && !ask_number(meter, CHORE_READ_AGAIN, DOUBT_NONE, &second_v, error)))
            return false;
        *volts = (first_v + second_v) / 2;
        if (fabs(first_v - second_v) <= FLICKER_DIGITS * digit_v)
            return true;
    }
    return bms_fail(error, BMS_ERROR_BENCH,
                    "meter (manual): no two readings agreed in %d tries; check the clips, that the meter shows volts, "
                    "and resolution_mv",
                    OPERATOR_TRIES);
}

InstrumentModel *meter_new_manual(double accuracy, double resolution_v)
{
    static const Driver DRIVER = {.start = start, .check = check};
    InstrumentModel *model = g_new(InstrumentModel, 1);
    double digit_pct = 100 * resolution_v / CELL_RANGE_V;

    *model = (InstrumentModel){
        .name = "manual",
        .kind = INSTRUMENT_METER,
        .driver = &DRIVER,
        .meter = {.ranges = {{CELL_RANGE_V, 100 * accuracy, ERROR_DIGITS * digit_pct},
                             {TOP_RANGE_V, 100 * accuracy, ERROR_DIGITS * digit_pct}},
                  .range_count = 2,
                  .apertures = {{.nplc = 10, .noise_range_pct = digit_pct / 2}},
                  .aperture_count = 1,
                  .read_typed = read_typed},
    };
    return model;
}
