/* A fault between the connector and the converter leaves its mark on the untrimmed errors of neighbouring cells.
 * Cells count from 1, and tap n is the top of cell n. */
#include "station/diagnosis/evidence.h"

#include <stdio.h>

/* A channel whose readings scatter this many times more than the quietest of its kind is noisy. */
#define NOISY_RATIO 4.0
/* Beyond the bow of any sound channel. */
#define LEAST_BEND_MV 6.0
/* Up to this much of an error is in its U, for the cell not being at its nominal voltage; that is no noise. */
#define SHARE_IN_UNCERTAINTY 0.04

typedef struct {
    double share;   /* the error at the lowest point, over the cell's voltage */
    double mean_mv; /* over all points */
    double bend_mv; /* of the point furthest from the line through the lowest and the highest */
    double slope;
    double most_uncertainty_mv;
    double least_uncertainty_mv;
} Errors;

typedef struct {
    const Evidence *evidence;
    unsigned count;
    unsigned afe_count;
    Errors cells[BOARD_MAX_CELLS + 2]; /* those beyond either end stay zero */
} Stack;

typedef struct {
    double at_mv;
    const RecordRow *row;
} Point;

static int compare_points(const void *a, const void *b)
{
    return (int)(((const Point *)a)->at_mv - ((const Point *)b)->at_mv);
}

static GArray *points_of(const Record *record, unsigned cell)
{
    GArray *points = g_array_new(false, false, sizeof(Point));
    char prefix[32];
    int length = snprintf(prefix, sizeof prefix, "cell_raw_error.%02u.", cell);

    for (guint i = 0; i < record->steps->len; i++) {
        const GArray *rows = ((const RecordStep *)g_ptr_array_index(record->steps, i))->rows;

        for (guint j = 0; j < rows->len; j++) {
            Point point = {.row = &g_array_index(rows, RecordRow, j)};

            if (g_str_has_prefix(point.row->measurement, prefix) && !isnan(point.row->value) &&
                number_parse(point.row->measurement + length, &point.at_mv))
                g_array_append_val(points, point);
        }
    }
    g_array_sort(points, compare_points);
    return points;
}

static Errors errors_of(const Record *record, unsigned cell)
{
    g_autoptr(GArray) points = points_of(record, cell);

    if (points->len < 2)
        return (Errors){0};

    Point low = g_array_index(points, Point, 0);
    Point high = g_array_index(points, Point, points->len - 1);
    Errors errors = {.share = low.row->value / low.at_mv,
                     .slope = (high.row->value - low.row->value) / (high.at_mv - low.at_mv),
                     .least_uncertainty_mv = INFINITY};

    for (guint i = 0; i < points->len; i++) {
        Point point = g_array_index(points, Point, i);
        double bend_mv = point.row->value - low.row->value - errors.slope * (point.at_mv - low.at_mv);

        errors.mean_mv += point.row->value / points->len;
        errors.bend_mv = fabs(bend_mv) > fabs(errors.bend_mv) ? bend_mv : errors.bend_mv;
        errors.most_uncertainty_mv =
            fmax(errors.most_uncertainty_mv, point.row->uncertainty - SHARE_IN_UNCERTAINTY * fabs(point.row->value));
        errors.least_uncertainty_mv = fmin(errors.least_uncertainty_mv, point.row->uncertainty);
    }
    return errors;
}

static bool within_factor(double value, double other, double factor)
{
    return value / other > 1 / factor && value / other < factor;
}

static LikelyCause name_divider(unsigned cell, bool or_amplifier)
{
    LikelyCause cause = CAUSE_AT(CAUSE_DIVIDER, cell, PART_AT(PART_UPPER_INPUT_RESISTOR, cell),
                                 PART_AT(PART_UPPER_OUTPUT_RESISTOR, cell));

    if (or_amplifier) {
        cause.kind = CAUSE_DIVIDER_OR_AMPLIFIER;
        cause.parts[2] = (BoardPart)PART_AT(PART_AMPLIFIER, cell);
    }
    return cause;
}

static LikelyCause name_open_tap(const Stack *stack, unsigned tap)
{
    if (tap > stack->afe_count && tap < stack->count)
        return CAUSE_AT(CAUSE_TAP_OPEN_OR_SWAPPED, tap, PART_AT(PART_TAP, tap), PART(PART_AMPLIFIERS));
    if (tap > stack->afe_count)
        return CAUSE_AT(CAUSE_TAP_OPEN, tap, PART_AT(PART_TAP, tap));
    return CAUSE_AT(CAUSE_TAP_OPEN, tap, PART_AT(PART_TAP, tap), PART_AT(PART_INPUT_RESISTOR, tap));
}

