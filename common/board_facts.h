/* The names of the facts about a board that steps put on record and reports show. */
#pragma once

/* The firmware that it holds at the end of the run. */
#define FACT_FIRMWARE_LEFT "firmware.left"
/* On a board without test-mode firmware: the trims that the station applied to its readings, and those that it has
 * verified and keeps. */
#define FACT_CALIBRATION_APPLIED "calibration.applied"
#define FACT_CALIBRATION_STORED "calibration.stored"
/* Set only if it held another serial, which is the value: the run wrote its own over that, or refused the board. */
#define FACT_REASSIGNED "serial.reassigned_from"
#define FACT_REFUSED "serial.refused"
/* Set only if a step measured less of it than it can, for want of wiring: what passes unseen, and what to add. */
#define FACT_UNSEEN "bench.unseen"
/* Set only if a balancing drive reaches another cell: "swapped 3 7", "bridged 3 7" or "misled 4 5". */
#define FACT_MISWIRED "balancing.miswired"
#define MISWIRED_BRIDGED "bridged"
#define MISWIRED_SWAPPED "swapped"
#define MISWIRED_MISLED "misled"
