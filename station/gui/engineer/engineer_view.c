#include "station/gui/engineer/engineer_view.h"

#include "station/gui/engineer/pages.h"
#include "station/gui/parts/answer_panel.h"
#include "station/gui/parts/glyph.h"
#include "station/gui/parts/prompt_panel.h"

static const PageType *const PAGES[] = {&PAGE_BENCH, &PAGE_STEPS,   &PAGE_LIMITS,
                                        &PAGE_LIVE,  &PAGE_HISTORY, &PAGE_STATISTICS};

static void add_page(GtkStack *stack, const PageType *type, Console *console)
{
    GtkWidget *column = column_new("");
    void *page = g_malloc0(type->size);

    widget_own(column, page);
    type->build(page, column, console);
    gtk_stack_add_titled(stack, column, type->title, type->title);
}

EngineerView engineer_view_new(Console *console)
{
    EngineerView view = {.widget = row_new("page engineer"), .stop = stop_panel_new(console)};
    GtkWidget *side = pack(view.widget, column_new("side"));
    GtkWidget *middle = pack_wide(view.widget, column_new(""));
    GtkWidget *switcher = pack(side, styled(gtk_stack_switcher_new(), "pages"));

    gtk_box_pack_end(GTK_BOX(side), view.stop.widget, FALSE, TRUE, 0);
    view.problem = pack(middle, row_new("card notice"));
    pack(view.problem, glyph_new(GLYPH_ERROR, ""));
    view.problem_text = pack_wide(view.problem, paragraph_new("", 3, ""));
    view.question = pack(middle, paragraph_new("", 3, "asked"));
    view.answers = pack(middle, answer_panel_new(console));
    view.prompt = pack_wide(middle, prompt_panel_new(console));
    view.stack = pack_wide(middle, styled(gtk_stack_new(), ""));
    for (size_t i = 0; i < G_N_ELEMENTS(PAGES); i++)
        add_page(GTK_STACK(view.stack), PAGES[i], console);
    g_object_set(switcher, "orientation", GTK_ORIENTATION_VERTICAL, "stack", view.stack, NULL);
    return view;
}

static void update_problem(const EngineerView *view, const Console *console)
{
    gtk_widget_set_visible(view->problem, console->still_live != NULL || console->error != NULL);
    widget_set_tone(view->problem, console->still_live != NULL ? "danger" : NULL);
    if (console->still_live != NULL)
        label_printf(view->problem_text, "DANGER: %s", console->still_live);
    else if (console->error != NULL)
        label_show(view->problem_text, console->error->message);
}

void engineer_view_tick(const EngineerView *view, const Console *console)
{
    answer_panel_update(view->answers, console);
    prompt_panel_tick(view->prompt, console);
}

void engineer_view_update(const EngineerView *view, const Console *console, Changes changes)
{
    stop_panel_update(&view->stop, console);
    update_problem(view, console);
    label_show(view->question, console->question);
    gtk_widget_set_visible(view->stack, !console_is_prompting(console));
    prompt_panel_update(view->prompt, console);
    engineer_view_tick(view, console);
    for (size_t i = 0; i < G_N_ELEMENTS(PAGES); i++) {
        GtkWidget *column = gtk_stack_get_child_by_name(GTK_STACK(view->stack), PAGES[i]->title);

        if (PAGES[i]->update != NULL)
            PAGES[i]->update(widget_owned(column), changes);
    }
}
