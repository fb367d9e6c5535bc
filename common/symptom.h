/* What a faulty board was seen to do, where no value says it. The code that sees it hands it on with its error or its
 * row. The diagnosis and the operator's screen go by it, and never by the words of a message. */
#pragma once

#include "common/error.h"

typedef enum {
    SYMPTOM_NONE,
    SYMPTOM_OTHER, /* of a row whose step gave a reason in its own words; it has no text here */
    SYMPTOM_BUS_HELD_LOW,
    SYMPTOM_BUS_OPEN,
    SYMPTOM_NO_WAKE,
    SYMPTOM_AFE_SILENT,
    SYMPTOM_AFE_IGNORES_WRITES,
    SYMPTOM_AFE_FAULT_LATCHED,
    SYMPTOM_AFE_GROUP_DEAD,
    SYMPTOM_MCU_SILENT,
    SYMPTOM_CELL_PULLED_DOWN,
    SYMPTOM_NO_CURRENT_SIGNAL,
    SYMPTOM_TRIPS_UNASKED,
    SYMPTOM_SHUNT_OPEN,
    SYMPTOM_GATE_NOT_DRIVEN,
    SYMPTOM_FETS_BLOCK,
    SYMPTOM_MCU_RUNS_IN_SHIP,
    SYMPTOM_SENSOR_OPEN,
    SYMPTOM_SENSOR_SHORTED,
    SYMPTOM_READING_STUCK,
    SYMPTOM_TRIM_TOO_LARGE,
    SYMPTOM_BEYOND_BENCH,
    SYMPTOM_OTHER_SERIAL,
    SYMPTOM_NO_FRAME,
    SYMPTOM_NO_CURRENT,
    SYMPTOM_NO_DIP,
    SYMPTOM_GATE_STAYS_ON,
    SYMPTOM_NO_CURRENT_TRIP,
    SYMPTOM_EARLY_CURRENT_TRIP,
    SYMPTOM_NO_VOLTAGE_TRIP,
    SYMPTOM_EARLY_VOLTAGE_TRIP,
    SYMPTOM_NO_TRIP_IN_TIME,
    SYMPTOM_PACK_STAYS_DEAD,
    SYMPTOM_PACK_STAYS_LIVE,
    SYMPTOM_PACK_DIES_EARLY,
    SYMPTOM_EARLY_TRIP_IN_TIME,
    SYMPTOM_STAYS_IN_SHIP,
    SYMPTOM_CHARGER_PULLED_DOWN,
    SYMPTOM_AFE_READS_ZERO,
    SYMPTOM_TRIP_BEYOND_BENCH,
} SymptomKind;

typedef struct {
    SymptomKind kind;
    unsigned cell; /* from 1; 0 if it concerns none */
    double set_v;  /* of a cell that is pulled down */
    double found_v;
} Symptom;

/* In English, with {n} for the cell. It is marked for translation. */
const char *symptom_text(SymptomKind kind);

/* Its kind is SYMPTOM_NONE unless the error was given one. A copy of the error has it too. */
Symptom bms_error_symptom(const GError *error);
void bms_error_set_symptom(GError **error, Symptom symptom);

/* As bms_fail(), with a symptom of that kind. */
#define bms_fail_with(error, code, symptom_kind, ...)                                                                  \
    (bms_set_error(error, code, __VA_ARGS__), bms_error_set_symptom(error, (Symptom){.kind = (symptom_kind)}), false)
