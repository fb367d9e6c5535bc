/* What the operator calls each of the station's own measurements. */
#pragma once

typedef enum {
    WORDS_OF_ERROR, /* name what reads high or low: "Cell {n}" */
    WORDS_OF_VALUE, /* name a quantity: "The current in ship mode" */
    WORDS_OF_NO,    /* are the whole sentence for a no: "LED {n} does not light" */
} WordsForm;

typedef struct {
    const char *pattern; /* as in a limits table */
    WordsForm form;
    const char *words; /* marked for translation; {n} is the first number in the measurement's name */
} MeasurementWords;

/* NULL if there are none. */
const MeasurementWords *measurement_words(const char *measurement);
