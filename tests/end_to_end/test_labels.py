"""A record says which board it is of, by which limits it was judged, and what the board leaves with."""

import hashlib
import json
import sqlite3

from tests.support.station import BOARD, StationTest

OTHER_SERIAL = ["firmware.trimmed=1"]
SMALL = "bq76925-6s"


class Labels(StationTest):
    def facts(self):
        return json.loads((self.scratch / "run.json").read_text())["runs"][0]["facts"]

    def certificate(self):
        return (self.scratch / "run.html").read_text()

    def test_a_board_that_holds_another_serial_is_refused_and_keeps_its_record(self):
        for options in ((), ("--keep-going",), ("--only", "write_calibration")):
            with self.subTest(options):
                outcome = self.run_virtual("--json", "run.json", *options, sets=OTHER_SERIAL)
                self.assert_status(outcome, 3)
                self.assertEqual(outcome.summary["diagnosis"], "the board holds another serial, VIRTUAL")
                self.assertIn("--reassign", outcome.text)
                self.assertIn("serial=VIRTUAL ", self.facts()["calibration.after"])

    def test_a_reassignment_goes_on_record_and_replays(self):
        outcome = self.run_virtual("--reassign", "--trace", "--json", "run.json", "--html", "run.html", board=SMALL,
                                   sets=OTHER_SERIAL)
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.summary["reassigned_from"], "VIRTUAL")
        self.assertIn("serial=SN0001 ", self.facts()["calibration.after"])
        self.assertIn("held the serial VIRTUAL", self.certificate())
        self.assertIn("Every value and verdict is the same", self.station("replay", outcome.trace).text)

    def test_a_retest_under_its_own_serial_is_no_reassignment(self):
        outcome = self.run_virtual(board=SMALL, serial="VIRTUAL", sets=OTHER_SERIAL)
        self.assertEqual((outcome.summary["verdict"], outcome.summary["reassigned_from"]), ("PASS", ""))

    def test_a_pass_names_the_firmware_that_the_board_leaves_with(self):
        outcome = self.run_virtual("--html", "run.html", board=SMALL)
        for text in (outcome.text, outcome.summary["firmware"], self.certificate()):
            self.assertIn("test-mode firmware bq76925-6s", text)

    def test_limits_are_named_and_marked_if_they_differ_from_the_boards_own(self):
        copy = self.edited("limits/tida-010074.csv", name="copy.csv")
        wider = self.edited("limits/tida-010074.csv", ("ship.current,,7.5", "ship.current,,75"), name="wider.csv")
        hashes = set()
        for options, name, differ in (((), BOARD, "0"), (("--limits", copy), "copy", "0"),
                                      (("--limits", wider), "wider", "1")):
            summary = self.run_virtual("--only", "ship", "--json", "run.json", "--html", "run.html", *options).summary
            self.assertEqual((summary["limits"], summary["limits_differ"]), (name, differ))
            self.assertEqual(summary["limits_sha256"], hashlib.sha256(self.facts()["limits"].encode()).hexdigest())
            self.assertIn(summary["limits_sha256"], self.certificate())
            self.assertEqual("OTHER LIMITS" in self.certificate(), differ == "1")
            hashes.add(summary["limits_sha256"])
        self.assertEqual(len(hashes), 2)

    def test_a_summary_of_the_first_release_gets_the_new_columns_unless_it_was_edited(self):
        for added, kept_aside in (("", False), ("my own note\r\n", True)):
            out = self.run_virtual("--only", "power_up").out
            lines = (out / "summary.csv").read_text().splitlines()
            old = "".join(",".join(line.split(",")[:13]) + "\r\n" for line in lines)
            (out / "summary.csv").write_bytes((old + added).encode())
            with sqlite3.connect(out / "results.sqlite") as store:
                store.execute("UPDATE cursors SET bytes = ? WHERE name = 'summary.csv'", (len(old),))
            store.close()
            runs = self.run_virtual("--only", "power_up", out=out).runs
            self.assertEqual([(run["attempt"], run["limits"]) for run in runs], [("1", BOARD), ("2", BOARD)])
            self.assertEqual((out / "summary.csv.edited-1").exists(), kept_aside)
