/* A station as a person at a screen uses it: what may be done now, and what there is to show. Knows no toolkit.
 *
 * Call it from the thread that runs the default main context. No call blocks: all work on the bench and in the store is
 * done on a thread of its own, one activity at a time, and the fields below change only in the main context. Read
 * them; do not write them. */
#pragma once

#include "station/console/manual.h"
#include "station/console/progress.h"
#include "station/console/shift.h"
#include "station/engine/inspection.h"
#include "station/engine/station.h"

typedef enum {
    ACTIVITY_NONE,
    ACTIVITY_OPENING,
    ACTIVITY_TESTING,
    ACTIVITY_MAKING_SAFE,
    ACTIVITY_INSPECTING,
    ACTIVITY_MANUAL,
    ACTIVITY_LOOKING_UP,
} Activity;

typedef enum {
    CHANGED_STATE = 1 << 0,
    CHANGED_SETUP = 1 << 1,
    CHANGED_RESULTS = 1 << 2,
    CHANGED_FINDINGS = 1 << 3,
    CHANGED_READING = 1 << 4,
    CHANGED_HISTORY = 1 << 5,
    CHANGED_ALL = (1 << 6) - 1,
} Changes;

typedef enum {
    OUTCOME_NONE,        /* nothing was scanned, or its run is under way */
    OUTCOME_STORED,      /* `record` has the verdict, and is on disk */
    OUTCOME_NO_VERDICT,  /* the run could not begin, or could not be stored: see `problem` */
    OUTCOME_BAD_SERIAL,  /* see `problem` */
    OUTCOME_NOT_ALLOWED, /* by the command before the run: see `problem` */
    OUTCOME_TOO_MANY_ATTEMPTS,
} Outcome;

/* The board that was scanned last. */
typedef struct {
    char *serial;
    unsigned attempt; /* from 1; only runs that judged the board count */
    Outcome outcome;
    Record *record; /* while it runs, the steps so far; may be NULL */
    char *problem;
} BoardUnderTest;

typedef struct {
    Options *options;
    unsigned max_attempts;
    Activity activity;
    bool stopping;
    bool live;
    char *still_live; /* which outputs could not be confirmed off; NULL once they are */
    bool insisting;   /* the activity keeps trying to switch those off */
    GError *error;    /* of the last activity, unless that was a test */

    const Setup *setup; /* this and the next three are set once a station is open */
    bool simulated;
    GStrv defects; /* that a board can be given; NULL unless the bench is virtual */
    Progress *progress;

    Shift shift;
    BoardUnderTest board;
    char *question; /* that the run has for the operator; NULL if none */
    double asked_s;
    OperatorPrompt prompt; /* of a manual role; without chores if there is none */
    char *display;         /* what a simulated meter shows meanwhile; may be NULL */
    char typed[16];        /* of a reading, so far */
    char *ignored_scan;    /* a serial that was scanned during the last test */

    GArray *findings;       /* of Finding; this and the next two may be NULL */
    ManualReading *reading; /* only during manual control */
    GPtrArray *history;     /* of Record, oldest first */
    char *certificate;      /* the path of the one last written from it; may be NULL */

    void (*changed)(void *context, Changes changes);
    void *context;
    struct ConsolePrivate *private;
} Console;

/* The options must outlive the console; change them only before console_open(). */
Console *console_new(Options *options, unsigned max_attempts);
/* Only while there is no activity. */
void console_free(Console *console);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Console, console_free)

void console_watch(Console *console, void (*changed)(void *context, Changes changes), void *context);
/* The time, for progress.h. */
double console_now_s(void);

/* Ends the activity, with the bench safe. With none, and outputs that may be live, tries again to switch them off.
 * Does nothing while the activity is insisting. */
void console_stop(Console *console);
/* Also ends that, and leaves the trying to the guardian. */
void console_give_up(Console *console);

/* Tests the board of this serial or label, unless it is refused. A scan that began during an activity is ignored, and
 * noted. */
void console_scan(Console *console, const char *serial, bool began_while_busy);

/* Whether there is a question, and it has stood long enough for an answer not to be a second tap on the one before. */
bool console_takes_answer(const Console *console);
/* Does nothing otherwise. */
void console_answer(Console *console, bool yes);

/* The same for the prompts of manual roles. A reading is typed a letter at a time, with '\b' to take one back. */
bool console_is_prompting(const Console *console);
bool console_wants_reading(const Console *console);
bool console_takes_confirmation(const Console *console);
void console_type(Console *console, char letter);
void console_confirm(Console *console);

/* Forgets the last board, unless it is still being tested. */
void console_dismiss(Console *console);

/* All that follows does nothing during an activity. */

/* Opens a station with the options as they are now, and begins a shift. */
void console_open(Console *console);
/* For the next virtual boards; NULL for none. */
void console_set_defect(Console *console, const char *defect);

/* An engineer's run: it is stored like any other, but attempts are not capped, and it is no part of the shift. */
void console_run_steps(Console *console, const char *serial, const char *const *steps);
/* Likewise the usual steps, on a board that may hold another serial and then gets this one. */
void console_reassign(Console *console, const char *serial);
void console_inspect(Console *console);
void console_look_up(Console *console, const char *serial);
/* Writes the certificate of a run of `history` beside its report. */
void console_certify(Console *console, const Record *record);
void console_begin_manual(Console *console);

/* Does nothing except during manual control. */
void console_wish(Console *console, ManualWish wish);
