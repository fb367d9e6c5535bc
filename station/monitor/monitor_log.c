#include "station/monitor/monitor_log.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "limits/csv_text.h"

#define DIGITS 6

struct MonitorLog {
    char *path;
    int descriptor;
    const BoardFile *board;
    const char *link;
    bool simulated;
};

static GString *new_heading(const BoardFile *board)
{
    GString *csv = g_string_new("time_utc,time_s,board,link,simulated,");

    for (unsigned cell = 0; cell < board->cell_count; cell++)
        g_string_append_printf(csv, "cell_%02u_v,", cell + 1);
    g_string_append(csv, "stack_v,current_a,charge_mah,");
    for (unsigned i = 0; i < board->thermistors.count; i++)
        g_string_append_printf(csv, "thermistor_%u_c,", i + 1);
    return g_string_append(csv, "lmt01_c,charge_fet,discharge_fet,balancing,faults,warnings,registers" CSV_LINE_END);
}

static bool append(const MonitorLog *log, const char *text, GError **error)
{
    for (size_t left = strlen(text); left > 0;) {
        ssize_t written = write(log->descriptor, text, left);

        if (written < 0)
            return bms_fail(error, BMS_ERROR_STORE, "%s: cannot write the log: %s", log->path, g_strerror(errno));
        text += written;
        left -= (size_t)written;
    }
    return true;
}

static bool holds_at(const MonitorLog *log, off_t offset, const char *text)
{
    size_t count = strlen(text);
    g_autofree char *found = g_malloc(count);

    return pread(log->descriptor, found, count, offset) == (ssize_t)count && memcmp(found, text, count) == 0;
}

static bool prepare(const MonitorLog *log, GError **error)
{
    g_autoptr(GString) heading = new_heading(log->board);
    struct stat file;

    if (log->descriptor < 0 || fstat(log->descriptor, &file) != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "%s: cannot open the log: %s", log->path, g_strerror(errno));
    if (!S_ISREG(file.st_mode))
        return bms_fail(error, BMS_ERROR_USAGE, "%s is not a plain file; give --log another", log->path);
    if (flock(log->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return bms_fail(error, BMS_ERROR_USAGE, "%s: another monitor is writing it; give --log another", log->path);
    if (file.st_size == 0)
        return append(log, heading->str, error);
    if (!holds_at(log, 0, heading->str))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s is not a log with the columns of %s, and was left as it is; give --log another", log->path,
                        log->board->name);
    /* A row that a full disk or a power cut left unfinished must not swallow the next. */
    return holds_at(log, file.st_size - 1, "\n") || append(log, CSV_LINE_END, error);
}

MonitorLog *monitor_log_open(const char *path, const BoardFile *board, const char *link, bool simulated, GError **error)
{
    g_autoptr(MonitorLog) log = g_new(MonitorLog, 1);

    *log = (MonitorLog){g_strdup(path), -1, board, link, simulated};
    log->descriptor = open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
    return prepare(log, error) ? g_steal_pointer(&log) : NULL;
}

void monitor_log_free(MonitorLog *log)
{
    if (log->descriptor >= 0)
        close(log->descriptor);
    g_free(log->path);
    g_free(log);
}

static void add_numbers(GString *csv, const double *values, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        csv_add_cell(csv, csv_number(values[i], DIGITS).text);
}

static void add_registers(GString *csv, const GArray *registers)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; i < registers->len; i++) {
        const RegisterReading *reading = &g_array_index(registers, RegisterReading, i);

        g_string_append_printf(text, "%s%s=0x%0*X", i > 0 ? " " : "", reading->name, 2 * (int)reading->bytes,
                               reading->value);
    }
    csv_add_cell(csv, text->str);
}

bool monitor_log_add(MonitorLog *log, const MonitorReading *reading, GError **error)
{
    static const char *const FETS[] = {[MONITOR_FET_UNKNOWN] = "", [MONITOR_FET_OFF] = "0", [MONITOR_FET_ON] = "1"};
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *utc = g_date_time_format(now, "%Y-%m-%dT%H:%M:%S.%fZ");
    g_autofree char *balancing = monitor_balancing_text(reading->balancing);
    g_autoptr(GString) csv = g_string_new(NULL);

    csv_add_cell(csv, utc);
    csv_add_cell(csv, number_text_fixed(reading->time_s, 3).text);
    csv_add_cell(csv, log->board->name);
    csv_add_cell(csv, log->link);
    csv_add_cell(csv, log->simulated ? "1" : "0");
    add_numbers(csv, reading->cells_v, log->board->cell_count);
    add_numbers(csv, (double[]){reading->stack_v, reading->current_a, reading->charge_mah}, 3);
    add_numbers(csv, reading->thermistors_c, log->board->thermistors.count);
    add_numbers(csv, &reading->lmt01_c, 1);
    csv_add_cell(csv, FETS[reading->charge_fet]);
    csv_add_cell(csv, FETS[reading->discharge_fet]);
    csv_add_cell(csv, balancing);
    csv_add_cell(csv, reading->faults->str);
    csv_add_cell(csv, reading->warnings->str);
    add_registers(csv, reading->registers);
    csv_end_row(csv);
    return append(log, csv->str, error);
}
