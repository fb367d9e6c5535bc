/* The board's settings, where the station finds them in an image's file. Nothing in the image reads them. */
#include "firmware_testmode/ports/port.h"

const uint8_t firmware_stamp[] = BOARD_STAMP;
