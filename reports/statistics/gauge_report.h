/* Gauge studies as text, CSV and HTML. Each writer appends. */
#pragma once

#include "reports/statistics/gauge.h"
#include "reports/text/text_table.h"

/* AIAG's classes. */
#define GAUGE_ACCEPTABLE_PERCENT 10
#define GAUGE_MARGINAL_PERCENT 30

typedef struct {
    const GaugeStudy *study;
    GaugeResult result;
} GaugeOutcome;

/* `outcomes` holds GaugeOutcomes. One is shown in full; several get a line each. */
void gauge_write_text(const GArray *outcomes, GString *text);
void gauge_write_csv(const GArray *outcomes, GString *csv);
/* With charts of the worst. `notes` holds strings. */
void gauge_write_html(const GArray *outcomes, const GPtrArray *notes, bool simulated, GString *html);

/* What the forms for people share. The caller frees the tables. */
double gauge_judged_percent(const GaugeResult *result);
const char *gauge_judgement(const GaugeResult *result);
TextTable *gauge_anova_table(const GaugeResult *result);
TextTable *gauge_component_table(const GaugeOutcome *outcome);
TextTable *gauge_summary_table(const GArray *outcomes);
