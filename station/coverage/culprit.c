#include "station/coverage/culprit.h"

#include <string.h>

#include "station/diagnosis/diagnosis.h"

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

bool culprit_is_named(const char *defect, const char *diagnosis)
{
    const char *mark = diagnosis != NULL ? strstr(diagnosis, DIAGNOSIS_PARTS_MARK) : NULL;

    if (mark == NULL)
        return false;

    g_auto(GStrv) named = g_strsplit(mark + strlen(DIAGNOSIS_PARTS_MARK), ", ", -1);
    g_autofree char *part = part_of(defect);
    return g_strv_length(named) <= DIAGNOSIS_MAX_PARTS && g_strv_contains((const char *const *)named, part);
}
