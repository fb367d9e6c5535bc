"""Kills the station, or breaks a link, at random moments of served runs whose LAN instruments take one client and turn
the next away for up to 5 s. Times how long any source stays on.

Usage: python3 -m benchmarks.refusing_bench [RUNS]
"""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from tests.support.lan_bench import vxi11_bench
from tests.support.served import ServedBench, wait_for
from tests.support.station import StationTest

SIDE_BY_SIDE = 5
LONGEST_REFUSAL_S = 5.0
UNPLUGGED_S = 3.0


class Trial(NamedTuple):
    on_vxi11: bool
    mishap: str  # "SIGKILL", or a --fault without its moment
    moment_s: float
    refusal_s: float


class Result(NamedTuple):
    ended_off: bool
    late_s: float | None  # how long a source stayed on after it could be reached again; None if none was on
    abuses: int


def time_kill(bench: ServedBench, station: "subprocess.Popen[str]", moment_s: float) -> float | None:
    """Until every source is off."""
    time.sleep(moment_s)
    was_live = bool(bench.live())
    killed_s = time.monotonic()
    station.kill()
    wait_for(lambda: not bench.live(), "every source to go off")
    return time.monotonic() - killed_s if was_live else None


def time_break(events: list[dict[str, str]]) -> float | None:
    """Until the source whose link broke is off."""
    fault = next((event for event in events if event["event"] == "fault"), None)
    if fault is None:
        return None
    following = next((event for event in events[events.index(fault):]
                      if event["role"] == fault["role"] and event["event"] in ("on", "off")), None)
    if following is None or following["event"] == "on":
        return None
    return float(following["time_s"]) - float(fault["time_s"])


def attempt(trial: Trial) -> Result:
    test = StationTest()
    test.setUp()
    try:
        fault = [] if trial.mishap == "SIGKILL" else ["--fault", f"{trial.mishap}@{trial.moment_s:.3f}"]
        bench = ServedBench(test, "--bench", vxi11_bench(test) if trial.on_vxi11 else "line",
                            "--set", f"link.refuse_s={trial.refusal_s:.3f}", *fault)
        station = bench.start_run(test.new_out())
        off_s = None if fault else time_kill(bench, station, trial.moment_s)
        bench.finish(station)
        events = bench.events()
        off_s = time_break(events) if fault else off_s
        imposed_s = max(trial.refusal_s, UNPLUGGED_S if trial.mishap.startswith("unplug") else 0)
        return Result(not bench.live(), off_s - imposed_s if off_s is not None else None,
                      sum(event["event"] == "abuse" for event in events))
    finally:
        test.doCleanups()


def main(runs: str = "20") -> None:
    test = StationTest()
    test.setUp()
    duration_s = float(test.run_virtual().summary["duration_s"])
    test.doCleanups()
    # The cells are on for most of a run, and so get half of the breaks.
    breaks = [f"{kind}:{role}" for kind in ("reset", "unplug")
              for role in ("load", "supply", "charger", "scanner", *["cells"] * 4)]
    for on_vxi11 in (False, True):
        for name, mishaps in (("SIGKILL", ["SIGKILL"]), ("a broken link", breaks)):
            trials = [Trial(on_vxi11, random.choice(mishaps), random.uniform(1, 0.97 * duration_s),
                            random.uniform(0, LONGEST_REFUSAL_S) if i > 0 else LONGEST_REFUSAL_S)
                      for i in range(int(runs))]
            with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:
                results = list(pool.map(attempt, trials))
            late_s = [result.late_s for result in results if result.late_s is not None]
            print(f"line{' on VXI-11' * on_vxi11}, {name}: {sum(result.ended_off for result in results)} of {runs} "
                  f"ended off; {len(late_s)} struck a live source, which was off {max(late_s, default=0):.2f} s after "
                  f"it could be reached, at worst; {sum(result.abuses for result in results)} abuses", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
