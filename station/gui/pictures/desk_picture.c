#include "station/gui/pictures/desk_picture.h"

#include "station/gui/pictures/plot.h"

/* The drawing's own units, which are scaled to fit. */
#define WIDTH 900.0
#define HEIGHT 300.0
#define BOARD_TOP 52.0
#define BOARD_BOTTOM 100.0
#define CLIP_Y 140.0
#define LADDER_Y 178.0
#define FIRST_TAP_X 150.0
#define LAST_TAP_X 650.0
#define BOARD_RIGHT 700.0
#define SHUNT_X 80.0
#define LOOP_X 820.0
#define METER_TOP 250.0

typedef struct {
    Plot plot;
    const OperatorPrompt *prompt;
    unsigned cells;
} Drawing;

static bool asks(const Drawing *drawing, Chore chore)
{
    return (drawing->prompt->chores & CHORE_BIT(chore)) != 0;
}

static void pen(const Drawing *drawing, bool picked_out)
{
    plot_colour(&drawing->plot, picked_out ? "caution" : "muted", picked_out ? 1 : 0.7);
    cairo_set_line_width(drawing->plot.cr, picked_out ? 4 : 1.5);
}

/* Centred on the point. */
static void box(const Drawing *drawing, double x, double y, double width, double height, const char *text,
                bool picked_out)
{
    cairo_t *cr = drawing->plot.cr;

    cairo_rectangle(cr, x - width / 2, y - height / 2, width, height);
    plot_colour(&drawing->plot, "raised", 1);
    cairo_fill_preserve(cr);
    pen(drawing, picked_out);
    cairo_stroke(cr);
    plot_colour(&drawing->plot, picked_out ? "caution" : "text", 1);
    plot_text(&drawing->plot, x, y, 0.5, text);
}

static double tap_x(const Drawing *drawing, unsigned tap)
{
    return FIRST_TAP_X + (LAST_TAP_X - FIRST_TAP_X) * tap / drawing->cells;
}

static void draw_board(const Drawing *drawing)
{
    bool plugging = asks(drawing, CHORE_PLUG_IN);
    bool unplugging = asks(drawing, CHORE_UNPLUG);
    double left = FIRST_TAP_X - 30;

    box(drawing, (left + BOARD_RIGHT) / 2, (BOARD_TOP + BOARD_BOTTOM) / 2, BOARD_RIGHT - left, BOARD_BOTTOM - BOARD_TOP,
        "", false);
    plot_text(&drawing->plot, 400, BOARD_TOP + 14, 0.5, _("Board"));
    box(drawing, 590, BOARD_TOP - 12, 110, 24, _("Wake"), asks(drawing, CHORE_WAKE));
    pen(drawing, plugging || unplugging);
    plot_line(&drawing->plot, 220, 28, 220, unplugging ? 36 : BOARD_TOP);
    box(drawing, 220, 15, 130, 26, _("I2C adapter"), plugging || unplugging);
    if (plugging || unplugging)
        plot_text(&drawing->plot, 295, 15, 0, plugging ? _("↓ plug in") : _("↑ unplug"));
}

static void draw_ladder(const Drawing *drawing)
{
    unsigned cell = asks(drawing, CHORE_METER_ON_CELL) ? drawing->prompt->cell : 0;

    pen(drawing, false);
    plot_line(&drawing->plot, FIRST_TAP_X, LADDER_Y, LAST_TAP_X, LADDER_Y);
    for (unsigned tap = 0; tap <= drawing->cells; tap++) {
        double x = tap_x(drawing, tap);

        pen(drawing, false);
        plot_line(&drawing->plot, x, BOARD_BOTTOM, x, tap == 0 ? CLIP_Y : LADDER_Y);
        plot_colour(&drawing->plot, cell != 0 && (tap == cell || tap + 1 == cell) ? "caution" : "muted", 1);
        plot_text(&drawing->plot, x, BOARD_BOTTOM - 11, 0.5, number_text(tap).text);
        if (tap > 0)
            box(drawing, (x + tap_x(drawing, tap - 1)) / 2, LADDER_Y, 16, 10, "", tap == cell);
    }
}

/* Between tap 0 and the bottom of the ladder. */
static void draw_microamp_shunt(const Drawing *drawing)
{
    bool pulling = asks(drawing, CHORE_PULL_BYPASS);
    bool fitting = asks(drawing, CHORE_FIT_BYPASS);
    double top = CLIP_Y - 20;
    double left = SHUNT_X - 45;

    pen(drawing, false);
    plot_line(&drawing->plot, FIRST_TAP_X, top, left, top);
    plot_line(&drawing->plot, FIRST_TAP_X, LADDER_Y, left, LADDER_Y);
    plot_line(&drawing->plot, SHUNT_X, top, SHUNT_X, LADDER_Y);
    box(drawing, SHUNT_X, (top + LADDER_Y) / 2, 30, 30, "µA", asks(drawing, CHORE_METER_ON_MICROAMPS));
    pen(drawing, pulling || fitting);
    plot_line(&drawing->plot, left, LADDER_Y, pulling ? left - 25 : left, pulling ? top + 6 : top);
    plot_text(&drawing->plot, 5, top - 16, 0, _("Bypass"));
}

