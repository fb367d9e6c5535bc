#include "station/coverage/specification.h"

#include <math.h>
#include <string.h>

/* Stands in where the plan declares no U. */
#define LEAST_UNCERTAINTY_SHARE 0.01

typedef struct {
    char *name;
    Quantity quantity;
    double low; /* this and the next three in SI units */
    double high;
    double tolerance;
    double uncertainty;
    const char *unseen_because;
    /* Unless its kind is NULL, it is seen all the same while this is outside its own limits. */
    struct {
        Quantity quantity;
        double low;
        double high;
    } stand_in;
} Requirement;

struct Specification {
    Setup *setup;
    GArray *requirements;
    GArray *fit_points_v;
    double fit_current_a;
};

static void clear_requirement(void *requirement)
{
    g_free(((Requirement *)requirement)->name);
}

/* Takes the name. */
static void require(Specification *specification, char *name, const Limit *limit, double uncertainty,
                    const char *unseen)
{
    Requirement requirement = {name,
                               {.kind = NULL},
                               unit_to_si(limit->low, limit->unit),
                               unit_to_si(limit->high, limit->unit),
                               unit_to_si(limit_uncertainty_ratio(limit, 1), limit->unit),
                               uncertainty,
                               unseen,
                               {.quantity.kind = NULL}};

    if (!quantity_parse(name, &requirement.quantity) || (isinf(limit->low) && isinf(limit->high))) {
        g_free(name);
        return;
    }
    requirement.uncertainty = fmax(uncertainty, LEAST_UNCERTAINTY_SHARE * requirement.tolerance);
    g_array_append_val(specification->requirements, requirement);
}

/* A bench may test a trip at a lower setting, but the product's is the one that is specified. */
static void require_product_setting(Specification *specification, const Declared *declared, const Limit *tested)
{
    g_autofree char *name = g_strndup(declared->name, strlen("ocd.current"));
    GArray *requirements = specification->requirements;
    guint index = requirements->len;
    Limit limit;

    if (limits_find(specification->setup->limits, name, declared->unit, &limit, NULL))
        require(specification, g_steal_pointer(&name), &limit, declared->uncertainty,
                "the bench cannot drive the product's current, and at its lower setting this comparator is in limits");
    if (index == requirements->len)
        return;

    Requirement *requirement = &g_array_index(requirements, Requirement, index);
    quantity_parse(declared->name, &requirement->stand_in.quantity);
    requirement->stand_in.low = unit_to_si(tested->low, tested->unit);
    requirement->stand_in.high = unit_to_si(tested->high, tested->unit);
}

/* Some limits promise more than their measurement can show. */
static void require_unseen(Specification *specification, const Declared *declared, const Limit *limit)
{
    const char *number = strrchr(declared->name, '.');

    if (g_str_has_prefix(declared->name, "thermistor_error."))
        require(specification, g_strconcat("thermistor_curve", number, NULL), limit, declared->uncertainty,
                "a thermistor's B value shows only at another temperature, and the bench has no chamber");
    if (g_str_has_prefix(declared->name, "gauge."))
        require(specification, g_strconcat("gauge_button", number, NULL), limit, 0,
                "the bench cannot press the gauge's button");
    if (g_str_equal(declared->name, "ship.current"))
        require(specification, g_strdup("ship.worst_cell"), limit, declared->uncertainty,
                "a leak across one upper cell does not pass through the microamp shunt, and this one is too small for "
                "the cell's own feed or rung");
}

static void note_fit_point(Specification *specification, const char *name)
{
    Quantity quantity;

    if (g_str_has_prefix(name, "cell_raw_error.01.") && quantity_parse(name, &quantity)) {
        double volts = quantity.numbers[1] * 1e-3;

        g_array_append_val(specification->fit_points_v, volts);
    }
}

