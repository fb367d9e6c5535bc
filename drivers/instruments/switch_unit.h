/* Relays, by the numbers that the instrument gives its channels. Calls return once the contacts have settled. */
#pragma once

#include "drivers/instruments/instrument.h"

bool switch_unit_has_channel(const InstrumentModel *model, unsigned channel);
/* Whether the model can be a scanner: it has break-before-make multiplexers. */
bool switch_unit_can_scan(const InstrumentModel *model);

/* After instrument_start(): fails unless the channel is on a card that suits the meter's input if it is `scanned`, or
 * a relay if it is not. Sends nothing. */
bool switch_unit_check_card(const Instrument *unit, unsigned channel, bool scanned, GError **error);

/* Makes `channel` the only closed one of those ever selected. The former one opens first, also across cards: two
 * closed channels would join two taps. */
bool switch_unit_select(Instrument *unit, unsigned channel, GError **error);

/* Opens the selected channel, if there is one. Relays stay as they are. */
bool switch_unit_deselect(Instrument *unit, GError **error);

/* Energises or releases one general-purpose relay. */
bool switch_unit_set(Instrument *unit, unsigned channel, bool energised, GError **error);
