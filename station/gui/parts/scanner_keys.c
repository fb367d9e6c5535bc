#include "station/gui/parts/scanner_keys.h"

gunichar scanner_separator(const GdkEventKey *key)
{
    /* Ctrl+6 is Ctrl+^ without the Shift. */
    static const struct {
        gunichar key;
        gunichar separator;
    } KEYS[] = {{'d', 0x04}, {'\\', 0x1C}, {']', 0x1D}, {'^', 0x1E}, {'6', 0x1E}, {'_', 0x1F}};
    gunichar character = g_unichar_tolower(gdk_keyval_to_unicode(key->keyval));

    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        if (character == KEYS[i].separator || ((key->state & GDK_CONTROL_MASK) != 0 && character == KEYS[i].key))
            return KEYS[i].separator;
    }
    return 0;
}
