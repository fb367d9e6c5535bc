/* Tells the code page of text that is not Unicode. Nothing in such a file says which it is, so each code page is tried,
 * and the one wins in which the text is most like ordinary writing. (Detectors made for web pages need sentences. These
 * files may hold one word, or one μ.) */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    CODE_PAGE_WESTERN,
    CODE_PAGE_EASTERN, /* Japanese or Chinese, which the station has translations for */
    CODE_PAGE_OTHER,
    CODE_PAGE_DAMAGED_UTF8,
} CodePageKind;

typedef struct {
    const char *charset; /* for g_convert() */
    const char *name;    /* for people */
    CodePageKind kind;
} CodePage;

typedef struct {
    const CodePage *best;  /* NULL if the text makes sense in none */
    const CodePage *rival; /* gives other text that is nearly as likely; or NULL */
} CodePageGuess;

CodePageGuess code_page_guess(const char *bytes);
