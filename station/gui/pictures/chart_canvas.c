#include "station/gui/pictures/chart_canvas.h"

#define TEXT_SIZE_EM 0.85

static cairo_t *take_ink(Canvas *canvas, Ink ink)
{
    static const struct {
        const char *colour;
        double opacity;
    } INKS[INK_SERIES] = {
        [INK_TEXT] = {"muted", 1},      [INK_GRID] = {"muted", 0.15}, [INK_DATA] = {"accent", 1},
        [INK_FAINT] = {"accent", 0.35}, [INK_GUIDE] = {"muted", 1},   [INK_LIMIT] = {"bad", 1},
        [INK_ALARM] = {"bad", 1},
    };
    const Plot *plot = &((ChartCanvas *)canvas)->plot;

    ink = ink < INK_SERIES ? ink : INK_DATA;
    plot_colour(plot, INKS[ink].colour, INKS[ink].opacity);
    return plot->cr;
}

static void draw_line(Canvas *canvas, Ink ink, const Point *points, size_t count)
{
    const double dashes[] = {ink == INK_LIMIT ? 7 : 2, 3};
    cairo_t *cr = take_ink(canvas, ink);

    cairo_set_dash(cr, dashes, ink == INK_LIMIT || ink == INK_GUIDE ? 2 : 0, 0);
    for (size_t i = 0; i < count; i++)
        cairo_line_to(cr, points[i].x, points[i].y);
    cairo_stroke(cr);
}

static void draw_box(Canvas *canvas, Ink ink, Point corner, Point opposite)
{
    cairo_t *cr = take_ink(canvas, ink);

    cairo_rectangle(cr, corner.x, corner.y, opposite.x - corner.x, opposite.y - corner.y);
    cairo_fill(cr);
}

static void draw_dot(Canvas *canvas, Ink ink, Point centre, const char *label)
{
    cairo_t *cr = take_ink(canvas, ink);

    (void)label;
    if (ink == INK_ALARM) {
        cairo_move_to(cr, centre.x, centre.y - 4);
        cairo_rel_line_to(cr, 4, 4);
        cairo_rel_line_to(cr, -4, 4);
        cairo_rel_line_to(cr, -4, -4);
    } else {
        cairo_arc(cr, centre.x, centre.y, 2, 0, 2 * G_PI);
    }
    cairo_fill(cr);
}

static void draw_text(Canvas *canvas, Ink ink, Point at, Anchor anchor, const char *text)
{
    static const double ALIGNMENTS[] = {[ANCHOR_START] = 0, [ANCHOR_MIDDLE] = 0.5, [ANCHOR_END] = 1};
    const Plot *plot = &((ChartCanvas *)canvas)->plot;
    g_autofree char *valid = g_utf8_make_valid(text != NULL ? text : "", -1);
    cairo_t *cr = take_ink(canvas, ink);

    cairo_save(cr);
    cairo_translate(cr, at.x, at.y);
    cairo_scale(cr, CANVAS_TEXT_SIZE / plot->em, CANVAS_TEXT_SIZE / plot->em);
    plot_text(plot, 0, 0, ALIGNMENTS[anchor], valid);
    cairo_restore(cr);
}

ChartCanvas chart_canvas_begin(GtkWidget *widget, cairo_t *cr)
{
    Plot plot = plot_begin(widget, cr);
    double scale = TEXT_SIZE_EM * plot.em / CANVAS_TEXT_SIZE;

    cairo_scale(cr, scale, scale);
    return (ChartCanvas){{gtk_widget_get_allocated_width(widget) / scale,
                          gtk_widget_get_allocated_height(widget) / scale, draw_line, draw_box, draw_dot, draw_text},
                         plot};
}
