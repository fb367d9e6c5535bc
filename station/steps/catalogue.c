#include "station/steps/catalogue.h"

#include <string.h>

static const StepType *const TYPES[] = {
#define STEP(type) &(type),
#include "station/steps/catalogue.def"
#undef STEP
};

const StepType *step_type_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++) {
        size_t length = strlen(TYPES[i]->name);

        if (strncmp(TYPES[i]->name, name, length) == 0 &&
            name[length] == (step_is(TYPES[i], STEP_OF_USER) ? '.' : '\0') && step_is_valid_name(name))
            return TYPES[i];
    }
    return NULL;
}

const StepType *step_type_yielding(unsigned yields)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++) {
        if ((TYPES[i]->yields & yields) != 0)
            return TYPES[i];
    }
    g_return_val_if_reached(NULL);
}

char *step_type_names(void)
{
    GString *names = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++) {
        if (step_is(TYPES[i], STEP_OF_USER) || step_type_find(TYPES[i]->name) == TYPES[i])
            g_string_append_printf(names, "%s%s%s", i > 0 ? ", " : "", TYPES[i]->name,
                                   step_is(TYPES[i], STEP_OF_USER) ? ".NAME" : "");
    }
    return g_string_free(names, FALSE);
}