static void draw_loop(const Drawing *drawing)
{
    bool on = asks(drawing, CHORE_SUPPLY_ON);
    bool off = asks(drawing, CHORE_SUPPLY_OFF);
    double inner_x = BOARD_RIGHT + 25;

    pen(drawing, false);
    cairo_move_to(drawing->plot.cr, BOARD_RIGHT, BOARD_TOP + 10);
    cairo_line_to(drawing->plot.cr, LOOP_X, BOARD_TOP + 10);
    cairo_line_to(drawing->plot.cr, LOOP_X, LADDER_Y + 20);
    cairo_line_to(drawing->plot.cr, inner_x, LADDER_Y + 20);
    cairo_line_to(drawing->plot.cr, inner_x, BOARD_BOTTOM - 10);
    cairo_line_to(drawing->plot.cr, BOARD_RIGHT, BOARD_BOTTOM - 10);
    cairo_stroke(drawing->plot.cr);
    box(drawing, LOOP_X, BOARD_TOP + 10, 130, 40,
        on    ? _("Supply: ON")
        : off ? _("Supply: OFF")
              : _("Supply"),
        on || off);
    plot_text(&drawing->plot, LOOP_X + 12, BOARD_TOP + 42, 0.5, "+");
    box(drawing, LOOP_X, CLIP_Y, 70, 26, _("Shunt"), asks(drawing, CHORE_METER_ON_LOOP));
    box(drawing, LOOP_X - 45, LADDER_Y + 20, 70, 26, _("Load"), false);
}

/* The black lead is drawn with a light edge, to show on the dark ground. */
static void draw_lead(const Drawing *drawing, double from_x, double x, double y, double bow, bool red)
{
    cairo_t *cr = drawing->plot.cr;

    for (int core = 0; core <= 1; core++) {
        plot_colour(&drawing->plot, core == 0 ? "text" : red ? "bad" : "ground", 1);
        cairo_set_line_width(cr, core == 0 ? 6 : 4);
        cairo_move_to(cr, from_x, METER_TOP);
        cairo_curve_to(cr, from_x, METER_TOP - 40, x + bow, y + (bow != 0 ? 0 : 50), x, y);
        cairo_stroke(cr);
        cairo_arc(cr, x, y, core == 0 ? 8 : 7, 0, 2 * G_PI);
        cairo_fill(cr);
    }
}

static void draw_meter(const Drawing *drawing, const char *display)
{
    g_autofree char *shown = display != NULL ? g_strconcat(display, " V", NULL) : g_strdup(_("Meter"));
    double x = WIDTH / 2;

    if (asks(drawing, CHORE_METER_ON_CELL)) {
        double low_x = tap_x(drawing, drawing->prompt->cell - 1);
        double high_x = tap_x(drawing, drawing->prompt->cell);

        x = (low_x + high_x) / 2;
        draw_lead(drawing, x - 40, low_x, CLIP_Y - 20, 0, false);
        draw_lead(drawing, x + 40, high_x, CLIP_Y - 20, 0, true);
    } else if (asks(drawing, CHORE_METER_ON_MICROAMPS)) {
        x = SHUNT_X + 20;
        draw_lead(drawing, x - 40, SHUNT_X, LADDER_Y, 0, false);
        draw_lead(drawing, x + 40, SHUNT_X, CLIP_Y - 20, 55, true);
    } else if (asks(drawing, CHORE_METER_ON_LOOP)) {
        x = LOOP_X;
        draw_lead(drawing, x + 15, LOOP_X, CLIP_Y + 25, 35, false);
        draw_lead(drawing, x + 50, LOOP_X, CLIP_Y - 25, 90, true);
    } else if ((drawing->prompt->chores & CHORES_READING) == 0) {
        return;
    }
    box(drawing, x, METER_TOP + 22, 140, 44, shown, true);
}

static gboolean draw(GtkWidget *area, cairo_t *cr, const Console *console)
{
    double width = gtk_widget_get_allocated_width(area);
    double height = gtk_widget_get_allocated_height(area);
    double scale = MIN(width / WIDTH, height / HEIGHT);

    if (console->setup == NULL || scale <= 0)
        return GDK_EVENT_PROPAGATE;

    Drawing drawing = {plot_begin(area, cr), &console->prompt, console->setup->board->cell_count};

    cairo_translate(cr, (width - scale * WIDTH) / 2, (height - scale * HEIGHT) / 2);
    cairo_scale(cr, scale, scale);
    draw_board(&drawing);
    draw_ladder(&drawing);
    draw_microamp_shunt(&drawing);
    if (console->setup->bench->loop_shunt.present)
        draw_loop(&drawing);
    draw_meter(&drawing, console->display);
    return GDK_EVENT_PROPAGATE;
}

GtkWidget *desk_picture_new(Console *console)
{
    GtkWidget *area = styled(gtk_drawing_area_new(), "desk");

    g_signal_connect(area, "draw", G_CALLBACK(draw), console);
    return area;
}
