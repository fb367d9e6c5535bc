#include "station/gui/operator/scan_field.h"

#include <string.h>

#include "station/gui/parts/glyph.h"
#include "station/gui/parts/scanner_keys.h"

#define STALE_AFTER_S 10
/* Far longer than a scanner takes between two keys. */
#define LONE_KEY_S 0.4
#define LONGEST_CHARACTER_BYTES 6

static void show(const ScanField *field)
{
    bool empty = field->text[0] == '\0';
    g_autofree char *shown = serial_label_shown(field->text);

    label_show(field->label, empty ? _("Scan a serial") : shown);
    widget_set_tone(field->widget, empty ? "empty" : NULL);
}

ScanField scan_field_new(Console *console)
{
    ScanField field = {.widget = row_new("card scan"), .console = console};

    pack(field.widget, glyph_new(GLYPH_BARCODE, ""));
    field.label = pack_wide(field.widget, line_new("", ""));
    /* However long the text, the field keeps its width. */
    g_object_set(field.label, "ellipsize", PANGO_ELLIPSIZE_START, "max-width-chars", 1, NULL);
    show(&field);
    return field;
}

void scan_field_clear(ScanField *field)
{
    field->text[0] = '\0';
    show(field);
}

static void append(ScanField *field, gunichar character)
{
    size_t length = strlen(field->text);

    if (length == 0)
        field->began_while_busy = field->console->activity != ACTIVITY_NONE;
    field->may_be_answer =
        length == 0 && field->console->question != NULL && console_now_s() > field->last_key_s + LONE_KEY_S;
    /* What fills the field is far too long for a label, and will be refused. */
    if (length + LONGEST_CHARACTER_BYTES < sizeof field->text)
        field->text[length + (size_t)g_unichar_to_utf8(character, field->text + length)] = '\0';
}

void scan_field_take_key(ScanField *field, const GdkEventKey *key)
{
    gunichar character = gdk_keyval_to_unicode(key->keyval);
    bool enter = key->keyval == GDK_KEY_Return || key->keyval == GDK_KEY_KP_Enter || key->keyval == GDK_KEY_ISO_Enter;
    bool empty = field->text[0] == '\0';

    if (enter && !empty) {
        console_scan(field->console, field->text, field->began_while_busy);
        field->text[0] = '\0';
    } else if (key->keyval == GDK_KEY_BackSpace && !empty) {
        *g_utf8_prev_char(field->text + strlen(field->text)) = '\0';
    } else if (scanner_separator(key) != 0) {
        append(field, scanner_separator(key));
    } else if (g_unichar_isprint(character) && (key->state & (GDK_CONTROL_MASK | GDK_MOD1_MASK)) == 0) {
        append(field, character);
    }
    if (!key->is_modifier)
        field->last_key_s = console_now_s();
    show(field);
}

static void take_lone_key(ScanField *field)
{
    bool yes = g_ascii_strcasecmp(field->text, "y") == 0;

    if (yes || g_ascii_strcasecmp(field->text, "n") == 0)
        console_answer(field->console, yes);
    field->may_be_answer = false;
    scan_field_clear(field);
}

void scan_field_tick(ScanField *field)
{
    if (field->may_be_answer && console_now_s() > field->last_key_s + LONE_KEY_S && !gdk_events_pending())
        take_lone_key(field);
    if (field->text[0] != '\0' && console_now_s() > field->last_key_s + STALE_AFTER_S)
        scan_field_clear(field);
}
