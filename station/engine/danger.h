/* Making the bench safe when an instrument does not go off at once: keep trying, and say so meanwhile. */
#pragma once

#include "fixtures/fixture.h"

/* Longer than an instrument may turn a new client away, or a USB device take to come back. */
#define DANGER_BRIEF_S 10

/* How long to go on for a source. One that only switches contacts is tried as under INSIST_BRIEFLY. */
typedef enum {
    INSIST_NOT,
    INSIST_BRIEFLY,         /* as the next, but for DANGER_BRIEF_S at most */
    INSIST_UNTIL_REACHED,   /* until its link has carried the commands twice, even if it does not confirm */
    INSIST_UNTIL_CONFIRMED, /* for as long as it takes */
} Insistence;

typedef struct {
    /* Asked after each attempt that has failed. */
    Insistence (*insistence)(void *context);
    void *context;
    Alarm alarm;
} DangerWatch;

typedef struct {
    double lasted_s; /* how long the alarm stood; 0 if it was not raised */
    bool remains;    /* a source may still be live */
} Danger;

/* fixture_make_safe(), again and again. A stop that is asked for after the alarm was raised ends the trying; an
 * earlier one does not. `clock` is the fixture's. */
bool danger_make_safe(Fixture *fixture, Clock *clock, const DangerWatch *watch, Danger *danger, GError **error);
