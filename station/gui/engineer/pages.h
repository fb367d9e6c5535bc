/* The pages of the engineer view, which is in English only. To add one, write its file and list it in engineer_view.c.
 */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/table.h"

typedef struct {
    const char *title;
    size_t size; /* of the page's own struct, which starts zeroed */
    /* Fills the column. */
    void (*build)(void *page, GtkWidget *column, Console *console);
    /* Only while a station is open and the view is showing; on coming into view, with CHANGED_ALL. May be NULL. */
    void (*update)(void *page, Changes changes);
} PageType;

extern const PageType PAGE_BENCH;
extern const PageType PAGE_STEPS;
extern const PageType PAGE_LIMITS;
extern const PageType PAGE_LIVE;
extern const PageType PAGE_HISTORY;
extern const PageType PAGE_STATISTICS;
