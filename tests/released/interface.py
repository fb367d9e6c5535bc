"""What a program that was written against a release may rely on, found by asking that release."""

import csv
import io
import json
import re
import subprocess
import tempfile
from pathlib import Path

BENCHES = ("line", "lab")
RUN = ("run", "--virtual", "--operator", "tester", "--serial", "OLD1")
# Each ends with another exit status.
ENDINGS = {
    "a good board": (),
    "a bad board": ("--set", "ship.current_ua=50"),
    "a mistyped step": ("--only", "nothing"),
    "a part of the plan": ("--only", "power_up"),
    "a part of the plan, allowed": ("--only", "power_up", "--allow-partial"),
}


def call(station, *arguments, cwd=None):
    return subprocess.run([str(word) for word in (station, *arguments)], capture_output=True, text=True, cwd=cwd,
                          stdin=subprocess.DEVNULL, check=False)


def table(text):
    return list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))


def heading(text):
    return next(csv.reader(io.StringIO(text.lstrip("\ufeff"))))


def options(program, *command):
    return sorted(set(re.findall(r"(?m)^ +(?:-\w, )?(--[a-z-]+)", call(program, *command, "--help").stdout)))


def commands(programs):
    station = programs / "bms-station"
    listed = re.search(r"(?s)Commands:\n(.*?)\n\n", call(station, "--help").stdout)[1]
    found = {name: options(station, name) for name in re.findall(r"(?m)^  (\w+)", listed)}
    return {**found, "bms-virtual-bench": options(programs / "bms-virtual-bench")}


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}/{key}")}
    return {path}


def outputs(station):
    """The exit statuses, the columns of each CSV, and the keys of the JSON."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        statuses = {name: call(station, *RUN, "--board", "bq76925-6s", "--out", out, *more).returncode
                    for name, more in ENDINGS.items()}
        stored = ("--out", out, "--virtual")
        columns = {
            "summary.csv": heading((out / "summary.csv").read_text()),
            "a run": heading(min((out / "runs").iterdir()).read_text()),
            "limits": heading(call(station, "limits", "bq76925-6s").stdout),
            "stats": heading(call(station, "stats", *stored, "--format", "csv").stdout),
        }
        keys = sorted(key_paths(json.loads(call(station, "report", *stored, "--format", "json").stdout)))
    return {"statuses": statuses, "columns": columns, "json": keys}


def measure(station, board, bench, *more):
    """The summary of the nominal board's run, and its measurements as "name unit"."""
    with tempfile.TemporaryDirectory() as folder:
        process = call(station, *RUN, "--board", board, "--bench", bench, "--out", folder, *more)
        if not Path(folder, "summary.csv").exists():
            return {"verdict": process.stderr}, []
        summary = table(Path(folder, "summary.csv").read_text())[0]
        rows = table(Path(folder, summary["report"]).read_text())
    return summary, [f"{row['measurement']} {row['unit']}" for row in rows]


def describe(programs, boards):
    station = programs / "bms-station"
    measurements = {f"{board} on {bench}": ", ".join(measure(station, board, bench)[1])
                    for board in boards for bench in BENCHES}
    return {"commands": commands(programs), **outputs(station),
            "measurements": {name: found for name, found in measurements.items() if found}}
