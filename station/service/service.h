/* Work on one board outside a run: loading an image, and showing or restoring its calibration. None leaves a record.
 * The options must name a board, and be complete unless said otherwise. */
#pragma once

#include "station/engine/station.h"

/* A station on any bench that can power the board, whatever else the plan asks for. Changes `options->only`. */
Station *service_station_new(Options *options, ClockControl *control, GError **error);

typedef struct {
    bool application;   /* and not the test-mode image */
    const char *serial; /* of the board that is to get the application */
    bool force;         /* the application goes on whatever the results say */
    /* If not NULL, no bench is used, and the board has power from elsewhere. The options then need only `board` and
     * `out`. */
    const char *driver;
    const char *device; /* with `driver`; may be NULL */
} ServiceFlash;

/* Starts zeroed. */
typedef struct {
    bool simulated;
    char *image;       /* the name and the checksum of what was loaded */
    char *run_id;      /* the run that allowed the application, or that the record came from; may be NULL */
    char *calibration; /* the board's record as one line of text, or "none" */
    char *origin;      /* the run that wrote that record, with its verdict; NULL without a record */
    char *table;       /* the same for people, after showing or restoring */
} ServiceReport;

void service_report_clear(ServiceReport *report);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ServiceReport, service_report_clear)

/* The application needs a PASS as the serial's latest run, and that run's record in the board; else BMS_ERROR_USAGE and
 * BMS_ERROR_BENCH. Only real runs count for a real board, and only simulated ones for a simulated board. */
bool service_flash(Options *options, const ServiceFlash *request, ClockControl *control, ServiceReport *report,
                   GError **error);

/* Both need the test-mode firmware on the board. */
bool service_show_calibration(Options *options, ClockControl *control, ServiceReport *report, GError **error);
/* From the serial's latest run that calibrated it or failed to, unless `run_id` names another. Refuses, with
 * BMS_ERROR_USAGE, trims that failed or were never verified, and a board that holds another serial's record. */
bool service_restore_calibration(Options *options, const char *scanned, const char *run_id, ClockControl *control,
                                 ServiceReport *report, GError **error);
