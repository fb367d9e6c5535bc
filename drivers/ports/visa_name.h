/* VISA resource names, such as TCPIP0::10.0.0.5::inst0::INSTR, which stand for addresses of port_hub.h. */
#pragma once

#include "common/error.h"

/* Whether the text is meant as one. */
bool visa_name_is(const char *text);

/* The address that it stands for. Options may follow a `?`, as there; a GPIB name needs `adapter`, the Prologix's path
 * or USB serial number. Fails with BMS_ERROR_USAGE. The caller frees. */
char *visa_name_to_address(const char *text, GError **error);
