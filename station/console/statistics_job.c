#include "station/console/statistics_job.h"

struct StatisticsJob {
    char *folder;
    char *board;
    char *since_utc;
    RunKind kind;
    StatisticsDone done;
    void *context;
    atomic_bool abandoned;
    Statistics *statistics;
    GError *error;
};

static gboolean deliver(gpointer data)
{
    StatisticsJob *job = data;

    if (!job->abandoned)
        job->done(job->context, g_steal_pointer(&job->statistics), job->error);
    g_clear_pointer(&job->statistics, statistics_free);
    g_clear_error(&job->error);
    g_free(job->folder);
    g_free(job->board);
    g_free(job->since_utc);
    g_free(job);
    return G_SOURCE_REMOVE;
}

static gpointer gather(gpointer data)
{
    StatisticsJob *job = data;
    const StatisticsRequest request = {.filter = {.board = job->board, .since_utc = job->since_utc, .kind = job->kind},
                                       .stop = &job->abandoned};
    g_autoptr(Archive) archive = archive_open_folder(job->folder, &job->error);

    if (archive != NULL)
        job->statistics = statistics_gather(archive, &request, &job->error);
    g_idle_add(deliver, job);
    return NULL;
}

StatisticsJob *statistics_job_start(const char *folder, const char *board, bool simulated, int days,
                                    StatisticsDone done, void *context)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autoptr(GDateTime) since = g_date_time_add_days(now, -days);
    StatisticsJob *job = g_new(StatisticsJob, 1);

    *job = (StatisticsJob){.folder = g_strdup(folder),
                           .board = g_strdup(board),
                           .since_utc = days > 0 ? g_date_time_format(since, "%Y-%m-%dT%H:%M") : NULL,
                           .kind = simulated ? RUNS_SIMULATED : RUNS_REAL,
                           .done = done,
                           .context = context};
    g_thread_unref(g_thread_new("statistics", gather, job));
    return job;
}

void statistics_job_abandon(StatisticsJob *job)
{
    job->abandoned = true;
}
