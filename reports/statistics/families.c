#include "reports/statistics/families.h"

#include <string.h>

/* The dot before a number of one or two digits. A longer number is a level, in mV or mA. */
static const char *find_number(const char *name, size_t *digits)
{
    for (const char *dot = strchr(name, '.'); dot != NULL; dot = strchr(dot + 1, '.')) {
        *digits = strspn(dot + 1, "0123456789");
        if (*digits >= 1 && *digits <= 2 && (dot[1 + *digits] == '\0' || dot[1 + *digits] == '.'))
            return dot;
    }
    return NULL;
}

int family_number(const char *measurement)
{
    size_t digits;
    const char *dot = find_number(measurement, &digits);

    return dot != NULL ? (int)g_ascii_strtoll(dot + 1, NULL, 10) : -1;
}

static char *family_name(const char *measurement)
{
    size_t digits;
    const char *dot = find_number(measurement, &digits);

    return dot != NULL ? g_strdup_printf("%.*s.*%s", (int)(dot - measurement), measurement, dot + 1 + digits)
                       : g_strdup(measurement);
}

static void free_family(gpointer data)
{
    Family *family = data;

    g_free(family->name);
    g_ptr_array_unref(family->members);
    g_free(family);
}

GPtrArray *families_of(const GPtrArray *measurements)
{
    GPtrArray *families = g_ptr_array_new_with_free_func(free_family);
    g_autoptr(GHashTable) known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (guint i = 0; i < measurements->len; i++) {
        MeasurementStatistics *measurement = measurements->pdata[i];
        g_autofree char *name = family_name(measurement->name);
        char *key = g_strjoin("\n", measurement->board, name, measurement->unit, NULL);
        Family *family = g_hash_table_lookup(known, key);

        if (family == NULL) {
            family = g_new(Family, 1);
            *family = (Family){g_steal_pointer(&name), g_ptr_array_new(), 0};
            g_ptr_array_add(families, family);
        }
        g_hash_table_insert(known, key, family);
        g_ptr_array_add(family->members, measurement);
        family->failures += measurement->failures;
    }
    return families;
}
