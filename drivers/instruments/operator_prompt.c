#include "drivers/instruments/operator_prompt.h"

#include <glib/gi18n.h>
#include <string.h>

#include "common/quantity.h"

#define LONGEST_REPLY 64
#define MOST_CELLS 99

typedef struct {
    const char *word;
    const char *text;
} Wording;

static const Wording CHORES[CHORE_COUNT] = {
    [CHORE_SUPPLY_OFF] = {"supply-off", N_("Switch the current loop's supply off.")},
    [CHORE_UNPLUG] = {"unplug", N_("Unplug the I2C adapter from the board.")},
    [CHORE_FIT_BYPASS] = {"fit-bypass", N_("Fit the bypass across the microamp shunt.")},
    [CHORE_PULL_BYPASS] = {"pull-bypass", N_("Take the bypass off the microamp shunt.")},
    [CHORE_WAKE] = {"wake", N_("Press the board's wake button.")},
    [CHORE_PLUG_IN] = {"plug-in", N_("Plug the I2C adapter into the board.")},
    [CHORE_METER_ON_CELL] = {"meter-on-cell",
                             N_("Clip the meter to cell {cell}: black on tap {below}, red on tap {cell}.")},
    [CHORE_METER_ON_MICROAMPS] = {"meter-on-microamps",
                                  N_("Clip the meter to the microamp shunt: red on the board's side.")},
    [CHORE_METER_ON_LOOP] = {"meter-on-loop",
                             N_("Clip the meter to the loop's shunt: red on the side of the supply's plus.")},
    [CHORE_SUPPLY_ON] = {"supply-on", N_("Take your hands away, and switch the current loop's supply on.")},
    [CHORE_READ] = {"read", N_("Type the meter's reading, in volts.")},
    [CHORE_READ_AGAIN] = {"read-again", N_("Look at the meter again, and type its reading once more.")},
};

static const Wording DOUBTS[DOUBT_COUNT] = {
    [DOUBT_REVERSED] = {"reversed", N_("The meter's leads are the wrong way round.")},
    [DOUBT_NO_CONTACT] = {"no-contact", N_("The meter sees no voltage: a clip may not be touching.")},
    [DOUBT_WRONG_PLACE] = {"wrong-place", N_("The meter seems to be somewhere else.")},
    [DOUBT_NO_CURRENT] = {"no-current", N_("The meter does not see the current that should flow.")},
    [DOUBT_BYPASS_OUT] = {"bypass-out", N_("The bypass makes no contact.")},
    [DOUBT_SILENT] = {"silent", N_("Nothing on the board answers.")},
    [DOUBT_ASLEEP] = {"asleep", N_("The board has not woken.")},
    [DOUBT_STILL_PLUGGED] = {"still-plugged", N_("The board still answers.")},
    [DOUBT_STILL_LIVE] = {"still-live", N_("The current loop is still live.")},
    [DOUBT_NO_VOLTAGE] = {"no-voltage", N_("The load sees no voltage.")},
    [DOUBT_MISTYPED] = {"mistyped", N_("Those were not two readings that agree.")},
    [DOUBT_MISFIT] =
        {"misfit",
         N_("A reading does not fit the others: see that each clip touches one tap only, and read every digit.")},
};

static char *line_of(const OperatorPrompt *prompt)
{
    GString *line = g_string_new(NULL);

    for (Chore chore = 0; chore < CHORE_COUNT; chore++) {
        if ((prompt->chores & CHORE_BIT(chore)) != 0)
            g_string_append_printf(line, "%s%s", line->len > 0 ? " " : "", CHORES[chore].word);
    }
    if ((prompt->chores & CHORE_BIT(CHORE_METER_ON_CELL)) != 0)
        g_string_append_printf(line, " cell=%u", prompt->cell);
    if (prompt->doubt != DOUBT_NONE)
        g_string_append_printf(line, " again=%s", DOUBTS[prompt->doubt].word);
    return g_string_free(g_string_append_c(line, '\n'), FALSE);
}

char *operator_ask(Port *port, const OperatorPrompt *prompt, double patience_s, GError **error)
{
    g_autofree char *line = line_of(prompt);
    g_autoptr(GString) reply = g_string_new(NULL);
    double deadline_s = clock_now(port->clock) + patience_s;

    if (!port_write(port, line, strlen(line), deadline_s, error))
        return NULL;
    while (strchr(reply->str, '\n') == NULL && reply->len < LONGEST_REPLY) {
        char bytes[LONGEST_REPLY];
        size_t count = 0;

        if (!port_read(port, bytes, sizeof bytes, &count, deadline_s, error))
            return NULL;
        if (count == 0) {
            g_autofree char *text = operator_prompt_text(prompt);

            bms_set_error(error, BMS_ERROR_TIMEOUT, "nobody answered \"%s\" within %s s", text,
                          number_text(patience_s).text);
            return NULL;
        }
        g_string_append_len(reply, bytes, (gssize)count);
    }
    return g_strndup(reply->str, strcspn(reply->str, "\n"));
}

/* `count` if there is none. */
static unsigned find_word(const Wording *table, unsigned count, const char *word)
{
    unsigned index = 0;

    while (index < count && g_strcmp0(table[index].word, word) != 0)
        index++;
    return index;
}

bool operator_prompt_parse(const char *line, OperatorPrompt *prompt)
{
    g_auto(GStrv) words = g_strsplit_set(line, " \n", -1);

    *prompt = (OperatorPrompt){0};
    for (GStrv word = words; *word != NULL && **word != '\0'; word++) {
        guint64 cell = 0;

        if (g_str_has_prefix(*word, "again="))
            prompt->doubt = find_word(DOUBTS, DOUBT_COUNT, *word + strlen("again="));
        else if (g_str_has_prefix(*word, "cell=") &&
                 g_ascii_string_to_unsigned(*word + strlen("cell="), 10, 1, MOST_CELLS, &cell, NULL))
            prompt->cell = (unsigned)cell;
        else
            prompt->chores |= CHORE_BIT(find_word(CHORES, CHORE_COUNT, *word));
    }
    return prompt->chores != 0 && prompt->chores < CHORE_BIT(CHORE_COUNT) && prompt->doubt < DOUBT_COUNT;
}

char *operator_chore_text(const OperatorPrompt *prompt, Chore chore, const char *(*translate)(const char *text))
{
    GString *text = g_string_new(translate != NULL ? translate(CHORES[chore].text) : CHORES[chore].text);

    g_string_replace(text, "{cell}", number_text(prompt->cell).text, 0);
    g_string_replace(text, "{below}", number_text(prompt->cell - 1.0).text, 0);
    return g_string_free(text, FALSE);
}

char *operator_prompt_text(const OperatorPrompt *prompt)
{
    GString *text = g_string_new(NULL);

    for (Chore chore = 0; chore < CHORE_COUNT; chore++) {
        g_autofree char *sentence = operator_chore_text(prompt, chore, NULL);

        if ((prompt->chores & CHORE_BIT(chore)) != 0)
            g_string_append_printf(text, "%s%s", text->len > 0 ? " " : "", sentence);
    }
    return g_string_free(text, FALSE);
}

const char *operator_doubt_text(Doubt doubt)
{
    return DOUBTS[doubt].text;
}
