/* What a step is given while it runs, and how it records. */
#pragma once

#include "common/symptom.h"
#include "drivers/instruments/waveform.h"
#include "fixtures/fixture.h"
#include "station/steps/yields.h"

/* Where a step's results go. Readings are in SI units. */
typedef struct {
    /* `reading` is NULL where there is no value. With a symptom, and its `note`, the measurement fails whatever its
     * limits. */
    void (*measurement)(void *context, const char *name, const Reading *reading, SymptomKind symptom, const char *note);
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

typedef struct BringUp BringUp;

typedef struct {
    Fixture *fixture;
    const Equipment *equipment;
    const BoardFile *board;
    Clock *clock;
    const char *serial;
    GDate today;
    const void *settings; /* the step's own */
    const Yields *given;  /* by earlier steps */
    Yields *yields;       /* for later ones */
    const void *shared;   /* the results of its type's shared work */
    BringUp *bring_up;    /* one for the whole run; see methods/bring_up.h */
    StepSink sink;
    StepOutside outside;
    bool simulated;
    bool refuses_other_serial; /* a board whose record bears one is not tested */
} Step;

/* The step's name within its section's; it lasts as long as the settings. */
const char *step_name_in(const char *section);
/* Whether a user's own name for a step or a measurement is in our style: lower case, digits, `_` and `.`. */
bool step_is_valid_name(const char *name);

void step_record(Step *step, Reading reading, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Records nothing. It is for telling a bench that the limits do not suit from a bad board. */
bool step_would_pass(const Step *step, const char *name, Reading reading);
/* Yes or no, as 1 or 0. */
void step_record_flag(Step *step, bool value, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* A measurement that could not be brought to a value, and so fails. `bound` is as far as it got, or NULL. */
void step_record_symptom(Step *step, const Reading *bound, SymptomKind symptom, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* Likewise, for a reason in the step's own words, which are not translated and which no diagnosis reads. */
void step_record_failure(Step *step, const Reading *bound, const char *reason, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* A value that has no limit and decides nothing: one that is not declared, or one that this board gives no means of
 * judging. */
void step_inform(Step *step, Reading reading, Unit unit, const char *format, ...) G_GNUC_PRINTF(4, 5);
void step_record_fact(Step *step, const char *key, const char *value);
