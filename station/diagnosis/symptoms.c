/* Failures that point to their cause without any arithmetic. The first row that fits is taken. */
#include "station/diagnosis/evidence.h"

/* TIDA-00449's D24 to D27. */
#define FIRST_LED_DESIGNATOR 24

typedef struct {
    const char *measurement;                 /* how a failed row's name starts; or else */
    const char *phrase;                      /* what its note says */
    bool (*applies)(const BoardFile *board); /* NULL: to every board */
    const char *diagnosis;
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

static const Rule SYMPTOMS[] = {
    {NULL, "SDA or SCL", NULL, "an I2C line is held low: sda, scl"},
    {NULL, "I2C lines", NULL, "an I2C line is open: sda, scl"},
    {NULL, "does not wake", NULL, "wake circuit: wake, R27, RT1"},
    {NULL, "ignores writes", NULL, "wrong or faulty AFE: afe"},
    {"afe.variant", NULL, NULL, "wrong AFE variant: afe"},
    {"firmware.identity", NULL, NULL, "wrong firmware: mcu"},
    {"afe.ready", NULL, NULL, "an upper group of the AFE has no supply: group2, group3"},
    {"afe.frame", NULL, NULL, "the AFE's clock: afe"},
    {"afe.alert", NULL, NULL, "ALERT line: alert"},
    {"alert_override.", NULL, NULL, "ALERT line: alert"},
    {"afe.reference", NULL, NULL, "the AFE's reference: vref"},
    {"adc.", NULL, NULL, "the AFE's outputs, or the MCU's converter: vcout, vref, adc10"},
    {"calibration.in_use", NULL, NULL, "not calibrated under this serial; run the whole plan"},
    {"calibration.", NULL, NULL, "the calibration memory does not hold: store"},
    {"retention.", NULL, NULL, "the calibration memory fades: store"},
    {"application.", NULL, NULL, "the application does not run as the board file says: mcu"},
    {"temperature_limit.", NULL, NULL, "the firmware's temperature limits: mcu"},
    {"thermal_trip", NULL, NULL, "the firmware's temperature limits: mcu"},
    {"firmware_ov.", NULL, NULL, "the firmware's over-voltage protection: mcu"},
    {"firmware_uv.", NULL, NULL, "the firmware's under-voltage protection: mcu"},
    {"ov.fets", NULL, has_low_side_fets, "the charge FET does not open in time: afe, R45"},
    {"ov.", NULL, NULL, "the AFE's over-voltage protection: afe"},
    {"uv.", NULL, NULL, "the AFE's under-voltage protection: afe"},
    {"mcu.stack_error", NULL, NULL, "stack divider: R65, R69, Q18"},
    {"mcu.current_error", NULL, NULL, "current amplifier: R63, R67, Q17"},
    {"serial_line.", NULL, NULL, "serial line: serial"},
    {NULL, "no frame arrives", NULL, "serial line: serial"},
    {"predischarge.", NULL, NULL, "pre-discharge path: RP, predischarge"},
    {"detection.", NULL, NULL, "pack monitor: pack-monitor"},
    {NULL, "kept running", NULL, "the MCU's supply never turns off: converter"},
    {"wake.button", NULL, NULL, "wake circuit: wake, R27"},
    {"wake.charger", NULL, NULL, "the charger's wake circuit: charger-wake"},
    {"standby.current", NULL, has_stack_divider, "too much current in standby: leakage, afe, Q18"},
    {"standby.current", NULL, NULL, "too much current in standby: leakage, afe, mcu"},
    {"ship.current", NULL, has_bq76925, "too much current in ship mode: leakage, afe, CC01"},
    {"ship.current", NULL, has_stack_divider, "too much current in ship mode: leakage, afe, Q18"},
    {"ship.current", NULL, NULL, "too much current in ship mode: leakage, afe, cell01"},
    {NULL, "a fault latched in the AFE", has_bq76925, "the comparator's signal stands at a trip: alert, afe"},
    {NULL, "no acknowledgement", NULL, "the AFE does not answer: afe"},
    {NULL, "no answer", NULL, "the MCU is blank or has no supply: mcu"},
};

/* A bq76925 starts with its supply, and cells above the AFE feed nothing but the MCU. */
static char *diagnose_supply(const Evidence *evidence)
{
    unsigned top = evidence->board->cell_count;

    if (evidence_is_bq76925(evidence) && evidence_said(evidence, "does not wake") != NULL)
        return g_strdup_printf("no supply, or a dead AFE: tap00, tap%02u, afe", top);
    if (top > evidence->board->afe.cell_count && g_str_equal(evidence->failed->name, "identity") &&
        evidence_said(evidence, "no answer") != NULL)
        return g_strdup_printf("the MCU is blank or has no supply: mcu, tap%02u", top);
    return NULL;
}

/* The MCU's two readings share only its converter. */
static bool both_sensings_err_alike(const Evidence *evidence)
{
    double ratio = evidence_value(evidence, "mcu.current_error") / evidence_value(evidence, "mcu.stack_error");

    return evidence_failure(evidence, "mcu.") != NULL && ratio > 0.7 && ratio < 1.4;
}

char *diagnose_by_symptom(const Evidence *evidence)
{
    char *supply = diagnose_supply(evidence);
    const RecordRow *led = evidence_failure(evidence, "led.");

    if (supply != NULL)
        return supply;
    if (led != NULL)
        return g_strdup_printf("gauge LED %u, or its drive: D%u", evidence_number(led),
                               FIRST_LED_DESIGNATOR + evidence_number(led) - 1);
    if (both_sensings_err_alike(evidence))
        return g_strdup("the MCU's reference or converter: adc10");
    for (size_t i = 0; i < G_N_ELEMENTS(SYMPTOMS); i++) {
        const Rule *symptom = &SYMPTOMS[i];
        bool shows = symptom->measurement != NULL ? evidence_failure(evidence, symptom->measurement) != NULL
                                                  : evidence_said(evidence, symptom->phrase) != NULL;

        if (shows && (symptom->applies == NULL || symptom->applies(evidence->board)))
            return g_strdup(symptom->diagnosis);
    }
    return NULL;
}
