/* What a flawless bench would measure on a virtual board, worked out from its parts. No step is run for it. */
#pragma once

#include "firmware_testmode/protocol/calibration.h"
#include "fixtures/equipment.h"
#include "fixtures/virtual/board/specimen.h"

/* A store that outlasts this outlasts any test on a line. */
#define TRUTH_LONGEST_RUN_S 300

/* A measurement's name, taken apart. */
typedef struct {
    const struct QuantityKind *kind;
    unsigned numbers[2]; /* those in the name: "cell_error.07.4200" */
} Quantity;

typedef struct {
    const Specimen *specimen;
    const Equipment *equipment;
    const Calibration *stored;  /* the trims in the board; NULL for flawless ones */
    const GArray *fit_points_v; /* of double: the cell voltages that the trims are fitted to */
    double fit_current_a;
} Subject;

typedef enum {
    UNSAFE_NEVER = 0,
    UNSAFE_LOW = 1 << 0,
    UNSAFE_HIGH = 1 << 1,
    UNSAFE_EITHER = UNSAFE_LOW | UNSAFE_HIGH,
} Unsafe;

typedef struct QuantityKind {
    const char *pattern;                                              /* `#` stands for a number */
    double (*value)(const Subject *subject, const unsigned *numbers); /* in SI units; 1 or 0 for a function */
    Unsafe unsafe; /* the sides on which a protection then acts late, or not at all */
    bool is_exact; /* a reading can be held against it; otherwise it only tells whether the board is in order */
} QuantityKind;

/* False for a measurement that has no true value here. */
bool quantity_parse(const char *measurement, Quantity *quantity);

static inline double quantity_truth(const Quantity *quantity, const Subject *subject)
{
    return quantity->kind->value(subject, quantity->numbers);
}

/* Each ends with a kind that has no pattern. */
extern const QuantityKind CELL_QUANTITIES[];
extern const QuantityKind ANALOGUE_QUANTITIES[];
extern const QuantityKind FUNCTION_QUANTITIES[];

typedef struct {
    double gain; /* meter = reading x (1 + gain) + offset */
    double offset;
} Trim;

/* What a stored trim does, given the size of one count of its offset. */
Trim trim_of_stored(CalibrationTrim stored, double offset_step);
