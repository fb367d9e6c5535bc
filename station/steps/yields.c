#include "station/steps/yields.h"

#include <string.h>

void yields_copy(Yields *to, const Yields *from, unsigned which)
{
    if (which & YIELD_RAW_CELLS)
        to->raw_cells = from->raw_cells;
    if (which & YIELD_CELL_TRIMS)
        memcpy(to->cell_trims, from->cell_trims, sizeof to->cell_trims);
    if (which & YIELD_SHUNT_TRIM)
        to->shunt_trim = from->shunt_trim;
    if (which & YIELD_CALIBRATION)
        to->calibration = from->calibration;
    if (which & YIELD_THERMISTORS)
        to->thermistors = from->thermistors;
    to->present |= which;
}
