#include "station/gui/engineer/pin_view.h"

#include "station/console/console.h"
#include "station/gui/engineer/pin.h"

#define FREE_TRIES 5
#define BARRED_S 30

static void submit(PinView *view)
{
    g_autofree char *pin = g_strdup(gtk_entry_get_text(GTK_ENTRY(view->entry)));
    g_autoptr(GError) error = NULL;

    gtk_entry_set_text(GTK_ENTRY(view->entry), "");
    if (console_now_s() < view->barred_until_s) {
        label_printf(view->problem, _("Too many tries. Wait %u s."),
                     (unsigned)ceil(view->barred_until_s - console_now_s()));
    } else if (pin_check(pin, &error)) {
        view->wrong_tries = 0;
        view->unlocked(view->context);
    } else {
        label_show(view->problem, error->message);
        if (++view->wrong_tries >= FREE_TRIES)
            view->barred_until_s = console_now_s() + BARRED_S;
    }
}

static void press_digit(const PinView *view, GtkButton *key)
{
    int end = gtk_entry_get_text_length(GTK_ENTRY(view->entry));

    gtk_editable_insert_text(GTK_EDITABLE(view->entry), gtk_button_get_label(key), -1, &end);
    gtk_editable_set_position(GTK_EDITABLE(view->entry), end);
}

static void erase(const PinView *view)
{
    gtk_entry_set_text(GTK_ENTRY(view->entry), "");
}

static GtkWidget *keypad_new(PinView *view)
{
    GtkWidget *widget = styled(gtk_grid_new(), "keypad");
    GtkGrid *grid = GTK_GRID(widget);

    gtk_grid_set_column_homogeneous(grid, TRUE);
    for (int digit = 0; digit <= 9; digit++) {
        GtkWidget *key = button_new(number_text(digit).text, "", G_CALLBACK(press_digit), view);

        gtk_grid_attach(grid, key, digit == 0 ? 1 : (digit - 1) % 3, digit == 0 ? 3 : (digit - 1) / 3, 1, 1);
    }
    gtk_grid_attach(grid, button_new("C", "", G_CALLBACK(erase), view), 0, 3, 1, 1);
    gtk_grid_attach(grid, button_new("OK", "primary", G_CALLBACK(submit), view), 2, 3, 1, 1);
    return widget;
}

PinView *pin_view_new(void (*unlocked)(void *context), void *context)
{
    PinView *view = g_new(PinView, 1);

    *view = (PinView){.widget = centred(column_new("card form")), .unlocked = unlocked, .context = context};
    widget_own(view->widget, view);
    pack(view->widget, label_new(_("Engineer"), "heading"));

    view->unset = pack(view->widget, column_new(""));
    pack(view->unset, paragraph_new(_("No PIN has been set. To set one, run this in a terminal:"), 3, "question"));
    pack(view->unset, label_new("bms-station-gui --set-pin", "command"));

    view->asking = pack(view->widget, column_new(""));
    pack(view->asking, label_new(_("Enter the PIN"), "question"));
    view->entry = pack(view->asking, styled(gtk_entry_new(), ""));
    g_object_set(view->entry, "visibility", FALSE, "input-purpose", GTK_INPUT_PURPOSE_PIN, "max-length",
                 PIN_MAX_CHARACTERS, "caps-lock-warning", FALSE, NULL);
    g_signal_connect_swapped(view->entry, "activate", G_CALLBACK(submit), view);
    view->problem = pack(view->asking, paragraph_new("", 3, "problem"));
    pack(view->asking, keypad_new(view));
    return view;
}

void pin_view_enter(const PinView *view)
{
    bool is_set = pin_is_set();

    gtk_widget_set_visible(view->unset, !is_set);
    gtk_widget_set_visible(view->asking, is_set);
    label_show(view->problem, "");
    erase(view);
    if (is_set)
        gtk_widget_grab_focus(view->entry);
}
