/* An input that reads the fixture's resistor rightly is sound, which leaves its thermistor. */
#include "station/diagnosis/evidence.h"

/* An input that reads its resistor this far out may account for much of an error in the room. */
#define SUSPECT_INPUT_C 1.0

static char *name_thermistor(unsigned input)
{
    return g_strdup_printf("thermistor %u: RT%u", input, input);
}

static char *diagnose_input(const Evidence *evidence, const RecordRow *row)
{
    unsigned input = evidence_number(row);
    bool has_value = !isnan(row->value);
    bool shorted = !has_value && evidence_said(evidence, "shorted") != NULL;

    if (!evidence_is_bq76925(evidence)) {
        if (has_value)
            return g_strdup_printf("the AFE's pull-up for thermistor %u: group%u", input, input);
        return shorted ? name_thermistor(input) : g_strdup_printf("thermistor input %u open: ts%u", input, input);
    }
    if (has_value)
        return g_strdup("the thermistor's bias: RTB, RA, RB");
    return g_strdup(shorted ? "thermistor input shorted, or without bias: RT1, RTB, vtb"
                            : "thermistor input open, or its bias wrong: ts1, RTB, RA");
}

/* The sensor furthest from the others. Of only two, either may be the one. */
static char *diagnose_spread(const Evidence *evidence)
{
    unsigned inputs = evidence->board->thermistors.count;
    unsigned count = inputs + evidence->board->sensing.lmt01;
    double celsius[BOARD_MAX_THERMISTORS + 1];
    double mean_c = 0;
    unsigned furthest = 0;

    if (count < 3)
        return g_strdup_printf("temperature sensors disagree: RT1%s", inputs == 2  ? ", RT2"
                                                                      : count == 2 ? ", lmt01"
                                                                                   : "");
    for (unsigned i = 0; i < count; i++) {
        celsius[i] = i < inputs ? evidence_value(evidence, "thermistor.%u", i + 1)
                                : evidence_value(evidence, "lmt01.temperature");
        mean_c += celsius[i] / count;
    }
    for (unsigned i = 1; i < count; i++)
        furthest = fabs(celsius[i] - mean_c) > fabs(celsius[furthest] - mean_c) ? i : furthest;
    return furthest < inputs ? name_thermistor(furthest + 1) : g_strdup("temperature sensor: lmt01");
}

/* Thermistors that all miss the room alike are of one wrong kind. */
static char *diagnose_room_error(const Evidence *evidence, const RecordRow *worst)
{
    unsigned input = evidence_number(worst);
    bool all_alike = true;

    for (unsigned other = 1; other <= evidence->board->thermistors.count; other++)
        all_alike &= fabs(evidence_value(evidence, "room_error.%u", other) / worst->value - 1) < 0.5;
    if (input == 0)
        return g_strdup("temperature sensor: lmt01");
    if (fabs(evidence_value(evidence, "thermistor_error.%u", input)) > SUSPECT_INPUT_C &&
        !evidence_is_bq76925(evidence))
        return g_strdup_printf("thermistor %u or its pull-up: RT%u, group%u", input, input, input);
    if (!all_alike)
        return name_thermistor(input);
    return g_strdup(evidence->board->thermistors.count > 1
                        ? "every thermistor misses the room's temperature, as from a wrong reel: thermistors, RT1, RT2"
                        : "the thermistor misses the room's temperature: RT1, thermistors");
}

char *diagnose_temperatures(const Evidence *evidence)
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
        return g_strdup("temperature sensor: lmt01");
    return evidence_failure(evidence, "temperature_spread") != NULL ? diagnose_spread(evidence) : NULL;
}
