#include "station/steps/catalogue.h"

#include <string.h>

static const StepType *const TYPES[] = {
    &STEP_POWER_UP,
    &STEP_IDENTITY,
    &STEP_CONTACTS,
    &STEP_RAW_ACCURACY,
    &STEP_TRIM,
    &STEP_SHUNT,
    &STEP_WRITE_CALIBRATION,
    &STEP_RETENTION,
    &STEP_ACCURACY,
    &STEP_CURRENT_ACCURACY,
    &STEP_OV,
    &STEP_UV,
    &STEP_OCD,
    &STEP_SCD,
    &STEP_BALANCING,
    &STEP_CHANNEL_ORDER,
    &STEP_ADC,
    &STEP_OPEN_WIRE,
    &STEP_FIRMWARE_OV,
    &STEP_FIRMWARE_UV,
    &STEP_ALERT_OVERRIDE,
    &STEP_FETS,
    &STEP_PREDISCHARGE,
    &STEP_DETECTION,
    &STEP_WAKE,
    &STEP_TEMPERATURES,
    &STEP_TEMPERATURE_LIMITS,
    &STEP_MCU_SENSING,
    &STEP_GAUGE,
    &STEP_LEDS,
    &STEP_SERIAL_LINE,
    &STEP_STATUS_FRAMES,
    &STEP_STANDBY,
    &STEP_SHIP,
    &STEP_FLASH_TESTMODE,
    &STEP_FLASH_APPLICATION,
    &STEP_PROMPT,
    &STEP_PROGRAM,
};

const StepType *step_type_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++) {
        size_t length = strlen(TYPES[i]->name);

        if (strncmp(TYPES[i]->name, name, length) == 0 && name[length] == (TYPES[i]->has_instances ? '.' : '\0') &&
            step_is_valid_name(name))
            return TYPES[i];
    }
    return NULL;
}

bool step_judges_trims(const StepType *type)
{
    static const StepType *const JUDGES[] = {
        &STEP_ACCURACY, &STEP_CURRENT_ACCURACY, &STEP_FIRMWARE_OV, &STEP_FIRMWARE_UV,
        &STEP_GAUGE,    &STEP_STATUS_FRAMES,    &STEP_RETENTION,   NULL};

    return step_is_among(type, JUDGES);
}

char *step_type_names(void)
{
    GString *names = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++)
        g_string_append_printf(names, "%s%s%s", i > 0 ? ", " : "", TYPES[i]->name,
                               TYPES[i]->has_instances ? ".NAME" : "");
    return g_string_free(names, FALSE);
}
