/* A production line whose boards have one measurement, "x" in mV, with the values that a test gives them. */
#pragma once

#include "reports/statistics/statistics.h"
#include "tests/reports/sample.h"

typedef struct {
    Scratch *folder;
    Store *store;
    double low; /* -10 and 10 at first */
    double high;
    unsigned boards;
} Line;

Line *line_new(void);
void line_free(Line *line);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Line, line_free)

/* Stores a run, and frees it. */
void line_store(Line *line, Record *record, double value, Verdict verdict);
/* A real run of this serial; of the next new one, with the verdict that the limits give. */
void line_test(Line *line, const char *serial, double value, Verdict verdict);
void line_test_next(Line *line, double value);

/* Of mean 0 and SD 1. */
double random_normal(GRand *random);

/* The caller frees. */
Statistics *line_statistics(const Line *line, StatisticsRequest request);
#define X_OF(statistics) ((const MeasurementStatistics *)(statistics)->measurements->pdata[0])
