/* Taking the board through the thermistor schedule. A bq769x0 needs 2.5 s to show each round, so the rounds are begun
 * early, and pass during steps that have no use for the thermistors. */
#pragma once

#include "station/steps/methods/thermistor_schedule.h"

/* What the board made of one set of resistors on its thermistor inputs. */
typedef struct {
    int resistors[BOARD_MAX_THERMISTORS];
    FirmwareTemperature read[BOARD_MAX_THERMISTORS];
    FirmwareSupervision seen; /* with both FETs on before, where the temperature limits are tested */
    bool terminals_agree;     /* with that */
} ThermistorRound;

typedef struct {
    ThermistorSchedule schedule;
    bool tests_limits;
    ThermistorRound rounds[THERMISTOR_MAX_ROUNDS];
    unsigned count;
    FirmwareTemperature lmt01; /* as it read in the last round */
} ThermistorRounds;

/* Its results are ThermistorRounds. */
extern const SharedWork THERMISTOR_ROUNDS;

/* Whether the input reads alike in two rounds, although its resistor is another. */
bool thermistor_rounds_unmoved(const ThermistorRound *before, const ThermistorRound *now, unsigned input);

/* Whether these steps need the rounds around the temperature limits too. */
bool thermistor_rounds_test_limits(const Sharers *sharers);
