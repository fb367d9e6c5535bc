#include "reports/statistics/gauge_heading.h"

#include <string.h>

#include "common/quantity.h"

#define PARTS "parts?|serial|s/?n|sample|piece|specimen|dut|uut|teil|" EASTERN_PARTS
#define EASTERN_PARTS "部品|サンプル|試料|シリアル|零件|部件|样品|样本|序列号"
#define APPRAISERS "(?:apprais[eo]r|operator|inspector|tester|technician|assessor|rater)s?|" MORE_APPRAISERS
#define MORE_APPRAISERS "observer|examiner|checker|evaluator|op|prüfer|" EASTERN_APPRAISERS
#define EASTERN_APPRAISERS "測定者|検査員|作業者|評価者|评价人|测量者|测量员|操作员|检验员"
#define TRIALS "trials?|repeat|repetition|replicate|replication|rep|run|attempt|試行|回数|回|试验|次数"
#define VALUES "(?:measured? ?|measurement ?)?(?:value|reading)s?|messwert|測定値|测量值|读数|值|値"
#define VAGUE_VALUES "results?|measured|measure|meas|data|response|observation"
#define MEASUREMENTS "measurements?"
#define NUMBERED "(?:" TRIALS "|" VALUES "|" VAGUE_VALUES "|" MEASUREMENTS "|test|測定|测量)"
#define NAMED(words) "^(?:" words ") ?(?:name|id|no|nr|num|number|#|番号|名|编号|号)?$"

/* Of the entries for one role, the first that names a column counts. */
static const struct {
    GaugeRole role;
    const char *pattern;
} NAMES[] = {
    {GAUGE_PART, NAMED(PARTS)},
    {GAUGE_APPRAISER, NAMED(APPRAISERS "|station|bench")},
    {GAUGE_TRIAL, NAMED(TRIALS)},
    {GAUGE_UNIT, "^(?:units?|uom|単位|单位)$"},
    {GAUGE_PART, NAMED("board|item|device")},
    {GAUGE_APPRAISER, NAMED("person|user|worker|measured by|tested by|inspected by")},
    {GAUGE_VALUE, "^(?:" VALUES ")$"},
    {GAUGE_VALUE, "^(?:" VAGUE_VALUES ")$"},
    {GAUGE_VALUE, "^(?:" MEASUREMENTS ")$"},
    {GAUGE_MEASUREMENT, NAMED(MEASUREMENTS)},
    {GAUGE_MEASUREMENT, NAMED("characteristic|parameter|feature|測定項目|测量项目")},
};

typedef enum {
    FORM_BRACKETED_UNIT,
    FORM_TRAILING_UNIT,
    FORM_TRIAL,
    FORM_LETTER_AND_TRIAL,
    FORM_PART,
    FORM_APPRAISER,
    FORM_NUMBER,
    FORM_SUMMARY,
    FORM_COUNT,
} Form;

static const char *const FORMS[FORM_COUNT] = {
    [FORM_BRACKETED_UNIT] = "^(?<rest>.+?) ?[(\\[] ?(?<it>[^0-9()\\[\\]][^()\\[\\]]*?) ?[)\\]]$",
    /* In "Reading A" the letter is an appraiser, and no ampere. */
    [FORM_TRAILING_UNIT] = "^(?<rest>.+?)(?: in | ?[/,] ?| (?!A$))(?<it>[^ /,]+)$",
    [FORM_TRIAL] = "^(?|(?:(?<rest>.+?),? )?" NUMBERED " ?(?:#|no )?\\(?(?<it>[0-9]+)\\)?|"
                   "(?:(?<rest>.+?),? )?第?(?<it>[0-9]+)(?:st|nd|rd|th|回目|回|次)(?: " NUMBERED ")?|"
                   "(?<rest>)[tr](?<it>[0-9]))$",
    [FORM_LETTER_AND_TRIAL] = "^(?<rest>[a-e]) ?(?<it>[0-9])$",
    [FORM_PART] = "^(?:" PARTS "|board) ?#?(?<it>[0-9]+)$",
    [FORM_APPRAISER] = "^(?:" APPRAISERS ") ?(?<it>[a-z]|[0-9]+)$",
    [FORM_NUMBER] = "^#?(?<it>[0-9]+)$",
    [FORM_SUMMARY] = "^(?:part )?(?:average|ave|avg|mean|range|x ?bar|r|sum|total|平均値?|平均值|範囲|极差)\\.?$",
};

