"""A clock that goes back changes no order, and one that cannot be right tests no board."""

import time

from tests.factory.support import parse_csv
from tests.records.support import BAD, DAY_S, HOUR_S, SHORT, RecordsTest
from tests.support.station import BOARD


class Clock(RecordsTest):
    def test_failure_after_the_clock_went_back_is_the_boards_last_word(self):
        self.board("SN1")
        with self.clock_moved(-HOUR_S):
            self.board("SN1", *BAD, status=1)
            self.board("SN2", *SHORT)
        passed, failed, other = self.runs()
        self.assertLess(failed["started_utc"], passed["started_utc"])
        self.assertEqual((passed["verdict"], failed["verdict"], other["serial"]), ("PASS", "FAIL", "SN2"))
        wide = parse_csv(self.stored("report", "--format", "wide"))[0]
        self.assertEqual((wide["first_verdict"], wide["verdict"]), ("PASS", "FAIL"))
        self.assertIn("SUPERSEDED", self.stored("report", "--format", "html", "--run", passed["run_id"]))
        self.assertNotIn("SUPERSEDED", self.stored("report", "--format", "html", "--run", failed["run_id"]))
        self.assertRegex(self.stored("stats", "--virtual"), r"(?is)first.pass yield +100.*final yield +0")

    def test_date_that_cannot_be_right_is_refused_and_hides_no_overdue_meter(self):
        bench = self.edited("fixtures/benches/line.ini", ("\ncalibration_due =", "\ncalibration_due = 2020-01-01"))
        for moved_s, words in (DAY_S - time.time(), "says 1970-01-02"), (80 * 365 * DAY_S, "decades after"):
            with self.clock_moved(moved_s):
                outcome = self.run_virtual("--bench", bench, out=self.out)
                self.assert_refused(outcome, 3, words)
                self.assertEqual(outcome.runs, [])
                self.assert_refused(self.station("check", "--board", BOARD, "--virtual"), 3, words)

    def test_clock_days_behind_the_last_run_is_refused_until_it_is_accepted(self):
        with self.clock_moved(3 * DAY_S):
            self.board("SN1", *SHORT)
        self.assert_refused(self.run_virtual(out=self.out), 3, f"store accept-clock --out '{self.out}'")
        self.store("accept-clock")
        self.board("SN1", *SHORT)
        with self.clock_moved(-2 * DAY_S):
            self.assert_refused(self.run_virtual(out=self.out), 3, "set the clock")
