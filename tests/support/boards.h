/* Boards that are not shipped, for where a test names one of fixtures/boards. */
#pragma once

/* TIDA-00449 as release 0.1.0 described it: with an amplifier for the current, and the ADC's own reference. */
#define BOARD_WITH_AMPLIFIER "../../tests/released/0.1.0/boards/tida-00449"
