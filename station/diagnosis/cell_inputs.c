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

static char *name_divider(const Stack *stack, unsigned cell, bool or_amplifier)
{
    /* The designators of TIDA-010074, equations 1 and 2. */
    const char *resistors = cell == stack->afe_count + 1 ? "R3, R6" : "R1, R5";

    if (or_amplifier)
        return g_strdup_printf("cell %u divider or amplifier: %s, amplifier%u", cell, resistors, cell);
    return g_strdup_printf("cell %u divider: %s", cell, resistors);
}

static char *name_open_tap(const Stack *stack, unsigned tap)
{
    if (tap > stack->afe_count && tap < stack->count)
        return g_strdup_printf("tap %u open, or its cells swapped: tap%02u, amplifiers", tap, tap);
    if (tap > stack->afe_count)
        return g_strdup_printf("tap %u open: tap%02u", tap, tap);
    return g_strdup_printf("tap %u open: tap%02u, RC%02u", tap, tap, tap);
}

/* An end cell has one neighbour, which gains all that it loses if the tap between them is open. */
static char *name_filter(const Stack *stack, unsigned cell, double lost, double gained_share)
{
    if (gained_share > 0.8 && (cell == 1 || cell == stack->afe_count)) {
        unsigned tap = cell == 1 ? 1 : cell - 1;

        return g_strdup_printf("tap %u open, or cell %u's filter capacitor leaks: tap%02u, RC%02u, CC%02u", tap, cell,
                               tap, tap, cell);
    }
    return g_strdup_printf("cell %u filter capacitor %s: CC%02u", cell, lost > 0.8 ? "shorted" : "leaks", cell);
}

/* What a cell loses through its filter capacitor, each neighbour gains half of; with its taps crossed, all of. */
static char *find_lost_voltage(const Stack *stack)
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
        return g_strdup_printf("taps %u and %u crossed: taps%02u-%02u", cell - 1, cell, cell - 1, cell);
    if (lost > 0.025 && both_gain && cell <= stack->afe_count && fabs(cells[cell].bend_mv / cells[cell].mean_mv) < 0.2)
        return name_filter(stack, cell, lost, fmax(below, above));
    if (lost <= 0.8)
        return NULL;
    if (cell > stack->afe_count)
        return name_divider(stack, cell, true);
    return cell == 1 || cell == stack->afe_count ? name_open_tap(stack, cell == 1 ? 0 : cell) : NULL;
}

/* The two cells at an open tap read their mean, so whatever bends one of them bends the other the opposite way. */
static char *find_open_tap(const Stack *stack, unsigned cell)
{
    double bend_mv = stack->cells[cell].bend_mv;

    for (unsigned tap = cell - 1; tap <= cell && fabs(bend_mv) > LEAST_BEND_MV; tap++) {
        if (within_factor(-stack->cells[tap].bend_mv, stack->cells[tap + 1].bend_mv, 2))
            return name_open_tap(stack, tap);
    }
    return NULL;
}

