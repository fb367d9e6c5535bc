/* The bench check. */
#include "station/console/console_private.h"

typedef struct {
    Job job;
    GArray *findings;
} InspectionJob;

static void inspect(Job *job)
{
    Console *console = job->console;

    station_disconnect(console->private->station);
    ((InspectionJob *)job)->findings =
        inspection_run(console->setup, console->options, &console->private->control, &job->error);
}

static Changes finish_inspection(Job *job)
{
    Console *console = job->console;

    console->findings = ((InspectionJob *)job)->findings;
    /* Instruments that were never asked would be listed as faulty. */
    if (console->stopping)
        g_clear_pointer(&console->findings, g_array_unref);
    return CHANGED_FINDINGS;
}

void console_inspect(Console *console)
{
    if (console->activity != ACTIVITY_NONE)
        return;

    InspectionJob *inspection = g_new0(InspectionJob, 1);
    inspection->job = (Job){.work = inspect, .finish = finish_inspection};
    g_clear_pointer(&console->findings, g_array_unref);
    console_submit(console, ACTIVITY_INSPECTING, &inspection->job);
    console_notify(console, CHANGED_FINDINGS);
}
