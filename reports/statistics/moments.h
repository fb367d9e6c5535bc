/* Mean and scatter of a stream of values, in constant memory. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SUBGROUP_MAX_SIZE 10

/* Starts zeroed. */
typedef struct {
    uint64_t count;
    double mean;
    double squares; /* the sum of the squared deviations from the mean */
    double min;
    double max;
} Moments;

void moments_add(Moments *moments, double value);
/* NAN without values. */
double moments_mean(const Moments *moments);
/* With n - 1 degrees of freedom; NAN below two values. */
double moments_sd(const Moments *moments);

/* Short-term scatter, from the ranges of consecutive values. Starts zeroed but for `size`. */
typedef struct {
    unsigned size; /* of a subgroup; 1 takes the moving range of two */
    Moments open;  /* the subgroup being filled */
    Moments ranges;
} Within;

void within_add(Within *within, double value);
/* The expected range of `size` normal values, in SD; `size` is from 2 to SUBGROUP_MAX_SIZE. */
double range_d2(unsigned size);
/* The mean range over d2; NAN before there is a range. */
double within_sd(const Within *within);

/* The distance to the nearer limit over 3 SD: Cpk with the SD within, and Ppk with the overall one. NAN without a limit
 * or without scatter, as is the next. */
double capability_index(double mean, double sd, double low, double high);
/* The span of the limits over 6 SD: Cp or Pp. */
double capability_potential(double sd, double low, double high);
