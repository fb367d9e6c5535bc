#include "station/gui/parts/failure_wording.h"

#include "common/text_fill.h"
#include "station/gui/parts/measurement_words.h"
#include "station/gui/parts/wording.h"

#define FEWEST_DIGITS 2
#define MOST_DIGITS 7

static double rounded(double value, int digits)
{
    double place = isnormal(value) ? fmin(1, pow(10, floor(log10(fabs(value))) + 1 - digits)) : 1;

    return round(value / place) * place;
}

/* With enough digits to show how far the value is from the limit. */
static double rounded_beside(double value, double limit)
{
    int digits = FEWEST_DIGITS;

    while (digits < MOST_DIGITS && fabs(rounded(value, digits) - value) > 0.1 * fabs(value - limit))
        digits++;
    return rounded(value, digits);
}

/* 2400 mV is 2.4 V. */
static Unit handy_unit(double value, Unit unit)
{
    static const Unit LARGER[][2] = {{UNIT_MILLIVOLT, UNIT_VOLT},     {UNIT_MICROAMPERE, UNIT_MILLIAMPERE},
                                     {UNIT_MILLIAMPERE, UNIT_AMPERE}, {UNIT_MICROSECOND, UNIT_MILLISECOND},
                                     {UNIT_MILLISECOND, UNIT_SECOND}, {UNIT_MILLIOHM, UNIT_OHM}};

    for (size_t i = 0; i < G_N_ELEMENTS(LARGER); i++) {
        if (unit == LARGER[i][0] && fabs(value) >= 1000) {
            value /= 1000;
            unit = LARGER[i][1];
        }
    }
    return unit;
}

/* `value` is in `unit`, and so is the `limit` that it must be told from. */
static char *describe_amount(double value, double limit, Unit unit)
{
    Unit handy = handy_unit(value, unit);
    double shown = rounded_beside(unit_convert(value, unit, handy), unit_convert(limit, unit, handy));

    return g_strchomp(g_strdup_printf("%s %s", number_text(shown).text, unit_for_display(handy)));
}

static const MeasurementWords *words_of(const RecordRow *row, bool users_own)
{
    return users_own || !row->has_unit ? NULL : measurement_words(row->measurement);
}

char *describe_subject(const RecordRow *row, bool users_own)
{
    const MeasurementWords *words = words_of(row, users_own);

    return words != NULL ? text_fill_numbers(_(words->words), measurement_number(row->measurement), 0)
                         : g_strdup(row->measurement);
}

static char *describe_symptom(const RecordRow *row)
{
    if (row->symptom.kind == SYMPTOM_OTHER)
        return g_strdup(row->note);
    return text_fill_numbers(_(symptom_text(row->symptom.kind)), row->symptom.cell, 0);
}

static char *describe_value(const RecordRow *row, const char *subject, bool is_error)
{
    bool nearer_high = row->high - row->value < row->value - row->low;
    double limit = nearer_high ? row->high : row->low;
    bool outside = row->value > row->high || row->value < row->low;
    /* An error that fails by being too small, under limits that leave out zero, is put as any other value. */
    bool reads_off = is_error && outside && nearer_high == (row->value > 0);
    double sign = reads_off && row->value < 0 ? -1 : 1;
    g_autofree char *value = describe_amount(sign * row->value, sign * limit, row->unit);
    g_autofree char *bound = describe_amount(limit, limit, row->unit);
    const char *sentence;

    if (reads_off)
        sentence = nearer_high ? _("{subject} reads {value} high") : _("{subject} reads {value} low");
    else if (outside)
        sentence = nearer_high ? _("{subject} is {value}, above the limit of {limit}")
                               : _("{subject} is {value}, below the limit of {limit}");
    else
        sentence = is_error ? _("{subject} is off by {value}, too near the limit of {limit} to be sure")
                            : _("{subject} is {value}, too near the limit of {limit} to be sure");
    return text_fill(sentence, "{subject}", subject, "{value}", value, "{limit}", bound, (char *)NULL);
}

/* The value is only as far as the measurement got. */
static char *describe_unfinished(const RecordRow *row, const char *subject)
{
    g_autofree char *detail = describe_symptom(row);
    g_autofree char *value = isfinite(row->value) ? describe_amount(row->value, 0.99 * row->value, row->unit) : NULL;

    return text_fill(value != NULL ? _("{subject}: {detail} ({value})") : _("{subject}: {detail}"), "{subject}",
                     subject, "{detail}", detail, "{value}", value, (char *)NULL);
}

char *describe_failure(const RecordRow *row, bool users_own)
{
    const MeasurementWords *words = words_of(row, users_own);
    bool has_symptom = row->symptom.kind != SYMPTOM_NONE;
    bool is_no = words != NULL ? words->form == WORDS_OF_NO
                               : row->unit == UNIT_COUNT && row->value == 0 && row->low == 1 && row->high == 1;
    g_autofree char *subject = describe_subject(row, users_own);

    if (is_no && words != NULL && (!has_symptom || row->symptom.kind == SYMPTOM_OTHER))
        return g_steal_pointer(&subject);
    if (has_symptom && (is_no || !row->has_unit)) {
        char *sentence = describe_symptom(row);

        sentence[0] = g_ascii_toupper(sentence[0]);
        return sentence;
    }
    if (has_symptom)
        return describe_unfinished(row, subject);
    if (!row->has_unit && row->note != NULL)
        return text_fill(_("The board could not finish the step: {detail}"), "{detail}", row->note, (char *)NULL);
    if (is_no || !isfinite(row->value))
        return text_fill(_("{subject} is not as it should be"), "{subject}", subject, (char *)NULL);
    return describe_value(row, subject, words != NULL && words->form == WORDS_OF_ERROR);
}

char *describe_cause(const LikelyCause *cause, const BoardFile *board)
{
    if (cause->kind == CAUSE_NONE)
        return NULL;

    g_autofree char *words = text_fill_numbers(_(cause_words(cause->kind)), cause->number, cause->other);
    g_autofree char *list = NULL;
    for (unsigned i = 0; i < CAUSE_MAX_PARTS && cause->parts[i].kind != PART_NONE; i++) {
        BoardPart part = cause->parts[i];
        const char *designator = board_part_designator(board->designators, part);
        g_autofree char *item = designator != NULL
                                    ? g_strdup(designator)
                                    : text_fill_numbers(_(board_part_words(part.kind)), part.number, part.other);
        g_autofree char *before = g_steal_pointer(&list);

        list = before != NULL ? text_fill(_("{list}, {item}"), "{list}", before, "{item}", item, (char *)NULL)
                              : g_steal_pointer(&item);
    }
    if (list == NULL || g_str_equal(list, words))
        return g_steal_pointer(&words);
    return text_fill(_("{subject}: {detail}"), "{subject}", words, "{detail}", list, (char *)NULL);
}
