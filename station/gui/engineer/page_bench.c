/* The bench check. */
#include "station/gui/engineer/pages.h"

typedef struct {
    Console *console;
    GtkWidget *button;
    GtkWidget *summary;
    Table table;
} BenchPage;

static const struct {
    const char *word;
    const char *colour;
    const char *summary;
} LEVELS[] = {
    [FINDING_GOOD] = {"ok", "text", "The bench is fit to test this board."},
    [FINDING_WARNING] = {"warning", "caution", "The bench can test this board, with warnings."},
    [FINDING_STEP_IMPOSSIBLE] = {"impossible", "caution", "The bench cannot do every step."},
    [FINDING_FILE_UNUSABLE] = {"unusable", "bad", "A file that the plan needs cannot be used."},
    [FINDING_FILE_INCOMPLETE] = {"incomplete", "bad", "The bench file is incomplete."},
    [FINDING_BENCH_FAULT] = {"FAULT", "bad", "The bench has a fault."},
};

static void build(void *data, GtkWidget *column, Console *console)
{
    BenchPage *page = data;
    GtkWidget *tools = pack(column, row_new("tools"));

    page->console = console;
    page->button = pack(tools, button_new("Check the bench", "primary", G_CALLBACK(console_inspect), console));
    page->summary = pack_wide(tools, line_new("", ""));
    page->table = table_new("State|Topic|Subject|Finding");
    pack_wide(column, page->table.widget);
}

static const char *summary_of(const Console *console)
{
    if (console->activity == ACTIVITY_INSPECTING)
        return "Checking…";
    if (console->findings == NULL)
        return "Identifies each instrument. No output is switched on.";
    return LEVELS[inspection_worst(console->findings)].summary;
}

static void update(void *data, Changes changes)
{
    const BenchPage *page = data;
    const GArray *findings = page->console->findings;

    gtk_widget_set_sensitive(page->button, page->console->activity == ACTIVITY_NONE);
    label_show(page->summary, summary_of(page->console));
    if (!(changes & CHANGED_FINDINGS))
        return;
    table_clear(&page->table);
    for (guint i = 0; findings != NULL && i < findings->len; i++) {
        const Finding *finding = &g_array_index(findings, Finding, i);

        table_add_row(&page->table, LEVELS[finding->level].colour,
                      (const char *[]){LEVELS[finding->level].word, finding->topic, finding->subject, finding->text});
    }
}

const PageType PAGE_BENCH = {"Bench check", sizeof(BenchPage), build, update};
