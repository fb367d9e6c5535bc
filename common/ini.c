#include "common/ini.h"

#include <string.h>

#include "common/ini_line.h"
#include "common/suggestion.h"
#include "common/text_file.h"

#define MAX_ENTRIES 2000

/* A section's heading is an entry without a key. */
typedef struct {
    const char *section;
    const char *key;
    IniValue value;
    unsigned line;
    bool asked_for;
    bool warned_of;
} Entry;

struct Ini {
    char *path;
    char *source;
    GStringChunk *strings; /* of the entries */
    GString *warnings;
    GArray *entries;
    GHashTable *known_keys; /* section -> GPtrArray of the keys asked for, to list beside an unknown one */
    char *problem;
    bool problem_is_absence;
};

static bool same_name(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : g_ascii_strcasecmp(a, b) == 0;
}

static Entry *find(const Ini *ini, const char *section, const char *key)
{
    for (guint i = 0; i < ini->entries->len; i++) {
        Entry *entry = &g_array_index(ini->entries, Entry, i);

        if (same_name(entry->key, key) && same_name(entry->section, section))
            return entry;
    }
    return NULL;
}

static bool parse(Ini *ini, GError **error)
{
    g_auto(GStrv) lines = g_strsplit_set(ini->source, "\n", -1);
    const char *section = NULL;

    for (unsigned i = 0; lines[i] != NULL; i++) {
        IniLine line;
        const char *problem = ini_line_parse(lines[i], ini->strings, &line);
        Entry entry = {.section = line.section != NULL ? line.section : section,
                       .key = line.key,
                       .value = line.value,
                       .line = i + 1};

        if (problem == NULL && line.section == NULL && line.key == NULL)
            continue;
        if (problem == NULL && entry.section == NULL)
            problem = "a key stands before the first [section]";
        if (ini->entries->len == MAX_ENTRIES)
            problem = "too many keys";
        if (problem != NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "%s, line %u: %s", ini->path, entry.line, problem);
        const Entry *twin = find(ini, entry.section, entry.key);
        if (twin != NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "%s, line %u: %s is already given on line %u", ini->path,
                            entry.line, entry.key != NULL ? entry.key : entry.section, twin->line);
        g_array_append_val(ini->entries, entry);
        section = entry.section;
    }
    return true;
}

Ini *ini_load(const char *path, GError **error)
{
    g_autoptr(GString) warnings = g_string_new(NULL);
    char *source = text_file_read_warning(path, warnings, error);
    g_autoptr(Ini) ini = NULL;

    if (source == NULL)
        return NULL;
    ini = g_new0(Ini, 1);
    ini->path = g_strdup(path);
    ini->source = source;
    ini->strings = g_string_chunk_new(4096);
    ini->warnings = g_steal_pointer(&warnings);
    ini->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    ini->known_keys = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    return parse(ini, error) ? g_steal_pointer(&ini) : NULL;
}

void ini_free(Ini *ini)
{
    g_free(ini->path);
    g_free(ini->source);
    g_string_chunk_free(ini->strings);
    g_string_free(ini->warnings, TRUE);
    g_array_unref(ini->entries);
    g_hash_table_unref(ini->known_keys);
    g_free(ini->problem);
    g_free(ini);
}

const char *ini_path(const Ini *ini)
{
    return ini->path;
}

const char *ini_source(const Ini *ini)
{
    return ini->source;
}

const char *ini_warnings(const Ini *ini)
{
    return ini->warnings->str;
}

char *ini_locate(const Ini *ini, const char *section, const char *key)
{
    const Entry *entry = find(ini, section, key);

    if (entry == NULL)
        entry = find(ini, section, NULL);
    return entry != NULL ? g_strdup_printf("%s, line %u", ini->path, entry->line) : g_strdup(ini->path);
}

void ini_reject(Ini *ini, const char *section, const char *key, const char *format, ...)
{
    g_autofree char *place = NULL;
    g_autofree char *cause = NULL;
    va_list arguments;

    if (ini->problem != NULL)
        return;
    va_start(arguments, format);
    cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    place = ini_locate(ini, section, key);
    ini->problem = g_strdup_printf("%s: %s", place, cause);
    ini->problem_is_absence = find(ini, section, key) == NULL;
}

void ini_warn(Ini *ini, const char *section, const char *key, const char *format, ...)
{
    g_autofree char *place = ini_locate(ini, section, key);
    va_list arguments;

    g_string_append_printf(ini->warnings, "%s: ", place);
    va_start(arguments, format);
    g_string_append_vprintf(ini->warnings, format, arguments);
    va_end(arguments);
    g_string_append_c(ini->warnings, '\n');
}

static GPtrArray *known_keys(Ini *ini, const char *section)
{
    GPtrArray *keys = g_hash_table_lookup(ini->known_keys, section);

    if (keys == NULL) {
        keys = g_ptr_array_new_null_terminated(8, g_free, TRUE);
        g_hash_table_insert(ini->known_keys, g_strdup(section), keys);
    }
    return keys;
}

GStrv ini_sections(const Ini *ini)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (guint i = 0; i < ini->entries->len; i++) {
        const Entry *entry = &g_array_index(ini->entries, Entry, i);
        g_autofree char *name = entry->key == NULL ? g_ascii_strdown(entry->section, -1) : NULL;

        if (name != NULL)
            g_strv_builder_add(names, name);
    }
    return g_strv_builder_end(names);
}

