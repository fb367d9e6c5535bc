"""What the virtual desk makes of known values, of good boards, and of every slip at every prompt.

Usage: python3 -m benchmarks.desk [BOARDS [EVERY]]

BOARDS drawn boards and desks are run twice: with known values set, and as drawn. Then each slip is made at every
EVERYth prompt. The exit status is 1 if a slip failed the board, or left a wrong value or trim.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Iterable

from tests.support.desk import DESK, SETS, TRUTH, doubts, prompts, trimmed_error_mv
from tests.support.station import BOARD, STATION, Outcome

MEASURED = {"ocd.current": 1, "ocd.delay": 6, "scd.delay": 15, "standby.current": 5, "ship.current": 5}  # goals, in %
SLIPS = ("skip", "wrong_cell", "reversed", "loose")


def run(folder: str, seed: int, sets: Iterable[str]) -> Outcome:
    out = Path(tempfile.mkdtemp(dir=folder))
    settings = [word for setting in sets for word in ("--set", setting)]
    command = [STATION, "run", "--board", BOARD, "--virtual", *DESK, "--serial", "SN1", "--seed", str(seed), "--out", str(out)]
    outcome = Outcome(subprocess.run(command + settings, capture_output=True, text=True, check=False), out)
    outcome.trace.unlink()
    return outcome


def errors_pct(outcome: Outcome) -> dict[str, float]:
    return {name: 100 * abs(outcome.value(name) / truth - 1) for name, truth in zip(MEASURED, TRUTH.values())}


def study_values(folder: str, boards: int) -> None:
    known = [run(folder, seed, SETS) for seed in range(1, boards + 1)]
    whole = [outcome for outcome in known if outcome.summary["verdict"] == "PARTIAL"]
    print(f"{len(whole)} of {boards} runs with known values went to their end")
    for name, truth in zip(MEASURED, TRUTH.values()):
        uncertainties = [float(outcome.rows[name]["uncertainty"]) for outcome in whole]
        within = sum(abs(outcome.value(name) - truth) <= u for outcome, u in zip(whole, uncertainties))
        print(f"{name}: worst error {max(errors_pct(outcome)[name] for outcome in whole):.2f} %, "
              f"U {100 * max(uncertainties) / truth:.2f} %, within U {within}")
    print(f"cells 16 and 17, trimmed: worst error {max(trimmed_error_mv(outcome, (16, 17)) for outcome in whole):.2f} mV")
    drawn = [run(folder, seed, ()) for seed in range(1, boards + 1)]
    print("as drawn:", dict(Counter(f"{each.summary['verdict']} {each.summary['first_failure']}" for each in drawn)))


def study_slips(folder: str, every: int) -> int:
    clean = run(folder, 1, SETS)
    asked = prompts(clean)
    wrong = 0
    print(f"{len(asked)} prompts, {float(clean.summary['duration_s']) / 60:.1f} minutes")
    for slip in SLIPS:
        ends: Counter[str] = Counter()
        needs = {"skip": "", "wrong_cell": "to cell"}.get(slip, "Clip")
        for number in [number for number, text in enumerate(asked, 1) if needs in text][::every]:
            outcome = run(folder, 1, [*SETS, f"operator.{slip}={number}"])
            end = outcome.summary["verdict"]
            if end == "PARTIAL":
                right = trimmed_error_mv(outcome) < 5 and all(errors_pct(outcome)[name] < MEASURED[name] for name in MEASURED)
                end = "WRONG" if not right else "asked again" if doubts(outcome) else "harmless"
            ends[end] += 1
            if end in ("WRONG", "FAIL", "ERROR", "harmless"):
                print(f"  {slip}={number} ({asked[number - 1]}): {end} {outcome.summary['first_failure']}")
        print(f"{slip}: {dict(ends)}")
        wrong += ends["WRONG"] + ends["FAIL"]
    return wrong


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="bms-desk-") as folder:
        study_values(folder, int(sys.argv[1]) if len(sys.argv) > 1 else 50)
        return 1 if study_slips(folder, int(sys.argv[2]) if len(sys.argv) > 2 else 1) else 0


if __name__ == "__main__":
    sys.exit(main())
