/* A kind of test step. It stimulates, measures and records. It names no instrument model and knows no limit: the engine
 * judges what it records, puts it in order with the others, and overlaps it with them. */
#pragma once

#include "station/steps/outline.h"
#include "station/steps/step.h"

typedef enum {
    STEP_OF_USER = 1 << 0,       /* a plan may hold it many times, each as NAME.INSTANCE; nothing overlaps it */
    STEP_CHANGES_BOARD = 1 << 1, /* for good: it is left out after a failure, and what it uses must come before */
    STEP_FIRST = 1 << 2,
    STEP_LAST_AFTER_PASS = 1 << 3,    /* it runs only if every other step has run, and passed */
    STEP_BEFORE_CONTACTS = 1 << 4,    /* it does not rest on the check of the fixture's contacts */
    STEP_SPARES_THERMISTORS = 1 << 5, /* the fixture's resistors may stay in their place meanwhile */
    STEP_METERS_NO_CELL = 1 << 6,     /* so the contacts need no check for it where that takes a person minutes */
} StepTrait;

/* Read from the board file's section [step.NAME], where mistakes go to ini_reject(); or fixed, for steps that differ in
 * nothing else. */
typedef struct {
    size_t size;
    void (*read)(Ini *ini, const char *section, const BoardFile *board, void *settings);
    void (*clear)(void *settings);
    const void *fixed;
} StepSettings;

typedef struct SharedWork SharedWork;
typedef struct StepType StepType;

/* Only the name, the title and the two functions at the end must be given. */
struct StepType {
    const char *name;
    const char *title;
    unsigned traits;
    unsigned needs; /* the YieldKinds without which it does not run */
    unsigned uses;  /* those that it takes account of, if an earlier step is chosen to yield them */
    unsigned yields;
    const SharedWork *work;
    StepSettings settings;
    /* What the step needs and this board has not, as "a pre-discharge FET"; NULL if nothing. */
    const char *(*board_lacks)(const BoardFile *board);
    const StepType *without_firmware; /* takes its place, under the same name, on a board with link = none */
    /* Declares its measurements, on any bench. Then fails with BMS_ERROR_USAGE, and the reason, if this bench cannot do
     * the step. Wiring that earlier releases did not ask for fails with BMS_ERROR_BENCH: a run then leaves the step out
     * by itself. */
    bool (*declare)(Outline *outline, GError **error);
    /* May start from any state of the board. On BMS_ERROR_BOARD the step fails; on any other error the run ends. */
    bool (*run)(Step *step, GError **error);
};

#define SHARED_WORK_MAX_STEPS 4

/* The steps that one piece of shared work serves, in the plan's order. */
typedef struct {
    const StepType *types[SHARED_WORK_MAX_STEPS];
    unsigned count;
} Sharers;

/* Work on the bench that takes long, and can serve several steps at once or pass during others. The engine carries it
 * out before the first step that it serves, and divides its time among them. It records nothing: each step finds the
 * results, which start zeroed, in its `shared`. */
struct SharedWork {
    size_t results_size;
    /* Whether it can serve the step that follows these, too. If NULL, it serves all its steps, wherever they are. */
    bool (*can_join)(const Equipment *equipment, const Sharers *sharers, const StepType *next);
    /* Called before each earlier step, to keep what the last wait has brought, and to begin one that can pass during
     * that step. May be NULL. */
    bool (*advance)(Step *step, const Sharers *sharers, const StepType *next, void *results, GError **error);
    bool (*finish)(Step *step, const Sharers *sharers, void *results, GError **error);
};

static inline bool step_is(const StepType *type, unsigned any_of_traits)
{
    return (type->traits & any_of_traits) != 0;
}
