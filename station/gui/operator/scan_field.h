/* Collects a scanner's keys into a serial. It is no text entry, since that would need the focus, and would let a
 * Chinese or Japanese input method turn the keys into something else. */
#pragma once

#include "common/serial.h"
#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *label;
    Console *console;
    char text[2 * SERIAL_MAX_LABEL_BYTES];
    bool began_while_busy;
    bool may_be_answer;
    double last_key_s;
} ScanField;

ScanField scan_field_new(Console *console);
/* Enter hands the serial to the console. */
void scan_field_take_key(ScanField *field, const GdkEventKey *key);
void scan_field_clear(ScanField *field);
/* Drops keys that no Enter has followed for a while, so that they do not become the start of the next serial. A Y
 * or N that stands alone, as no key of a scan does, answers the run's question. */
void scan_field_tick(ScanField *field);
