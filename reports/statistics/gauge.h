/* Gauge repeatability and reproducibility by analysis of variance, for a study in which every appraiser measures every
 * part equally often (AIAG, Measurement Systems Analysis, 4th edition). */
#pragma once

#include "common/error.h"
#include "reports/statistics/moments.h"

#define GAUGE_MAX_PARTS 1000
#define GAUGE_MAX_APPRAISERS 100
/* An interaction whose p-value is above this is pooled with repeatability. */
#define GAUGE_POOLING_P 0.25

typedef struct {
    unsigned part; /* this and the next count from 0 */
    unsigned appraiser;
    double value;
} GaugeReading;

typedef struct {
    char *measurement;
    char *unit;
    double tolerance;  /* the span of the limits; NAN where there is none */
    GHashTable *parts; /* its name -> its number, from 1 */
    GHashTable *appraisers;
    GArray *readings; /* of GaugeReading */
} GaugeStudy;

GaugeStudy *gauge_study_new(const char *measurement, const char *unit);
void gauge_study_free(GaugeStudy *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GaugeStudy, gauge_study_free)

/* Fails with BMS_ERROR_USAGE beyond the largest study. */
bool gauge_study_add(GaugeStudy *study, const char *part, const char *appraiser, double value, GError **error);
/* The name in `parts` or `appraisers` that a reading's index stands for. */
const char *gauge_name_at(GHashTable *names, unsigned index);
/* The readings of each part by each appraiser: a row of appraisers for each part. The caller frees. */
Moments *gauge_study_cells(const GaugeStudy *study);

typedef struct {
    unsigned freedom;
    double squares;
    double f; /* this and p are NAN where there is no test */
    double p;
} AnovaRow;

typedef struct {
    unsigned parts;
    unsigned appraisers;
    unsigned trials;
    AnovaRow part;
    AnovaRow appraiser;
    AnovaRow interaction;
    AnovaRow error;
    bool pooled;

    double repeatability_sd;
    double reproducibility_sd; /* with the interaction */
    double gauge_sd;
    double part_sd;
    double total_sd;
    double percent_of_total; /* NAN where nothing varies */
    double percent_of_tolerance;
    double categories; /* a whole number; NAN where the gauge shows no scatter */
} GaugeResult;

/* Fails with BMS_ERROR_USAGE, saying what the study lacks. */
bool gauge_analyse(const GaugeStudy *study, GaugeResult *result, GError **error);
