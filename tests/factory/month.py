"""A month of two stations. A few boards of the virtual bench are stored again and again, with fresh scatter."""

import contextlib
import datetime
import random
import sqlite3
import statistics

FIRST_DAY = datetime.datetime(2027, 3, 1)
DAYS = 30
GOOD_BOARDS = 12
# The options that make each kind of run, and the chance that a board has it.
DEFECTS = {"tap": (("--defect", "tap05.open"), 0.022), "balance": (("--defect", "balance03.open"), 0.012),
           "ship": (("--defect", "ship.leak"), 0.007), "thermistor": (("--defect", "RT2.open"), 0.004),
           "fet": (("--defect", "charge.short"), 0.003)}
BENCH_FAULTS = {"pin": ("--set", "fixture.pin09_ohm=0.62"), "meter": ("--fault", "mute:meter")}
OPERATORS = {"LINE1": ("Aiko", "Bruno", "Chen"), "LINE2": ("Dara", "Emil", "Farah")}
BAD_LOT = "L2710"
STANDBY_STEP_DAY = 20


class Month:
    """`runs` is the truth: a dictionary for each, in the order of testing.

    One lot has many open balancing paths. Pin 9 of LINE2 wears until it stops runs. The standby current rises
    by one SD.
    """

    def __init__(self, run_virtual, out, boards_a_shift):
        self.chance = random.Random(1)
        self.runs = []
        run_virtual("--seed", 1, "--count", GOOD_BOARDS, out=out, serial="G01")
        kinds = {**{name: options for name, (options, _) in DEFECTS.items()}, **BENCH_FAULTS}
        for name, options in kinds.items():
            run_virtual("--seed", 1, *options, out=out, serial=name)
        with contextlib.closing(sqlite3.connect(out / "results.sqlite")) as self.store, self.store:
            self.read_patterns()
            for day in range(DAYS):
                if (FIRST_DAY + datetime.timedelta(day)).weekday() != 6:
                    self.work(day, boards_a_shift)

    def read_patterns(self):
        self.patterns = {}
        values = {}
        for key, serial, *summary in self.store.execute(
                "SELECT id, serial, report, verdict, duration_s, first_failure, diagnosis FROM runs").fetchall():
            rows = self.store.execute("SELECT step, position, spec, value, uncertainty, verdict, note, measurement"
                                      " FROM results JOIN specs ON specs.id = spec WHERE run = ?", (key,)).fetchall()
            steps = self.store.execute("SELECT step, name, verdict FROM steps WHERE run = ?", (key,)).fetchall()
            self.patterns[serial] = summary, rows, steps
            for row in rows if serial.startswith("G") else ():
                values.setdefault(row[-1], []).append(row[3])
        self.scatter = {name: (statistics.fmean(each), statistics.pstdev(each)) for name, each in values.items()
                        if None not in each}
        for table in "results", "steps", "curves", "facts", "runs":
            self.store.execute(f"DELETE FROM {table}")

    def work(self, day, boards_a_shift):
        for shift in range(3):
            start = FIRST_DAY + datetime.timedelta(day, hours=6 + 8 * shift)
            count = round(boards_a_shift * self.chance.uniform(0.8, 1.2) * (0.6 if shift == 2 else 1))
            for number in range(2 * count):
                station = ("LINE1", "LINE2")[number % 2]
                self.test_board({"serial": f"B{len(self.runs):06}", "day": day, "shift": shift, "station": station,
                                 "operator": OPERATORS[station][shift], "lot": f"L{2708 + day // 6}",
                                 "time": start + datetime.timedelta(hours=7.8 * number / (2 * count))})

    def test_board(self, board):
        if board["station"] == "LINE2" and self.chance.random() < 0.025 * (board["day"] - 24):
            self.add(board, "pin")
        if self.chance.random() < 0.004:
            self.add(board, "meter")
        for name, (_, chance) in DEFECTS.items():
            if self.chance.random() < chance * (7 if (name, board["lot"]) == ("balance", BAD_LOT) else 1):
                self.add(board, name)
                if self.chance.random() < 0.3:
                    self.add(board, name)
                if self.chance.random() < 0.3:
                    return
                break
        self.add(board, "G01")

    def value(self, run, name, value, verdict):
        if name == "contact.pin.09" and run["kind"] == "pin":
            return value
        if name == "contact.pin.09" and run["station"] == "LINE2":
            return self.chance.gauss(60, 15) + 380 * (run["day"] / DAYS) ** 3
        if verdict not in ("PASS", "INFO") or name not in self.scatter:
            return value
        mean, sd = self.scatter[name]
        step = name == "standby.current" and run["day"] >= STANDBY_STEP_DAY
        return mean + sd * (self.chance.gauss(0, 1) + step)

    def add(self, board, kind):
        (report, verdict, *summary), rows, steps = self.patterns[kind]
        board["attempt"] = board.get("attempt", 0) + 1
        board["time"] += datetime.timedelta(minutes=2)
        run = {**board, "kind": kind, "verdict": verdict}
        self.runs.append(run)
        key = len(self.runs)
        self.store.execute(
            "INSERT INTO runs (id, ended, run_id, started_utc, serial, board, bench, operator, simulated, attempt,"
            " report, verdict, duration_s, first_failure, diagnosis)"
            " VALUES (?, ?, ?, ?, ?, 'tida-010074', 'line', ?, 1, ?, ?, ?, ?, ?, ?)",
            (key, key, f"00000000-0000-7000-8000-{key:012}", f"{run['time']:%Y-%m-%dT%H:%M:%S}.000Z",
             run["serial"], run["operator"], run["attempt"], report, verdict, *summary))
        self.store.executemany("INSERT INTO facts (run, position, key, value) VALUES (?, ?, ?, ?)",
                               ((key, 0, "station.name", run["station"]), (key, 1, "lot", run["lot"])))
        self.store.executemany("INSERT INTO steps (run, step, name, verdict) VALUES (?, ?, ?, ?)",
                               ((key, *step) for step in steps))
        self.store.executemany(
            "INSERT INTO results (run, step, position, spec, value, uncertainty, verdict, note)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            ((key, *row[:3], self.value(run, row[7], row[3], row[5]), *row[4:7]) for row in rows))
