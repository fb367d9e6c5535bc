#include "station/engine/exit_status.h"

ExitStatus exit_status_of_verdict(Verdict verdict, bool allow_partial)
{
    switch (verdict) {
    case VERDICT_PASS:
        return EXIT_PASS;
    case VERDICT_FAIL:
        return EXIT_FAIL;
    case VERDICT_ABORTED:
        return EXIT_ABORTED;
    case VERDICT_PARTIAL:
        return allow_partial ? EXIT_PASS : EXIT_PARTIAL;
    default:
        return EXIT_BENCH;
    }
}

ExitStatus exit_status_of_error(const GError *error)
{
    if (bms_error_is(error, BMS_ERROR_ABORTED))
        return EXIT_ABORTED;
    if (bms_error_is(error, BMS_ERROR_BOARD))
        return EXIT_FAIL;
    if (bms_error_is(error, BMS_ERROR_REFUSED))
        return EXIT_USAGE;
    return bms_error_is(error, BMS_ERROR_USAGE) || error->domain == G_OPTION_ERROR ? EXIT_USAGE : EXIT_BENCH;
}

ExitStatus exit_status_worse(ExitStatus a, ExitStatus b)
{
    static const int GRAVITY[] = {
        [EXIT_PASS] = 0, [EXIT_PARTIAL] = 1, [EXIT_FAIL] = 2, [EXIT_USAGE] = 3, [EXIT_BENCH] = 4, [EXIT_ABORTED] = 5};

    return GRAVITY[a] >= GRAVITY[b] ? a : b;
}
