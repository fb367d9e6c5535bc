/* A scanner that acts as a keyboard sends a label's separators as Ctrl and a key. */
#pragma once

#include <gdk/gdk.h>

/* The separator that the key stands for: EOT, FS, GS, RS or US. 0 for any other key. */
gunichar scanner_separator(const GdkEventKey *key);
