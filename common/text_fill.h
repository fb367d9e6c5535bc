/* Texts with named gaps, which a translation may put in any order. */
#pragma once

#include <glib.h>

/* The arguments are pairs of a gap, such as "{value}", and what fills it; then NULL. The caller frees. */
char *text_fill(const char *text, ...) G_GNUC_NULL_TERMINATED;
/* Fills {n} and {m}. The caller frees. */
char *text_fill_numbers(const char *text, unsigned n, unsigned m);
