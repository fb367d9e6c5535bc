/* The sections of the statistics page, in their order. */
#pragma once

#include "reports/html/dashboard.h"
#include "reports/statistics/statistics_report.h"

typedef struct {
    GString *html;
    const Statistics *statistics;
    const char *folder_url; /* as for statistics_write_html() */
    Timeline timeline;
    GPtrArray *stations; /* their names. A station has the series' ink of its place here, in every chart */
} StatisticsPage;

void page_add_failures(const StatisticsPage *page);
void page_add_yield(const StatisticsPage *page);
void page_add_drift(const StatisticsPage *page);
void page_add_fixture(const StatisticsPage *page);
void page_add_families(const StatisticsPage *page);
void page_add_capability(const StatisticsPage *page);

/* A Pareto whose bars open to their runs. `counted` heads the counts. */
void page_add_causes(const StatisticsPage *page, const Causes *causes, const char *title, const char *counted);
void page_add_station_legend(const StatisticsPage *page);
Ink page_station_ink(const StatisticsPage *page, const char *station);
/* A Slice's name, or a word for an empty one. */
const char *page_name(const char *name);
