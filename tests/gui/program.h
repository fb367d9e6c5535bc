/* The built bms-station-gui, run as its user runs it, in a scratch folder. */
#pragma once

#include "reports/store/store.h"
#include "tests/gui/screen.h"

/* For program_start(). */
#define GUI "bms-station-gui --operator Tester --out results"
#define VIRTUAL_GUI GUI " --board tida-010074 --virtual --pace 0"
#define SERVE "bms-virtual-bench --log bench.csv"
/* A tida-010074 whose whole plan takes two seconds, and whose serials are SN and digits. */
#define SHORT_BOARD "--board short.ini"

typedef struct {
    Desk *desk;
    Scratch *folder;
    GSubprocess *process;
} Program;

/* cmocka's setup and teardown. The state starts as a Desk, and becomes a Program. */
int program_set_up(void **state);
int program_tear_down(void **state);
#define program_test(test, desk) cmocka_unit_test_prestate_setup_teardown(test, program_set_up, program_tear_down, desk)

/* Runs the command through env(1), with the built programs first in the PATH. */
void program_spawn(Program *program, const char *command);
/* Also waits for the window. */
void program_start(Program *program, const char *command);
/* Waits for it to end with this status. Returns all that it printed; the caller frees. */
char *program_await_exit(Program *program, int status);
/* Likewise, and it has printed nothing: so there was no warning from GTK. */
void program_await_quiet_exit(Program *program, int status);
void program_close(Program *program);

/* Scans the serial, and waits for this word and the serial in the window's title. */
void program_test_board(const Program *program, const char *serial, const char *word);
void program_await_word(const Program *program, const char *serial, const char *word);

/* The serial's last run in the store, where it must have this many. NULL for none. The caller frees. */
Record *program_stored(const Program *program, const char *serial, unsigned run_count);
void assert_stored(const Program *program, const char *serial, Verdict verdict);

/* In the log of bms-virtual-bench. */
bool bench_logged(const Program *program, const char *role, const char *event);
/* The cells have been on; now every output is off, and nothing was abused. */
void assert_outputs_off(const Program *program);
