/* What the steps of one run hand on to later ones. */
#pragma once

#include "drivers/board/firmware_link.h"
#include "fixtures/files/board_file.h"
#include "station/steps/methods/threshold_search.h"

#define STEP_MAX_POINTS 8
/* A resistor for each input; one on each side of four limits; and the thermistors themselves. */
#define STEP_MAX_THERMISTOR_ROUNDS 10

/* The same quantity as the board and the meter saw it. */
typedef struct {
    Reading board;
    Reading meter;
} Comparison;

/* What the board made of one set of resistors on its thermistor inputs. */
typedef struct {
    int resistors[BOARD_MAX_THERMISTORS];
    FirmwareTemperature read[BOARD_MAX_THERMISTORS];
    FirmwareSupervision seen; /* with both FETs on before, where the temperature limits are tested */
    bool terminals_agree;     /* with that */
} ThermistorRound;

typedef enum {
    VOLTAGE_TRIP_FIRMWARE_OV,
    VOLTAGE_TRIP_FIRMWARE_UV,
    VOLTAGE_TRIP_OV,
    VOLTAGE_TRIP_UV,
    VOLTAGE_TRIP_KINDS,
} VoltageTripKind;

typedef struct {
    bool tried;
    Threshold thresholds[BOARD_MAX_CELLS]; /* of the cells that were moved */
    bool timed;
    bool tripped;
    Reading delay_s; /* or, without a trip, how long it was waited for */
    bool fets_seen;  /* with no other trip to confuse them */
    bool fets_wrong;
} VoltageTripResult;

/* Starts zeroed. */
typedef struct {
    unsigned raw_point_count;
    Comparison raw_cells[STEP_MAX_POINTS][BOARD_MAX_CELLS];
    bool cells_metered;       /* since they were first switched on */
    bool met_board;           /* the firmware has answered, and its record has been read */
    Calibration calibration;  /* what is to be written: the board's own record, with the trims found so far */
    double written_s;         /* when that was done */
    bool thermistor_is_wrong; /* an input has read far from what was presented */
    double current_limit_a;   /* of the cell source, as the plan's power_up step sets it; 0 for the default */
    ThermistorRound thermistor_rounds[STEP_MAX_THERMISTOR_ROUNDS];
    unsigned thermistor_round_count;
    FirmwareTemperature lmt01; /* as it read in the last round */
    VoltageTripResult voltage_trips[VOLTAGE_TRIP_KINDS];
} Findings;
