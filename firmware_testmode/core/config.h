/* How the core gets its FirmwareConfig: what differs between boards, and between the two builds.
 *
 * On a PC the configuration is a value, so that one program runs every variant. An image fixes it instead, by compiling
 * every file of the protocol, the core and the port with
 *
 *     -DFIRMWARE_CONFIG_HEADER='"header.h"' -DPROTOCOL_MAX_CELLS=<the board's cells> -DFIRMWARE_TESTMODE=<1 or 0>
 *
 * where that header is the one that `bms-station images --header` makes from the board file. The compiler then folds
 * every test of it, and the linker's --gc-sections drops the other boards' code, and the test commands. */
#pragma once

#include "firmware_testmode/protocol/settings.h"
