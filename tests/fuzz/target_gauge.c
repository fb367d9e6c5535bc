/* A gauge study that is accepted gives finite figures, and reports that are text. */
#include "tests/fuzz/fuzz.h"

#include <math.h>

#include "reports/statistics/gauge_report.h"
#include "reports/statistics/gauge_sources.h"

void fuzz_seed(GPtrArray *seeds)
{
    fuzz_add_text(seeds, -1, "part,appraiser,value\n1,A,-1\n1,A,1\n1,B,9\n1,B,11\n2,A,29\n2,A,31\n2,B,19\n2,B,21.5\n");
    fuzz_add_text(seeds, -1,
                  "Title\r\nMeasurement;Unit;Serial;Value\r\nx;\xB5V;a;0,5\r\nx;\xB5V;a;1,500\r\n#\r\nx;\xB5V;\"b\";"
                  "9\r\nx;\xB5V;b;1e1");
    fuzz_add_text(seeds, -1,
                  "Part\tInspector\t\"Trial 1\n(mV)\"\tTrial 2 (mV)\tNote\n1\tA\t3.301\t3.302\tx\n2\t\t3.4\t3.5\n");
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) studies = gauge_read_file(fuzz_file(bytes, size), &(GaugeFileOptions){0}, &error);
    g_autoptr(GArray) outcomes = g_array_new(FALSE, FALSE, sizeof(GaugeOutcome));
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; studies != NULL && i < studies->len; i++) {
        GaugeOutcome outcome = {.study = studies->pdata[i]};

        if (!gauge_analyse(outcome.study, &outcome.result, &error))
            return fuzz_check_outcome(false, error);
        fuzz_check(isfinite(outcome.result.total_sd) && outcome.result.repeatability_sd <= outcome.result.total_sd);
        fuzz_check(!(outcome.result.interaction.p < 0 || outcome.result.interaction.p > 1));
        g_array_append_val(outcomes, outcome);
    }
    gauge_write_text(outcomes, text);
    gauge_write_csv(outcomes, text);
    fuzz_check(g_utf8_validate(text->str, -1, NULL));
    return fuzz_check_outcome(studies != NULL, error);
}
