"""What a whole `run --virtual` costs the computer, beside another build of bms-station such as an earlier release.

Usage: python3 -m benchmarks.host_beside OTHER_PROGRAM [RUNS]

The two take turns on the same drawn boards, each into a new folder, so that a busy computer slows both alike. Build
both with the same options.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.host_cost import BOARDS, Cost, describe, measure_run
from tests.support.station import BIN, STATION


def compare(board: str, other: str, runs: int, scratch: Path) -> None:
    programs = (STATION, other)
    costs: tuple[list[Cost], list[Cost]] = ([], [])
    for seed in range(1, runs + 1):
        for index, program in enumerate(programs):
            costs[index].append(measure_run(board, scratch / f"{index}-{seed}", seed, program))
    own_ms, other_ms = (statistics.median(cost.processor_ms for cost in each) for each in costs)
    print(f"{board}, this build: {describe(costs[0])}")
    print(f"{board}, the other: {describe(costs[1])}")
    print(f"{board}: {own_ms / other_ms:.2f} times the other's processor time", flush=True)


def main(other: str, runs: str = "21") -> None:
    for board in BOARDS:
        with tempfile.TemporaryDirectory(prefix="host-beside-", dir=BIN.parent) as scratch:
            os.environ["XDG_CONFIG_HOME"] = scratch
            compare(board, other, int(runs), Path(scratch))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not os.access(sys.argv[1], os.X_OK):
        sys.exit(__doc__)
    main(*sys.argv[1:])
