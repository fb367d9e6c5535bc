#include "station/gui/parts/wording.h"

Look look_of_verdict(Verdict verdict)
{
    switch (verdict) {
    case VERDICT_PASS:
        return (Look){_("PASS"), "pass", GLYPH_PASS};
    case VERDICT_FAIL:
        return (Look){_("FAIL"), "fail", GLYPH_FAIL};
    case VERDICT_ERROR:
        return (Look){_("BENCH ERROR"), "bench-error", GLYPH_ERROR};
    case VERDICT_ABORTED:
    case VERDICT_INTERRUPTED:
        return (Look){_("STOPPED"), "neutral", GLYPH_STOP};
    case VERDICT_PARTIAL:
        return (Look){_("PARTIAL"), "neutral", GLYPH_PARTIAL};
    case VERDICT_RUNNING:
        return (Look){_("TESTING"), "running", GLYPH_RUNNING};
    default:
        return (Look){"", "faint", GLYPH_SKIPPED};
    }
}

const char *step_title(const Plan *plan, const char *name)
{
    const PlannedStep *step = plan_find(plan, name);

    return step != NULL && !step_is(step->type, STEP_OF_USER) ? _(step->type->title) : name;
}

const char *unit_for_display(Unit unit)
{
    switch (unit) {
    case UNIT_MICROVOLT:
        return "µV";
    case UNIT_MICROAMPERE:
        return "µA";
    case UNIT_MICROSECOND:
        return "µs";
    case UNIT_OHM:
        return "Ω";
    case UNIT_MILLIOHM:
        return "mΩ";
    case UNIT_CELSIUS:
        return "°C";
    case UNIT_COUNT:
        return "";
    default:
        return unit_symbol(unit);
    }
}

NumberText number_for_display(double value)
{
    double place = isnormal(value) ? fmin(1, pow(10, floor(log10(fabs(value))) - 3)) : 1;

    return number_text(round(value / place) * place);
}
