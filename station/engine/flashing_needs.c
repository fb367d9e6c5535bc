#include "station/engine/flashing_needs.h"

#include "station/engine/inspection.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/flashing.h"

/* The paths of the images that the chosen steps will load. The caller frees. */
static GStrv planned_images(const Setup *setup)
{
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();

    for (unsigned i = 0; i < setup->plan->count; i++) {
        const PlannedStep *step = &setup->plan->steps[i];
        bool is_application = step->type == &STEP_FLASH_APPLICATION;

        if (step->left_out == NULL && (is_application || step->type == &STEP_FLASH_TESTMODE)) {
            g_autofree char *path =
                flashing_image_path(setup->board, is_application ? FLASHING_APPLICATION : FLASHING_TESTMODE);

            g_strv_builder_add(paths, path);
        }
    }
    return g_strv_builder_end(paths);
}

static bool check_image(const Setup *setup, const char *path, GError **error)
{
    g_autoptr(GBytes) image = mcu_memory_load_image(mcu_memory_find(setup->board->firmware.mcu), path, error);

    return image != NULL;
}

bool flashing_needs_check_images(const Setup *setup, GError **error)
{
    g_auto(GStrv) paths = planned_images(setup);

    for (GStrv path = paths; *path != NULL; path++) {
        if (!check_image(setup, *path, error)) {
            g_prefix_error(error, "the plan's firmware image cannot be used: ");
            return false;
        }
    }
    return true;
}

bool flashing_needs_check_programmer(const Setup *setup, Fixture *fixture, GError **error)
{
    g_auto(GStrv) paths = planned_images(setup);

    for (GStrv path = paths; *path != NULL; path++) {
        g_autoptr(Port) port = programming_open(fixture, *path, error);

        if (port == NULL)
            return false;
    }
    return true;
}

/* Also for the driver that the file names where the simulator stands in for it, since a dry run is to show what the
 * real one will meet. */
static void inspect_program(const Setup *setup, bool is_needed, ClockControl *control, GArray *findings)
{
    const BenchFile *bench = setup->bench;
    const char *named = ini_text(bench->ini, "programmer", "driver", "");
    const McuMemory *mcu = mcu_memory_find(setup->board->firmware.mcu);
    g_autoptr(Clock) clock = clock_new_real(control);
    g_autoptr(GError) problem = NULL;
    g_autofree char *program = mspdebug_find(bench->programmer.program, &problem);
    g_autofree char *version = program != NULL ? mspdebug_check_version(program, named, mcu, clock, &problem) : NULL;
    bool stops_run = is_needed && (program == NULL || g_str_equal(named, bench->programmer.driver));

    if (version != NULL)
        inspection_add(findings, "Programmer", FINDING_GOOD, "mspdebug", version);
    else
        inspection_add(findings, "Programmer", stops_run ? FINDING_BENCH_FAULT : FINDING_WARNING, "mspdebug",
                       problem->message);
}

void flashing_needs_inspect(const Setup *setup, ClockControl *control, GArray *findings)
{
    g_auto(GStrv) paths = planned_images(setup);

    if (setup->bench->programmer.driver != NULL && flashing_check_mcu(setup->board, NULL))
        inspect_program(setup, paths[0] != NULL, control, findings);
    for (GStrv path = paths; *path != NULL; path++) {
        g_autoptr(GError) problem = NULL;

        if (check_image(setup, *path, &problem))
            inspection_add(findings, "Programmer", FINDING_GOOD, "image", *path);
        else
            inspection_add(findings, "Programmer", FINDING_FILE_UNUSABLE, "image", problem->message);
    }
}
