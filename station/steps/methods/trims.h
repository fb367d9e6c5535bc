/* From comparisons with the meter to the trims of a calibration record. */
#pragma once

#include "station/steps/methods/line_fit.h"
#include "station/steps/step_type.h"

/* The line that turns the board's readings into the meter's. False if the board's did not move. */
bool trims_fit(const Comparison *comparisons, unsigned count, LineFit *fit);

/* The correction of gain, as a ratio: 0 for none. */
Reading trims_gain(const LineFit *fit);

/* Rounds a line to a stored trim, whose offset counts in steps of `offset_step`. False if it does not fit. */
bool trims_quantise(const LineFit *fit, double offset_step, CalibrationTrim *trim);

/* A record of this board and day: the one that the board held, if any, with the trims that the step is given. */
Calibration trims_of_yields(const Step *step);
/* On a board without firmware: has the station apply that record to its trimmed readings. */
void trims_apply_on_host(Step *step);

bool trims_equal(const Calibration *a, const Calibration *b);

/* As valid UTF-8. The caller frees. */
char *trims_serial(const Calibration *calibration);

/* All of a record as one line of text, in its stored counts; "none" for NULL. The caller frees. */
char *trims_describe(const Calibration *calibration);
/* The reverse. False for NULL, "none", and any text that trims_describe() does not give. */
bool trims_parse(const char *text, Calibration *calibration);
