/* Asks the operator a question whose good answer is yes. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "station/steps/methods/bring_up.h"

/* Well within the silence after which the firmware ends an override. */
#define REFRESH_S (FIRMWARE_SILENCE_S / 3)

typedef struct {
    const char *name;
    const char *question;
    double patience_s;
    bool lights_leds;
} Settings;

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    Settings *prompt = settings;

    prompt->name = step_name_in(section);
    prompt->question = ini_label(ini, section, "question", SIZE_MAX, NULL);
    prompt->patience_s = ini_number(ini, section, "timeout_s", 1, 3600, 120);
    prompt->lights_leds = ini_flag(ini, section, "light_leds", false);
    if (prompt->lights_leds && board->sensing.gauge_count == 0)
        ini_reject(ini, section, "light_leds", "this board has no gauge LEDs");
}

static bool declare(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_COUNT, 0, "%s", ((const Settings *)outline->settings)->name);
    return true;
}

static bool light_leds(Step *step, bool lit, GError **error)
{
    const Settings *prompt = step->settings;

    return !prompt->lights_leds ||
           firmware_set_overrides(board_firmware(step->fixture), false, lit ? (1u << BOARD_GAUGE_STEPS) - 1 : 0, error);
}

static bool run(Step *step, GError **error)
{
    const Settings *prompt = step->settings;
    g_autoptr(Port) operator_port = NULL;
    char answer = 0;
    size_t count = 0;

    if (!bring_up_board(step, error) || !fixture_admit_hands(step->fixture, error) || !light_leds(step, true, error))
        return false;

    double deadline_s = clock_now(step->clock) + prompt->patience_s;
    operator_port = step->outside.ask_operator(step->outside.context, prompt->name, error);
    if (operator_port == NULL ||
        !port_write(operator_port, prompt->question, strlen(prompt->question), deadline_s, error))
        return false;
    while (count == 0) {
        if (clock_now(step->clock) >= deadline_s)
            return bms_fail(error, BMS_ERROR_TIMEOUT, "nobody answered within %s s",
                            number_text(prompt->patience_s).text);
        if (!port_read(operator_port, &answer, 1, &count, fmin(deadline_s, clock_now(step->clock) + REFRESH_S),
                       error) ||
            !light_leds(step, count == 0, error))
            return false;
    }
    step_record_flag(step, answer == STEP_ANSWER_YES, "%s", prompt->name);
    return true;
}

const StepType STEP_PROMPT = {
    .name = "prompt",
    .title = "Ask the operator",
    .traits = STEP_OF_USER,
    .settings = {.size = sizeof(Settings), .read = read_settings},
    .declare = declare,
    .run = run,
};
