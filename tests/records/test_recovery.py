"""A store that is lost or damaged stops the line, and is brought back."""

import os
import shutil
import tempfile
import time

from tests.factory.support import sql
from tests.records.support import BAD, DAY_S, HOUR_S, SHORT, RecordsTest, contents
from tests.support.station import BOARD

PAGE_BYTES = 4096
ADVICE = "bms-station store salvage"


class Recovery(RecordsTest):
    made = None

    def setUp(self):
        """Each test has a copy of the same four runs."""
        super().setUp()
        self.file = self.out / "results.sqlite"
        if Recovery.made is None:
            self.make_runs()
            kept = tempfile.TemporaryDirectory(prefix="bms-test-")
            self.addClassCleanup(kept.cleanup)
            Recovery.made = shutil.move(self.out, kept.name)
        shutil.copytree(Recovery.made, self.out)

    def make_runs(self):
        self.board("=SN1", "--count", 2, "--lot", 'L,"1"')
        self.board("=SN1", *BAD, status=1)
        self.board("SN3", "--fault", "mute:meter", status=3)

    def reports(self):
        return [self.stored("report", "--format", form) for form in ("summary", "csv")]

    def zero(self, page):
        with open(self.file, "r+b") as file:
            file.seek((page - 1) * PAGE_BYTES)
            file.write(bytes(PAGE_BYTES))

    def assert_line_stops(self):
        reports = contents(self.out / "runs"), (self.out / "summary.csv").read_bytes()
        self.assert_refused(self.run_virtual(out=self.out), 3, f"{ADVICE} --out '{self.out}'")
        self.assertIn(ADVICE, self.store("verify", status=3))
        self.assertEqual((contents(self.out / "runs"), (self.out / "summary.csv").read_bytes()), reports)

    def test_lost_store_stops_the_line_and_comes_back_from_the_csvs(self):
        expected = self.reports()
        for name, lose in (("deleted", self.file.unlink), ("emptied", lambda: self.file.write_bytes(b"")),
                           ("text", lambda: self.file.write_text("run_id,serial\n" * 99)),
                           ("no rows", lambda: sql(self.out, "DELETE FROM runs")),
                           ("no tables", lambda: (self.file.unlink(), sql(self.out, "VACUUM")))):
            with self.subTest(name):
                lose()
                self.assert_line_stops()
                self.assertIn("in part: 4", self.store("salvage"))
                self.assertEqual(self.reports(), expected)
        self.assertEqual(self.board("=SN1", *SHORT).summary["attempt"], "3")
        self.assertEqual(list(self.out.glob("summary.csv.edited*")), [])

    def test_zeroed_page_of_any_table_or_index_is_noticed_and_costs_no_value(self):
        expected = self.reports()
        sound = self.file.read_bytes()
        pages = [1] + [page for page, in sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE rootpage > 0")]
        self.assertGreater(len(pages), 15)
        for page in pages:
            with self.subTest(page=page):
                self.file.write_bytes(sound)
                self.zero(page)
                damaged = self.file.read_bytes()
                self.assert_line_stops()
                self.store("salvage")
                self.assertEqual(self.reports(), expected)
                self.assertIn("Runs in it: 4", self.store("verify"))
                self.assertEqual((self.out / "results.sqlite.damaged-1").read_bytes(), damaged)
                (self.out / "results.sqlite.damaged-1").unlink()

    def test_store_that_was_cut_short_is_salvaged(self):
        expected = self.reports()
        os.truncate(self.file, self.file.stat().st_size // 2)
        self.assert_line_stops()
        self.store("salvage")
        self.assertEqual(self.reports(), expected)

    def test_rows_that_the_store_lost_without_an_error_come_back_from_the_csv(self):
        expected = self.reports()
        sound = self.file.read_bytes()
        for change in ("DELETE FROM results WHERE run = 1 AND step = 2",
                       "UPDATE results SET verdict = 'PASS' WHERE verdict = 'FAIL'",
                       "UPDATE runs SET verdict = 'PASS', first_failure = NULL WHERE verdict = 'FAIL'"):
            with self.subTest(change):
                self.file.write_bytes(sound)
                sql(self.out, change)
                self.assertIn("lacks measurements or a failure", self.store("verify", status=3))
                self.assertIn("whole: 3; in part: 1", self.store("salvage"))
                self.assertEqual(self.reports(), expected)

    def test_csv_that_was_made_to_pass_changes_no_run(self):
        expected = self.reports()
        failed = self.out / self.runs()[2]["report"]
        failed.write_bytes(failed.read_bytes().replace(b",FAIL,", b",PASS,"))
        self.assertIn("1 differ", self.store("verify"))
        self.zero(sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE name = 'cursors'")[0][0])
        self.assertIn("whole: 4", self.store("salvage"))
        self.assertEqual(self.reports(), expected)

    def test_older_copy_of_the_whole_folder_put_over_it_stops_the_line(self):
        self.board("=SN2", *BAD, status=1)
        shutil.copytree(Recovery.made, self.out, dirs_exist_ok=True)
        self.assert_line_stops()
        self.store("salvage")
        self.assertEqual([run["verdict"] for run in self.runs("--serial", "=SN2")], ["PASS", "FAIL"])
        self.board("SN4", *SHORT)

    def test_reports_of_another_folder_are_not_put_among_a_stations_own(self):
        other = self.board("SN4", *SHORT, out=self.new_out()).out
        self.assert_refused(self.station("report", "--out", other, "--into", self.out), 2, "not all of these runs")
        self.store("verify")

    def test_calibration_records_outlive_the_loss_of_the_measurements(self):
        facts = [run["facts"] for run in self.runs()]
        self.zero(sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE name = 'results'")[0][0])
        self.store("salvage")
        self.assertEqual([run["facts"] for run in self.runs()], [{**one, "salvaged": "from its CSV"} for one in facts])

    def test_large_store_is_read_through_in_turn(self):
        page = sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE name = 'curves'")[0][0]
        sql(self.out, "CREATE TABLE ballast AS SELECT zeroblob(33 << 20)")
        self.board("SN4", *SHORT)
        self.zero(page)
        self.assert_refused(self.run_virtual(out=self.out), 3, ADVICE)

    def test_backup_and_csvs_together_give_every_run(self):
        self.store("backup", "--output", "copy.sqlite")
        whole = self.runs()
        self.board("SN4", *SHORT)
        expected = self.reports()
        shutil.copy(self.scratch / "copy.sqlite", self.file)
        self.assert_line_stops()
        self.file.unlink()
        self.assertIn("whole: 4; in part: 1", self.store("salvage", "--from", "copy.sqlite"))
        self.assertEqual((self.runs()[:4], self.reports()), (whole, expected))

    def test_good_backup_is_replaced_by_a_newer_but_never_by_a_damaged_one(self):
        self.store("backup", "--output", "copy.sqlite")
        self.board("SN4", *SHORT)
        self.assertIn("Runs in it: 5", self.store("backup", "--output", "copy.sqlite"))
        good = (self.scratch / "copy.sqlite").read_bytes()
        self.zero(sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE name = 'results'")[0][0])
        self.assertIn(ADVICE, self.store("backup", "--output", "copy.sqlite", status=3))
        self.assertEqual((self.scratch / "copy.sqlite").read_bytes(), good)
        self.assertEqual([path.name for path in self.scratch.iterdir() if path.is_file()], ["copy.sqlite"])

    def test_backup_replaces_no_database_that_holds_what_the_store_lacks(self):
        other = self.board("SN4", *SHORT, out=self.new_out()).out
        self.printed("store", "backup", "--out", other, "--output", "other.sqlite")
        self.store("backup", "--output", "whole.sqlite")
        sql(self.scratch, "CREATE TABLE orders (id)")
        (self.scratch / "results.sqlite").rename(self.scratch / "orders.sqlite")
        self.file.unlink()
        self.store("salvage")
        before = contents(self.scratch)
        for name, words in ("other", "has 1 runs"), ("whole", "has 4 runs"), ("orders", "another program"):
            self.assertIn(words, self.store("backup", "--output", f"{name}.sqlite", status=2))
        self.assertEqual(contents(self.scratch), before)

    def test_failure_after_the_clock_went_back_stays_the_last_word_or_is_pointed_out(self):
        self.store("backup", "--output", "copy.sqlite")
        with self.clock_moved(-HOUR_S):
            self.board("=SN2", *BAD, status=1)
        for name in "results.sqlite", "summary.csv":
            (self.out / name).unlink()
        self.assertNotIn("Only the clock", self.store("salvage", "--from", "copy.sqlite"))
        self.assertEqual([(run["attempt"], run["verdict"]) for run in self.runs("--serial", "=SN2")],
                         [(1, "PASS"), (2, "FAIL")])
        for name in "results.sqlite", "summary.csv":
            (self.out / name).unlink()
        said = self.store("salvage", "--board", BOARD).splitlines()
        self.assertEqual([line.split(": ")[1] for line in said if "Only the clock" in line], ["=SN2"])

    def test_runs_csvs_alone_give_the_verdicts_and_one_cut_short_is_no_pass(self):
        runs = self.runs()
        cut = self.out / runs[1]["report"]
        cut.write_bytes(b"".join(cut.read_bytes().splitlines(keepends=True)[:50]))
        (self.out / runs[3]["report"]).write_text("saved;by;a;spreadsheet\n")
        self.file.unlink()
        (self.out / "summary.csv").unlink()
        self.assert_refused(self.run_virtual(out=self.out), 3, ADVICE)
        self.assertIn("--board", self.store("salvage", status=2))
        self.assertIn(runs[3]["report"], self.store("salvage", "--board", BOARD))
        self.assertEqual([(run["serial"], run["attempt"], run["verdict"]) for run in self.runs()],
                         [("=SN1", 1, "PASS"), ("=SN2", 1, "ERROR"), ("=SN1", 2, "FAIL")])
        self.store("verify")

    def test_summary_sorted_in_a_spreadsheet_does_not_change_a_boards_last_word(self):
        header, *rows = (self.out / "summary.csv").read_bytes().splitlines(keepends=True)
        (self.out / "summary.csv").write_bytes(b"\xef\xbb\xbf" + header + b"".join(reversed(rows)))
        self.file.unlink()
        self.store("salvage")
        self.assertEqual([(run["attempt"], run["verdict"]) for run in self.runs("--serial", "=SN1")],
                         [(1, "PASS"), (2, "FAIL")])

    def test_reference_board_that_failed_its_check_still_stops_production(self):
        place = ("--board", BOARD, "--virtual", "--out", self.out)
        self.printed("reference", "register", *place, "--serial", "REF1", "--every", "8h", "--runs", 1)
        self.store("backup", "--output", "copy.sqlite")
        self.assert_status(self.station("reference", "check", *place, *BAD), 3)
        self.file.unlink()
        self.assertNotIn("register it again", self.store("salvage", "--from", "copy.sqlite"))
        self.assert_refused(self.run_virtual(out=self.out), 3, "production is stopped")

    def test_sound_store_and_that_of_a_later_release_are_left_alone(self):
        (self.out / self.runs()[0]["report"]).unlink()
        self.assertIn("1 are missing", self.store("verify"))
        self.assertIn("left as it is", self.store("salvage"))
        sql(self.out, "PRAGMA user_version = 99")
        before = contents(self.out)
        self.assertIn("newer", self.store("salvage", status=3))
        self.assertEqual(contents(self.out), before)

    def test_only_old_traces_are_pruned(self):
        old, recent = sorted((self.out / "traces").iterdir())
        kept = shutil.copy(old, self.out / "traces/odd-one.trace")
        for path, days in (old, 31), (recent, 29), (kept, 400), (self.out / self.runs()[0]["report"], 400):
            os.utime(path, (time.time() - days * DAY_S,) * 2)
        before = contents(self.out)
        self.assertIn("Traces deleted: 1,", self.store("prune", "--keep-days", 30))
        self.assertEqual(set(before) - set(contents(self.out)), {old})
