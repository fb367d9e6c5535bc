/* A serial's runs, and their certificates. */
#include "station/console/console_private.h"

#include <string.h>

#include "common/serial.h"
#include "reports/exports/export.h"

typedef struct {
    Job job;
    char *serial;
    GPtrArray *history;
} HistoryJob;

static void look_up(Job *job)
{
    HistoryJob *query = (HistoryJob *)job;
    g_autofree char *serial = serial_from_label(query->serial, job->console->setup->board->label_pattern, &job->error);

    if (serial != NULL)
        query->history = store_history(station_store(job->console->private->station), serial, &job->error);
}

static Changes finish_look_up(Job *job)
{
    HistoryJob *query = (HistoryJob *)job;

    g_clear_pointer(&job->console->history, g_ptr_array_unref);
    g_clear_pointer(&job->console->certificate, g_free);
    job->console->history = query->history;
    g_free(query->serial);
    return CHANGED_HISTORY;
}

void console_look_up(Console *console, const char *serial)
{
    if (console->activity != ACTIVITY_NONE)
        return;

    HistoryJob *query = g_new(HistoryJob, 1);
    *query = (HistoryJob){.job = {.work = look_up, .finish = finish_look_up}, .serial = g_strdup(serial)};
    console_submit(console, ACTIVITY_LOOKING_UP, &query->job);
}

typedef struct {
    Job job;
    const Record *record;
    char *path;
} CertificateJob;

static void certify(Job *job)
{
    CertificateJob *certificate = (CertificateJob *)job;
    g_autoptr(GPtrArray) records = g_ptr_array_new();

    g_ptr_array_add(records, (gpointer)certificate->record);
    if (!export_html(records, certificate->path, &job->error))
        g_clear_pointer(&certificate->path, g_free);
}

static Changes finish_certificate(Job *job)
{
    g_free(job->console->certificate);
    job->console->certificate = ((CertificateJob *)job)->path;
    return CHANGED_STATE;
}

void console_certify(Console *console, const Record *record)
{
    if (console->activity != ACTIVITY_NONE)
        return;

    CertificateJob *certificate = g_new(CertificateJob, 1);
    int stem = (int)(strlen(record->report) - strlen(".csv"));
    *certificate = (CertificateJob){{.work = certify, .finish = finish_certificate},
                                    record,
                                    g_strdup_printf("%s/%.*s.html", console->options->out, stem, record->report)};
    console_submit(console, ACTIVITY_LOOKING_UP, &certificate->job);
}