struct GaugeNames {
    GRegex *names[G_N_ELEMENTS(NAMES)];
    GRegex *forms[FORM_COUNT];
    char *appraiser;
};

/* With the full-width forms as ASCII, and one space for whatever parts words. */
static char *plain_name(const char *title)
{
    g_autofree char *valid = g_utf8_make_valid(title, -1);
    g_autofree char *normal = g_utf8_normalize(valid, -1, G_NORMALIZE_NFKC);
    GString *name = g_string_new(NULL);

    for (const char *at = g_strdelimit(normal, "_-.:\t\n", ' '); *at != '\0'; at++) {
        if (*at != ' ' || (name->len > 0 && at[1] != ' ' && at[1] != '\0'))
            g_string_append_c(name, *at);
    }
    return g_string_free(name, FALSE);
}

GaugeNames *gauge_names_new(const char *appraiser)
{
    GaugeNames *names = g_new(GaugeNames, 1);

    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        names->names[i] = g_regex_new(NAMES[i].pattern, G_REGEX_CASELESS, 0, NULL);
    for (Form form = 0; form < FORM_COUNT; form++)
        names->forms[form] = g_regex_new(FORMS[form], G_REGEX_CASELESS, 0, NULL);
    names->appraiser = appraiser != NULL ? plain_name(appraiser) : NULL;
    return names;
}

void gauge_names_free(GaugeNames *names)
{
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        g_regex_unref(names->names[i]);
    for (Form form = 0; form < FORM_COUNT; form++)
        g_regex_unref(names->forms[form]);
    g_free(names->appraiser);
    g_free(names);
}

bool gauge_names_summary(const GaugeNames *names, const char *cell)
{
    return g_regex_match(names->forms[FORM_SUMMARY], cell, 0, NULL);
}

/* The group of that name; NULL if the text has another form, or the group is empty. The caller frees. */
static char *piece(const GaugeNames *names, Form form, const char *text, const char *group)
{
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *found =
        g_regex_match(names->forms[form], text, 0, &match) ? g_match_info_fetch_named(match, group) : NULL;

    return found != NULL && found[0] != '\0' ? g_steal_pointer(&found) : NULL;
}

/* Returns the name without its unit. */
static char *take_unit(const GaugeNames *names, GaugeColumn *column)
{
    g_autofree char *name = plain_name(column->title);

    for (Form form = FORM_BRACKETED_UNIT; form <= FORM_TRAILING_UNIT; form++) {
        g_autofree char *symbol = piece(names, form, name, "it");
        Unit unit;

        if (symbol != NULL && (form == FORM_BRACKETED_UNIT || unit_parse(symbol, &unit))) {
            column->says[GAUGE_UNIT] = g_steal_pointer(&symbol);
            return piece(names, form, name, "rest");
        }
    }
    return g_steal_pointer(&name);
}

static GaugeColumn *column_at(const GaugeHeading *heading, unsigned index)
{
    return &g_array_index(heading->columns, GaugeColumn, index);
}

static bool has(const GaugeHeading *heading, GaugeRole role)
{
    return role == GAUGE_VALUE ? heading->has_values : heading->index[role] != GAUGE_COLUMN_ABSENT;
}

static void give_role(GaugeHeading *heading, unsigned index, GaugeRole role)
{
    column_at(heading, index)->role = role;
    heading->known++;
    heading->has_values |= role == GAUGE_VALUE;
    heading->has_parts |= role == GAUGE_PART;
    if (role != GAUGE_VALUE)
        heading->index[role] = index;
}

static void find_named(const GaugeNames *names, size_t entry, GStrv plain, GaugeHeading *heading)
{
    static const char *const ROLES[] = {"part", "appraiser", "trial", "measurement", "unit", "value"};
    GaugeRole role = NAMES[entry].role;
    const char *earlier = NULL;

    if (has(heading, role) || (role == GAUGE_APPRAISER && names->appraiser != NULL))
        return;
    for (unsigned i = 0; plain[i] != NULL; i++) {
        const GaugeColumn *column = column_at(heading, i);

        if (column->role != GAUGE_UNUSED || !g_regex_match(names->names[entry], plain[i], 0, NULL))
            continue;
        if (earlier != NULL && heading->doubt == NULL)
            heading->doubt = g_strdup_printf("two columns could be \"%s\": \"%s\" and \"%s\"; %s", ROLES[role], earlier,
                                             column->title,
                                             role == GAUGE_APPRAISER ? "choose one with --by" : "rename or remove one");
        earlier = column->title;
        give_role(heading, i, role);
    }
}

