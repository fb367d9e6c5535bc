"""What the virtual desk makes of known values, of good boards, and of every slip at every prompt.

Usage: python3 -m benchmarks.desk [BOARDS [EVERY]]

BOARDS drawn boards and desks are run twice: with known values set, and as drawn. Then each slip is made at every
EVERYth prompt, also with a manual meter.
The exit status is 1 if a slip failed the board, or left a wrong value or trim.
"""

import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterable, Iterator

from tests.support.desk import DESK, SETS, TRUTH, TYPED_METER, doubts, prompts, trimmed_error_mv
from tests.support.station import BOARD, SOURCE, STATION, Outcome

MEASURED = {"ocd.current": 1, "ocd.delay": 6, "scd.delay": 15, "standby.current": 5, "ship.current": 5}  # goals, in %


def run(folder: str, seed: int, sets: Iterable[str], bench: str = "desk") -> Outcome:
    out = Path(tempfile.mkdtemp(dir=folder))
    settings = [word for setting in sets for word in ("--set", setting)]
    command = [STATION, "run", "--board", BOARD, "--virtual", *DESK, "--bench", bench, "--serial", "SN1",
               "--seed", str(seed), "--out", str(out)]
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
    print(f"cells 16 and 17, trimmed: worst error {max(trimmed_error_mv(each, (16, 17)) for each in whole):.2f} mV")
    drawn = [run(folder, seed, ()) for seed in range(1, boards + 1)]
    print("as drawn:", dict(Counter(f"{each.summary['verdict']} {each.summary['first_failure']}" for each in drawn)))


def end_of(outcome: Outcome) -> str:
    if outcome.summary["verdict"] != "PARTIAL":
        return str(outcome.summary["verdict"])
    measured = outcome.rows["ocd.current"]["verdict"] != "SKIPPED"
    errors = errors_pct(outcome) if measured else {}
    if trimmed_error_mv(outcome) > 5 or any(error > MEASURED[name] for name, error in errors.items()):
        return "WRONG"
    return "asked again" if doubts(outcome) else "harmless"


def slips_at(number: int, prompt: str) -> Iterator[tuple[str, list[str]]]:
    """Each slip that can be made at this prompt, with its settings."""
    chores = prompt.count(".")
    yield "a skipped prompt", [f"skip={number}"]
    for part in range(1, chores + 1) if chores > 1 else ():
        yield "a skipped part of one", [f"skip={number}", f"part={part}"]
    for cells_off in (1, -1, 6) if "to cell" in prompt else ():
        yield "the wrong cell", [f"wrong_cell={number}", f"cells_off={cells_off}"]
    if "Clip" in prompt:
        yield "reversed leads", [f"reversed={number}"]
        yield "a loose clip", [f"loose={number}"]
    if "reading" in prompt:
        yield "a mistyped digit", [f"mistype={number}", f"digit={1 + number % 5}"]


def study_slips(folder: str, bench: str, every: int) -> int:
    clean = run(folder, 1, SETS, bench)
    asked = prompts(clean)
    ends: defaultdict[str, Counter[str]] = defaultdict(Counter)
    print(f"{Path(bench).stem}: {len(asked)} prompts, {float(clean.summary['duration_s']) / 60:.1f} minutes")
    for number in range(1, len(asked) + 1, every):
        for slip, settings in slips_at(number, asked[number - 1]):
            end = end_of(run(folder, 1, [*SETS, *(f"operator.{setting}" for setting in settings)], bench))
            ends[slip][end] += 1
            if end in ("WRONG", "FAIL", "ERROR"):
                print(f"  {' '.join(settings)} ({asked[number - 1]}): {end}")
    for slip, counts in ends.items():
        print(f"{slip}: {dict(counts)}")
    return sum(counts["WRONG"] + counts["FAIL"] for counts in ends.values())


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="bms-desk-") as folder:
        study_values(folder, int(sys.argv[1]) if len(sys.argv) > 1 else 50)
        every = int(sys.argv[2]) if len(sys.argv) > 2 else 1
        typed = Path(folder) / "typed.ini"
        typed.write_text((SOURCE / "fixtures/benches/desk.ini").read_text(encoding="utf-8").replace(*TYPED_METER))
        return 1 if study_slips(folder, "desk", every) + study_slips(folder, str(typed), every) else 0


if __name__ == "__main__":
    sys.exit(main())