void ini_ignore_section(Ini *ini, const char *section)
{
    for (guint i = 0; i < ini->entries->len; i++) {
        Entry *entry = &g_array_index(ini->entries, Entry, i);

        entry->asked_for |= same_name(entry->section, section);
    }
}

bool ini_has_section(Ini *ini, const char *section)
{
    Entry *heading = find(ini, section, NULL);

    known_keys(ini, section);
    if (heading != NULL)
        heading->asked_for = true;
    return heading != NULL;
}

/* NULL if the key is not there. */
static Entry *ask(Ini *ini, const char *section, const char *key)
{
    GPtrArray *keys = known_keys(ini, section);
    Entry *entry = ini_has_section(ini, section) ? find(ini, section, key) : NULL;

    if (!g_ptr_array_find_with_equal_func(keys, key, g_str_equal, NULL))
        g_ptr_array_add(keys, g_strdup(key));
    if (entry != NULL)
        entry->asked_for = true;
    return entry;
}

bool ini_has(Ini *ini, const char *section, const char *key)
{
    const Entry *entry = ask(ini, section, key);

    return entry != NULL && entry->value.plain[0] != '\0';
}

static const char *or_fallback(Ini *ini, const char *section, const char *key, const char *value, const char *fallback)
{
    if (value[0] != '\0')
        return value;
    if (fallback != NULL)
        return fallback;
    ini_reject(ini, section, key, "[%s] needs a value for %s", section, key);
    return "";
}

static void warn_of_comment(Ini *ini, Entry *entry, const char *value, const char *comment)
{
    if (comment == NULL || entry->warned_of)
        return;
    entry->warned_of = true;
    ini_warn(ini, entry->section, entry->key,
             "%s is \"%s\", and \"%s\" is taken as a comment; put the value in double quotes to show where it ends",
             entry->key, value, comment);
}

const char *ini_text(Ini *ini, const char *section, const char *key, const char *fallback)
{
    Entry *entry = ask(ini, section, key);

    if (entry != NULL)
        warn_of_comment(ini, entry, entry->value.text, entry->value.doubtful);
    return or_fallback(ini, section, key, entry != NULL ? entry->value.text : "", fallback);
}

const char *ini_label(Ini *ini, const char *section, const char *key, size_t max_bytes, const char *fallback)
{
    Entry *entry = ask(ini, section, key);

    if (entry == NULL || strlen(entry->value.label) > max_bytes)
        return ini_text(ini, section, key, fallback);
    warn_of_comment(ini, entry, entry->value.label, entry->value.doubtful_after_label);
    return or_fallback(ini, section, key, entry->value.label, fallback);
}

const char *ini_plain(Ini *ini, const char *section, const char *key, const char *fallback)
{
    Entry *entry = ask(ini, section, key);
    const char *comment = entry != NULL ? entry->value.doubtful : NULL;

    /* No name or number goes on after a #, but a list or a command may after a semicolon. */
    if (comment != NULL && g_regex_match_simple("^;\\s*([*:]?[A-Z]{3}|[-\\d.,;\\s]+$)", comment, 0, 0))
        warn_of_comment(ini, entry, entry->value.plain, comment);
    return or_fallback(ini, section, key, entry != NULL ? entry->value.plain : "", fallback);
}

bool ini_check(const Ini *ini, GError **error)
{
    return ini->problem == NULL || bms_fail(error, BMS_ERROR_USAGE, "%s", ini->problem);
}

static bool reject_unknown(const Ini *ini, const Entry *entry, GError **error)
{
    g_autofree char *section = g_ascii_strdown(entry->section, -1);
    const GPtrArray *keys = g_hash_table_lookup(ini->known_keys, section);
    bool has_keys = keys != NULL && keys->len > 0;
    g_autofree char *known = NULL;

    if (entry->key == NULL) {
        g_autofree gpointer *sections = g_hash_table_get_keys_as_array(ini->known_keys, NULL);

        known = g_strjoinv(", ", (GStrv)sections);
        return bms_fail(error, BMS_ERROR_USAGE, "%s, line %u: unknown section [%s]; the sections are %s%s", ini->path,
                        entry->line, entry->section, known,
                        suggest(entry->section, (const char *const *)sections).text);
    }
    known = has_keys ? g_strjoinv(", ", (GStrv)keys->pdata) : g_strdup("none");
    return bms_fail(error, BMS_ERROR_USAGE, "%s, line %u: unknown key %s in [%s]; its keys are %s%s", ini->path,
                    entry->line, entry->key, entry->section, known,
                    has_keys ? suggest(entry->key, (const char *const *)keys->pdata).text : "");
}

static bool starts_with_any(const char *section, const char *const *prefixes)
{
    for (; *prefixes != NULL; prefixes++) {
        if (g_ascii_strncasecmp(section, *prefixes, strlen(*prefixes)) == 0)
            return true;
    }
    return false;
}

bool ini_finish_except(const Ini *ini, const char *const *later, GError **error)
{
    /* A mistyped name also leaves the right one missing, and the typo is the more useful of the two to hear of. */
    for (guint i = 0; i < ini->entries->len && (ini->problem == NULL || ini->problem_is_absence); i++) {
        const Entry *entry = &g_array_index(ini->entries, Entry, i);

        if (!entry->asked_for && !starts_with_any(entry->section, later))
            return reject_unknown(ini, entry, error);
    }
    return ini_check(ini, error);
}

bool ini_finish(const Ini *ini, GError **error)
{
    static const char *const NONE[] = {NULL};

    return ini_finish_except(ini, NONE, error);
}
