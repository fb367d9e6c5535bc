/* What a defect's boards come to. */
#pragma once

#include "station/coverage/study.h"

typedef struct {
    unsigned boards;  /* 0 for a drift that breaks no limit, and so is no defect */
    unsigned failed;  /* of those boards */
    bool breaks_spec; /* this and the next: on any board; then only such boards count for the three after them */
    bool harmful;
    bool detected;      /* on every board */
    bool diagnosed;     /* detected, and rightly named on every board */
    const Trial *shown; /* the board that did worst */
    bool defeats_protection;
    bool bench_error; /* this and the next: on any board */
    bool abuse;
} Outcome;

Outcome outcome_of(const Study *study, const StudiedDefect *defect);
/* Why this bench cannot catch the defect; NULL if it did, or should have. */
const char *outcome_reason(const Outcome *outcome);

typedef struct {
    double low;
    double high;
} Interval;

/* The exact (Clopper-Pearson) 95 % confidence interval of a share. */
Interval share_interval(unsigned count, unsigned total);
