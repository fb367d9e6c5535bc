/* Failures that point to their cause without any arithmetic. The first row that fits is taken. */
#include "station/diagnosis/evidence.h"

typedef struct {
    const char *measurement; /* how a failed row's name starts; or else */
    SymptomKind symptom;
    bool (*applies)(const BoardFile *board); /* NULL: to every board */
    CauseKind cause;
    BoardPart parts[CAUSE_MAX_PARTS];
} Rule;

static bool has_bq76925(const BoardFile *board)
{
    return board->afe.family == AFE_BQ76925;
}

static bool has_stack_divider(const BoardFile *board)
{
    return board->sensing.stack_ratio > 0;
}

static bool has_low_side_fets(const BoardFile *board)
{
    return board->low_side_fets;
}

static const Rule RULES[] = {
    {NULL, SYMPTOM_BUS_HELD_LOW, NULL, CAUSE_BUS_HELD_LOW, {PART(PART_SDA), PART(PART_SCL)}},
    {NULL, SYMPTOM_BUS_OPEN, NULL, CAUSE_BUS_OPEN, {PART(PART_SDA), PART(PART_SCL)}},
    {NULL, SYMPTOM_NO_WAKE, NULL, CAUSE_WAKE, {PART(PART_WAKE), PART(PART_WAKE_RESISTOR), PART_AT(PART_THERMISTOR, 1)}},
    {NULL, SYMPTOM_AFE_IGNORES_WRITES, NULL, CAUSE_AFE_FAULTY, {PART(PART_AFE)}},
    {"afe.variant", SYMPTOM_NONE, NULL, CAUSE_AFE_VARIANT, {PART(PART_AFE)}},
    {"firmware.identity", SYMPTOM_NONE, NULL, CAUSE_WRONG_FIRMWARE, {PART(PART_MCU)}},
    {"afe.ready", SYMPTOM_NONE, NULL, CAUSE_UPPER_GROUP_UNPOWERED, {PART_AT(PART_GROUP, 2), PART_AT(PART_GROUP, 3)}},
    {"afe.frame", SYMPTOM_NONE, NULL, CAUSE_AFE_CLOCK, {PART(PART_AFE)}},
    {"afe.alert", SYMPTOM_NONE, NULL, CAUSE_ALERT, {PART(PART_ALERT)}},
    {"alert_override.", SYMPTOM_NONE, NULL, CAUSE_ALERT, {PART(PART_ALERT)}},
    {"afe.reference", SYMPTOM_NONE, NULL, CAUSE_AFE_REFERENCE, {PART(PART_REFERENCE)}},
    {"adc.", SYMPTOM_NONE, NULL, CAUSE_AFE_OUTPUTS, {PART(PART_CELL_OUTPUT), PART(PART_REFERENCE), PART(PART_MCU_ADC)}},
    {"calibration.in_use", SYMPTOM_NONE, NULL, CAUSE_NOT_CALIBRATED, {PART(PART_NONE)}},
    {"calibration.", SYMPTOM_NONE, NULL, CAUSE_STORE_FAILS, {PART(PART_STORE)}},
    {"retention.", SYMPTOM_NONE, NULL, CAUSE_STORE_FADES, {PART(PART_STORE)}},
    {"application.", SYMPTOM_NONE, NULL, CAUSE_APPLICATION, {PART(PART_MCU)}},
    {"temperature_limit.", SYMPTOM_NONE, NULL, CAUSE_FIRMWARE_TEMPERATURES, {PART(PART_MCU)}},
    {"thermal_trip", SYMPTOM_NONE, NULL, CAUSE_FIRMWARE_TEMPERATURES, {PART(PART_MCU)}},
    {"firmware_ov.", SYMPTOM_NONE, NULL, CAUSE_FIRMWARE_OVER_VOLTAGE, {PART(PART_MCU)}},
    {"firmware_uv.", SYMPTOM_NONE, NULL, CAUSE_FIRMWARE_UNDER_VOLTAGE, {PART(PART_MCU)}},
    {"ov.fets", SYMPTOM_NONE, has_low_side_fets, CAUSE_CHARGE_FET_LATE, {PART(PART_AFE), PART(PART_CHARGE_PULL_DOWN)}},
    {"ov.", SYMPTOM_NONE, NULL, CAUSE_AFE_OVER_VOLTAGE, {PART(PART_AFE)}},
    {"uv.", SYMPTOM_NONE, NULL, CAUSE_AFE_UNDER_VOLTAGE, {PART(PART_AFE)}},
    {"mcu.stack_error",
     SYMPTOM_NONE,
     NULL,
     CAUSE_STACK_DIVIDER,
     {PART(PART_STACK_TOP), PART(PART_STACK_BOTTOM), PART(PART_STACK_SWITCH)}},
    {"mcu.current_error",
     SYMPTOM_NONE,
     NULL,
     CAUSE_CURRENT_AMPLIFIER,
     {PART(PART_CURRENT_INPUT_RESISTOR), PART(PART_CURRENT_GAIN_RESISTOR), PART(PART_CURRENT_TRANSISTOR)}},
    {"serial_line.", SYMPTOM_NONE, NULL, CAUSE_SERIAL_LINE, {PART(PART_SERIAL)}},
    {NULL, SYMPTOM_NO_FRAME, NULL, CAUSE_SERIAL_LINE, {PART(PART_SERIAL)}},
    {"predischarge.",
     SYMPTOM_NONE,
     NULL,
     CAUSE_PREDISCHARGE,
     {PART(PART_PREDISCHARGE_RESISTOR), PART(PART_PREDISCHARGE_FET)}},
    {"detection.", SYMPTOM_NONE, NULL, CAUSE_PACK_MONITOR, {PART(PART_PACK_MONITOR)}},
    {NULL, SYMPTOM_MCU_RUNS_IN_SHIP, NULL, CAUSE_MCU_STAYS_POWERED, {PART(PART_CONVERTER)}},
    {"wake.button", SYMPTOM_NONE, NULL, CAUSE_WAKE, {PART(PART_WAKE), PART(PART_WAKE_RESISTOR)}},
    {"wake.charger", SYMPTOM_NONE, NULL, CAUSE_CHARGER_WAKE, {PART(PART_CHARGER_WAKE)}},
    {"standby.current",
     SYMPTOM_NONE,
     has_stack_divider,
     CAUSE_STANDBY_CURRENT,
     {PART(PART_LEAKAGE), PART(PART_AFE), PART(PART_STACK_SWITCH)}},
    {"standby.current",
     SYMPTOM_NONE,
     NULL,
     CAUSE_STANDBY_CURRENT,
     {PART(PART_LEAKAGE), PART(PART_AFE), PART(PART_MCU)}},
    {"ship.current",
     SYMPTOM_NONE,
     has_bq76925,
     CAUSE_SHIP_CURRENT,
     {PART(PART_LEAKAGE), PART(PART_AFE), PART_AT(PART_FILTER_CAPACITOR, 1)}},
    {"ship.current",
     SYMPTOM_NONE,
     has_stack_divider,
     CAUSE_SHIP_CURRENT,
     {PART(PART_LEAKAGE), PART(PART_AFE), PART(PART_STACK_SWITCH)}},
    {"ship.current",
     SYMPTOM_NONE,
     NULL,
     CAUSE_SHIP_CURRENT,
     {PART(PART_LEAKAGE), PART(PART_AFE), PART_AT(PART_CELL, 1)}},
    {NULL, SYMPTOM_AFE_FAULT_LATCHED, has_bq76925, CAUSE_COMPARATOR_SIGNAL_STUCK, {PART(PART_ALERT), PART(PART_AFE)}},
    {NULL, SYMPTOM_AFE_SILENT, NULL, CAUSE_AFE_SILENT, {PART(PART_AFE)}},
    {NULL, SYMPTOM_MCU_SILENT, NULL, CAUSE_MCU_BLANK, {PART(PART_MCU)}},
};

