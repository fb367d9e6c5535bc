/* A table of limits, and the rule that judges a reading by one. */
#pragma once

#include "common/error.h"
#include "common/quantity.h"

typedef struct {
    char *measurement; /* may hold `*` */
    double low;        /* -INFINITY: unbounded */
    double high;       /* INFINITY: unbounded */
    Unit unit;
    double guard; /* a value passes only if it is inside by this many times its U; 1 unless the file says otherwise */
    char *source;
    unsigned line;
    bool built_in; /* the station's own, for a measurement that is newer than the table */
} Limit;

typedef struct Limits Limits;

/* Fails with BMS_ERROR_USAGE, naming file, line and cause. */
Limits *limits_load(const char *path, GError **error);
/* Likewise from UTF-8 text with "\n" line ends, which `path` names in messages. */
Limits *limits_parse(const char *path, const char *text, GError **error);
void limits_free(Limits *limits);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Limits, limits_free)

const char *limits_path(const Limits *limits);
/* What the file holds and was not read, or was read in one of two ways: a line for each. */
const char *limits_warnings(const Limits *limits);
/* The table as understood, as a clean CSV file that reads back the same. The caller frees. */
char *limits_to_csv(const Limits *limits);

/* In the pattern, `*` stands for any run of characters. */
bool limits_name_matches(const char *pattern, const char *name);
/* Some row matches it. */
bool limits_cover(const Limits *limits, const char *measurement);
/* Some row matches it that spells out its name up to the first dot, and so was written with it in mind. */
bool limits_know(const Limits *limits, const char *measurement);

/* The limit in force for a measurement, converted to its unit; its strings stay the table's. Fails with
 * BMS_ERROR_USAGE if no row matches, if two match equally well, or if the row's unit has another dimension. */
bool limits_find(const Limits *limits, const char *measurement, Unit unit, Limit *limit, GError **error);

/* Restates the row in force for a measurement, if there is one, in its unit. Fails as limits_find() does on that row.
 */
bool limits_adopt_unit(Limits *limits, const char *measurement, Unit unit, GError **error);

/* Fails with BMS_ERROR_USAGE at the first row that matches none of the NULL-terminated `measurements`. */
bool limits_check_all_used(const Limits *limits, const char *const *measurements, GError **error);

typedef enum {
    DECISION_PASS,
    DECISION_MARGINAL, /* inside the limits, but not by its guard band: no pass */
    DECISION_OUTSIDE,  /* also for a value or an uncertainty that is not finite */
} Decision;

/* `reading` is in the limit's unit. */
Decision limit_decide(const Limit *limit, Reading reading);

/* Half the span between two limits, or the size of a single one, over U. Infinite for U = 0. */
double limit_uncertainty_ratio(const Limit *limit, double uncertainty);
