#include "common/overwrite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define MAX_LINKS 40
#define HEAD_BYTES 8192
/* In an SQLite file's header this is 2 for a write-ahead log, which a store has and a backup has not. */
#define SQLITE_WRITE_VERSION_AT 18

/* As realpath(), but the file and its folders need not exist. */
static char *resolve(const char *path)
{
    g_autofree char *start = g_get_current_dir();
    g_autofree char *rest = g_path_is_absolute(path) ? g_strdup(path) : g_build_filename(start, path, NULL);
    char *done = g_strdup("/");

    for (unsigned links = 0; rest[0] != '\0';) {
        g_autofree char *whole = g_steal_pointer(&rest);
        size_t length = strcspn(whole, "/");
        g_autofree char *name = g_strndup(whole, length);
        g_autofree char *next = g_canonicalize_filename(length > 0 ? name : ".", done);
        g_autofree char *target = links < MAX_LINKS ? g_file_read_link(next, NULL) : NULL;

        rest = target != NULL ? g_strconcat(target, whole + length, NULL)
                              : g_strdup(whole + length + (whole[length] == '/'));
        links += target != NULL;
        if (target == NULL || g_path_is_absolute(target)) {
            g_free(done);
            done = g_strdup(target == NULL ? next : "/");
        }
    }
    return done;
}

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

#define AFTER_COMMENTS "^(\\xEF\\xBB\\xBF)?(\\s|[#;][^\\n]*+)*+"

/* Among the first lines, one of a few cells that has the titles of both limits and of the unit. No report has that. */
#define TITLE(start) "(?=([^\\n]*[,;\\t])?[ \"]*(" start ")\\b)"
#define LIMITS_HEADER                                                                                                  \
    "^([^\\n]*+\\n){0,20}?" TITLE("lo|low|lower|min|minimum|lsl") TITLE("hi|high|upper|max|maximum|usl")               \
        TITLE("units?|uom") "([^,;\\t\\n]*+[,;\\t]){3,7}[^,;\\t\\n]*+\\n"

/* Enough of UTF-16 to match words in ASCII: the mark and the zeros go. */
static void narrow(char *head, size_t length)
{
    size_t kept = 0;

    if (!g_str_has_prefix(head, "\xFF\xFE") && !g_str_has_prefix(head, "\xFE\xFF"))
        return;
    for (size_t i = 2; i < length; i++) {
        if (head[i] != '\0')
            head[kept++] = head[i];
    }
    head[kept] = '\0';
}

static WorkingFile kind_by_content(const char *path)
{
    static const struct {
        WorkingFile kind;
        const char *pattern;
    } STARTS[] = {
        {WORKING_FILE_TRACE, "^bms-station trace "},
        {WORKING_FILE_PROGRAM, "^(#!/|\\x7FELF)"},
        {WORKING_FILE_IMAGE, "^(:[0-9A-F]{10,}|@[0-9A-F]{4,})\\r?\\n"},
        {WORKING_FILE_SETTINGS, AFTER_COMMENTS "\\[[a-z][\\w .-]*\\]\\s"},
        {WORKING_FILE_LIMITS, AFTER_COMMENTS "((measurement|low|high|unit|guard|source)[,;\\t]?){4,}\\r?\\n"},
        {WORKING_FILE_LIMITS, LIMITS_HEADER},
    };
    char head[HEAD_BYTES + 1] = "";
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;

    if (file == NULL)
        return WORKING_FILE_NONE;
    narrow(head, fread(head, 1, HEAD_BYTES, file));
    fclose(file);
    if (strcmp(head, "SQLite format 3") == 0)
        return head[SQLITE_WRITE_VERSION_AT] == 1 ? WORKING_FILE_BACKUP : WORKING_FILE_STORE;
    for (size_t i = 0; i < G_N_ELEMENTS(STARTS); i++) {
        if (matches(STARTS[i].pattern, head))
            return STARTS[i].kind;
    }
    return matches("(\\.ini|/\\.pgpass)$", path) ? WORKING_FILE_SETTINGS : WORKING_FILE_NONE;
}

/* The lock file outlasts a store that was lost. */
static bool is_results_folder(const char *folder)
{
    g_autofree char *store = g_build_filename(folder, "results.sqlite", NULL);
    g_autofree char *lock = g_build_filename(folder, "results.lock", NULL);

    return g_file_test(store, G_FILE_TEST_EXISTS) || g_file_test(lock, G_FILE_TEST_EXISTS);
}

static WorkingFile kind_by_place(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *above = g_path_get_dirname(folder);

    if (matches("/results\\.(sqlite(\\.damaged-\\d+)?(-wal|-shm|-journal)?|lock)$", path))
        return WORKING_FILE_STORE;
    if (matches("-(wal|shm|journal)$", path)) {
        g_autofree char *owner = g_strndup(path, (size_t)(strrchr(path, '-') - path));

        if (kind_by_content(owner) == WORKING_FILE_STORE)
            return WORKING_FILE_STORE;
    }
    if (matches("/(runs|traces|after-failures\\.log)$", path) && is_results_folder(folder))
        return WORKING_FILE_STORE;
    if (matches("/summary\\.csv(\\.edited-\\d+)?$", path) && is_results_folder(folder))
        return WORKING_FILE_SUMMARY;
    if (matches("/runs/[^/]*\\.csv(\\.unreadable)?$", path) && is_results_folder(above))
        return WORKING_FILE_RUN_REPORT;
    return WORKING_FILE_NONE;
}

WorkingFile working_file_kind(const char *path)
{
    g_autofree char *real = resolve(path);
    g_autofree char *given = g_canonicalize_filename(path, NULL);
    WorkingFile kind = kind_by_place(real);

    if (kind == WORKING_FILE_NONE)
        kind = kind_by_content(real);
    return kind != WORKING_FILE_NONE ? kind : kind_by_place(given);
}

static bool is_same_file(const char *a, const char *b)
{
    g_autofree char *real_a = resolve(a);
    g_autofree char *real_b = resolve(b);
    struct stat status_a;
    struct stat status_b;

    if (stat(a, &status_a) != 0 || stat(b, &status_b) != 0)
        return strcmp(real_a, real_b) == 0;
    return strcmp(a, b) == 0 ||
           (S_ISREG(status_a.st_mode) && status_a.st_dev == status_b.st_dev && status_a.st_ino == status_b.st_ino);
}

bool overwrite_check(const char *option, const char *path, const char *const *inputs, GError **error)
{
    static const char *const KINDS[] = {
        [WORKING_FILE_STORE] = "part of a store of results",
        [WORKING_FILE_BACKUP] = "a database",
        [WORKING_FILE_SUMMARY] = "the summary of a results folder",
        [WORKING_FILE_RUN_REPORT] = "among the reports of a results folder",
        [WORKING_FILE_TRACE] = "a trace",
        [WORKING_FILE_SETTINGS] = "a file of settings",
        [WORKING_FILE_LIMITS] = "a limits table",
        [WORKING_FILE_IMAGE] = "a firmware image",
        [WORKING_FILE_PROGRAM] = "a program",
    };

    if (path == NULL)
        return true;
    for (; inputs != NULL && *inputs != NULL; inputs++) {
        if (is_same_file(path, *inputs))
            return bms_fail(error, BMS_ERROR_USAGE, "%s would overwrite %s, which this command uses; give another name",
                            option, *inputs);
    }

    WorkingFile kind = working_file_kind(path);
    return kind == WORKING_FILE_NONE ||
           bms_fail(error, BMS_ERROR_USAGE, "%s would overwrite %s, which is %s; give another name", option, path,
                    KINDS[kind]);
}
