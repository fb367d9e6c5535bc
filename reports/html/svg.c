#include "reports/html/svg.h"

#include <math.h>

#include "common/quantity.h"
#include "reports/html/page.h"

#define PLACE(value) number_text_fixed(value, 1).text
#define INK(ink) number_text(ink).text

static GString *html_of(Canvas *canvas)
{
    return ((Svg *)canvas)->html;
}

static void draw_line(Canvas *canvas, Ink ink, const Point *points, size_t count)
{
    html_add(html_of(canvas), "<polyline class=\"i%s\" points=\"", INK(ink));
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(html_of(canvas), "%s,%s ", PLACE(points[i].x), PLACE(points[i].y));
    g_string_append(html_of(canvas), "\"/>\n");
}

static void draw_box(Canvas *canvas, Ink ink, Point corner, Point opposite)
{
    html_add(html_of(canvas), "<rect class=\"i%s\" x=\"%s\" y=\"%s\" width=\"%s\" height=\"%s\"/>\n", INK(ink),
             PLACE(fmin(corner.x, opposite.x)), PLACE(fmin(corner.y, opposite.y)), PLACE(fabs(opposite.x - corner.x)),
             PLACE(fabs(opposite.y - corner.y)));
}

static void draw_dot(Canvas *canvas, Ink ink, Point centre, const char *label)
{
    if (ink == INK_ALARM)
        html_add(html_of(canvas), "<path class=\"i%s\" d=\"M%s %sm0-4l4 4-4 4-4-4z\"><title>%s</title></path>\n",
                 INK(ink), PLACE(centre.x), PLACE(centre.y), label);
    else if (label == NULL)
        html_add(html_of(canvas), "<circle class=\"i%s\" cx=\"%s\" cy=\"%s\" r=\"1.9\"/>\n", INK(ink), PLACE(centre.x),
                 PLACE(centre.y));
    else
        html_add(html_of(canvas), "<circle class=\"i%s\" cx=\"%s\" cy=\"%s\" r=\"1.9\"><title>%s</title></circle>\n",
                 INK(ink), PLACE(centre.x), PLACE(centre.y), label);
}

static void draw_text(Canvas *canvas, Ink ink, Point at, Anchor anchor, const char *text)
{
    static const char *const ANCHORS[] = {[ANCHOR_START] = "start", [ANCHOR_MIDDLE] = "middle", [ANCHOR_END] = "end"};

    if (text == NULL || text[0] == '\0')
        return;
    html_add(html_of(canvas), "<text class=\"i%s\" x=\"%s\" y=\"%s\" text-anchor=\"%s\">%s</text>\n", INK(ink),
             PLACE(at.x), PLACE(at.y + 0.35 * CANVAS_TEXT_SIZE), ANCHORS[anchor], text);
}

Svg svg_begin(GString *html, double width, double height, const char *description)
{
    html_add(html, "<svg viewBox=\"0 0 %s %s\" role=\"img\" aria-label=\"%s\">\n", PLACE(width), PLACE(height),
             description);
    return (Svg){{width, height, draw_line, draw_box, draw_dot, draw_text}, html};
}

void svg_end(Svg *svg)
{
    g_string_append(svg->html, "</svg>\n");
}

void svg_add_style(GString *css)
{
    g_string_append_printf(css, "svg{font-size:%dpx;fill:currentColor}polyline{fill:none;stroke:currentColor}\n",
                           CANVAS_TEXT_SIZE);
    for (Ink ink = 0; ink < INK_COUNT; ink++)
        g_string_append_printf(css, ".i%d{color:#%06x}", (int)ink, INK_COLOURS[ink]);
    g_string_append_printf(css, "\npolyline.i%d{stroke-dasharray:2 3}polyline.i%d{stroke-dasharray:7 3}\n", INK_GUIDE,
                           INK_LIMIT);
}
