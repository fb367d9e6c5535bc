/* Getting back in step: asks for the identity, and drops all that comes before it.
 *
 * An identity can be late too. Such a one is harmless in front of a reply, since no other query accepts it; but it
 * would end the next resynchronisation early. So the instrument's memory bounds how many can be ahead of an unread
 * reply, and one more than that must be seen. */
#pragma once

#include "drivers/instruments/wire.h"

/* Clears the link. */
bool resync_clear(Instrument *instrument, GError **error);
/* Ends a half command and, on a serial line, takes remote control. */
bool resync_take_control(Instrument *instrument, GError **error);

/* Fails if the instrument is another model. Learns its language. `identity` may be NULL; the caller frees it. */
bool resync_identify(Instrument *instrument, double timeout_s, char **identity, GError **error);
