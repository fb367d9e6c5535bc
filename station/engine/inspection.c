#include "station/engine/inspection.h"

#include "drivers/board/i2c.h"
#include "fixtures/cells/contacts.h"
#include "fixtures/checks/slowness.h"
#include "fixtures/terminals/current_loop.h"
#include "reports/store/wall_clock.h"
#include "station/engine/connection.h"
#include "station/engine/exercise.h"
#include "station/engine/flashing_needs.h"
#include "station/engine/plan_gaps.h"

static void clear_finding(gpointer data)
{
    g_free(((Finding *)data)->subject);
    g_free(((Finding *)data)->text);
}

void inspection_add(GArray *findings, const char *topic, FindingLevel level, const char *subject, const char *text)
{
    Finding finding = {topic, level, g_strdup(subject), g_utf8_make_valid(text, -1)};

    g_array_append_val(findings, finding);
}

static void inspect_limits(const Setup *setup, GArray *findings)
{
    g_autofree char *built_in = plan_built_in_limits(setup->plan);

    inspection_add(findings, "Files", FINDING_GOOD, "limits", limits_path(setup->limits));
    if (setup->limits_differ)
        inspection_add(findings, "Files", FINDING_WARNING, "limits",
                       "they differ from the board's own, and each report will say so");
    if (built_in == NULL)
        return;

    g_autofree char *text = g_strconcat("these are newer than the table, and take built-in limits: ", built_in, NULL);
    inspection_add(findings, "Files", FINDING_WARNING, "limits", text);
}

static void inspect_files(const Setup *setup, GArray *findings)
{
    if (setup->board != NULL) {
        inspection_add(findings, "Files", FINDING_GOOD, "board", ini_path(setup->board->ini));
        inspect_limits(setup, findings);
    }
    inspection_add(findings, "Files", FINDING_GOOD, "bench", ini_path(setup->bench->ini));
    if (setup->stand_ins != NULL)
        inspection_add(findings, "Files", FINDING_WARNING, "simulation", setup->stand_ins);

    g_auto(GStrv) warnings = g_strsplit(setup->warnings->str, "\n", -1);
    for (GStrv warning = warnings; *warning != NULL && **warning != '\0'; warning++)
        inspection_add(findings, "Files", FINDING_WARNING, "reading", *warning);
}

static void inspect_instruments(Fixture *fixture, const Equipment *equipment, GArray *findings)
{
    for (Role role = 0; role < ROLE_COUNT; role++) {
        g_autoptr(GError) problem = NULL;

        if (!equipment_has(equipment, role))
            continue;
        if (!fixture_connect(fixture, role, &problem))
            inspection_add(findings, "Instruments", FINDING_BENCH_FAULT, role_name(role), problem->message);
        else if (fixture_identity(fixture, role) != NULL)
            inspection_add(findings, "Instruments", FINDING_GOOD, role_name(role), fixture_identity(fixture, role));

        g_autofree char *slowness = slowness_describe(fixture, role);
        if (slowness != NULL)
            inspection_add(findings, "Instruments", FINDING_WARNING, role_name(role), slowness);
    }
    fixture_release_panels(fixture);
}

static void inspect_due_dates(const Equipment *equipment, GArray *findings)
{
    CalibratedItem items[EQUIPMENT_MAX_CALIBRATED];
    unsigned count = equipment_calibrated_items(equipment, items);
    GDate today = setup_today();
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autoptr(GError) wrong_date = NULL;

    if (!wall_clock_check(now, false, &wrong_date))
        inspection_add(findings, "Calibration", FINDING_BENCH_FAULT, "clock", wrong_date->message);
    for (unsigned i = 0; i < count; i++) {
        g_autofree char *due = equipment_due_text(&items[i]);
        g_autofree char *text = g_strconcat("due date ", due, NULL);
        g_autoptr(GError) problem = NULL;

        if (!equipment_check_due(&items[i], &today, &problem))
            inspection_add(findings, "Calibration", FINDING_BENCH_FAULT, items[i].name, problem->message);
        else
            inspection_add(findings, "Calibration", g_date_valid(&items[i].due) ? FINDING_GOOD : FINDING_WARNING,
                           items[i].name, text);
    }
}

static void add_gap(void *findings, const char *step, const char *text)
{
    inspection_add(findings, "Steps", FINDING_WARNING, step, text);
}