/* Columns of values whose titles have the form, and so tell each one's `role`. */
static void find_numbered(const GaugeNames *names, Form form, GaugeRole role, GStrv plain, GaugeHeading *heading)
{
    if (heading->has_values || (role != GAUGE_TRIAL && has(heading, role)))
        return;
    for (unsigned i = 0; plain[i] != NULL; i++) {
        GaugeColumn *column = column_at(heading, i);

        if (column->role != GAUGE_UNUSED || (column->says[role] = piece(names, form, plain[i], "it")) == NULL)
            continue;
        if (form == FORM_TRIAL || form == FORM_LETTER_AND_TRIAL)
            column->says[has(heading, GAUGE_APPRAISER) ? GAUGE_MEASUREMENT : GAUGE_APPRAISER] =
                piece(names, form, plain[i], "rest");
        heading->has_parts |= role == GAUGE_PART;
        give_role(heading, i, GAUGE_VALUE);
    }
}

/* Columns named for what was measured: those with a unit, as "Voltage (mV)"; else the only one that is left. */
static void find_measurements(GStrv plain, GaugeHeading *heading)
{
    unsigned left = 0;

    if (heading->has_values || !heading->has_parts || has(heading, GAUGE_MEASUREMENT))
        return;
    for (unsigned i = 0; plain[i] != NULL; i++)
        left += column_at(heading, i)->role == GAUGE_UNUSED && plain[i][0] != '\0';
    for (unsigned i = 0; plain[i] != NULL; i++) {
        GaugeColumn *column = column_at(heading, i);
        const char *symbol = column->says[GAUGE_UNIT];
        Unit unit;

        if (column->role == GAUGE_UNUSED && plain[i][0] != '\0' &&
            ((symbol != NULL && unit_parse(symbol, &unit)) || (left == 1 && has(heading, GAUGE_APPRAISER)))) {
            column->says[GAUGE_MEASUREMENT] = g_strdup(plain[i]);
            give_role(heading, i, GAUGE_VALUE);
        }
    }
}

static void clear_column(gpointer data)
{
    GaugeColumn *column = data;

    g_free(column->title);
    for (GaugeRole role = 0; role < GAUGE_VALUE; role++)
        g_free(column->says[role]);
}

GaugeHeading *gauge_heading_read(const GaugeNames *names, const GPtrArray *cells)
{
    GaugeHeading *heading = g_new0(GaugeHeading, 1);
    g_auto(GStrv) plain = g_new0(char *, cells->len + 1);

    heading->columns = g_array_new(FALSE, FALSE, sizeof(GaugeColumn));
    g_array_set_clear_func(heading->columns, clear_column);
    for (GaugeRole role = 0; role < GAUGE_VALUE; role++)
        heading->index[role] = GAUGE_COLUMN_ABSENT;
    for (unsigned i = 0; i < cells->len; i++) {
        GaugeColumn column = {.title = g_strdup(cells->pdata[i]), .role = GAUGE_UNUSED};
        g_autofree char *whole = plain_name(column.title);

        plain[i] = take_unit(names, &column);
        g_array_append_val(heading->columns, column);
        if (names->appraiser != NULL && g_ascii_strcasecmp(whole, names->appraiser) == 0)
            give_role(heading, i, GAUGE_APPRAISER);
    }
    for (size_t entry = 0; entry < G_N_ELEMENTS(NAMES); entry++) {
        find_named(names, entry, plain, heading);
        /* Beside "Trial 1" and "Trial 2", a "Result" or a "Measurement" holds no readings. */
        if (NAMES[entry].role == GAUGE_VALUE)
            find_numbered(names, FORM_TRIAL, GAUGE_TRIAL, plain, heading);
    }
    find_numbered(names, FORM_PART, GAUGE_PART, plain, heading);
    find_numbered(names, FORM_APPRAISER, GAUGE_APPRAISER, plain, heading);
    if (!has(heading, GAUGE_APPRAISER))
        find_numbered(names, FORM_LETTER_AND_TRIAL, GAUGE_TRIAL, plain, heading);
    if (heading->has_parts != has(heading, GAUGE_TRIAL))
        find_numbered(names, FORM_NUMBER, heading->has_parts ? GAUGE_TRIAL : GAUGE_PART, plain, heading);
    find_measurements(plain, heading);
    return heading;
}

void gauge_heading_free(GaugeHeading *heading)
{
    g_array_unref(heading->columns);
    g_free(heading->doubt);
    g_free(heading);
}
