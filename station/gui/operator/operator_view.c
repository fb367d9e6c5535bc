#include "station/gui/operator/operator_view.h"

#include "station/gui/parts/prompt_panel.h"
#include "station/gui/pictures/pictures.h"

OperatorView operator_view_new(Console *console)
{
    OperatorView view = {.widget = row_new("page"),
                         .banner = banner_new(console),
                         .steps = step_list_new(),
                         .scan = scan_field_new(console),
                         .shift = shift_bar_new()};
    GtkWidget *side = pack(view.widget, column_new("side"));
    GtkWidget *middle = pack_wide(view.widget, column_new(""));

    pack_wide(side, view.steps.widget);
    pack(side, view.scan.widget);
    pack(middle, view.banner.widget);
    view.warning = pack(middle, row_new("card notice"));
    pack(view.warning, glyph_new(GLYPH_ERROR, ""));
    view.warning_text = pack_wide(view.warning, paragraph_new("", 2, ""));
    view.pictures = pack_wide(middle, pictures_new());
    view.prompt = pack_wide(middle, prompt_panel_new(console));
    pack(middle, view.shift.widget);
    return view;
}

static void update_warning(const OperatorView *view, const Console *console)
{
    const char *suspect = shift_suspect_step(&console->shift);
    g_autoptr(GString) text = g_string_new(NULL);

    if (console->ignored_scan != NULL)
        g_string_append_printf(text, _("%s was scanned during a test, and has not been tested."),
                               console->ignored_scan);
    if (console->ignored_scan != NULL && suspect != NULL)
        g_string_append_c(text, ' ');
    if (suspect != NULL)
        g_string_append_printf(text, _("Have the fixture checked: %u boards in a row have failed \"%s\"."),
                               console->shift.streak, step_title(console->setup->plan, suspect));
    label_show(view->warning_text, text->str);
    gtk_widget_set_visible(view->warning, text->len > 0);
}

void operator_view_update(const OperatorView *view, Console *console, Changes changes)
{
    banner_update(&view->banner, console);
    step_list_update(&view->steps, console, changes);
    update_warning(view, console);
    pictures_update(view->pictures, console, changes);
    gtk_widget_set_visible(view->pictures, !console_is_prompting(console));
    prompt_panel_update(view->prompt, console);
    shift_bar_update(&view->shift, &console->shift);
}

void operator_view_tick(OperatorView *view, const Console *console)
{
    banner_tick(&view->banner, console);
    prompt_panel_tick(view->prompt, console);
    scan_field_tick(&view->scan);
}
