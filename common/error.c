#include "common/error.h"

#include "common/symptom.h"

typedef Symptom BmsErrorPrivate;

static void bms_error_private_init(BmsErrorPrivate *symptom)
{
    *symptom = (Symptom){0};
}

static void bms_error_private_copy(const BmsErrorPrivate *from, BmsErrorPrivate *to)
{
    *to = *from;
}

static void bms_error_private_clear(BmsErrorPrivate *symptom G_GNUC_UNUSED)
{
}

G_DEFINE_EXTENDED_ERROR(BmsError, bms_error)

bool bms_error_is(const GError *error, BmsError code)
{
    return g_error_matches(error, BMS_ERROR, (gint)code);
}

Symptom bms_error_symptom(const GError *error)
{
    return error->domain == BMS_ERROR ? *bms_error_get_private(error) : (Symptom){0};
}

void bms_error_set_symptom(GError **error, Symptom symptom)
{
    if (error != NULL)
        *bms_error_get_private(*error) = symptom;
}
