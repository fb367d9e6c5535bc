#include "station/gui/engineer/serial_entry.h"

#include "station/gui/parts/scanner_keys.h"

static gboolean take_separator(GtkEditable *entry, const GdkEventKey *key)
{
    const char separator = (char)scanner_separator(key);

    if (separator == '\0')
        return GDK_EVENT_PROPAGATE;
    gtk_editable_delete_selection(entry);

    int position = gtk_editable_get_position(entry);
    gtk_editable_insert_text(entry, &separator, 1, &position);
    gtk_editable_set_position(entry, position);
    return GDK_EVENT_STOP;
}

GtkWidget *serial_entry_add(GtkWidget *row, GCallback entered, void *context)
{
    GtkWidget *entry = styled(gtk_entry_new(), "");

    pack(row, label_new("Serial", ""));
    pack(row, entry);
    g_object_set(entry, "im-module", "gtk-im-context-simple", NULL);
    g_signal_connect_swapped(entry, "activate", entered, context);
    g_signal_connect(entry, "key-press-event", G_CALLBACK(take_separator), NULL);
    g_signal_connect_after(entry, "map", G_CALLBACK(gtk_widget_grab_focus), NULL);
    return entry;
}
