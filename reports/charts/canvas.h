/* What a chart is drawn on: SVG in a report, or a widget in the GUI. The origin is at the top left. */
#pragma once

#include <stddef.h>

/* Of all text, in the canvas's units. */
#define CANVAS_TEXT_SIZE 11

/* What a mark means. The canvas chooses the colour. */
typedef enum {
    INK_TEXT,
    INK_GRID,
    INK_DATA,
    INK_FAINT, /* the data's colour, paler */
    INK_GUIDE, /* a centre line, a control limit, a marked instant */
    INK_LIMIT,
    INK_ALARM,
    INK_SERIES, /* the first of INK_SERIES_COUNT that only tell series apart; the last is for all the rest */
    INK_COUNT = INK_SERIES + 8,
} Ink;

#define INK_SERIES_COUNT (INK_COUNT - INK_SERIES)
#define INK_OF_SERIES(index) ((Ink)(INK_SERIES + ((index) < INK_SERIES_COUNT ? (index) : INK_SERIES_COUNT - 1)))

typedef struct {
    double x;
    double y;
} Point;

typedef enum {
    ANCHOR_START,
    ANCHOR_MIDDLE,
    ANCHOR_END,
} Anchor;

/* A kind of canvas has this as its first member. Guides and limits are dashed, each in its own way. */
typedef struct Canvas Canvas;
struct Canvas {
    double width;
    double height;
    void (*line)(Canvas *canvas, Ink ink, const Point *points, size_t count);
    void (*box)(Canvas *canvas, Ink ink, Point corner, Point opposite);
    /* An alarm differs in shape too. `label` says what the dot stands for, where the canvas can show that; it may be
     * NULL. */
    void (*dot)(Canvas *canvas, Ink ink, Point centre, const char *label);
    /* `at` is at half the text's height. */
    void (*text)(Canvas *canvas, Ink ink, Point at, Anchor anchor, const char *text);
};

/* Colours for a light background, as 0xRRGGBB. */
static const unsigned INK_COLOURS[INK_COUNT] = {
    [INK_TEXT] = 0x39434D,
    [INK_GRID] = 0xDFE3E8,
    [INK_DATA] = 0x1F5FA8,
    [INK_FAINT] = 0xA9C6E8,
    [INK_GUIDE] = 0x5C6873,
    [INK_LIMIT] = 0xB3261E,
    [INK_ALARM] = 0xB3261E,
    [INK_SERIES] = 0x2B6CB8,
    0xE69F00,
    0x009E73,
    0x8E5BB5,
    0x56B4E9,
    0xCC79A7,
    0x7A6A2E,
    0x98A2AC,
};
