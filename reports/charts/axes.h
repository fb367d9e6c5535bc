/* The frame of a chart, and the way from data to canvas. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "reports/charts/canvas.h"

typedef struct {
    double min;
    double max;
} Range;

#define RANGE_EMPTY ((Range){INFINITY, -INFINITY})

/* Passes over a value that is not finite. */
void range_include(Range *range, double value);
/* A limit that is far from the values is left out, so as not to squeeze them. */
void range_include_if_near(Range *range, Range values, double limit);
/* With a margin at both ends; never empty. */
Range range_padded(Range range);

typedef struct {
    Range range; /* not empty */
    const char *title;
    bool whole;      /* ticks only at whole numbers, or whole days */
    bool unnumbered; /* the chart labels it itself */
    bool times;      /* of x: its values are times of statistics/calendar.h */
} Axis;

typedef struct {
    Canvas *canvas;
    Axis x;
    Axis y;
} Axes;

void axes_draw(const Axes *axes);
/* A value beyond its range is put at the edge. */
Point axes_point(const Axes *axes, double x, double y);

/* Lines across the whole frame, drawn only if they are within it. The label may be NULL. */
void axes_level(const Axes *axes, Ink ink, double y, const char *label);
void axes_upright(const Axes *axes, Ink ink, double x, const char *label);
/* Below the x axis; and above the frame, at the right. */
void axes_label(const Axes *axes, double x, const char *text);
void axes_remark(const Axes *axes, Ink ink, const char *text);
