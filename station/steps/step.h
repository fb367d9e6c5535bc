/* What a test step is, and what it is given. A step stimulates, measures and records. It names no instrument model
 * and knows no limit: the engine judges what it records. */
#pragma once

#include "drivers/instruments/waveform.h"
#include "fixtures/fixture.h"
#include "station/steps/findings.h"

/* Where a step's results go. Readings are in SI units. */
typedef struct {
    /* `reading` is NULL where there is no value. With a `failure`, the measurement fails whatever its limits. */
    void (*measurement)(void *context, const char *name, const Reading *reading, const char *failure);
    bool (*would_pass)(void *context, const char *name, Reading reading);
    void (*information)(void *context, const char *name, Reading reading, Unit unit);
    void (*fact)(void *context, const char *key, const char *value);
    void (*curve)(void *context, const char *name, Unit unit, const Waveform *waveform, double mark_s);
    void *context;
} StepSink;

#define STEP_ANSWER_YES 'y'
#define STEP_ANSWER_NO 'n'

/* What lies beyond the bench is reached through ports too, and so is traced and replayed with it. `role` is one word
 * for the trace. The caller frees the port. */
typedef struct {
    /* Write the question to the port; the answer is one byte. */
    Port *(*ask_operator)(void *context, const char *role, GError **error);
    /* As process_port_open(). */
    Port *(*start_program)(void *context, const char *role, const char *const *arguments, const char *const *variables,
                           bool merge_errors, GError **error);
    void *context;
} StepOutside;

typedef struct StepType StepType;
typedef struct Floor Floor;

typedef struct {
    Fixture *fixture;
    const Equipment *equipment;
    const BoardFile *board;
    Clock *clock;
    const char *serial;
    GDate today;
    const void *settings;            /* the step's own */
    const StepType *const *upcoming; /* this step and the chosen ones after it; ends with NULL */
    Findings *findings;
    StepSink sink;
    StepOutside outside;
    bool simulated;
    bool refuses_other_serial; /* a board whose record bears one is not tested */
} Step;

/* The limit of a measurement for tables that are older than it. The strings must last. */
typedef struct {
    const char *row; /* its name as a table would have it, whose first word no earlier measurement has */
    double low;      /* this and the next are in the measurement's unit */
    double high;
    const char *source;
} BuiltInLimit;

/* A measurement that a step will record. */
typedef struct {
    char *name;
    Unit unit;
    double uncertainty;    /* the U to expect on this bench, in SI units; 0 for a count, or where it cannot be known */
    bool is_proof;         /* a flag that must be 1, and that no limits table can loosen */
    BuiltInLimit built_in; /* zeroed for the measurements that every table knows */
} Declared;

typedef enum {
    STEP_ANYWHERE,
    STEP_FIRST,
    STEP_LAST_AFTER_PASS, /* it runs only if every other step has run, and passed */
} StepPlace;

struct StepType {
    const char *name;
    const char *title;
    const char *needs;     /* an earlier step whose findings it uses; may be NULL */
    const char *feeds;     /* a step that uses its findings if there are any, and so must come later; may be NULL */
    bool has_instances;    /* a plan may hold it many times, each as NAME.INSTANCE */
    bool needs_no_failure; /* it changes the board for good, and so is left out once any step has failed */
    bool keeps_resistors;  /* the fixture's may stay in the thermistors' place meanwhile */
    StepPlace place;

    /* What the step needs and this board has not, as "a pre-discharge FET"; NULL if nothing. May itself be NULL. */
    const char *(*board_lacks)(const BoardFile *board);

    /* From the board file's section [step.NAME]; mistakes go to ini_reject(). NULL for a step without settings. */
    size_t settings_size;
    void (*read_settings)(Ini *ini, const char *section, const BoardFile *board, void *settings);
    void (*clear_settings)(void *settings); /* may be NULL */
    const void *fixed_settings;             /* in their place, for steps that differ only in these */

    /* Fails with BMS_ERROR_USAGE, and the reason, if the bench cannot do the step. NULL if any bench can. Wiring that
     * earlier releases did not ask for fails with BMS_ERROR_BENCH: a run then leaves the step out by itself. */
    bool (*is_possible)(const Equipment *equipment, const void *settings, GError **error);
    /* Appends Declareds; also called for a bench that cannot do the step. */
    void (*declare)(const Equipment *equipment, const void *settings, GArray *measurements);
    /* Appends the names that it would declare on another bench, so that one limits table can serve all. May be NULL. */
    void (*name_alternatives)(const BoardFile *board, const void *settings, GPtrArray *names);
    /* May start from any state of the board. On BMS_ERROR_BOARD the step fails; on any other error the run ends. */
    bool (*run)(Step *step, GError **error);
    /* Called before each earlier step, and as a part of that one: to begin a wait that can pass during it, and to keep
     * in the findings what the last such wait has brought. It records nothing. May be NULL. */
    bool (*work_ahead)(Step *step, GError **error);
    /* Adds the waits of its method that no sequencing can remove. NULL if it has none. */
    void (*floor)(Floor *floor, const void *settings);
};

/* The type of a step with this name in a plan; NULL if there is none. */
const StepType *step_type_find(const char *name);
/* "power_up, identity, ..." The caller frees. */
char *step_type_names(void);

/* Whether it judges what the firmware makes of the calibration, and so cannot come before that is written. */
bool step_judges_trims(const StepType *type);

bool step_is_among(const StepType *type, const StepType *const *types);

/* The step's name within its section's; it lasts as long as the settings. */
const char *step_name_in(const char *section);
/* Whether a user's own name for a step or a measurement is in our style: lower case, digits, `_` and `.`. */
bool step_is_valid_name(const char *name);

void step_declare(GArray *measurements, Unit unit, double uncertainty, const char *format, ...) G_GNUC_PRINTF(4, 5);
void step_declare_proof(GArray *measurements, const char *name);
/* To the measurement that was declared last. Every new measurement needs one. */
void step_give_limit(GArray *measurements, BuiltInLimit limit);

void step_record(Step *step, Reading reading, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Records nothing. It is for telling a bench that the limits do not suit from a bad board. */
bool step_would_pass(const Step *step, const char *name, Reading reading);
/* Yes or no, as 1 or 0. */
void step_record_flag(Step *step, bool value, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* A measurement that could not be brought to a value, and so fails. `bound` is as far as it got, or NULL. */
void step_record_failure(Step *step, const Reading *bound, const char *reason, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* A value that has no limit and decides nothing: one that is not declared, or one that this board gives no means of
 * judging. */
void step_inform(Step *step, Reading reading, Unit unit, const char *format, ...) G_GNUC_PRINTF(4, 5);
void step_record_fact(Step *step, const char *key, const char *value);
