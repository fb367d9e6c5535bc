#include "station/service/service_private.h"

#include <string.h>

#include "station/steps/catalogue.h"

void service_report_clear(ServiceReport *report)
{
    g_free(report->image);
    g_free(report->run_id);
    g_free(report->calibration);
    g_free(report->origin);
    g_free(report->table);
    *report = (ServiceReport){0};
}

Station *service_station_new(Options *options, ClockControl *control, GError **error)
{
    g_strfreev(options->only);
    options->only = g_strsplit(STEP_POWER_UP.name, ",", -1);
    return station_new(options, control, error);
}

GPtrArray *service_history(Store *store, const BoardFile *board, const char *serial, bool simulated, GError **error)
{
    GPtrArray *runs = store_history(store, serial, error);

    for (guint i = runs != NULL ? runs->len : 0; i-- > 0;) {
        const Record *run = g_ptr_array_index(runs, i);

        if (run->simulated != simulated || strcmp(run->board, board->name) != 0)
            g_ptr_array_remove_index(runs, i);
    }
    return runs;
}
