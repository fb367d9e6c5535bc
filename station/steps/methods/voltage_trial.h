/* Testing the protections against over- and under-voltage, whether the AFE or the firmware keeps watch. Several can be
 * tried at once, each on a cell of its own. */
#pragma once

#include "station/steps/methods/threshold_search.h"
#include "station/steps/step_type.h"

/* Beyond any AFE's guaranteed error. */
#define VOLTAGE_TRIAL_CLEAR_V 0.06

typedef enum {
    VOLTAGE_TRIP_FIRMWARE_OV,
    VOLTAGE_TRIP_FIRMWARE_UV,
    VOLTAGE_TRIP_OV,
    VOLTAGE_TRIP_UV,
    VOLTAGE_TRIP_KINDS,
} VoltageTripKind;

typedef struct {
    VoltageTripKind kind;
    const char *name;
    bool over; /* over-voltage, or else under-voltage */
    bool by_firmware;
} VoltageTrial;

typedef struct {
    Threshold thresholds[BOARD_MAX_CELLS]; /* of the cells that were moved */
    bool timed;
    bool tripped;
    Reading delay_s; /* or, without a trip, how long it was waited for */
    bool fets_seen;  /* with no other trip to confuse them */
    bool fets_wrong;
} VoltageTripResult;

typedef struct {
    const VoltageTrial *trials[VOLTAGE_TRIP_KINDS];
    unsigned count;
    VoltageTripResult *results; /* one for each VoltageTripKind */
} VoltageTrials;

/* For steps whose fixed settings are a VoltageTrial. Those that follow each other in a plan are tried together, where
 * the bench can. Its results are a VoltageTripResult for each VoltageTripKind. */
extern const SharedWork VOLTAGE_TRIALS;
VoltageTrials voltage_trials_of(const Sharers *sharers, VoltageTripResult *results);

/* The cell on which the trip is timed. One threshold serves all of the AFE's inputs, so that is the only one moved. */
unsigned voltage_trial_timed_cell(const Equipment *equipment, const VoltageTrial *trial);
/* The cells whose thresholds are found: from `first` to before `end`. */
void voltage_trial_cells(const Equipment *equipment, const VoltageTrial *trial, unsigned *first, unsigned *end);
/* The lowest of the cells that only the firmware protects. */
unsigned voltage_trial_first_firmware_cell(const BoardFile *board);

/* 1 or -1: the way in which a cell goes to trip. */
double voltage_trial_direction(const VoltageTrial *trial);
/* The board's settings. */
double voltage_trial_level_v(const BoardFile *board, const VoltageTrial *trial);
double voltage_trial_delay_s(const BoardFile *board, const VoltageTrial *trial);
/* As far as the cell may be taken. */
double voltage_trial_farthest_v(const Equipment *equipment, const VoltageTrial *trial, unsigned cell);
/* From a change of the timed cell until the AFE has read it; and until it has set its flag, with delays disabled. */
double voltage_trial_reading_wait_s(const Equipment *equipment);
double voltage_trial_flag_wait_s(const Equipment *equipment);
unsigned voltage_trial_afe_flag(const VoltageTrial *trial);

/* Those of the trials that the firmware watches, or those that the AFE does. */
VoltageTrials voltage_trials_watched_by(const VoltageTrials *trials, bool firmware);

/* The board must be at rest. */
bool voltage_trials_find_thresholds(Step *step, const VoltageTrials *trials, GError **error);
/* Steps each cell across its threshold, times the trip, and sees whether just the right FET opens. */
bool voltage_trials_time_trips(Step *step, const VoltageTrials *trials, GError **error);

/* The U to expect. */
double voltage_trial_threshold_uncertainty_v(const Equipment *equipment, const VoltageTrial *trial);
double voltage_trial_delay_uncertainty_s(const VoltageTrial *trial);
