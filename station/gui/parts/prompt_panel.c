#include "station/gui/parts/prompt_panel.h"

#include "station/gui/pictures/desk_picture.h"

/* Far longer than a scanner takes between two keys. */
#define LONE_KEY_S 0.15

typedef struct {
    GtkWidget *doubt;
    GtkWidget *chores[CHORE_COUNT];
    GtkWidget *picture;
    GtkWidget *typed;
    GtkWidget *button;
} PromptPanel;

GtkWidget *prompt_panel_new(Console *console)
{
    GtkWidget *widget = column_new("card prompt");
    PromptPanel *panel = g_new(PromptPanel, 1);
    GtkWidget *top = pack(widget, row_new(""));
    GtkWidget *words = pack_wide(top, centred(column_new("")));

    widget_own(widget, panel);
    gtk_widget_set_halign(words, GTK_ALIGN_FILL);
    panel->doubt = pack(words, paragraph_new("", 2, "doubt"));
    for (Chore chore = 0; chore < CHORE_COUNT; chore++)
        panel->chores[chore] = pack(words, paragraph_new("", 2, "chore"));
    panel->typed = pack(top, centred(label_new("", "typed")));
    panel->button = pack(top, centred(button_new(_("Done (Enter)"), "primary", G_CALLBACK(console_confirm), console)));
    panel->picture = pack_wide(widget, desk_picture_new(console));
    return widget;
}

static const char *translate(const char *text)
{
    return _(text);
}

void prompt_panel_tick(GtkWidget *widget, const Console *console)
{
    gtk_widget_set_sensitive(((PromptPanel *)widget_owned(widget))->button, console_takes_confirmation(console));
}

void prompt_panel_update(GtkWidget *widget, const Console *console)
{
    const PromptPanel *panel = widget_owned(widget);
    const OperatorPrompt *prompt = &console->prompt;
    bool several = (prompt->chores & (prompt->chores - 1)) != 0;
    g_autofree char *typed = g_strconcat(console->typed, "_ V", NULL);
    unsigned number = 0;

    gtk_widget_set_visible(widget, console_is_prompting(console));
    label_show(panel->doubt, prompt->doubt != DOUBT_NONE ? _(operator_doubt_text(prompt->doubt)) : NULL);
    for (Chore chore = 0; chore < CHORE_COUNT; chore++) {
        bool asked = (prompt->chores & CHORE_BIT(chore)) != 0;
        g_autofree char *text = operator_chore_text(prompt, chore, translate);
        g_autofree char *numbered = g_strdup_printf("%u.  %s", number += asked, text);

        label_show(panel->chores[chore], !asked ? NULL : several ? numbered : text);
    }
    label_show(panel->typed, console_wants_reading(console) ? typed : NULL);
    gtk_widget_queue_draw(panel->picture);
    prompt_panel_tick(widget, console);
}

bool prompt_panel_take_key(Console *console, const GdkEventKey *key, double quiet_s)
{
    gunichar letter = gdk_keyval_to_unicode(key->keyval);
    bool enter = key->keyval == GDK_KEY_Return || key->keyval == GDK_KEY_KP_Enter || key->keyval == GDK_KEY_ISO_Enter;
    bool reading = console_wants_reading(console);

    if (enter && (reading || (console_is_prompting(console) && quiet_s > LONE_KEY_S)))
        console_confirm(console);
    else if (reading && letter < 128 && (letter == '\b' || g_ascii_isgraph((char)letter)))
        console_type(console, (char)letter);
    else
        return false;
    return true;
}
