/* The charts of a gauge study. An appraiser has the series' ink of its number. */
#pragma once

#include "reports/charts/canvas.h"
#include "reports/statistics/gauge_report.h"

/* Each source's share of the total variation in INK_FAINT, and of the tolerance in INK_DATA. */
void chart_gauge_components(Canvas *canvas, const GaugeOutcome *outcome);
/* Control charts of each part's range and mean, appraiser after appraiser. */
void chart_gauge_ranges(Canvas *canvas, const GaugeOutcome *outcome);
void chart_gauge_means(Canvas *canvas, const GaugeOutcome *outcome);
/* Every reading, by part; and by appraiser, less the mean of its part. */
void chart_gauge_parts(Canvas *canvas, const GaugeOutcome *outcome);
void chart_gauge_appraisers(Canvas *canvas, const GaugeOutcome *outcome);
/* Each appraiser's means over the parts. */
void chart_gauge_interaction(Canvas *canvas, const GaugeOutcome *outcome);