/* An end cell has one neighbour, which gains all that it loses if the tap between them is open. */
static LikelyCause name_filter(const Stack *stack, unsigned cell, double lost, double gained_share)
{
    if (gained_share > 0.8 && (cell == 1 || cell == stack->afe_count)) {
        unsigned tap = cell == 1 ? 1 : cell - 1;

        return CAUSE_PAIR(CAUSE_TAP_OPEN_OR_FILTER, tap, cell, PART_AT(PART_TAP, tap),
                          PART_AT(PART_INPUT_RESISTOR, tap), PART_AT(PART_FILTER_CAPACITOR, cell));
    }
    return CAUSE_AT(lost > 0.8 ? CAUSE_FILTER_SHORTED : CAUSE_FILTER_LEAKS, cell, PART_AT(PART_FILTER_CAPACITOR, cell));
}

/* What a cell loses through its filter capacitor, each neighbour gains half of; with its taps crossed, all of. */
static LikelyCause find_lost_voltage(const Stack *stack)
{
    const Errors *cells = stack->cells;
    unsigned cell = 1;

    for (unsigned other = 2; other <= stack->count; other++)
        cell = cells[other].share < cells[cell].share ? other : cell;

    double lost = -cells[cell].share;
    double below = cells[cell - 1].share / lost;
    double above = cells[cell + 1].share / lost;
    bool both_gain = (cell == 1 || below > 0.3) && (cell >= stack->afe_count || above > 0.3);

    if (lost > 0.8 && fmax(below, above) > 0.7)
        return CAUSE_PAIR(CAUSE_TAPS_CROSSED, cell - 1, cell, PART_PAIR(PART_TAPS, cell - 1, cell));
    if (lost > 0.025 && both_gain && cell <= stack->afe_count && fabs(cells[cell].bend_mv / cells[cell].mean_mv) < 0.2)
        return name_filter(stack, cell, lost, fmax(below, above));
    if (lost <= 0.8)
        return NO_CAUSE;
    if (cell > stack->afe_count)
        return name_divider(cell, true);
    return cell == 1 || cell == stack->afe_count ? name_open_tap(stack, cell == 1 ? 0 : cell) : NO_CAUSE;
}

/* The two cells at an open tap read their mean, so whatever bends one of them bends the other the opposite way. */
static LikelyCause find_open_tap(const Stack *stack, unsigned cell)
{
    double bend_mv = stack->cells[cell].bend_mv;

    for (unsigned tap = cell - 1; tap <= cell && fabs(bend_mv) > LEAST_BEND_MV; tap++) {
        if (within_factor(-stack->cells[tap].bend_mv, stack->cells[tap + 1].bend_mv, 2))
            return name_open_tap(stack, tap);
    }
    return NO_CAUSE;
}

/* On a ladder they have no bend: what one of them loses, the other gains. */
static LikelyCause find_shared_error(const Stack *stack, unsigned cell)
{
    for (unsigned tap = cell - 1; tap <= cell && fabs(stack->cells[cell].mean_mv) > LEAST_BEND_MV; tap++) {
        if (within_factor(-stack->cells[tap].mean_mv, stack->cells[tap + 1].mean_mv, 1.5))
            return name_open_tap(stack, tap);
    }
    return NO_CAUSE;
}

static bool is_noisy(const Stack *stack, unsigned cell)
{
    double least_mv = INFINITY;

    for (unsigned other = 1; other <= stack->count; other++) {
        if ((other > stack->afe_count) == (cell > stack->afe_count))
            least_mv = fmin(least_mv, stack->cells[other].least_uncertainty_mv);
    }
    return stack->cells[cell].most_uncertainty_mv > NOISY_RATIO * least_mv;
}

/* A tap that comes and goes, or that settles slowly behind too large a resistor, unsettles both of its cells. */
static LikelyCause diagnose_noise(const Stack *stack, unsigned cell)
{
    for (unsigned tap = MAX(cell - 1, 1); tap <= cell && tap < stack->count; tap++) {
        if (is_noisy(stack, tap) && is_noisy(stack, tap + 1))
            return CAUSE_AT(CAUSE_TAP_UNSTEADY, tap, PART_AT(PART_TAP, tap), PART_AT(PART_INPUT_RESISTOR, tap));
    }
    if (cell == 1 || cell == stack->afe_count)
        return CAUSE_AT(CAUSE_CELL_NOISY, cell, PART_AT(PART_CHANNEL, cell),
                        PART_AT(PART_INPUT_RESISTOR, cell == 1 ? 0 : cell));
    return CAUSE_AT(CAUSE_CELL_NOISY, cell, PART_AT(PART_CHANNEL, cell));
}

/* The cells above the AFE share nothing but the MCU's converter. */
static LikelyCause diagnose_upper_cell(const Stack *stack, unsigned cell)
{
    const Errors *own = &stack->cells[cell];
    unsigned other = cell == stack->afe_count + 1 ? cell + 1 : cell - 1;
    const Evidence *evidence = stack->evidence;
    bool shared;

    if (evidence_failure(evidence, "cell_raw_error.") != NULL || evidence_failure(evidence, "trim_gain.") != NULL) {
        if (!within_factor(stack->cells[other].mean_mv, own->mean_mv, 1.7))
            return name_divider(cell, false);
        shared = true;
    } else if (evidence_failure(evidence, "trim_residual.") != NULL) {
        shared = within_factor(stack->cells[other].bend_mv, own->bend_mv, 2);
    } else {
        shared = within_factor(evidence_value(evidence, "trim_offset.%02u", other),
                               evidence_value(evidence, "trim_offset.%02u", cell), 2);
    }
    if (shared)
        return CAUSE(CAUSE_MCU_CONVERTER, PART(PART_MCU));
    return CAUSE_AT(CAUSE_AMPLIFIER, cell, PART_AT(PART_AMPLIFIER, cell));
}

