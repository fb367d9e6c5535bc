#include "station/coverage/culprit.h"

#include <string.h>

/* What the virtual board calls the parts that a board file gives designators to. */
static const struct {
    BoardPartKind kind;
    unsigned number; /* 0: any, and the name is a format for it */
    const char *name;
} MODELLED[] = {
    {PART_INPUT_RESISTOR, 0, "RC%02u"},
    {PART_FILTER_CAPACITOR, 0, "CC%02u"},
    {PART_BLEED_RESISTOR, 0, "RB%02u"},
    {PART_UPPER_INPUT_RESISTOR, 16, "R3"},
    {PART_UPPER_INPUT_RESISTOR, 17, "R1"},
    {PART_UPPER_OUTPUT_RESISTOR, 16, "R6"},
    {PART_UPPER_OUTPUT_RESISTOR, 17, "R5"},
    {PART_WAKE_RESISTOR, 0, "R27"},
    {PART_SENSE_CAPACITOR, 0, "CS"},
    {PART_GATE_RESISTOR, 0, "RG"},
    {PART_CHARGE_PULL_DOWN, 0, "R45"},
    {PART_DISCHARGE_PULL_DOWN, 0, "R44"},
    {PART_PUMP_CAPACITOR, 0, "CP"},
    {PART_PREDISCHARGE_RESISTOR, 0, "RP"},
    {PART_STACK_TOP, 0, "R65"},
    {PART_STACK_BOTTOM, 0, "R69"},
    {PART_STACK_SWITCH, 0, "Q18"},
    {PART_CURRENT_INPUT_RESISTOR, 0, "R63"},
    {PART_CURRENT_GAIN_RESISTOR, 0, "R67"},
    {PART_CURRENT_TRANSISTOR, 0, "Q17"},
    {PART_THERMISTOR, 0, "RT%u"},
    {PART_THERMISTOR_PULL_UP, 0, "RTB"},
    {PART_BIAS_TOP, 0, "RA"},
    {PART_BIAS_BOTTOM, 0, "RB"},
    {PART_LED, 1, "D24"},
    {PART_LED, 2, "D25"},
    {PART_LED, 3, "D26"},
    {PART_LED, 4, "D27"},
};

/* Defects that are not called after the part that they lie in. The first that fits counts. */
static const struct {
    const char *defect;
    const char *part;
} ELSEWHERE[] = {
    {"^cell(1[67])\\.nonlinear", "amplifier\\1"},
    {"^cell(\\d+)\\.(leaky|drained)", "cell\\1"},
    {"^cell(\\d+)\\.", "channel\\1"},
    {"^switch(\\d+)\\.", "balance\\1"},
    {"^(R4[678]|RS\\d+)\\.", "shunt"},
    {"^pump\\.", "CP"},
    {"^gate\\.slow", "RG"},
    {"^sense\\.slow", "CS"},
    {"^comparator\\.", "afe"},
    {"^group1\\.time_base", "afe"},
    {"^(standby\\.leak|ship\\.leak|board\\.leakage)", "leakage"},
};

static char *part_of(const char *defect)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ELSEWHERE); i++) {
        g_autoptr(GRegex) regex = g_regex_new(ELSEWHERE[i].defect, 0, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(regex, defect, 0, &match))
            return g_match_info_expand_references(match, ELSEWHERE[i].part, NULL);
    }
    return g_strndup(defect, strcspn(defect, "."));
}

static char *modelled_name(BoardPart part)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MODELLED); i++) {
        if (MODELLED[i].kind == part.kind && (MODELLED[i].number == 0 || MODELLED[i].number == part.number))
            return g_strdup_printf(MODELLED[i].name, part.number);
    }
    return board_part_name(NULL, part);
}

bool culprit_is_named(const char *defect, const LikelyCause *cause)
{
    g_autofree char *culprit = part_of(defect);

    for (unsigned i = 0; i < CAUSE_MAX_PARTS && cause->parts[i].kind != PART_NONE; i++) {
        g_autofree char *name = modelled_name(cause->parts[i]);

        if (g_str_equal(name, culprit))
            return true;
    }
    return false;
}
