#include "reports/exports/json_text.h"

#include <float.h>

#include "limits/csv_text.h"

void json_add_text(JsonBuilder *json, const char *name, const char *text)
{
    g_autofree char *valid = text != NULL ? g_utf8_make_valid(text, -1) : NULL;

    json_builder_set_member_name(json, name);
    if (valid != NULL)
        json_builder_add_string_value(json, valid);
    else
        json_builder_add_null_value(json);
}

void json_add_element(JsonBuilder *json, NumberText number)
{
    double value;

    if (number_parse(number.text, &value))
        json_builder_add_double_value(json, value);
    else
        json_builder_add_null_value(json);
}

void json_add_number(JsonBuilder *json, const char *name, NumberText number)
{
    json_builder_set_member_name(json, name);
    json_add_element(json, number);
}

void json_begin_array(JsonBuilder *json, const char *name)
{
    json_builder_set_member_name(json, name);
    json_builder_begin_array(json);
}

void json_begin_object(JsonBuilder *json, const char *name)
{
    json_builder_set_member_name(json, name);
    json_builder_begin_object(json);
}

void json_add_flag(JsonBuilder *json, const char *name, bool flag)
{
    json_builder_set_member_name(json, name);
    json_builder_add_boolean_value(json, flag);
}

static NumberText shortest_text(double value)
{
    for (int digits = DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
        NumberText number = csv_number(value, digits);

        if (g_ascii_strtod(number.text, NULL) == value)
            return number;
    }
    return csv_number(value, DBL_DECIMAL_DIG);
}

/* JSON-GLib 1.6 writes 0.1 as 0.10000000000000001, and leaves U+001F unescaped, which no strict parser takes. */
static void append_tidied(GString *text, char *json)
{
    bool in_string = false;

    while (*json != '\0') {
        gssize length = *json == '\\' ? 2 : 1;

        in_string ^= *json == '"';
        if (!in_string && g_ascii_isdigit(*json)) {
            g_string_append(text, shortest_text(g_ascii_strtod(json, &json)).text);
            continue;
        }
        if (*json == '\x1F')
            g_string_append(text, "\\u001f");
        else
            g_string_append_len(text, json, length);
        json += length;
    }
}

void json_append(GString *text, JsonBuilder *json)
{
    g_autoptr(JsonNode) root = json_builder_get_root(json);
    g_autofree char *compact = json_to_string(root, FALSE);

    append_tidied(text, compact);
}
