/* What conversation.c and error_log.c share. */
#pragma once

#include "drivers/instruments/conversation.h"

/* One try, for an instrument that is in step. `commands` stand in for those of the exchange. */
bool conversation_attempt(Instrument *instrument, const Exchange *exchange, const char *commands, GError **error);

/* Some instruments log an empty line as an error. If one has been sent, empties the log of what it may have caused. */
bool error_log_drop_own(Instrument *instrument, GError **error);
/* Sends the commands, and empties the log. `fault` is the first entry that counts, or has code 0. */
bool error_log_take(Instrument *instrument, const char *commands, LoggedError *fault, GError **error);
/* The same for an instrument that is in step, in one try. */
bool error_log_read(Instrument *instrument, LoggedError *fault, GError **error);
