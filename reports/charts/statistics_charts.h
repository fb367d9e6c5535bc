/* The charts of statistics, on any canvas. */
#pragma once

#include "reports/charts/canvas.h"
#include "reports/statistics/families.h"

/* The measurement has a value. */
void chart_histogram(Canvas *canvas, const MeasurementStatistics *measurement);
void chart_control(Canvas *canvas, const MeasurementStatistics *measurement);

/* The measurement drifts. A station has the series' ink of its place among the names of `stations`. */
void chart_drift(Canvas *canvas, const MeasurementStatistics *measurement, const GPtrArray *stations);
/* Side by side, each member's mean, SD and range of passing values, its limits, and its worst failure. */
void chart_family_spread(Canvas *canvas, const Family *family);

/* As many of the most frequent likely causes as fit, a row for each. */
void chart_ranking(Canvas *canvas, const Statistics *statistics);
