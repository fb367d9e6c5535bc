/* A station: tests one board after another on one bench, and keeps the results. Use it from one thread. */
#pragma once

#include "reports/store/store.h"
#include "station/engine/reference_board.h"
#include "station/engine/run.h"

/* A fact: the path of the run's trace below the results folder, if one was kept. */
#define STATION_FACT_TRACE "trace"

typedef struct Station Station;

/* Reads and checks every file, and opens the results folder. Contacts no instrument. Setting `control->stop`, from any
 * thread, ends the run under way as ABORTED. The options, which must be complete, and the control must outlive it.
 * Without options->out there is no results folder, and the station serves for station_operate() only. */
Station *station_new(const Options *options, ClockControl *control, GError **error);
void station_free(Station *station);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Station, station_free)

const Setup *station_setup(const Station *station);
Store *station_store(Station *station);
/* Its results are not those of a real board. */
bool station_is_simulated(const Station *station);

/* Tests the board with this serial or label, between the commands of hooks.h; `seed` draws a virtual one. The record,
 * whatever its verdict, is on disk when this returns. NULL means that there is no verdict: the run was refused, or
 * could not be stored. The caller frees. */
Record *station_run(Station *station, const char *scanned, uint32_t seed, const RunListener *listener, GError **error);

/* station_run() first asks reference_board_admit() whether and how the serial may be tested. This is the rest of it,
 * for a board that is being registered. */
Record *station_run_as(Station *station, const ReferenceRun *reference, const char *serial, uint32_t seed,
                       const RunListener *listener, GError **error);

/* Lends the bench to a task that is no run and leaves no record, such as manual control. The bench is connected,
 * guarded and safe before, and is made safe after. The task must keep waiting on its clock, or it counts as hung. It
 * may bring the board up, but not record measurements. */
bool station_operate(Station *station, uint32_t seed, bool (*task)(Step *step, void *context, GError **error),
                     void *context, GError **error);

/* Closes the ports, so that something else may use the bench. The next run opens them again. */
void station_disconnect(Station *station);

/* One attempt to make a real bench safe, by itself. Needs no board, and leaves another station's instruments alone. */
bool station_make_safe(const Options *options, GError **error);
/* The body of `bms-station safe`. It also stops any station that has the bench, whose process `stopped` then names (or
 * is 0), and keeps trying as danger.h describes. */
bool station_take_over(const Options *options, ClockControl *control, int *stopped, bool *by_hand, GError **error);
/* The body of `bms-station guard`: guardian.h. `acted` tells whether it had to make the bench safe. */
bool station_guard(const Options *options, ClockControl *control, bool *acted, bool *by_hand, GError **error);
