/* What a user's program prints. No program is started. */
#include "drivers/ports/process_port.h"
#include "tests/fuzz/fuzz.h"

/* The step keeps its parser to itself, and the way to it from outside leads over a whole bench. */
#include "station/steps/program.c" // NOLINT(bugprone-suspicious-include)

void fuzz_seed(GPtrArray *seeds)
{
    fuzz_add_text(seeds, -1, "hello\r\nleakage = -1.5e-3 mA 0.0001\r\n");
    fuzz_add_text(seeds, -1,
                  "leakage 2 \xC2\xB5"
                  "A\n");
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    static const Settings PROGRAM = {.count = 1, .names = {"leakage"}, .units = {UNIT_MICROAMPERE}};
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(Port) port = fuzz_program_port(clock, bytes, size);
    g_autoptr(GError) error = NULL;
    int status;
    g_autofree char *output = process_port_collect(port, 1, &status, &error);
    g_auto(GStrv) lines = output != NULL ? g_strsplit_set(output, "\n", -1) : NULL;
    Reading reading = {0, 0};
    bool found = lines != NULL && find_reading(&PROGRAM, 0, lines, &reading, &error);

    fuzz_check(!found || (isfinite(reading.value) && reading.uncertainty >= 0));
    return fuzz_check_outcome(found, error);
}
