/* Keeps two stations on one machine from using the same instrument. A claim is a name in Linux's abstract socket
 * namespace: it needs no file and no permission, holds for all users, and ends with its process. */
#pragma once

#include "drivers/ports/port_hub.h"

/* A station that has just died may take this long to let go, while its guardian is already asking. */
#define CLAIM_PATIENCE_S 0.25
#define CLAIM_RETRY_S 0.005

/* The words by which port_error_is_in_use() knows a refusal. */
#define CLAIM_REFUSAL "it is in use by another station"

/* Returns a descriptor, which holds the claim until it is closed; or -1, with BMS_ERROR_BENCH or _ABORTED.
 * `takeover` may be NULL. */
int claim_take(const char *key, Takeover *takeover, Clock *clock, GError **error);
