/* Yield and ranked failures of this kind of board, with the histogram and control chart of the measurement that is
 * picked. */
#include "station/gui/engineer/pages.h"

#include "reports/charts/statistics_charts.h"
#include "reports/statistics/statistics_report.h"
#include "station/console/statistics_job.h"
#include "station/gui/pictures/chart_canvas.h"

static const struct {
    const char *name;
    int days;
} PERIODS[] = {{"24 hours", 1}, {"7 days", 7}, {"30 days", 30}, {"All", 0}};

typedef struct {
    Console *console;
    GtkWidget *column;
    GtkWidget *periods[G_N_ELEMENTS(PERIODS)];
    GtkWidget *summary;
    GtkWidget *figures;
    GtkWidget *ranking;
    GtkWidget *histogram;
    Table table;
    StatisticsJob *job; /* this and the rest may be NULL */
    Statistics *statistics;
    GPtrArray *listed;
    const MeasurementStatistics *picked;
} StatisticsPage;

static void forget(StatisticsPage *page)
{
    g_clear_pointer(&page->job, statistics_job_abandon);
    g_clear_pointer(&page->listed, g_ptr_array_unref);
    g_clear_pointer(&page->statistics, statistics_free);
    page->picked = NULL;
}

static void show_picked(StatisticsPage *page, GtkTreeSelection *selection)
{
    GtkTreeModel *model;
    GtkTreeIter row;

    if (page->listed == NULL || !gtk_tree_selection_get_selected(selection, &model, &row))
        return;

    g_autoptr(GtkTreePath) path = gtk_tree_model_get_path(model, &row);
    page->picked = g_ptr_array_index(page->listed, gtk_tree_path_get_indices(path)[0]);

    g_autofree char *figures = statistics_measurement_text(page->picked);
    label_printf(page->figures, "%s: %s", page->picked->name, figures);
    gtk_widget_queue_draw(page->column);
}

static void add_measurement(const Table *table, const MeasurementStatistics *measurement)
{
    const char *colour = measurement->drifting != NULL ? "caution" : "text";

    table_add_row(table, measurement->failures > 0 ? "bad" : colour,
                  (const char *[]){measurement->name, statistics_index_text(measurement->cpk).text,
                                   statistics_index_text(measurement->ppk).text,
                                   number_text(measurement->failures).text,
                                   measurement->drifting != NULL ? "DRIFT" : ""});
}

static void show_statistics(void *context, Statistics *statistics, const GError *error)
{
    StatisticsPage *page = context;

    page->job = NULL;
    if (statistics == NULL) {
        label_show(page->summary, error->message);
        return;
    }

    const Yield *yield = &statistics->total.yield;
    g_autofree char *first = statistics_share_text(yield->passed_first, yield->boards);
    g_autofree char *final = statistics_share_text(yield->passed_finally, yield->boards);
    g_autoptr(GtkTreePath) top = gtk_tree_path_new_first();
    label_printf(page->summary, "First-pass yield %s, final %s\nBoards %u, bench errors %u%s", first, final,
                 yield->boards, statistics->total.verdicts[VERDICT_ERROR],
                 statistics->total.simulated ? ", SIMULATED" : "");
    page->statistics = statistics;
    page->listed = statistics_by_concern(statistics);
    for (guint i = 0; i < page->listed->len; i++)
        add_measurement(&page->table, g_ptr_array_index(page->listed, i));
    gtk_tree_selection_select_path(gtk_tree_view_get_selection(page->table.view), top);
    gtk_widget_queue_draw(page->column);
}

static void gather(StatisticsPage *page)
{
    const Console *console = page->console;

    forget(page);
    table_clear(&page->table);
    label_show(page->summary, "Reading the results…");
    label_show(page->figures, "");
    gtk_widget_queue_draw(page->column);
    for (size_t i = 0; console->setup != NULL && i < G_N_ELEMENTS(PERIODS); i++) {
        if (gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(page->periods[i])))
            page->job = statistics_job_start(console->options->out, console->setup->board->name, console->simulated,
                                             PERIODS[i].days, show_statistics, page);
    }
}

static gboolean draw_chart(GtkWidget *area, cairo_t *cr, gpointer data)
{
    const StatisticsPage *page = data;
    ChartCanvas chart = chart_canvas_begin(area, cr);

    if (area == page->ranking && page->statistics != NULL)
        chart_ranking(&chart.canvas, page->statistics);
    else if (area != page->ranking && page->picked != NULL)
        (area == page->histogram ? chart_histogram : chart_control)(&chart.canvas, page->picked);
    return TRUE;
}

static GtkWidget *add_chart(StatisticsPage *page, GtkWidget *row, const char *title)
{
    GtkWidget *card = pack_wide(row, column_new("card table"));
    GtkWidget *area = styled(gtk_drawing_area_new(), "");

    pack(card, line_new(title, "caption"));
    g_signal_connect(area, "draw", G_CALLBACK(draw_chart), page);
    return pack_wide(card, area);
}

static GtkWidget *halves_new(void)
{
    GtkWidget *row = row_new("");

    gtk_box_set_homogeneous(GTK_BOX(row), TRUE);
    return row;
}

static void add_periods(StatisticsPage *page, GtkWidget *row)
{
    for (size_t i = 0; i < G_N_ELEMENTS(PERIODS); i++) {
        GtkWidget *button =
            gtk_radio_button_new_with_label_from_widget(GTK_RADIO_BUTTON(page->periods[0]), PERIODS[i].name);

        g_object_set(button, "draw-indicator", FALSE, "focus-on-click", FALSE, NULL);
        g_signal_connect_swapped(button, "clicked", G_CALLBACK(gather), page);
        page->periods[i] = pack(row, styled(button, ""));
    }
}

static void build(void *data, GtkWidget *column, Console *console)
{
    StatisticsPage *page = data;
    GtkWidget *tools = pack(column, row_new("tools"));
    GtkWidget *upper = pack_wide(column, halves_new());

    page->console = console;
    page->column = column;
    add_periods(page, tools);
    page->summary = pack_wide(tools, paragraph_new("", 2, ""));
    page->table = table_new("Measurement|>Cpk|>Ppk|>Failed|Drift");
    pack_wide(upper, page->table.widget);
    page->ranking = add_chart(page, upper, "Failures, ranked");
    page->figures = pack(column, line_new("", "note"));

    GtkWidget *lower = pack_wide(column, halves_new());
    page->histogram = add_chart(page, lower, "Histogram");
    add_chart(page, lower, "Control chart");
    g_signal_connect_swapped(gtk_tree_view_get_selection(page->table.view), "changed", G_CALLBACK(show_picked), page);
    g_signal_connect_swapped(column, "map", G_CALLBACK(gather), page);
    g_signal_connect_swapped(column, "unmap", G_CALLBACK(forget), page);
}

/* It needs no update: the results are read afresh whenever the page is opened, or a period is touched. */
const PageType PAGE_STATISTICS = {"Statistics", sizeof(StatisticsPage), build, NULL};
