/* The look and the parts that the pages of statistics share. They are made for a screen, and have no script. */
#pragma once

#include <stdbool.h>

#include "common/quantity.h"
#include "reports/html/page.h"
#include "reports/html/svg.h"

/* End it with dashboard_end(). */
void dashboard_begin(GString *html, const char *title, const char *subtitle, bool simulated);
void dashboard_end(GString *html);

typedef enum {
    MOOD_PLAIN,
    MOOD_GOOD,
    MOOD_CAUTION,
    MOOD_BAD,
} Mood;

/* A large figure, inside a <div class="tiles">, that leads to the section of that id. The remark may have two lines. */
void dashboard_add_tile(GString *html, const char *section, const char *name, const char *figure, const char *remark,
                        Mood mood);

/* The caller ends it with </section>. */
void dashboard_begin_section(GString *html, const char *id, const char *title, const char *explanation);

/* A titled chart, inside a <div class="two"> or <div class="three">, as `across` says. The remark may be NULL. */
Svg dashboard_begin_figure(GString *html, unsigned across, const char *title, const char *remark);
void dashboard_end_figure(Svg *svg);

/* An entry of a <p class="legend">. */
void dashboard_add_key(GString *html, Ink ink, const char *name);
/* A bar of that share of its cell's width. */
void dashboard_add_bar(GString *html, double share);

/* With its thousands grouped. */
NumberText dashboard_count(unsigned count);
