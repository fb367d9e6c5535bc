/* The optional first and last steps of a plan: the test-mode image, and after a pass the application. */
#include "station/steps/catalogue.h"

#include "common/board_facts.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/application_check.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/flashing.h"

#define POWER_OFF_S 0.2

static bool load(Step *step, const FlashingJob *job, GError **error)
{
    g_autofree char *name = g_strconcat("flash.", flashing_image_name(job->image), NULL);
    g_auto(FlashingResult) result = {0};

    step_record_fact(step, "instrument.programmer",
                     job->simulated ? "mspdebug's simulator: the virtual board runs the host's build of the firmware, "
                                      "unless firmware.images gives it HEX files"
                                    : step->equipment->bench->programmer.driver);
    step_record_fact(step, FACT_FIRMWARE_LEFT, "unknown");
    if (!flashing_load_on_bench(step, job, &result, error))
        return false;

    g_autofree char *left =
        g_strconcat(job->image == FLASHING_APPLICATION ? "application " : "test-mode firmware ", result.image, NULL);
    step_record_fact(step, FACT_FIRMWARE_LEFT, left);
    step_record_fact(step, name, result.image);
    step_record_flag(step, true, "%s", name);
    return true;
}

static void check_settings(Ini *ini, const BoardFile *board, FlashingImage image)
{
    g_autoptr(GError) problem = NULL;

    if (!flashing_check_settings(board, image, &problem))
        ini_reject(ini, "firmware", "board", "%s", problem->message);
}

/* This step is the first to power the board, and so needs the current limit of power_up. */
static void read_testmode(Ini *ini, const char *section, const BoardFile *board, void *limit_a)
{
    (void)section;
    check_settings(ini, board, FLASHING_TESTMODE);
    STEP_POWER_UP.settings.read(ini, "step.power_up", board, limit_a);
}

static bool declare_testmode(Outline *outline, GError **error)
{
    step_declare_proof(outline, "flash.testmode");
    return flashing_is_possible(outline->equipment, error);
}

/* Ends with the board off, so that the test begins as it would on a board that came programmed. */
static bool run_testmode(Step *step, GError **error)
{
    FlashingJob job = flashing_job(step->board, step->equipment->bench->programmer.driver, FLASHING_TESTMODE);

    job.step = step;
    bring_up_limit_current(step, *(const double *)step->settings);
    return load(step, &job, error) && fixture_check_instruments(step->fixture, error) &&
           fixture_make_safe(step->fixture, error) && clock_sleep(step->clock, POWER_OFF_S, error);
}

const StepType STEP_FLASH_TESTMODE = {
    .name = "flash_testmode",
    .title = "Load the test-mode firmware",
    .traits = STEP_CHANGES_BOARD | STEP_FIRST,
    .settings = {.size = sizeof(double), .read = read_testmode},
    .board_lacks = bring_up_lacks_firmware,
    .declare = declare_testmode,
    .run = run_testmode,
};

typedef struct {
    bool checked;
    double start_s;
} Application;

static bool is_checked(const Equipment *equipment, const Application *application)
{
    return application->checked && pack_can_see_dead(equipment, NULL);
}

static void read_application(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    Application *application = settings;

    application->checked = ini_flag(ini, section, "check", true);
    application->start_s = ini_number(ini, section, "start_s", 0.1, 60, 8);
    check_settings(ini, board, FLASHING_APPLICATION);
}

static bool declare_application(Outline *outline, GError **error)
{
    step_declare_proof(outline, "flash.application");
    if (is_checked(outline->equipment, outline->settings))
        application_check_declare(outline);
    return flashing_is_possible(outline->equipment, error);
}

/* The end of the run takes the board's power away, and an AFE that gets power again starts in ship mode. */
static bool run_application(Step *step, GError **error)
{
    FlashingJob job = flashing_job(step->board, step->equipment->bench->programmer.driver, FLASHING_APPLICATION);
    const Application *application = step->settings;
    FirmwareIdentity identity;
    Calibration record;
    bool present = false;

    /* What an instrument has only logged would void the pass at the end of the run, which is too late. */
    if (!fixture_check_instruments(step->fixture, error) || !bring_up_firmware(step, &identity, error) ||
        !firmware_read_calibration(board_firmware(step->fixture), &record, &present, error))
        return false;
    job.check_record = true;
    job.record = present ? &record : NULL;
    return load(step, &job, error) &&
           (!is_checked(step->equipment, application) || application_check_run(step, application->start_s, error));
}

const StepType STEP_FLASH_APPLICATION = {
    .name = "flash_application",
    .title = "Load the application",
    .traits = STEP_CHANGES_BOARD | STEP_LAST_AFTER_PASS,
    .settings = {.size = sizeof(Application), .read = read_application},
    .board_lacks = bring_up_lacks_firmware,
    .declare = declare_application,
    .run = run_application,
};
