/* write_calibration on a board without test firmware: the verified trims go on record, and to the user's program, which
 * writes them in its own way and prints what it reads back. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "common/board_facts.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/trims.h"
#include "station/steps/methods/user_program.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board G_GNUC_UNUSED, void *program)
{
    if (ini_has(ini, section, "command"))
        user_program_read(ini, section, program);
}

static void clear_settings(void *program)
{
    user_program_clear(program);
}

static bool declare(Outline *outline, GError **error G_GNUC_UNUSED)
{
    if (((const UserProgram *)outline->settings)->arguments != NULL)
        step_declare_proof(outline, "calibration.read_back");
    return true;
}

static char *in_hex(const Calibration *calibration)
{
    uint8_t record[CALIBRATION_BYTES(CALIBRATION_MAX_CELLS)];
    GString *text = g_string_new(NULL);

    calibration_encode(calibration, record);
    for (int i = 0; i < CALIBRATION_BYTES(calibration->cell_count); i++)
        g_string_append_printf(text, "%02X", record[i]);
    return g_string_free(text, FALSE);
}

/* The caller frees. */
static char *find_read_back(GStrv lines, GError **error)
{
    g_autofree char *found = NULL;

    for (GStrv line = lines; *line != NULL; line++) {
        g_auto(GStrv) parts = g_regex_split_simple("^\\s*record(?:\\s*=|\\s)\\s*(.*?)\\s*$", *line, 0, 0);

        if (g_strv_length(parts) < 2)
            continue;
        if (found != NULL) {
            bms_set_error(error, BMS_ERROR_BENCH, "it prints record twice");
            return NULL;
        }
        found = g_strdup(parts[1]);
    }
    if (found == NULL)
        bms_set_error(error, BMS_ERROR_BENCH, "it does not print \"record\" and what it has read back from the board");
    return g_steal_pointer(&found);
}

static bool run_program(Step *step, const Calibration *record, const char *text, GError **error)
{
    g_autofree char *hex = in_hex(record);
    g_autofree char *as_text = g_strconcat("BMS_CALIBRATION=", text, NULL);
    g_autofree char *as_hex = g_strconcat("BMS_CALIBRATION_HEX=", hex, NULL);

    step_record_fact(step, "calibration.after", "unknown");

    g_auto(GStrv) lines = user_program_run(step, step->settings, (const char *const[]){as_text, as_hex, NULL}, error);
    g_autofree char *read_back = lines != NULL ? find_read_back(lines, error) : NULL;
    if (read_back == NULL)
        return false;

    bool same = g_ascii_strcasecmp(read_back, hex) == 0 || strcmp(read_back, text) == 0;
    if (same)
        step_record_fact(step, "calibration.after", text);
    step_record_flag(step, same, "calibration.read_back");
    return true;
}

static bool run(Step *step, GError **error)
{
    const UserProgram *program = step->settings;
    Calibration record = trims_of_yields(step);

    if ((step->given->present & YIELD_SHUNT_VERIFIED) == 0)
        record.shunt = (CalibrationTrim){0, 0};

    g_autofree char *text = trims_describe(&record);
    step_record_fact(step, FACT_CALIBRATION_STORED, text);
    if (program->arguments == NULL)
        return true;
    if (!bring_up_board(step, error) || !board_release_mcu(step->fixture, error))
        return false;
    if (!run_program(step, &record, text, error)) {
        g_prefix_error(error, "%s: ", program->arguments[0]);
        return false;
    }
    /* The MCU may be running now, and only a new start puts the board into a known state. */
    return fixture_switch_board_off(step->fixture, error);
}

const StepType STEP_HAND_OVER = {
    .name = "write_calibration",
    .title = "Write the calibration",
    .traits = STEP_CHANGES_BOARD | STEP_METERS_NO_CELL,
    .needs = YIELD_CELL_TRIMS | YIELD_CELLS_VERIFIED,
    .uses = YIELD_SHUNT_TRIM | YIELD_SHUNT_VERIFIED,
    .settings = {.size = sizeof(UserProgram), .read = read_settings, .clear = clear_settings},
    .declare = declare,
    .run = run,
};
