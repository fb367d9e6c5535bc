/* Measurements that differ only in the number of their cell, tap or sensor. */
#pragma once

#include "reports/statistics/statistics.h"

typedef struct {
    char *name;         /* "cell_error.*.4200", which --measurement takes */
    GPtrArray *members; /* of MeasurementStatistics, in the order given */
    unsigned failures;
} Family;

/* Each measurement is in one Family, which may have no other. They are in the order first met. The caller frees. */
GPtrArray *families_of(const GPtrArray *measurements);

/* The 16 of "cell_error.16.4200"; -1 without one. */
int family_number(const char *measurement);