static bool all_err_alike(const Stack *stack, unsigned cell)
{
    bool by_mean = evidence_failure(stack->evidence, "cell_raw_error.") != NULL;

    for (unsigned other = 1; other <= stack->afe_count; other++) {
        const Errors *pair[] = {&stack->cells[other], &stack->cells[cell]};

        if (!(by_mean ? within_factor(pair[0]->mean_mv, pair[1]->mean_mv, 2)
                      : within_factor(pair[0]->slope, pair[1]->slope, 2) ||
                            within_factor(pair[0]->bend_mv, pair[1]->bend_mv, 2)))
            return false;
    }
    return true;
}

/* The AFE's input current drops a voltage across a resistor that is too large, which both of its cells lose. */
static LikelyCause diagnose_afe_cell(const Stack *stack, unsigned cell)
{
    const Errors *cells = stack->cells;
    bool reads_low = cells[cell].mean_mv < 0 && evidence_failure(stack->evidence, "cell_raw_error.") != NULL;
    unsigned lower = cell < stack->afe_count && cells[cell + 1].mean_mv < cells[cell - 1].mean_mv ? cell + 1 : cell - 1;

    if (all_err_alike(stack, cell))
        return evidence_is_bq76925(stack->evidence)
                   ? CAUSE(CAUSE_ALL_CELLS_ALIKE, PART(PART_REFERENCE), PART(PART_MCU_ADC))
                   : CAUSE(CAUSE_ALL_CELLS_ALIKE, PART(PART_AFE));
    if (reads_low && within_factor(cells[lower].mean_mv, cells[cell].mean_mv, 2.5))
        return CAUSE_AT(CAUSE_INPUT_RESISTOR, MIN(cell, lower), PART_AT(PART_INPUT_RESISTOR, MIN(cell, lower)));
    if (reads_low && (cell == 1 || cell == stack->afe_count))
        return CAUSE_AT(CAUSE_CELL_READS_LOW, cell, PART_AT(PART_CHANNEL, cell),
                        PART_AT(PART_INPUT_RESISTOR, cell == 1 ? 0 : cell));
    return CAUSE_AT(CAUSE_CHANNEL, cell, PART_AT(PART_CHANNEL, cell));
}

static LikelyCause name_group(const BoardFile *board, unsigned first_cell)
{
    unsigned groups = MAX(1, board->afe.inputs / 5);
    unsigned group = MIN(groups, (unsigned)lround((first_cell - 1.0) * groups / board->afe.cell_count) + 1);

    return CAUSE_AT(CAUSE_GROUP_UNPOWERED, first_cell, PART_AT(PART_GROUP, group));
}

static unsigned failed_cell(const Evidence *evidence)
{
    static const char *const NAMES[] = {"cell_raw_error.", "trim_residual.", "trim_gain.", "trim_offset.",
                                        "cell_error."};

    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        const RecordRow *row = evidence_failure(evidence, NAMES[i]);

        if (row != NULL)
            return evidence_number(row);
    }
    return 0;
}

LikelyCause diagnose_cell_inputs(const Evidence *evidence)
{
    Stack stack = {
        .evidence = evidence, .count = evidence->board->cell_count, .afe_count = evidence->board->afe.cell_count};
    const Symptom *dead = evidence_symptom(evidence, SYMPTOM_AFE_GROUP_DEAD);
    const RecordRow *line = evidence_failure(evidence, "sense_line.");
    unsigned cell = failed_cell(evidence);

    if (dead != NULL)
        return name_group(evidence->board, dead->cell);
    if (line != NULL)
        return name_open_tap(&stack, evidence_number(line));
    if (cell == 0 || cell > stack.count)
        return NO_CAUSE;
    for (unsigned each = 1; each <= stack.count; each++)
        stack.cells[each] = errors_of(evidence->record, each);

    LikelyCause found = find_lost_voltage(&stack);
    if (found.kind == CAUSE_NONE && is_noisy(&stack, cell))
        found = diagnose_noise(&stack, cell);
    if (found.kind == CAUSE_NONE)
        found = find_open_tap(&stack, cell);
    if (found.kind == CAUSE_NONE && (evidence_is_bq76925(evidence) || cell >= stack.afe_count))
        found = find_shared_error(&stack, cell);
    if (found.kind != CAUSE_NONE)
        return found;
    return cell > stack.afe_count ? diagnose_upper_cell(&stack, cell) : diagnose_afe_cell(&stack, cell);
}