/* A bq76925 starts with its supply, and cells above the AFE feed nothing but the MCU. */
static LikelyCause diagnose_supply(const Evidence *evidence)
{
    unsigned top = evidence->board->cell_count;

    if (evidence_is_bq76925(evidence) && evidence_symptom(evidence, SYMPTOM_NO_WAKE) != NULL)
        return CAUSE(CAUSE_NO_SUPPLY, PART_AT(PART_TAP, 0), PART_AT(PART_TAP, top), PART(PART_AFE));
    if (top > evidence->board->afe.cell_count && g_str_equal(evidence->failed->name, "identity") &&
        evidence_symptom(evidence, SYMPTOM_MCU_SILENT) != NULL)
        return CAUSE(CAUSE_MCU_BLANK, PART(PART_MCU), PART_AT(PART_TAP, top));
    return NO_CAUSE;
}

/* The MCU's two readings share only its converter. */
static bool both_sensings_err_alike(const Evidence *evidence)
{
    double ratio = evidence_value(evidence, "mcu.current_error") / evidence_value(evidence, "mcu.stack_error");

    return evidence_failure(evidence, "mcu.") != NULL && ratio > 0.7 && ratio < 1.4;
}

LikelyCause diagnose_by_symptom(const Evidence *evidence)
{
    LikelyCause supply = diagnose_supply(evidence);
    const RecordRow *led = evidence_failure(evidence, "led.");

    if (supply.kind != CAUSE_NONE)
        return supply;
    if (led != NULL)
        return CAUSE_AT(CAUSE_LED, evidence_number(led), PART_AT(PART_LED, evidence_number(led)));
    if (both_sensings_err_alike(evidence))
        return CAUSE(CAUSE_MCU_CONVERTER, PART(PART_MCU_ADC));
    for (const Rule *rule = RULES; rule < RULES + G_N_ELEMENTS(RULES); rule++) {
        bool shows = rule->measurement != NULL ? evidence_failure(evidence, rule->measurement) != NULL
                                               : evidence_symptom(evidence, rule->symptom) != NULL;

        if (shows && (rule->applies == NULL || rule->applies(evidence->board)))
            return CAUSE(rule->cause, rule->parts[0], rule->parts[1], rule->parts[2]);
    }
    return NO_CAUSE;
}
