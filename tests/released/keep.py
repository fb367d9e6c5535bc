"""Keeps what a release shipped, what it stored and what it promised, for test_released.py.

usage: python3 -m tests.released.keep BUILD_DIR    (a finished build of that release)
"""

import itertools
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.factory.postgres import Server
from tests.released import interface

KINDS = ("boards", "benches", "limits", "instruments")
BOARD = "bq76925-6s"
# The images of release 0.1.0 for the other MCU meet its erratum USCI29, at which the model stops.
BOARD_OF_FIRMWARE = "tida-010074"
RUNS = (("--serial", "OLD1"), ("--serial", "OLD2", "--only", "ship", "--set", "ship.current_ua=50"))


def make_results(station, folder):
    for run in RUNS:
        interface.call(station, "run", "--virtual", "--operator", "tester", "--board", f"boards/{BOARD}.ini", "--bench",
                       "benches/line.ini", "--limits", f"limits/{BOARD}.csv", "--out", "results", *run, cwd=folder)


def make_calibrated_board(station, folder):
    """The memory of a board that this release calibrated, where it can run its image; and the run that did it."""
    interface.call(station, "run", "--virtual", "--operator", "tester", "--board", BOARD, "--serial", "OLD3", "--out",
                   "unused", "--only", "write_calibration", "--set", "firmware.images=firmware", "--set",
                   "firmware.store=firmware/memory", "--json", "run.json", cwd=folder)
    if (folder / "firmware/memory").exists():
        facts = json.loads((folder / "run.json").read_text())["runs"][0]["facts"]
        (folder / "firmware/calibration.txt").write_text(facts["calibration.after"])


def make_factory_database(station, folder):
    """A dump of the database that this release's `sync` fills from the results."""
    server = Server()
    try:
        server.sql("postgres", "CREATE DATABASE bms")
        place = {"cwd": folder, "env": {**os.environ, **server.environment, "PGDATABASE": "bms"}, "check": True}
        subprocess.run([station, "sync", "--out", "results"], **place)
        dump = subprocess.run([server.programs / "pg_dump", "--no-owner"], stdout=subprocess.PIPE, **place).stdout
    finally:
        server.close()
    # Older releases of psql do not know these two commands.
    lines = [line for line in dump.splitlines(keepends=True) if not line.startswith((b"\\restrict", b"\\unrestrict"))]
    (folder / "factory.sql").write_bytes(b"".join(lines))


def without_owner(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main(build):
    station = build / "bin/bms-station"
    kept = Path(__file__).parent / interface.call(station, "--version").stdout.split()[-1]
    for kind in KINDS:
        shutil.copytree(build / "share/bms-station" / kind, kept / kind)
    boards = sorted(path.stem for path in (kept / "boards").iterdir())
    (kept / "interface.json").write_text(json.dumps(interface.describe(build / "bin", boards), indent=1) + "\n")

    with tempfile.TemporaryDirectory() as work, tarfile.open(kept / "stored.tar.gz", "w:gz") as archive:
        folder = Path(work)
        shutil.copytree(kept, folder, dirs_exist_ok=True)
        (folder / "firmware").mkdir()
        for board, kind in itertools.product((BOARD, BOARD_OF_FIRMWARE), ("testmode", "application")):
            shutil.copy(build / f"firmware/{board}-{kind}.hex", folder / "firmware")
        make_results(station, folder)
        make_calibrated_board(station, folder)
        make_factory_database(station, folder)
        for name in ("results", "firmware", "factory.sql"):
            archive.add(folder / name, name, filter=without_owner)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