static void require_step(Specification *specification, const PlannedStep *step)
{
    /* A user's own step may give its measurements any name. */
    if (step_is(step->type, STEP_OF_USER))
        return;
    if (g_str_equal(step->name, "shunt"))
        specification->fit_current_a = *(const double *)step->settings;
    for (guint i = 0; i < step->measurements->len; i++) {
        const Declared *declared = &g_array_index(step->measurements, Declared, i);
        const Limit *limit = &g_array_index(step->limits, Limit, i);

        note_fit_point(specification, declared->name);
        if (strstr(declared->name, ".current_at.") != NULL)
            require_product_setting(specification, declared, limit);
        else
            require(specification, g_strdup(declared->name), limit, declared->uncertainty, NULL);
        require_unseen(specification, declared, limit);
    }
}

Specification *specification_load(const Options *options, GError **error)
{
    Setup *setup = setup_load(&(Options){.board = options->board, .bench = options->bench, .is_virtual = true}, error);

    if (setup == NULL)
        return NULL;

    Specification *specification = g_new(Specification, 1);
    *specification = (Specification){setup, g_array_new(false, false, sizeof(Requirement)),
                                     g_array_new(false, false, sizeof(double)), 0};
    g_array_set_clear_func(specification->requirements, clear_requirement);
    for (unsigned i = 0; i < setup->plan->count; i++)
        require_step(specification, &setup->plan->steps[i]);
    return specification;
}

void specification_free(Specification *specification)
{
    g_array_unref(specification->requirements);
    g_array_unref(specification->fit_points_v);
    setup_free(specification->setup);
    g_free(specification);
}

const BoardFile *specification_board(const Specification *specification)
{
    return specification->setup->board;
}

Subject specification_subject(const Specification *specification, const Specimen *specimen)
{
    return (Subject){specimen, specification->setup->equipment, NULL, specification->fit_points_v,
                     specification->fit_current_a};
}

static double excess_of(const Requirement *requirement, double value, Yardstick yardstick)
{
    double outside = fmax(requirement->low - value, value - requirement->high);

    if (isnan(value))
        return INFINITY;
    if (!(requirement->tolerance > 0))
        return outside > 0 ? INFINITY : -INFINITY;
    return outside / (yardstick == YARDSTICK_TOLERANCE ? requirement->tolerance : requirement->uncertainty);
}

static bool is_seen(const Requirement *requirement, const Subject *subject)
{
    if (requirement->stand_in.quantity.kind == NULL)
        return requirement->unseen_because == NULL;

    double value = quantity_truth(&requirement->stand_in.quantity, subject);
    return !(value >= requirement->stand_in.low && value <= requirement->stand_in.high);
}

Breach specification_judge(const Specification *specification, const Specimen *specimen)
{
    Subject subject = specification_subject(specification, specimen);
    Breach breach = {0};
    bool seen = false;
    double worst = 0;

    for (guint i = 0; i < specification->requirements->len; i++) {
        const Requirement *requirement = &g_array_index(specification->requirements, Requirement, i);
        double value = quantity_truth(&requirement->quantity, &subject);
        double excess = excess_of(requirement, value, YARDSTICK_TOLERANCE);
        Unsafe side = isnan(value) ? UNSAFE_EITHER : value < requirement->low ? UNSAFE_LOW : UNSAFE_HIGH;

        if (excess <= 0)
            continue;
        breach.defeats_protection |= (requirement->quantity.kind->unsafe & side) != 0;
        seen |= is_seen(requirement, &subject);
        breach.unseen_because = seen ? NULL : requirement->unseen_because;
        if (excess > worst) {
            worst = excess;
            breach.broken = requirement->name;
        }
    }
    return breach;
}

double specification_excess(const Specification *specification, const Specimen *specimen, Yardstick yardstick)
{
    Subject subject = specification_subject(specification, specimen);
    double worst = -INFINITY;

    for (guint i = 0; i < specification->requirements->len; i++) {
        const Requirement *requirement = &g_array_index(specification->requirements, Requirement, i);

        worst = fmax(worst, excess_of(requirement, quantity_truth(&requirement->quantity, &subject), yardstick));
    }
    return worst;
}
