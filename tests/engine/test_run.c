/* The engine's own rules, shown with steps that misbehave. */
#include "tests/support/testing.h"

#include "fixtures/cells/stack.h"
#include "station/engine/run.h"
#include "tests/engine/bench_rig.h"

static bool records_nothing(Step *step, GError **error)
{
    return true;
}

static bool records_not_a_number(Step *step, GError **error)
{
    step_record(step, (Reading){NAN, 0}, "ship.current");
    return true;
}

static bool records_twice(Step *step, GError **error)
{
    step_record(step, (Reading){5e-6, 0}, "ship.current");
    step_record(step, (Reading){50e-6, 0}, "ship.current");
    return true;
}

static bool fails_and_then_loses_the_bench(Step *step, GError **error)
{
    step_record(step, (Reading){50e-6, 0}, "ship.current");
    return stack_power_on(step->fixture, 3.6, 0.03, error) && bms_fail(error, BMS_ERROR_TIMEOUT, "silence");
}

static bool passes(Step *step, GError **error)
{
    step_record(step, (Reading){5e-6, 0}, "ship.current");
    return stack_power_on(step->fixture, 3.6, 0.03, error);
}

static bool cannot_save(void *context, const Record *record, GError **error)
{
    return bms_fail(error, BMS_ERROR_STORE, "the disk is full");
}

static const char *objects(void *context)
{
    return "abuse";
}

/* Runs a plan of one step, which stands in for ship. */
static Record *run_with(bool (*run)(Step *, GError **), RunInputs inputs)
{
    g_autoptr(BenchRig) rig = bench_rig_new("tida-010074", "line");
    PlannedStep planned = *plan_find(rig->setup->plan, "ship");
    StepType type = *planned.type;
    Plan plan = {.steps = &planned, .count = 1};
    Setup setup = *rig->setup;
    Record *record = record_new("SN1", "board", "bench", "", true);

    /* It keeps only the first of its measurements. */
    g_array_set_size(planned.measurements, 1);
    assert_string_equal(g_array_index(planned.measurements, Declared, 0).name, "ship.current");
    type.run = run;
    planned.type = &type;
    setup.plan = &plan;
    inputs.setup = &setup;
    inputs.fixture = rig->fixture;
    inputs.clock = rig->connection->clock;
    inputs.today = setup_today();
    run_execute(&inputs, record);
    assert_false(virtual_bench_live(rig->connection->virtual_bench));
    return record;
}

static Verdict verdict_with(bool (*run)(Step *, GError **), RunInputs inputs)
{
    g_autoptr(Record) record = run_with(run, inputs);

    return record->verdict;
}

static void step_passes_only_with_each_measurement_made_once(void **state)
{
    assert_int_equal(verdict_with(passes, (RunInputs){0}), VERDICT_PASS);
    assert_int_equal(verdict_with(records_nothing, (RunInputs){0}), VERDICT_ERROR);
    assert_int_equal(verdict_with(records_twice, (RunInputs){0}), VERDICT_ERROR);
    assert_int_equal(verdict_with(records_not_a_number, (RunInputs){0}), VERDICT_FAIL);
}

static void bench_error_withdraws_the_steps_failures(void **state)
{
    g_autoptr(Record) record = run_with(fails_and_then_loses_the_bench, (RunInputs){0});

    assert_int_equal(record->verdict, VERDICT_ERROR);
    assert_int_equal(record_find_row(record, "ship.current")->verdict, VERDICT_ERROR);
    assert_string_equal(record->first_failure, "ship");
}

static void run_that_cannot_be_saved_or_abused_the_bench_is_no_pass(void **state)
{
    assert_int_equal(verdict_with(passes, (RunInputs){.save = cannot_save}), VERDICT_ERROR);
    assert_int_equal(verdict_with(passes, (RunInputs){.objection = objects}), VERDICT_ERROR);
}

static void plan_follows_the_limits_last_applied(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new("tida-010074", "line");
    g_autoptr(Limits) few = limits_parse("few", "measurement,low,high,unit\nship.current,,7.5,uA\n", NULL);
    g_autoptr(GError) error = NULL;
    Plan *plan = rig->setup->plan;

    assert_ok(plan_apply_limits(plan, few, &error), error);
    assert_false(plan_choose(plan, NULL, NULL, &error));
    assert_error(error, BMS_ERROR_USAGE, "no limit for power_up.awake");
    assert_ok(plan_apply_limits(plan, rig->setup->limits, &error) && plan_choose(plan, NULL, NULL, &error), error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(step_passes_only_with_each_measurement_made_once),
        cmocka_unit_test(bench_error_withdraws_the_steps_failures),
        cmocka_unit_test(run_that_cannot_be_saved_or_abused_the_bench_is_no_pass),
        cmocka_unit_test(plan_follows_the_limits_last_applied),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