static void inspect_wiring(const Equipment *equipment, GArray *findings)
{
    const I2cModel *adapter = i2c_model_find(equipment->bench->instruments[ROLE_I2C].model);
    g_autoptr(GError) ends = NULL;
    g_autoptr(GError) loop = NULL;

    if (!equipment_meters_by_hand(equipment) && !contacts_can_measure_ends(equipment, &ends))
        inspection_add(findings, "Wiring", FINDING_WARNING, "contacts", ends->message);
    if (!loop_blocks(equipment, &loop))
        inspection_add(findings, "Wiring", FINDING_WARNING, "current loop", loop->message);
    if (adapter->caution != NULL)
        inspection_add(findings, "Wiring", FINDING_WARNING, adapter->name, adapter->caution);
    if (adapter->link == PORT_LINK_MPSSE && !equipment->bench->i2c_stretching &&
        (equipment->board == NULL || equipment->board->firmware.mailbox))
        inspection_add(findings, "Wiring", FINDING_WARNING, "clock_stretching",
                       "the MCU stretches the clock, and the adapter will not wait for it: a byte that the MCU serves "
                       "late costs a repeat of its frame; wire SCL to AD7, and set clock_stretching = yes");
}

static void inspect_steps(const Plan *plan, GArray *findings)
{
    for (unsigned i = 0; i < plan->count; i++) {
        const PlannedStep *step = &plan->steps[i];

        if (step->impossible == NULL) {
            inspection_add(findings, "Steps", FINDING_GOOD, step->name,
                           step->left_out != NULL ? step->left_out : step->type->title);
        } else {
            g_autofree char *text = g_strconcat("this bench cannot do it: ", step->impossible, NULL);

            inspection_add(findings, "Steps",
                           step->left_out != NULL && !step->drops_out ? FINDING_WARNING : FINDING_STEP_IMPOSSIBLE,
                           step->name, text);
        }
    }
}

/* The largest U among the step's measurements that one row of the limits governs; 0 if an earlier measurement has the
 * same row, and so has reported it. */
static double worst_uncertainty(const PlannedStep *step, guint first)
{
    const Limit *limits = (const Limit *)(const void *)step->limits->data;
    double worst = 0;

    for (guint i = 0; i < step->limits->len; i++) {
        if (strcmp(limits[i].measurement, limits[first].measurement) != 0)
            continue;
        if (i < first)
            return 0;
        worst = fmax(worst, unit_from_si(g_array_index(step->measurements, Declared, i).uncertainty, limits[i].unit));
    }
    return worst;
}

static void inspect_ratios(const PlannedStep *step, GArray *findings)
{
    for (guint i = 0; i < step->limits->len && step->impossible == NULL && step->unlimited == NULL; i++) {
        const Limit *limit = &g_array_index(step->limits, Limit, i);
        double uncertainty = worst_uncertainty(step, i);

        if (uncertainty == 0)
            continue;

        double ratio = limit_uncertainty_ratio(limit, uncertainty);
        bool enough = ratio >= INSPECTION_LEAST_RATIO;
        g_autofree char *text =
            g_strdup_printf("%s:1, with U = %s %s%s", number_text_fixed(floor(ratio * 10) / 10, 1).text,
                            number_text_fixed(uncertainty, 3).text, unit_symbol(limit->unit),
                            enough ? "" : "; below 4:1, so its guard band may fail good boards");
        inspection_add(findings, "Tolerance to uncertainty", enough ? FINDING_GOOD : FINDING_WARNING,
                       limit->measurement, text);
    }
}

static GArray *inspect(const Setup *setup, const Options *options, ClockControl *control, GString *transcript,
                       GError **error)
{
    g_autoptr(GError) problem = NULL;
    g_autoptr(Connection) connection = connection_new(setup, options, options->seed, control, &problem);

    if (connection == NULL && options->is_virtual) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return NULL;
    }

    GArray *findings = g_array_new(FALSE, FALSE, sizeof(Finding));
    g_array_set_clear_func(findings, clear_finding);
    inspect_files(setup, findings);
    if (connection != NULL && transcript != NULL)
        exercise_inspect(connection, control, findings, transcript);
    else if (connection != NULL)
        inspect_instruments(connection->fixture, setup->equipment, findings);
    else
        inspection_add(findings, "Instruments", FINDING_FILE_INCOMPLETE, "addresses", problem->message);
    inspect_due_dates(setup->equipment, findings);
    if (setup->plan == NULL)
        return findings;
    flashing_needs_inspect(setup, control, findings);
    inspect_wiring(setup->equipment, findings);
    inspect_steps(setup->plan, findings);
    plan_gaps_find(setup, add_gap, findings);
    for (unsigned i = 0; i < setup->plan->count; i++)
        inspect_ratios(&setup->plan->steps[i], findings);
    return findings;
}

GArray *inspection_run(const Setup *setup, const Options *options, ClockControl *control, GError **error)
{
    return inspect(setup, options, control, NULL, error);
}

GArray *inspection_exercise(const Setup *setup, const Options *options, ClockControl *control, GString *transcript,
                            GError **error)
{
    return inspect(setup, options, control, transcript, error);
}

FindingLevel inspection_worst(const GArray *findings)
{
    FindingLevel worst = FINDING_GOOD;

    for (guint i = 0; i < findings->len; i++)
        worst = MAX(worst, g_array_index(findings, Finding, i).level);
    return worst;
}
