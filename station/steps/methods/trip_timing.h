/* A current trip on the scope: from the current crossing the threshold to the gate falling. */
#pragma once

#include "fixtures/terminals/trip_shot.h"
#include "station/steps/step_type.h"

/* Of the current probe and the scope together. */
#define TRIP_TIMING_SCOPE_TOLERANCE 0.03
/* A test current lies this far above the threshold. */
#define TRIP_TIMING_OVERDRIVE 1.2
/* A pulse in the search for a threshold lasts twice the delay that the AFE is then set to. */
#define TRIP_TIMING_OCD_DWELL_S 0.02
#define TRIP_TIMING_SCD_DWELL_S 0.002
#define TRIP_TIMING_SCD_SHOTS 3

typedef struct {
    double nominal_delay_s;
    double longest_window_s; /* for a board that is far too slow */
    double test_a;           /* for a good board */
    Reading threshold_a;
} TripPlan;

typedef struct {
    TripShot shot;
    Reading crossed_s;
    bool fell;
    Reading falling_s; /* the gate at 90 % of its on-level */
    bool is_off;
    Reading off_s; /* and at 20 % */
} TripTiming;

void trip_timing_clear(TripTiming *timing);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TripTiming, trip_timing_clear)

/* How long a pulse and a record must be to hold a trip with this delay. */
double trip_timing_window_s(double delay_s);

/* The protection must be armed, and the loop started. Begins with a record that suits a good board, and takes others
 * until one holds the whole trip in fine enough steps. */
bool trip_timing_capture(Step *step, const TripPlan *plan, TripTiming *timing, GError **error);
