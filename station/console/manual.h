/* Manual control: a powered board that is read over and over, while a person switches its FETs and its balancing. Every
 * wish goes through the interlocks of the fixture and of the firmware. */
#pragma once

#include "drivers/board/register_reading.h"
#include "station/steps/step.h"

/* With no wish for this long the bench is switched off: the person has walked away. */
#define MANUAL_PATIENCE_S 300

typedef enum {
    MANUAL_CHARGE_FET,
    MANUAL_DISCHARGE_FET,
    MANUAL_BALANCING,
    MANUAL_CLEAR_FAULTS,
} ManualSwitch;

typedef struct {
    ManualSwitch which;
    unsigned cell; /* from 0, for MANUAL_BALANCING */
    bool on;
} ManualWish;

typedef struct {
    double board_v[BOARD_MAX_CELLS]; /* as the firmware reports them, trimmed */
    double meter_v[BOARD_MAX_CELLS]; /* NAN while cells are balanced */
    bool charge_fet;                 /* as the chip that drives them has them */
    bool discharge_fet;
    uint32_t balancing; /* bit 0 is the lowest cell */
    GArray *registers;  /* of RegisterReading */
    char *refusal;      /* why the last wish was not granted; NULL if it was */
} ManualReading;

void manual_reading_free(ManualReading *reading);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ManualReading, manual_reading_free)

typedef struct {
    GAsyncQueue *wishes; /* of ManualWish, which the task frees */
    /* Called on the task's thread, and takes the reading. Must not block. */
    void (*read)(void *context, ManualReading *reading);
    void *context;
} ManualControl;

/* A task for station_operate(), whose context is a ManualControl. It succeeds only by running out of patience. */
bool manual_control(Step *step, void *control, GError **error);
