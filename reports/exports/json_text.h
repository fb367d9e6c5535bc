/* What the JSON formats share. */
#pragma once

#include <json-glib/json-glib.h>

#include "common/quantity.h"

/* Members of the object being built. NULL text, and a number that is empty, are null. */
void json_add_text(JsonBuilder *json, const char *name, const char *text);
void json_add_number(JsonBuilder *json, const char *name, NumberText number);
void json_add_flag(JsonBuilder *json, const char *name, bool flag);
void json_begin_array(JsonBuilder *json, const char *name);
void json_begin_object(JsonBuilder *json, const char *name);
/* An element of the array being built. */
void json_add_element(JsonBuilder *json, NumberText number);

/* Appends what has been built, on one line. */
void json_append(GString *text, JsonBuilder *json);
