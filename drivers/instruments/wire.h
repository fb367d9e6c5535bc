/* Lines and blocks, to and from an instrument's port. Every error here starts with the instrument's name. */
#pragma once

#include "drivers/instruments/state.h"

/* How long an instrument may take to start a reply that needs no measurement. */
#define WIRE_TIMEOUT_S 2.0
/* And how much longer for each line that it has to work through first. */
#define WIRE_LINE_S 0.35
/* Some instruments drop a line that follows a setting closely. None is known to need longer than this. */
#define WIRE_UNHURRIED_S 0.05
/* After a failure, the next reply queues behind whatever made the last one late. */
#define WIRE_RESYNC_TIMEOUT_S 5.0

#define instrument_fail(instrument, error, code, ...)                                                                  \
    (bms_set_error(error, code, __VA_ARGS__), wire_name_error(instrument, error), false)

/* Puts "ROLE (MODEL on PORT): " before the message. */
void wire_name_error(const Instrument *instrument, GError **error);

/* Tells an examiner, if there is one, of something unusual that the driver copes with. */
void wire_remark(const Instrument *instrument, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A wait for one reply. On a slow line it outlasts its deadline for as long as the expected bytes keep coming. */
typedef struct {
    const char *query; /* for messages */
    double started_s;
    double deadline_s;
    size_t expected_bytes;
} Wait;

Wait wire_wait(const Instrument *instrument, const char *query, double timeout_s);

/* The reply that was waited for has come, and was the first to be owed. */
void wire_time_reply(Instrument *instrument, const Wait *wait);

bool wire_is_serial(const Instrument *instrument);
/* The link has no messages: half a command can be left in the instrument, and replies come unasked. */
bool wire_is_stream(const Instrument *instrument);

bool wire_clear(Instrument *instrument, GError **error);
bool wire_sleep(Instrument *instrument, double duration_s, GError **error);

/* Sends each of the commands, which `|` separates, as a line. NULL is none. */
bool wire_send(Instrument *instrument, const char *commands, GError **error);
/* Ends any half command that another process left behind. */
bool wire_end_line(Instrument *instrument, GError **error);
/* Waits for the instrument's pause first. */
bool wire_write(Instrument *instrument, const char *bytes, GError **error);

/* Adds at least one byte to the inbox, or fails with BMS_ERROR_TIMEOUT. */
bool wire_receive(Instrument *instrument, Wait *wait, GError **error);

/* The next line that is not empty, an echo or a prompt. It ends in CR or LF. Padding and flow control are dropped,
 * and other bytes that are not printable ASCII become `?`. The caller frees. */
char *wire_read_line(Instrument *instrument, Wait *wait, GError **error);
/* The bytes of a definite-length block. The caller frees. */
GBytes *wire_read_block(Instrument *instrument, Wait *wait, GError **error);

/* Tells whether a line has arrived that nobody asked for, and drops it. One character alone is no line, but the end of
 * the last reply: it is dropped, and kept in mind. */
bool wire_find_stray_line(Instrument *instrument, bool *found, GError **error);
