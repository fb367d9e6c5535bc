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

static char *describe_excess(const RecordRow *row)
{
    bool above = row->value > row->high;
    double limit = above ? row->high : row->low;
    const char *unit = unit_for_display(row->unit);
    g_autofree char *value = g_strdup_printf("%s %s", number_for_display(row->value).text, unit);
    g_autofree char *excess = g_strdup_printf("%s %s", number_for_display(fabs(row->value - limit)).text, unit);
    g_autofree char *bound = g_strdup_printf("%s %s", number_text(limit).text, unit);

    if (above)
        return g_strdup_printf(_("%s, %s above the limit of %s"), value, excess, bound);
    return g_strdup_printf(_("%s, %s below the limit of %s"), value, excess, bound);
}

static char *describe_value(const RecordRow *row)
{
    if (row->unit == UNIT_COUNT && row->value == 0 && row->low == 1 && row->high == 1)
        return g_strdup(_("not as it should be"));
    if (row->value > row->high || row->value < row->low)
        return describe_excess(row);
    return g_strdup_printf("%s ± %s %s", number_for_display(row->value).text, number_for_display(row->uncertainty).text,
                           unit_for_display(row->unit));
}

char *describe_failure(const RecordRow *row)
{
    const char *note = row->note != NULL ? _(row->note) : NULL;

    if (!isfinite(row->value))
        return g_strdup_printf("%s: %s", row->measurement, note != NULL ? note : _("not as it should be"));

    g_autofree char *value = describe_value(row);
    if (note == NULL)
        return g_strdup_printf("%s: %s", row->measurement, value);
    return g_strdup_printf("%s: %s (%s)", row->measurement, value, note);
}
