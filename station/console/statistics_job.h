/* Gathers a folder's statistics on a thread of its own, so that neither the screen nor the bench waits for them. */
#pragma once

#include "reports/statistics/statistics.h"

typedef struct StatisticsJob StatisticsJob;

/* Called in the default main context, with the statistics, which it takes, or else the error. The job is then gone. */
typedef void (*StatisticsDone)(void *context, Statistics *statistics, const GError *error);

/* Of one kind of board, over the last `days`; 0 for all time. */
StatisticsJob *statistics_job_start(const char *folder, const char *board, bool simulated, int days,
                                    StatisticsDone done, void *context);
/* `done` will not be called. */
void statistics_job_abandon(StatisticsJob *job);
