#include "station/gui/window/sign_in.h"

#include "common/text_file.h"
#include "fixtures/files/data_files.h"

/* No bench file can have this name. */
#define VIRTUAL_BENCH ""

static void replace(char **option, const char *value)
{
    g_free(*option);
    *option = g_strdup(value);
}

static void submit(const SignIn *form)
{
    Options *options = form->console->options;
    g_autofree char *typed = g_strdup(gtk_entry_get_text(GTK_ENTRY(form->name)));
    const char *name = text_trim(typed);
    const char *board = gtk_combo_box_get_active_id(GTK_COMBO_BOX(form->board));
    const char *bench = form->bench != NULL ? gtk_combo_box_get_active_id(GTK_COMBO_BOX(form->bench)) : options->bench;
    g_autoptr(GError) error = NULL;

    if (form->console->activity != ACTIVITY_NONE)
        return;
    if (name[0] == '\0' || board == NULL || bench == NULL) {
        label_show(form->problem, _("Fill in every field."));
        return;
    }
    replace(&options->board, board);
    replace(&options->operator_name, name);
    replace(&options->lot, gtk_entry_get_text(GTK_ENTRY(form->lot)));
    options->possible = gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(form->possible));
    if (form->bench != NULL) {
        options->is_virtual = g_str_equal(bench, VIRTUAL_BENCH);
        replace(&options->bench, options->is_virtual ? NULL : bench);
        replace(&options->defect, NULL);
    }
    if (options_complete(options, &error))
        console_open(form->console);
    else
        label_show(form->problem, error->message);
}

/* `given` is picked, and may be a path. Without it, only a lone file is: a guess could be the wrong board. */
static GtkWidget *add_choice(GtkWidget *form, const char *question, DataKind kind, const char *given)
{
    GtkWidget *choice = styled(gtk_combo_box_text_new(), "");
    g_auto(GStrv) names = data_file_names(kind);

    pack(form, label_new(question, "question"));
    for (GStrv name = names; *name != NULL; name++)
        gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(choice), *name, *name);
    if (given != NULL && !gtk_combo_box_set_active_id(GTK_COMBO_BOX(choice), given)) {
        g_autofree char *shown = g_filename_display_basename(given);

        gtk_combo_box_text_prepend(GTK_COMBO_BOX_TEXT(choice), given, shown);
        gtk_combo_box_set_active(GTK_COMBO_BOX(choice), 0);
    } else if (g_strv_length(names) == 1) {
        gtk_combo_box_set_active(GTK_COMBO_BOX(choice), 0);
    }
    return pack(form, choice);
}

SignIn *sign_in_new(Console *console, bool ask_bench)
{
    SignIn *form = g_new(SignIn, 1);

    *form = (SignIn){.widget = centred(column_new("card form")), .console = console};
    widget_own(form->widget, form);
    pack(form->widget, label_new(_("Start a shift"), "heading"));
    form->board = add_choice(form->widget, _("Board"), DATA_BOARD, console->options->board);
    if (ask_bench) {
        form->bench = add_choice(form->widget, _("Bench"), DATA_BENCH, NULL);
        gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(form->bench), VIRTUAL_BENCH, _("Simulation, without hardware"));
    }
    pack(form->widget, label_new(_("Lot, if there is one"), "question"));
    form->lot = pack(form->widget, styled(gtk_entry_new(), ""));
    form->possible = pack(
        form->widget, styled(gtk_check_button_new_with_label(_("Leave out the steps that this bench cannot do")), ""));
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(form->possible), console->options->possible);
    pack(form->widget, label_new(_("Operator: type your name, or scan your badge"), "question"));
    form->name = pack(form->widget, styled(gtk_entry_new(), ""));
    g_signal_connect_swapped(form->name, "activate", G_CALLBACK(submit), form);
    g_signal_connect_swapped(form->lot, "activate", G_CALLBACK(gtk_widget_grab_focus), form->name);
    form->problem = pack(form->widget, paragraph_new("", 5, "problem"));
    form->button = pack(form->widget, button_new(_("Start"), "primary", G_CALLBACK(submit), form));
    return form;
}

void sign_in_enter(const SignIn *form, const char *name)
{
    const char *lot = form->console->options->lot;

    gtk_entry_set_text(GTK_ENTRY(form->lot), lot != NULL ? lot : "");
    gtk_entry_set_text(GTK_ENTRY(form->name), name != NULL ? name : "");
    gtk_widget_grab_focus(form->name);
}

void sign_in_update(const SignIn *form, Changes changes)
{
    g_autofree char *problem = g_strdup(form->console->error != NULL ? form->console->error->message : "");

    gtk_widget_set_sensitive(form->button, form->console->activity == ACTIVITY_NONE);
    if (changes & CHANGED_SETUP)
        label_show(form->problem, g_strdelimit(problem, "\n", ' '));
}
