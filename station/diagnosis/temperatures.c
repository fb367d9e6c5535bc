/* An input that reads the fixture's resistor rightly is sound, which leaves its thermistor. */
#include "station/diagnosis/evidence.h"

/* An input that reads its resistor this far out may account for much of an error in the room. */
#define SUSPECT_INPUT_C 1.0

static LikelyCause name_thermistor(unsigned input)
{
    return CAUSE_AT(CAUSE_THERMISTOR, input, PART_AT(PART_THERMISTOR, input));
}

static LikelyCause diagnose_input(const Evidence *evidence, const RecordRow *row)
{
    unsigned input = evidence_number(row);
    bool has_value = !isnan(row->value);
    bool shorted = !has_value && evidence_symptom(evidence, SYMPTOM_SENSOR_SHORTED) != NULL;

    if (!evidence_is_bq76925(evidence)) {
        if (has_value)
            return CAUSE_AT(CAUSE_THERMISTOR_PULL_UP, input, PART_AT(PART_GROUP, input));
        return shorted ? name_thermistor(input)
                       : CAUSE_AT(CAUSE_THERMISTOR_INPUT_OPEN, input, PART_AT(PART_THERMISTOR_INPUT, input));
    }
    if (has_value)
        return CAUSE(CAUSE_THERMISTOR_BIAS, PART(PART_THERMISTOR_PULL_UP), PART(PART_BIAS_TOP), PART(PART_BIAS_BOTTOM));
    return shorted ? CAUSE(CAUSE_THERMISTOR_SHORTED_OR_UNBIASED, PART_AT(PART_THERMISTOR, 1),
                           PART(PART_THERMISTOR_PULL_UP), PART(PART_BIAS_OUTPUT))
                   : CAUSE(CAUSE_THERMISTOR_OPEN_OR_MISBIASED, PART_AT(PART_THERMISTOR_INPUT, 1),
                           PART(PART_THERMISTOR_PULL_UP), PART(PART_BIAS_TOP));
}

/* The sensor furthest from the others. Of only two, either may be the one. */
static LikelyCause diagnose_spread(const Evidence *evidence)
{
    unsigned inputs = evidence->board->thermistors.count;
    unsigned count = inputs + evidence->board->sensing.lmt01;
    double celsius[BOARD_MAX_THERMISTORS + 1];
    double mean_c = 0;
    unsigned furthest = 0;

    if (count < 3) {
        LikelyCause cause = CAUSE(CAUSE_SENSORS_DISAGREE, PART_AT(PART_THERMISTOR, 1));

        if (count == 2)
            cause.parts[1] = inputs == 2 ? (BoardPart)PART_AT(PART_THERMISTOR, 2) : (BoardPart)PART(PART_LMT01);
        return cause;
    }
    for (unsigned i = 0; i < count; i++) {
        celsius[i] = i < inputs ? evidence_value(evidence, "thermistor.%u", i + 1)
                                : evidence_value(evidence, "lmt01.temperature");
        mean_c += celsius[i] / count;
    }
    for (unsigned i = 1; i < count; i++)
        furthest = fabs(celsius[i] - mean_c) > fabs(celsius[furthest] - mean_c) ? i : furthest;
    return furthest < inputs ? name_thermistor(furthest + 1) : CAUSE(CAUSE_TEMPERATURE_SENSOR, PART(PART_LMT01));
}

/* Thermistors that all miss the room alike are of one wrong kind. */
static LikelyCause diagnose_room_error(const Evidence *evidence, const RecordRow *worst)
{
    unsigned input = evidence_number(worst);
    bool all_alike = true;

    for (unsigned other = 1; other <= evidence->board->thermistors.count; other++)
        all_alike &= fabs(evidence_value(evidence, "room_error.%u", other) / worst->value - 1) < 0.5;
    if (input == 0)
        return CAUSE(CAUSE_TEMPERATURE_SENSOR, PART(PART_LMT01));
    if (fabs(evidence_value(evidence, "thermistor_error.%u", input)) > SUSPECT_INPUT_C &&
        !evidence_is_bq76925(evidence))
        return CAUSE_AT(CAUSE_THERMISTOR_OR_PULL_UP, input, PART_AT(PART_THERMISTOR, input),
                        PART_AT(PART_GROUP, input));
    if (!all_alike)
        return name_thermistor(input);
    return evidence->board->thermistors.count > 1
               ? CAUSE(CAUSE_THERMISTORS_MISS_ROOM, PART(PART_THERMISTORS), PART_AT(PART_THERMISTOR, 1),
                       PART_AT(PART_THERMISTOR, 2))
               : CAUSE(CAUSE_THERMISTOR_MISSES_ROOM, PART_AT(PART_THERMISTOR, 1), PART(PART_THERMISTORS));
}

LikelyCause diagnose_temperatures(const Evidence *evidence)
{
    const RecordRow *input = evidence_failure(evidence, "thermistor_error.");
    const RecordRow *own = evidence_failure(evidence, "thermistor.");
    const RecordRow *room = evidence_failure(evidence, "room_error.");

    /* A resistor that lies across a thermistor which is far out is itself read with a large error. */
    if (input != NULL && (own == NULL || isnan(input->value) || evidence_is_bq76925(evidence)))
        return diagnose_input(evidence, input);
    if (room != NULL && !isnan(room->value))
        return diagnose_room_error(evidence, room);
    if (own != NULL)
        return name_thermistor(evidence_number(own));
    if (evidence_failure(evidence, "lmt01.") != NULL)
        return CAUSE(CAUSE_TEMPERATURE_SENSOR, PART(PART_LMT01));
    return evidence_failure(evidence, "temperature_spread") != NULL ? diagnose_spread(evidence) : NO_CAUSE;
}
