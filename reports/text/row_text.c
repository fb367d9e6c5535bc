#include "reports/text/row_text.h"

#include <float.h>
#include <math.h>

#include "limits/csv_text.h"

#define UNCERTAINTY_DIGITS 3
#define MIN_VALUE_DIGITS 4
#define MAX_VALUE_DIGITS 10

static int decade(double value)
{
    return (int)floor(log10(fabs(value)));
}

/* Rounds only behind the decimal point, so that 12345 is not printed as 1.23e+04. */
static NumberText print(double value, int digits)
{
    if (fabs(value) >= pow(10, digits) - 0.5)
        return csv_number(round(value), DBL_DECIMAL_DIG);
    return csv_number(value, MIN(digits, DBL_DECIMAL_DIG));
}

static int value_digits(Reading reading)
{
    if (!isnormal(reading.value) || !isnormal(reading.uncertainty))
        return MAX_VALUE_DIGITS;
    return CLAMP(UNCERTAINTY_DIGITS + decade(reading.value) - decade(reading.uncertainty), MIN_VALUE_DIGITS,
                 MAX_VALUE_DIGITS);
}

static Reading as_printed(const RowText *text)
{
    Reading reading = {NAN, NAN};

    number_parse(text->value.text, &reading.value);
    number_parse(text->uncertainty.text, &reading.uncertainty);
    return reading;
}

RowText row_text(const RecordRow *row)
{
    const Limit limit = {.low = row->low, .high = row->high, .guard = row->guard};
    const Reading exact = {row->value, isfinite(row->value) ? row->uncertainty : NAN};
    RowText text = {.low = csv_number(row->low, DBL_DIG),
                    .high = csv_number(row->high, DBL_DIG),
                    .guard = csv_number(isfinite(row->low) || isfinite(row->high) ? row->guard : NAN, DBL_DIG),
                    .unit = row->has_unit ? unit_symbol(row->unit) : ""};

    for (int more = 0; more <= DBL_DECIMAL_DIG; more++) {
        text.value = print(exact.value, value_digits(exact) + more);
        text.uncertainty = print(exact.uncertainty, UNCERTAINTY_DIGITS + more);
        if (limit_decide(&limit, as_printed(&text)) == limit_decide(&limit, exact))
            break;
    }
    return text;
}

char *row_limits_text(const RecordRow *row)
{
    const NumberText low = csv_number(row->low, DBL_DIG);
    const NumberText high = csv_number(row->high, DBL_DIG);

    if (row->low == row->high)
        return g_strconcat("exactly ", low.text, NULL);
    if (isfinite(row->low) && isfinite(row->high))
        return g_strconcat(low.text, " to ", high.text, NULL);
    if (isfinite(row->high))
        return g_strconcat("at most ", high.text, NULL);
    return isfinite(row->low) ? g_strconcat("at least ", low.text, NULL) : g_strdup("no limits");
}