/* On a ladder they have no bend: what one of them loses, the other gains. */
static char *find_shared_error(const Stack *stack, unsigned cell)
{
    for (unsigned tap = cell - 1; tap <= cell && fabs(stack->cells[cell].mean_mv) > LEAST_BEND_MV; tap++) {
        if (within_factor(-stack->cells[tap].mean_mv, stack->cells[tap + 1].mean_mv, 1.5))
            return name_open_tap(stack, tap);
    }
    return NULL;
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
static char *diagnose_noise(const Stack *stack, unsigned cell)
{
    for (unsigned tap = MAX(cell - 1, 1); tap <= cell && tap < stack->count; tap++) {
        if (is_noisy(stack, tap) && is_noisy(stack, tap + 1))
            return g_strdup_printf("tap %u is unsteady: tap%02u, RC%02u", tap, tap, tap);
    }
    if (cell == 1 || cell == stack->afe_count)
        return g_strdup_printf("cell %u is noisy: channel%02u, RC%02u", cell, cell, cell == 1 ? 0 : cell);
    return g_strdup_printf("cell %u is noisy: channel%02u", cell, cell);
}

/* The cells above the AFE share nothing but the MCU's converter. */
static char *diagnose_upper_cell(const Stack *stack, unsigned cell)
{
    const Errors *own = &stack->cells[cell];
    unsigned other = cell == stack->afe_count + 1 ? cell + 1 : cell - 1;
    const Evidence *evidence = stack->evidence;
    bool shared;

    if (evidence_failure(evidence, "cell_raw_error.") != NULL || evidence_failure(evidence, "trim_gain.") != NULL) {
        if (!within_factor(stack->cells[other].mean_mv, own->mean_mv, 1.7))
            return name_divider(stack, cell, false);
        shared = true;
    } else if (evidence_failure(evidence, "trim_residual.") != NULL) {
        shared = within_factor(stack->cells[other].bend_mv, own->bend_mv, 2);
    } else {
        shared = within_factor(evidence_value(evidence, "trim_offset.%02u", other),
                               evidence_value(evidence, "trim_offset.%02u", cell), 2);
    }
    if (shared)
        return g_strdup("the MCU's reference or converter: mcu");
    return g_strdup_printf("cell %u amplifier: amplifier%u", cell, cell);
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
static char *diagnose_afe_cell(const Stack *stack, unsigned cell)
{
    const Errors *cells = stack->cells;
    bool reads_low = cells[cell].mean_mv < 0 && evidence_failure(stack->evidence, "cell_raw_error.") != NULL;
    unsigned lower = cell < stack->afe_count && cells[cell + 1].mean_mv < cells[cell - 1].mean_mv ? cell + 1 : cell - 1;

    if (all_err_alike(stack, cell))
        return g_strdup(evidence_is_bq76925(stack->evidence) ? "all cells err alike: vref, adc10"
                                                             : "all cells err alike: afe");
    if (reads_low && within_factor(cells[lower].mean_mv, cells[cell].mean_mv, 2.5))
        return g_strdup_printf("input resistor at tap %u: RC%02u", MIN(cell, lower), MIN(cell, lower));
    if (reads_low && (cell == 1 || cell == stack->afe_count))
        return g_strdup_printf("cell %u reads low: channel%02u, RC%02u", cell, cell, cell == 1 ? 0 : cell);
    return g_strdup_printf("the AFE's channel for cell %u: channel%02u", cell, cell);
}

static char *name_group(const BoardFile *board, unsigned first_cell)
{
    unsigned groups = MAX(1, board->afe.inputs / 5);
    unsigned group = MIN(groups, (unsigned)lround((first_cell - 1.0) * groups / board->afe.cell_count) + 1);

    return g_strdup_printf("the AFE's group from cell %u up has no supply: group%u", first_cell, group);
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

char *diagnose_cell_inputs(const Evidence *evidence)
{
    Stack stack = {
        .evidence = evidence, .count = evidence->board->cell_count, .afe_count = evidence->board->afe.cell_count};
    const char *silent_from = evidence_said(evidence, "reads nothing from cell ");
    const RecordRow *line = evidence_failure(evidence, "sense_line.");
    unsigned cell = failed_cell(evidence);

    if (silent_from != NULL)
        return name_group(evidence->board, (unsigned)g_ascii_strtoull(silent_from, NULL, 10));
    if (line != NULL)
        return name_open_tap(&stack, evidence_number(line));
    if (cell == 0 || cell > stack.count)
        return NULL;
    for (unsigned each = 1; each <= stack.count; each++)
        stack.cells[each] = errors_of(evidence->record, each);

    char *found = find_lost_voltage(&stack);
    if (found == NULL && is_noisy(&stack, cell))
        found = diagnose_noise(&stack, cell);
    if (found == NULL)
        found = find_open_tap(&stack, cell);
    if (found == NULL && (evidence_is_bq76925(evidence) || cell >= stack.afe_count))
        found = find_shared_error(&stack, cell);
    if (found != NULL)
        return found;
    return cell > stack.afe_count ? diagnose_upper_cell(&stack, cell) : diagnose_afe_cell(&stack, cell);
}
