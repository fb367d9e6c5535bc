/* What a step says of itself before any power goes on: the measurements that it will record on this bench. */
#pragma once

#include "fixtures/equipment.h"

/* The limit of a measurement for tables that are older than it. The strings must last. */
typedef struct {
    const char *row; /* its name as a table would have it, whose first word no earlier measurement has */
    double low;      /* this and the next are in the measurement's unit */
    double high;
    const char *source;
} BuiltInLimit;

typedef struct {
    char *name;
    Unit unit;
    double uncertainty;    /* the U to expect on this bench, in SI units; 0 for a count, or where it cannot be known */
    bool is_proof;         /* a flag that must be 1, and that no limits table can loosen */
    BuiltInLimit built_in; /* zeroed for the measurements that every table knows */
    const char *unseen;    /* why this bench cannot make it; NULL if it can */
} Declared;

typedef struct {
    const Equipment *equipment;
    const BoardFile *board;
    const void *settings; /* the step's own */
    GArray *measurements; /* of Declared */
    GPtrArray *elsewhere; /* of names */
} Outline;

void step_declare(Outline *outline, Unit unit, double uncertainty, const char *format, ...) G_GNUC_PRINTF(4, 5);
void step_declare_proof(Outline *outline, const char *name);
/* A proof that this bench cannot give, although it can do the rest of the step. Its row is SKIPPED, for that lasting
 * `reason`, and the run is PARTIAL at best. */
void step_declare_unseen(Outline *outline, const char *name, const char *reason);
/* To the measurement that was declared last. Every new measurement needs one. */
void step_give_limit(Outline *outline, BuiltInLimit limit);
/* A name that the step would declare on another bench, so that one limits table can serve all. */
void step_declare_elsewhere(Outline *outline, const char *format, ...) G_GNUC_PRINTF(2, 3);
