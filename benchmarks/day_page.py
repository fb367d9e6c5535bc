"""What a day's statistics page costs in a large store: day_page.py [BOARDS]. docs/figures.md gives the method."""

import contextlib
import os
import resource
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
STATION = Path(os.environ.get("BMS_BUILD_DIR", SOURCE / "build")) / "bin" / "bms-station"
BOARDS_A_DAY = 3000
DAY = 16
REPEATS = 5
# Of 50 boards, 47 pass, two fail and one meets a bench error.
PATTERNS = (("--count", "47"), ("--defect", "tap05.open"), ("--defect", "balance03.open"), ("--fault", "mute:meter"))
COPIES = {"steps": "step, name, verdict, start_s, duration_s",
          "results": "step, position, spec, value + uncertainty * random() / 1e19, uncertainty, verdict, note",
          "curves": "step, position, name, unit, start_s, interval_s, mark_s, samples"}


def fill(out: Path, boards: int) -> None:
    for number, options in enumerate(PATTERNS):
        subprocess.run([STATION, "run", "--board", "tida-010074", "--virtual", "--seed", "1", "--lot", "L",
                        "--serial", f"P{number}-01", "--out", out, *options], stdout=subprocess.DEVNULL, check=False)
    with contextlib.closing(sqlite3.connect(out / "results.sqlite")) as store, store:
        store.execute("PRAGMA synchronous = OFF")
        (patterns,), = store.execute("SELECT count(*) FROM runs")
        store.execute("CREATE TEMP TABLE copies (copy INTEGER PRIMARY KEY, pattern, day)")
        store.executemany("INSERT INTO copies VALUES (?, ?, ?)", (
            (patterns + 1 + board, 1 + board % patterns, (board + 0.5) / BOARDS_A_DAY) for board in range(boards)))
        store.execute(
            "INSERT INTO runs (id, ended, run_id, started_utc, serial, board, bench, operator, simulated, attempt,"
            " report, verdict, duration_s, first_failure, diagnosis) SELECT copy, copy, 'run' || copy,"
            " strftime('%Y-%m-%dT%H:%M:%fZ', julianday('2020-01-01') + day), 'SN' || copy, board, bench,"
            " 'op' || (CAST(day * 3 AS INT) % 3), 1, 1, report, verdict, duration_s, first_failure, diagnosis"
            " FROM copies CROSS JOIN runs ON id = pattern")
        store.execute(
            "INSERT INTO facts (run, position, key, value, text) SELECT copy, position, key, CASE key"
            " WHEN 'station.name' THEN 'LINE' || (copy / 7 % 4) WHEN 'lot' THEN 'L' || (copy / 1000)"
            " ELSE value END, text FROM copies CROSS JOIN facts ON run = pattern"
            " WHERE key IN ('station.name', 'lot') OR day BETWEEN ? AND ?", (DAY - 1, DAY))
        for table, columns in COPIES.items():
            store.execute(f"INSERT INTO {table} SELECT copy, {columns} FROM copies CROSS JOIN {table} ON run = pattern"
                          " WHERE day BETWEEN ? AND ?", (DAY - 1, DAY))


def processor_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    boards = int(sys.argv[1]) if len(sys.argv) > 1 else 100000
    with tempfile.TemporaryDirectory() as folder:
        out, page = Path(folder) / "results", Path(folder) / "day.html"
        fill(out, boards)
        costs = []
        for _ in range(REPEATS):
            start_s, used_s = time.monotonic(), processor_s()
            subprocess.run([STATION, "stats", "--out", out, "--virtual", "--day", f"2020-01-{DAY}", "--output", page,
                            "--shifts", "0,8,16"], env={**os.environ, "TZ": "UTC"}, check=True)
            costs.append((time.monotonic() - start_s, processor_s() - used_s))
        if f"in {BOARDS_A_DAY:,} runs" not in page.read_text(encoding="utf-8"):
            sys.exit(f"the page is not of {BOARDS_A_DAY} runs; store {DAY * BOARDS_A_DAY} boards or more")
        print(f"a day's page of {BOARDS_A_DAY} runs, from {boards} boards:"
              f" {statistics.median(cost[0] for cost in costs):.2f} s,"
              f" of which {statistics.median(cost[1] for cost in costs):.2f} s on the processor;"
              f" {page.stat().st_size // 1024} KiB")


if __name__ == "__main__":
    main()
