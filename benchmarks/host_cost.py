"""What a whole `bms-station run --virtual` costs the computer: time, peak memory, and memory over many boards.

Usage: python3 -m benchmarks.host_cost [RUNS] [COUNT]

Results go to a folder in the build tree, because /tmp may be memory, where flushing to disk costs nothing.
"""

import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.support.station import BIN, STATION

BOARDS = ("tida-010074", "tida-00449", "bq76925-6s")


class Cost(NamedTuple):
    elapsed_ms: float
    processor_ms: float
    peak_mib: float


def run_command(board: str, out: Path, seed: int, program: str = STATION) -> list[str]:
    return [program, "run", "--board", board, "--bench", "line", "--virtual", "--out", str(out),
            "--seed", str(seed), "--serial", f"SN{seed:06}"]


def children_processor_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure_run(board: str, out: Path, seed: int, program: str = STATION) -> Cost:
    """GNU time stands between, since a child's peak counts the memory of the process that it was forked from."""
    start_s, processor_start_s = time.perf_counter(), children_processor_s()
    process = subprocess.run(["time", "--format=%M", *run_command(board, out, seed, program)], capture_output=True,
                             text=True, stdin=subprocess.DEVNULL, check=False)
    elapsed_s, processor_s = time.perf_counter() - start_s, children_processor_s() - processor_start_s
    if process.returncode != 0:
        sys.exit(f"{board}, seed {seed}, did not pass:\n{process.stdout}{process.stderr}")
    return Cost(1e3 * elapsed_s, 1e3 * processor_s, int(process.stderr.split()[-1]) / 1024)


def describe(costs: list[Cost]) -> str:
    elapsed_ms, processor_ms, peak_mib = zip(*costs)
    return (f"{statistics.median(elapsed_ms):.1f} ms elapsed and {statistics.median(processor_ms):.1f} ms of processor "
            f"time (medians of {len(costs)}); peak RSS {max(peak_mib):.1f} MiB")


def resident_mib(pid: int) -> float:
    found = re.search(r"^VmRSS:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text(encoding="utf-8"), re.M)
    if found is None:
        sys.exit("the station ended before its memory could be read; give a larger COUNT")
    return int(found[1]) / 1024


def describe_series(board: str, out: Path, count: int) -> str:
    samples: list[str] = []
    sampled_boards = (count // 100, count // 10, count // 2, count - count // 50)
    finished = 0
    with subprocess.Popen([*run_command(board, out, 1), "--count", str(count)], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, text=True) as station:
        for line in station.stdout or ():
            if re.match(r"(PASS|FAIL) ", line):
                finished += 1
                if finished in sampled_boards:
                    samples.append(f"{resident_mib(station.pid):.1f} MiB after {finished}")
    if finished != count:
        sys.exit(f"{board}: only {finished} of {count} boards got PASS or FAIL")
    return "RSS " + ", ".join(samples)


def main(runs: str = "21", count: str = "1000") -> None:
    seeds = range(1, int(runs) + 1)
    for board in BOARDS:
        with tempfile.TemporaryDirectory(prefix="host-cost-", dir=BIN.parent) as scratch:
            os.environ["XDG_CONFIG_HOME"] = scratch
            filled = Path(scratch, "filled")
            into_new = [measure_run(board, Path(scratch, f"new{seed}"), seed) for seed in seeds]
            print(f"{board}, into a new folder: {describe(into_new)}", flush=True)
            print(f"{board}, --count {count}: {describe_series(board, filled, int(count))}", flush=True)
            into_filled = [measure_run(board, filled, seed) for seed in seeds]
            print(f"{board}, into the folder of those {count} runs: {describe(into_filled)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
