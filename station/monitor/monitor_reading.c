#include "station/monitor/monitor_reading.h"

#include <math.h>

#include "drivers/board/bq769x0_dump.h"

MonitorReading monitor_reading_new(void)
{
    return (MonitorReading){.current_a = NAN,
                            .charge_mah = NAN,
                            .thermistors_c = {NAN, NAN, NAN},
                            .lmt01_c = NAN,
                            .faults = g_string_new(NULL),
                            .warnings = g_string_new(NULL)};
}

void monitor_reading_clear(MonitorReading *reading)
{
    g_string_free(reading->faults, TRUE);
    g_string_free(reading->warnings, TRUE);
    g_clear_pointer(&reading->registers, g_array_unref);
}

void monitor_list_add(GString *list, const char *format, ...)
{
    va_list arguments;

    if (list->len > 0)
        g_string_append(list, "; ");
    va_start(arguments, format);
    g_string_append_vprintf(list, format, arguments);
    va_end(arguments);
}

void monitor_reading_interpret_bq769x0(MonitorReading *reading, unsigned inputs)
{
    unsigned status = registers_value(reading->registers, BQ769X0_SYS_STAT);
    unsigned control = registers_value(reading->registers, BQ769X0_SYS_CTRL2);

    for (unsigned flag = BQ769X0_OCD; flag <= BQ769X0_XREADY; flag <<= 1) {
        if (status & flag)
            monitor_list_add(reading->faults, "%s", bq769x0_describe_flags(BQ769X0_SYS_STAT, flag).meaning);
    }
    reading->charge_fet = control & 0x01 ? MONITOR_FET_ON : MONITOR_FET_OFF;
    reading->discharge_fet = control & 0x02 ? MONITOR_FET_ON : MONITOR_FET_OFF;
    for (unsigned group = 0; group < inputs / MONITOR_GROUP_INPUTS; group++)
        reading->balancing |= (registers_value(reading->registers, BQ769X0_CELLBAL1 + group) & MONITOR_GROUP_MASK)
                              << MONITOR_GROUP_INPUTS * group;
}

void monitor_reading_compare(MonitorReading *reading, const BoardFile *board)
{
    for (unsigned cell = 0; cell < board->cell_count; cell++) {
        if (reading->cells_v[cell] > board->protection.ov_v)
            monitor_list_add(reading->warnings, "cell %u above OV", cell + 1);
        if (reading->cells_v[cell] < board->protection.uv_v)
            monitor_list_add(reading->warnings, "cell %u below UV", cell + 1);
    }
    for (unsigned i = 0; i < board->thermistors.count; i++) {
        double celsius = reading->thermistors_c[i];

        if (celsius < board->protection.charge_min_c || celsius > board->protection.charge_max_c)
            monitor_list_add(reading->warnings, "thermistor %u outside the charge range", i + 1);
        if (celsius < board->protection.discharge_min_c || celsius > board->protection.discharge_max_c)
            monitor_list_add(reading->warnings, "thermistor %u outside the discharge range", i + 1);
    }
}

char *monitor_balancing_text(uint32_t balancing)
{
    GString *text = g_string_new(NULL);

    for (unsigned input = 0; input < BOARD_MAX_CELLS; input++) {
        if (balancing >> input & 1)
            g_string_append_printf(text, "%s%u", text->len > 0 ? " " : "", input + 1);
    }
    return g_string_free(text, FALSE);
}
