"""How far each imperfection of the fixture can go before runs stop passing, and that nothing is misjudged beyond that.

Usage: python3 -m benchmarks.fixture_limits [GOOD [MARGINAL [NAME...]]]

At each level, each board runs on `line` and `lab`: GOOD drawn boards and, unless the contact check stops them all,
MARGINAL that lie close around a limit. The rest of the fixture is drawn from its ordinary ranges.
The exit status is 1 if anything was misjudged.
"""

import csv
import math
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from tests.support.station import STATION

BOARDS = {"tida-010074": 17, "tida-00449": 10, "bq76925-6s": 6}
BENCHES = ("line", "lab")
TRIMS = re.compile(r"trim_(gain|offset)\.\d+|shunt\.(gain|offset)")

Rows = dict[str, dict[str, str]]


class Imperfection(NamedTuple):
    name: str  # TOP stands for the board's top tap
    levels: str  # rising
    cause: str  # what an ERROR must say


IMPERFECTIONS = (
    Imperfection("pin_ohm", "0.4 0.5 1", r"tap \d+: check the pin"),
    Imperfection("pin00_ohm", "0.4 0.6 3 20 open", r"tap 0: check the pin"),
    Imperfection("pin03_ohm", "0.4 0.6 3 20 open", r"tap 3\b.*pin|pins of .*tap 3\b"),
    Imperfection("pinTOP_ohm", "0.4 0.6 3 20 open", r"tap TOP: check the pin"),
    Imperfection("sense03_ohm", "1000 open", r"tap 3: check the pins"),
    Imperfection("moved03_ohm", "0.15 2", r"tap 3: check the pin"),
    Imperfection("movedTOP_ohm", "0.15 2", r"tap TOP: check the pin|pins of .*tap TOP"),
    Imperfection("pack_pin_ohm", "20 open", r"pins of PACK"),
    Imperfection("pack_sense_ohm", "20 open", r"sense pins of PACK"),
    Imperfection("lead_ohm", "0.3 0.5", r"check the leads|the pin and its lead"),
    Imperfection("relay_ohm", "0.45 0.6 2", r"ammeter relay"),
    Imperfection("hum_mv", "9 15 30", r"mains hum"),
    Imperfection("shunt_hum_uv", "900 1500 3000", r"mains hum"),
    Imperfection("emf_uv", "190 300 500", r"thermal EMF"),
    Imperfection("mains_pct", "2 20", r"mains"),
    Imperfection("leak_na", "200", r"leak"),
    Imperfection("loop_uh", "6 10 30", r"inductance"),
    Imperfection("loop_mohm", "15 25 60", r"clamps"),
    Imperfection("probe_offset_ma", "-2000", r"current probe"),
    Imperfection("latency_ms", "30 60 120 300", r"latency"),
    Imperfection("usb_latency_ms", "3 6 12 30", r"latency"),
)


class Tally(NamedTuple):
    runs: int = 0
    passed: int = 0
    near_limit: int = 0
    misjudged: tuple[str, ...] = ()


def run_good(board: str, bench: str, count: int, options: list[str]) -> list[tuple[dict[str, str], Rows]]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([STATION, "run", "--board", board, "--bench", bench, "--virtual", "--serial", "G001", "--seed",
                        "1", "--count", str(count), "--out", folder, *options], capture_output=True, check=False)

        def read(name: str) -> list[dict[str, str]]:
            return list(csv.DictReader((Path(folder) / name).read_text(encoding="utf-8").splitlines()))

        return [(run, {row["measurement"]: row for row in read(run["report"])}) for run in read("summary.csv")]


def wrong_trims(rows: Rows, ordinary: Rows) -> list[str]:
    """Those that were written, and differ from the same board's on an ordinary fixture by twice their joint U."""
    if rows["calibration.read_back"]["verdict"] == "SKIPPED":
        return []
    return [name for name, row in rows.items() if TRIMS.fullmatch(name) and
            abs(float(row["value"]) - float(ordinary[name]["value"])) >
            2 * math.hypot(float(row["uncertainty"]), float(ordinary[name]["uncertainty"]))]


def count_in(text: str, label: str) -> tuple[int, int]:
    found = re.search(re.escape(label) + r" +(\d+) of (\d+)", text)
    assert found, text
    return int(found[1]), int(found[2])


def try_level(what: Imperfection, level: str, pair: tuple[str, str], ordinary: list[Rows], marginal: int) -> Tally:
    board, bench = pair
    options = ["--set", f"fixture.{what.name.replace('TOP', f'{BOARDS[board]:02}')}={level}"]
    runs = run_good(board, bench, len(ordinary), options)
    misjudged = []
    for (run, rows), same_board in zip(runs, ordinary, strict=True):
        notes = " ".join(row["note"] for row in rows.values() if row["verdict"] == "ERROR" and not row["unit"])
        named = re.search(what.cause.replace("TOP", str(BOARDS[board])), notes)
        if run["verdict"] != "PASS" and not (run["verdict"] == "ERROR" and named):
            misjudged.append(f"{run['verdict']} at {run['first_failure']}: {notes}")
        misjudged += [f"wrong calibration: {name}" for name in wrong_trims(rows, same_board)]
    # These end a run whatever the board is like, so none can pass.
    if all(run["verdict"] == "ERROR" and run["first_failure"] in ("power_up", "contacts") for run, _ in runs):
        return Tally(len(runs), 0, 0, tuple(f"{board} on {bench}: {text}" for text in misjudged))
    study = subprocess.run([STATION, "coverage", "--board", board, "--bench", bench, "--defects", "ship.leak",
                            "--boards", "1", "--good", "0", "--marginal", str(marginal), "--jobs", "1", *options],
                           capture_output=True, text=True, check=True).stdout
    misjudged += ["a board outside its limit passes"] * count_in(study, "though outside it by more than U:")[0]
    misjudged += ["abuse"] * count_in(study, "Defects that lead to abuse:")[0]
    return Tally(len(runs), sum(run["verdict"] == "PASS" for run, _ in runs),
                 count_in(study, "Passed, of boards close around a limit:")[1],
                 tuple(f"{board} on {bench}: {text}" for text in misjudged))


def main(good: int, marginal: int, names: list[str]) -> int:
    pairs = [(board, bench) for board in BOARDS for bench in BENCHES]
    ordinary = {pair: [rows for _, rows in run_good(*pair, good, [])] for pair in pairs}
    sound = True
    for what in IMPERFECTIONS:
        for level in what.levels.split() if what.name in names or not names else []:
            with ThreadPoolExecutor(2) as pool:
                tallies = list(pool.map(lambda pair: try_level(what, level, pair, ordinary[pair], marginal), pairs))
            misjudged = [text for tally in tallies for text in tally.misjudged]
            print(f"{what.name}={level}: {sum(t.passed for t in tallies)} of {sum(t.runs for t in tallies)} good "
                  f"boards pass; {sum(t.near_limit for t in tallies)} near a limit; {len(misjudged)} misjudged",
                  flush=True)
            for text in sorted(set(misjudged))[:6]:
                print("    " + text)
            sound &= not misjudged
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 5, int(sys.argv[2]) if len(sys.argv) > 2 else 10,
                  sys.argv[3:]))
