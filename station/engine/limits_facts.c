#include "station/engine/limits_facts.h"

void limits_facts_set(Record *record, const char *name, const Limits *limits, bool differ, const Plan *plan)
{
    g_autofree char *text = limits_to_csv(limits);
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    g_autofree char *valid_name = g_utf8_make_valid(name, -1);
    g_autofree char *built_in = plan_built_in_limits(plan);

    record_set_fact(record, "limits", text);
    record_set_fact(record, RECORD_FACT_LIMITS_NAME, valid_name);
    record_set_fact(record, RECORD_FACT_LIMITS_HASH, hash);
    record_set_fact(record, RECORD_FACT_LIMITS_DIFFER, differ ? "1" : "0");
    if (built_in != NULL)
        record_set_fact(record, RECORD_FACT_BUILT_IN, built_in);
}
