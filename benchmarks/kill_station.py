"""Kills the station at random moments of a served run, and times how long any source stays on.

Usage: python3 -m benchmarks.kill_station [BENCH] [KILLS]
"""

import random
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.served import ServedBench, wait_for
from tests.support.station import StationTest

SIDE_BY_SIDE = 5


def kill_once(bench_name: str, moment_s: float) -> tuple[float, bool, int, int]:
    """Returns the time to all off, whether any source was on, the steps lost, and the abuses."""
    test = StationTest()
    test.setUp()
    try:
        bench = ServedBench(test, "--bench", bench_name)
        out: Path = test.new_out()
        station = bench.start_run(out)
        time.sleep(moment_s)
        was_live = bool(bench.live())
        killed_s = time.monotonic()
        station.kill()
        wait_for(lambda: not bench.live(), "every source to go off")
        off_s = time.monotonic() - killed_s
        shown = set(re.findall(r"^  ok +(\S+)", bench.finish(station).text, re.M))
        assert not bench.live(), "a source came on after the kill"
        following = bench.finish(bench.start_run(out, "--only", "power_up", serial="NEXT"), out)
        assert [run["verdict"] for run in following.runs] == ["INTERRUPTED", "PARTIAL"], following.runs
        stored = {row["step"] for row in following.rows_of(following.runs[0]).values()
                  if row["verdict"] in ("PASS", "INFO")}
        return off_s, was_live, len(shown - stored), sum(event["event"] == "abuse" for event in bench.events())
    finally:
        test.doCleanups()


def main(bench_name: str = "line", kills: str = "20") -> None:
    test = StationTest()
    test.setUp()
    duration_s = float(test.run_virtual("--bench", bench_name).summary["duration_s"])
    test.doCleanups()
    moments_s = [random.uniform(0.3, 0.97 * duration_s) for _ in range(int(kills))]
    with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:
        off_s, live, lost, abuses = zip(*pool.map(lambda moment_s: kill_once(bench_name, moment_s), moments_s))
    print(f"{bench_name}: {kills} kills, {sum(live)} with a source on; all off after {max(off_s):.2f} s at worst; "
          f"{sum(lost)} finished steps lost; {sum(abuses)} abuses")


if __name__ == "__main__":
    main(*sys.argv[1:])
