#include "station/cli/commands.h"

#define VIRTUAL_BOARD "--board tida-010074 --virtual"
#define ONE_RUN "  bms-station run " VIRTUAL_BOARD " --serial SN0001 --out results"

const Command COMMANDS[] = {
    {"run", cli_run, "", "Test and calibrate a board", ONE_RUN "\n"},
    {"check", cli_check, "", "Check the files, the instruments, and what the bench can do",
     "  bms-station check " VIRTUAL_BOARD "\n"},
    {"safe", cli_safe, "", "Switch every output of the bench off",
     "  bms-virtual-bench --board tida-010074 --fault left-on -- bms-station safe\n"},
    {"images", cli_images, "", "Build a board's two firmware images from its board file",
     "  bms-station images --board bq76925-6s --out images\n"},
    {"flash", cli_flash, "", "Load a firmware image into a board",
     "  bms-station flash " VIRTUAL_BOARD " --image testmode\n"},
    {"calibration", cli_calibration, "", "Show a board's calibration, or restore it from the results",
     ONE_RUN "\n"
             "  bms-station calibration " VIRTUAL_BOARD " --restore --serial SN0001 --out results\n"},
    {"monitor", cli_monitor, "", "Watch a live board, and log it",
     "  bms-station monitor --board tida-00449 --virtual --uart --count 5 --log pack.csv\n"},
    {"list", cli_list, "boards|benches|limits|instruments|steps|defects",
     "List the names that options take, and the file that each stands for",
     "  bms-station list boards\n"
     "  bms-station list steps --board tida-00449\n"},
    {"limits", cli_limits, "FILE", "Show a limits table as it is understood", "  bms-station limits tida-010074\n"},
    {"replay", cli_replay, "TRACE", "Run the steps again from a trace, with no bench",
     "  bms-station run " VIRTUAL_BOARD " --serial SN0001 --out traced --trace\n"
     "  bms-station replay \"$(ls traced/traces/*.trace | tail -n 1)\"\n"},
    {"report", cli_report, "", "Make reports again from the stored runs",
     ONE_RUN "\n"
             "  bms-station report --out results --serial SN0001 --format html --output SN0001.html\n"},
    {"stats", cli_stats, "", "Show yield, failures, capability and drift",
     ONE_RUN " --seed 1 --count 10\n"
             "  bms-station stats --out results --virtual --format html --output yield.html\n"},
    {"grr", cli_grr, "", "Analyse a gauge R&R study",
     "  for operator in A B A B; do\n"
     "    bms-station run " VIRTUAL_BOARD " --serial SN1 --seed 1 --count 3 --operator $operator --out study\n"
     "  done\n"
     "  bms-station grr --out study --virtual --measurement ship.current\n"},
    {"reference", cli_reference, "register|check|status|bands|remove", "Prove the bench with a reference board",
     "  bms-station reference register " VIRTUAL_BOARD " --serial REF1 --every 8h --out trial\n"
     "  bms-station reference check " VIRTUAL_BOARD " --out trial\n"},
    {"coverage", cli_coverage, "", "Measure which defects a plan catches, and how many good boards it fails",
     "  bms-station coverage --board tida-010074 --defects 'R3.*' --boards 1 --good 5 --marginal 0\n"},
    {"store", cli_store, "verify|backup|salvage|prune|accept-clock",
     "Check, back up or recover the stored runs; delete old traces",
     ONE_RUN "\n"
             "  bms-station store backup --out results --output backup.sqlite\n"
             "  bms-station store prune --out results --keep-days 90\n"},
    {"sync", cli_sync, "", "Forward runs to the factory's PostgreSQL database",
     "  # With a database named [bms] in ~/.pg_service.conf:\n" ONE_RUN "\n"
     "  bms-station sync --out results --database service=bms\n"},
    {"guard", cli_guard, "", "Make the bench safe if the station that started this dies", NULL},
    {NULL},
};
