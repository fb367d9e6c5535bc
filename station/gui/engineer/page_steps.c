/* Running chosen steps on a board; or all of them, to give it another serial. */
#include "station/gui/engineer/pages.h"

#include "station/gui/engineer/report_table.h"
#include "station/gui/engineer/serial_entry.h"

#define STEPS_PER_ROW 5

typedef struct {
    Console *console;
    GtkWidget *choices;
    GtkWidget *serial;
    GtkWidget *button;
    GtkWidget *reassign_button;
    GtkWidget *summary;
    Table table;
} StepsPage;

static void run(StepsPage *page)
{
    g_autoptr(GList) choices = gtk_container_get_children(GTK_CONTAINER(page->choices));
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (const GList *choice = choices; choice != NULL; choice = choice->next) {
        if (gtk_toggle_button_get_active(choice->data))
            g_strv_builder_add(builder, gtk_button_get_label(choice->data));
    }

    g_auto(GStrv) steps = g_strv_builder_end(builder);
    if (steps[0] == NULL) {
        label_show(page->summary, "Choose at least one step.");
        return;
    }
    console_run_steps(page->console, gtk_entry_get_text(GTK_ENTRY(page->serial)), (const char *const *)steps);
    /* The next scan replaces it. */
    gtk_editable_select_region(GTK_EDITABLE(page->serial), 0, -1);
}

static void reassign(StepsPage *page)
{
    console_reassign(page->console, gtk_entry_get_text(GTK_ENTRY(page->serial)));
}

static void build(void *data, GtkWidget *column, Console *console)
{
    StepsPage *page = data;
    GtkWidget *tools = pack(column, row_new("tools"));

    page->console = console;
    page->serial = serial_entry_add(tools, G_CALLBACK(run), page);
    page->button = pack(tools, button_new("Run", "primary", G_CALLBACK(run), page));
    page->reassign_button = pack(tools, button_new("Reassign and test", "", G_CALLBACK(reassign), page));
    page->summary = pack_wide(tools, paragraph_new("", 2, ""));
    page->choices = pack(column, styled(gtk_grid_new(), "choices"));
    gtk_grid_set_column_homogeneous(GTK_GRID(page->choices), TRUE);
    page->table = report_table_new();
    pack_wide(column, page->table.widget);
}

static void add_choices(const StepsPage *page, const Plan *plan)
{
    container_empty(page->choices);
    for (unsigned i = 0; i < plan->count; i++) {
        GtkWidget *choice = styled(gtk_toggle_button_new_with_label(plan->steps[i].name), "");

        gtk_widget_set_focus_on_click(choice, FALSE);
        gtk_widget_set_sensitive(choice, plan->steps[i].impossible == NULL);
        gtk_grid_attach(GTK_GRID(page->choices), choice, (int)i % STEPS_PER_ROW, (int)i / STEPS_PER_ROW, 1, 1);
    }
}

static void summarise(GtkWidget *label, const Console *console)
{
    const BoardUnderTest *board = &console->board;
    const PlannedStep *step = progress_current_step(console->progress);

    if (console->activity == ACTIVITY_TESTING)
        label_printf(label, "Running %s…", step != NULL ? step->name : "");
    else if (board->outcome == OUTCOME_STORED)
        label_printf(label, "%s: %s, stored in the history", board->serial, verdict_name(board->record->verdict));
    else
        label_show(label, board->problem != NULL ? board->problem : "Choose steps; those that they need are added.");
}

static void update(void *data, Changes changes)
{
    const StepsPage *page = data;
    bool idle = page->console->activity == ACTIVITY_NONE;

    if (changes & CHANGED_SETUP)
        add_choices(page, page->console->setup->plan);
    if (changes & CHANGED_RESULTS)
        report_table_show(&page->table, page->console->board.record);
    gtk_widget_set_sensitive(page->button, idle);
    gtk_widget_set_sensitive(page->reassign_button, idle);
    gtk_widget_set_sensitive(page->choices, idle);
    summarise(page->summary, page->console);
}

const PageType PAGE_STEPS = {"Run steps", sizeof(StepsPage), build, update};
