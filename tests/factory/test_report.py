"""Reports made again from the store."""

import contextlib
import json
import random
import resource
import shutil
import sqlite3
import subprocess
import time
from xml.etree import ElementTree

from tests.factory.support import FactoryTest, parse_csv, sql
from tests.support.station import BOARD, SOURCE, STATION, read_csv

LEAKY = ["ship.current_ua=9"]


def files_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*.csv")}


class Report(FactoryTest):
    def page(self, *options, command="report"):
        return ElementTree.fromstring(self.stored(command, "--format", "html", *options))

    def words(self, *options):
        return " ".join(self.page(*options).find("body").itertext())

    def test_deleted_csvs_come_back_byte_for_byte(self):
        self.board("SN1", "--count", 2, "--json", "then.json", "--junit", "then.xml")
        self.assertEqual(self.stored("report", "--format", "json"), (self.scratch / "then.json").read_text())
        self.assertEqual(self.stored("report", "--format", "junit"), (self.scratch / "then.xml").read_text())
        self.board("../x", sets=LEAKY, status=1)
        before = files_of(self.out)
        shutil.rmtree(self.out / "runs")
        (self.out / "summary.csv").unlink()
        self.stored("report", "--into", self.out, "--serial", "SN1")
        self.assertEqual(len(read_csv(self.out / "summary.csv")), 3)
        for folder in self.out, self.scratch / "copy":
            self.stored("report", "--into", folder)
            self.assertEqual(files_of(folder), before)

    def test_history_keeps_every_attempt_and_the_wide_table_shows_the_latest(self):
        self.board("SN1", sets=LEAKY, status=1)
        self.board("SN2", sets=["cell03.offset_mv=-20"])
        self.board("SN1", sets=["ship.current_ua=6"])
        runs = json.loads(self.stored("report", "--serial", "SN1", "--format", "json"))["runs"]
        self.assertEqual([(run["attempt"], run["verdict"]) for run in runs], [(1, "FAIL"), (2, "PASS")])
        self.assertRegex(self.stored("report", "--serial", "SN1"), r"(?s)FAIL ship\.current = [89]\..*PASS")
        two, one = parse_csv(self.stored("report", "--format", "wide"))
        self.assertEqual([one[name] for name in ("serial", "verdict", "first_verdict", "runs")], ["SN1", "PASS", "FAIL", "2"])
        self.assertAlmostEqual(float(one["ship.current (uA)"]), 6, delta=0.1)
        self.assertAlmostEqual(float(two["cell_raw_error.03.3400 (mV)"]), -20, delta=1)
        self.assertEqual(len(parse_csv(self.stored("report", "--format", "wide-runs"))), 3)
        self.assert_refused(self.station("report", "--out", self.out, "--serial", "SN3"), 2, "no stored run matches")

    def test_only_a_real_pass_is_a_certificate(self):
        run_id = self.board("SN1").summary["run_id"]
        self.assertIn("SIMULATED PASS: NOT A CERTIFICATE", self.words())
        self.assertNotIn("Calibration certificate", self.words())
        sql(self.out, "UPDATE runs SET simulated = 0")
        sql(self.out, "UPDATE facts SET value = '2099-01-31' WHERE key = 'calibration_due.meter'")
        for words in "Calibration certificate", "34465A", "2099-01-31", "k = 2", "guarded acceptance", "ship.current":
            self.assertIn(words, self.words())
        self.assertNotRegex(self.words(), "SIMULATED|NOT A|SUPERSEDED")
        self.assertLessEqual({"cell_error", "scd.gate"}, {svg.get("aria-label") for svg in self.page().iter("svg")})
        for verdict in "FAIL", "ERROR", "ABORTED", "INTERRUPTED", "PARTIAL":
            sql(self.out, "UPDATE runs SET verdict = ?", verdict)
            self.assertIn(f"{verdict}: NOT A CERTIFICATE", self.words())
            self.assertNotRegex(self.words(), "Calibration certificate|Approved by")
        self.board("SN1", sets=LEAKY, status=1)
        sql(self.out, "UPDATE runs SET simulated = 0, attempt = id, verdict = iif(id = 1, 'PASS', verdict)")
        self.assertIn("SUPERSEDED", self.words("--run", run_id))

    def test_text_stays_text_in_every_form(self):
        nasty = "=1+1<script>&\"'\x1b[2J%s%n"
        self.board("@<b>%n&'", "--operator", nasty, sets=LEAKY, status=1)
        for table, column in (("runs", "board"), ("runs", "diagnosis"), ("runs", "report"), ("specs", "source"),
                              ("specs", "measurement"), ("results", "note"), ("curves", "name"), ("steps", "name")):
            sql(self.out, f"UPDATE {table} SET {column} = ? || {column}", nasty)
        sql(self.out, "UPDATE facts SET value = ?", nasty)
        sql(self.out, "UPDATE runs SET report = '../../escaped.csv'")
        for page in self.page(), self.page("--virtual", command="stats"):
            self.assertIn("=1+1<script>&\"'", "".join(page.itertext()))
            self.assertEqual([each for each in page.iter() if each.tag == "script" or "src" in each.attrib
                              or not each.get("href", "#").startswith("#")], [])
        for command, form in ("report", "wide"), ("report", "csv"), ("report", "summary"), ("stats", "csv"):
            rows = parse_csv(self.stored(command, "--virtual", "--format", form))
            self.assertEqual([cell for row in rows for cell in (*row, *row.values()) if cell.startswith(("=", "@", "'-"))], [])
        self.assertNotIn("\x1b", self.stored("report") + self.stored("stats", "--virtual"))
        self.stored("report", "--into", self.scratch / "a" / "b")
        self.assertEqual(list(self.scratch.rglob("escaped.csv")), [self.scratch / "a/b/runs/escaped.csv"])

    def test_no_instrument_is_sent_a_serial_or_a_name(self):
        trace = self.board("Q7;*RST", "--operator", "Q7\nOUTP ON", "--trace").trace.read_text()
        sent = [line for line in trace.splitlines() if ' > "' in line]
        self.assertGreater(len(sent), 100)
        self.assertEqual([line for line in sent if "Q7" in line], [])

    def test_report_that_is_killed_or_out_of_room_leaves_the_earlier_file(self):
        self.board("SN01", "--count", 8)
        path = self.scratch / "all.html"
        command = ["report", "--out", self.out, "--format", "html", "--output", path]
        began = time.monotonic()
        self.printed(*command)
        duration_s = time.monotonic() - began
        whole = path.read_bytes()
        full = subprocess.run([STATION, *command], capture_output=True, text=True, check=False,
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000)))
        self.assertEqual((full.returncode, "the disk is full" in full.stderr), (3, True))
        self.assertEqual(list(self.scratch.glob(".export-*")), [])
        chance = random.Random(1)
        for _ in range(10):
            self.assertEqual(path.read_bytes(), whole)
            process = self.start(*command)
            time.sleep(chance.uniform(0, duration_s))
            process.kill()
            process.wait()
        self.assertEqual(path.read_bytes(), whole)

    def test_station_killed_at_random_moments_showed_no_pass_that_is_not_stored(self):
        chance = random.Random(2)
        log = self.scratch / "shown"
        self.board("SN1")
        with open(log, "wb") as file:
            for number in range(12):
                process = self.start("run", "--board", BOARD, "--virtual", "--serial", f"K{number}-1", "--count", 999,
                                     "--out", self.out, log=file)
                time.sleep(chance.uniform(0.02, 0.3))
                process.kill()
                process.wait()
        passed = {serial for serial, in sql(self.out, "SELECT serial FROM runs WHERE verdict = 'PASS'")}
        self.assertLessEqual({line.split()[1] for line in log.read_text().splitlines() if line.startswith("PASS ")}, passed)
        left = {path: text for path, text in files_of(self.out).items() if path.name != "summary.csv"}
        self.stored("report", "--into", self.scratch / "again")
        self.assertLessEqual(left.items(), files_of(self.scratch / "again").items())

    def test_reading_leaves_a_store_of_any_format_as_it_is(self):
        self.assert_refused(self.station("report", "--out", self.out), 2, "no results are stored there")
        self.assertFalse(self.out.exists())
        self.out.mkdir()
        store = self.out / "results.sqlite"
        with contextlib.closing(sqlite3.connect(store)) as old:
            old.executescript((SOURCE / "tests/reports/store_version_1.sql").read_text())
        before = store.read_bytes()
        self.assertIn("FAIL ship.current = 9.25 uA", self.stored("report", "--serial", "SN1"))
        self.stored("stats", "--virtual")
        self.assertEqual(store.read_bytes(), before)
        sql(self.out, "PRAGMA user_version = 99")
        before = store.read_bytes()
        for command in "report", "stats", "grr":
            self.assert_refused(self.station(command, "--out", self.out), 3, "written by a newer bms-station")
        self.assertEqual((list(self.out.iterdir()), store.read_bytes()), ([store], before))
