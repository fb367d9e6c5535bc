/* The guardian: a second process that makes the bench safe when the station cannot, after a crash, a hang or SIGKILL.
 * It reads one-byte messages from a socket, whose closing is how it learns that the station has died. */
#pragma once

#include "common/clock.h"

/* While a run is under way, a station whose clock has not been waited on for this long counts as hung. */
#define GUARDIAN_HANG_S 3
/* Likewise while it stores a step, which may mean waiting for another station's lock. The run switches the board
 * off if that takes long. */
#define GUARDIAN_STALL_S 40

typedef struct Guardian Guardian;

/* Starts `bms-station guard` for this bench file, and waits until it is ready. `control` is that of the run's clock.
 * Fails with BMS_ERROR_BENCH. */
Guardian *guardian_start(const char *bench_path, ClockControl *control, GError **error);
/* Waits for the process to end. */
void guardian_free(Guardian *guardian);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Guardian, guardian_free)

/* It acts only between these two. Arming fails if it is no longer there. */
bool guardian_arm(Guardian *guardian, GError **error);
void guardian_disarm(Guardian *guardian);
/* Allows GUARDIAN_STALL_S, until it is armed again. */
void guardian_be_patient(Guardian *guardian);

/* Leaves it to make the bench safe, however long that takes, and frees it without waiting. Close the ports first.
 * Returns its process id; 0 if it is no longer there. */
int guardian_hand_over(Guardian *guardian);

/* The guardian's own side, on its standard input. Returns true if the bench must be made safe: the station has gone
 * while it was armed, or has handed over. A hung station is killed first, since it holds the ports. */
bool guardian_watch(void);
