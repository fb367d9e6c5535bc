"""The user's commands before and after a run."""

import json
import signal

from tests.factory.postgres import wait_for
from tests.records.support import BAD, SHORT, RecordsTest
from tests.support.station import BOARD


class Commands(RecordsTest):
    def given(self, name):
        return json.loads((self.scratch / name).read_text())["runs"][0]

    def test_each_is_given_the_runs_json_and_the_serial_stays_data(self):
        serial = "$(touch x); 'SN1"
        self.board(serial, "--lot", "L1", "--before", "cat >before.json",
                   "--after", 'cat >after.json; echo "$BMS_SERIAL $BMS_VERDICT" >said; test -s "$BMS_REPORT"')
        before = self.given("before.json")
        self.assertEqual((before["serial"], before["lot"], before["run_id"], before["steps"]), (serial, "L1", None, []))
        self.assertEqual(self.given("after.json"), self.runs()[0])
        self.assertEqual((self.scratch / "said").read_text(), f"{serial} PASS\n")
        self.assertFalse((self.scratch / "x").exists())

    def test_board_is_not_tested_unless_the_command_before_says_yes(self):
        for command, status, words in (("echo not through ICT >&2; false", 2, "not through ICT (exit status 1)"),
                                       ("./no-such-program", 3, "no-such-program"), ("kill -9 $$", 3, "137"),
                                       ("sleep 600", 3, "does not end in time"), (" ", 2, "empty")):
            outcome = self.run_virtual("--before", command, "--command-timeout", 1 if "sleep" in command else 60,
                                       "--after", "touch told", out=self.out)
            self.assert_refused(outcome, status, words)
            self.assertEqual(outcome.runs, [])
        self.assertFalse((self.scratch / "told").exists())

    def test_every_command_counts_where_several_are_given(self):
        for first, second in ("false", "true"), ("true", "false"):
            self.assertEqual(self.board("SN1", "--before", first, "--before", second, status=2).runs, [])
        outcome = self.board("SN1", *SHORT, "--after", "echo no paper; false", "--after", "touch told", status=3)
        self.assertIn("no paper", outcome.text)
        self.assertTrue((self.scratch / "told").exists())

    def test_failure_of_the_command_after_is_shown_and_loses_no_record(self):
        outcome = self.board("SN1", *BAD, "--count", 2, "--json", "r.json", "--after", "echo no paper; exit 9",
                             status=3)
        self.assertIn("is stored as FAIL, but --after failed: no paper (exit status 9)", outcome.text)
        self.assertEqual(self.given("r.json")["verdict"], "FAIL")
        outcome = self.board("SN3", *SHORT, "--after", "sleep 600", "--command-timeout", 1, status=3)
        self.assertEqual([run["verdict"] for run in outcome.runs], ["FAIL", "FAIL", "PARTIAL"])
        self.assertEqual([line.split("\t")[0] for line in (self.out / "after-failures.log").read_text().splitlines()],
                         [run["run_id"] for run in outcome.runs])

    def test_signal_ends_the_wait_for_the_command_before(self):
        mark = self.scratch / "asked"
        process = self.start("run", "--board", BOARD, "--virtual", "--serial", "SN1", "--out", self.out,
                             "--before", f"touch {mark}; sleep 600", "--command-timeout", 600)
        wait_for(mark.exists, "the command")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 4)

    def test_reference_board_is_no_product_and_meets_neither(self):
        self.printed("reference", "register", "--board", BOARD, "--virtual", "--out", self.out, "--serial", "REF1",
                     "--every", "8h", "--runs", 1)
        self.board("REF1", "--allow-partial", "--before", "false", "--after", "false")
