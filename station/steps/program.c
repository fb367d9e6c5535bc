/* Runs the user's own program with the board awake, and records the measurements that it prints, one to a line:
 * NAME VALUE [UNIT [UNCERTAINTY]]. The program only measures: whether the board is good is for the limits to say. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/user_program.h"

#define MAX_MEASUREMENTS 200

typedef struct {
    UserProgram command;
    GStrv words; /* of the key `measurements`; the names below point into them */
    unsigned count;
    const char *names[MAX_MEASUREMENTS];
    Unit units[MAX_MEASUREMENTS];
} Settings;

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    Settings *program = settings;

    (void)board;
    program->words = ini_words(ini, section, "measurements", NULL);
    user_program_read(ini, section, &program->command);
    for (GStrv word = program->words; *word != NULL; word += 2) {
        if (program->count == MAX_MEASUREMENTS || word[1] == NULL || !step_is_valid_name(word[0]) ||
            !unit_parse(word[1], &program->units[program->count])) {
            ini_reject(ini, section, "measurements",
                       "measurements takes up to %d names, each with its unit: "
                       "\"isolation.leakage uA, label.present count\"",
                       MAX_MEASUREMENTS);
            return;
        }
        program->names[program->count++] = word[0];
    }
}

static void clear_settings(void *settings)
{
    user_program_clear(&((Settings *)settings)->command);
    g_strfreev(((Settings *)settings)->words);
}

static bool declare(Outline *outline, GError **error)
{
    const Settings *program = outline->settings;

    (void)error;
    for (unsigned i = 0; i < program->count; i++)
        step_declare(outline, program->units[i], 0, "%s", program->names[i]);
    return true;
}

static bool parse_reading(const char *const *words, Unit declared, Reading *reading)
{
    Unit unit = declared;

    *reading = (Reading){0, 0};
    if (words[0] == NULL || !number_parse(words[0], &reading->value))
        return false;
    if (words[1] != NULL &&
        (!unit_parse(words[1], &unit) || !unit_same_dimension(unit, declared) ||
         (words[2] != NULL && (!number_parse(words[2], &reading->uncertainty) || words[3] != NULL))))
        return false;
    *reading = (Reading){unit_to_si(reading->value, unit), unit_to_si(reading->uncertainty, unit)};
    return reading->uncertainty >= 0;
}

/* Lines that start with no measurement's name are the program's own talk. */
static bool find_reading(const Settings *program, unsigned index, GStrv lines, Reading *reading, GError **error)
{
    const char *name = program->names[index];
    bool found = false;

    for (GStrv line = lines; *line != NULL; line++) {
        g_auto(GStrv) words = g_regex_split_simple("\\s*=\\s*|\\s+", g_strstrip(*line), 0, 0);

        if (g_strcmp0(words[0], name) != 0)
            continue;
        if (found)
            return bms_fail(error, BMS_ERROR_BENCH, "it prints %s twice", name);
        if (!parse_reading((const char *const *)&words[1], program->units[index], reading))
            return bms_fail(error, BMS_ERROR_BENCH, "it prints \"%.80s\", which is not \"%s VALUE [%s [UNCERTAINTY]]\"",
                            *line, name, unit_symbol(program->units[index]));
        found = true;
    }
    return found || bms_fail(error, BMS_ERROR_BENCH, "it does not print %s", name);
}

static bool run_program(Step *step, GError **error)
{
    const Settings *program = step->settings;
    g_auto(GStrv) lines = user_program_run(step, &program->command, NULL, error);

    if (lines == NULL)
        return false;
    for (unsigned i = 0; i < program->count; i++) {
        Reading reading = {0, 0};

        if (!find_reading(program, i, lines, &reading, error))
            return false;
        step_record(step, reading, "%s", program->names[i]);
    }
    return true;
}

static bool run(Step *step, GError **error)
{
    if (!bring_up_board(step, error))
        return false;
    if (run_program(step, error))
        return true;
    g_prefix_error(error, "%s: ", ((const Settings *)step->settings)->command.arguments[0]);
    return false;
}

const StepType STEP_PROGRAM = {
    .name = "program",
    .title = "Run a program",
    .traits = STEP_OF_USER,
    .settings = {.size = sizeof(Settings), .read = read_settings, .clear = clear_settings},
    .declare = declare,
    .run = run,
};
