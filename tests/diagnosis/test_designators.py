"""A diagnosis names parts as the board's own file does, and never by another board's designators."""

import csv
import re

from tests.support.station import SOURCE, StationTest

SHIPPED = "fixtures/boards/tida-00449.ini"
RENAMED = ("name = tida-00449", "name = mine")
PLAIN = "wake circuit: wake, wake resistor, thermistor 1"


class Designators(StationTest):
    def failed(self, board, defect="R27.open"):
        outcome = self.run_virtual("--defect", defect, board=board)
        self.assert_status(outcome, 1)
        return outcome

    def own(self, lines):
        text = re.sub(r"\[designators\][^\[]*", lines, (SOURCE / SHIPPED).read_text().replace(*RENAMED))
        path = self.scratch / "mine.ini"
        path.write_text(text)
        return path

    def test_file_without_designators_gets_plain_words(self):
        outcome = self.failed(self.own(""))
        self.assertEqual(outcome.summary["diagnosis"], PLAIN)
        self.assertNotIn("Warning", outcome.text)

    def test_renamed_copy_of_a_shipped_file_does_not_keep_its_designators(self):
        outcome = self.failed(self.edited(SHIPPED, RENAMED))
        self.assertEqual(outcome.summary["diagnosis"], PLAIN)
        self.assertIn("these designators are those of tida-00449, and are not used", outcome.text)

    def test_own_designators_are_named(self):
        board = self.own("[designators]\nwake_resistor = R901\ninput_resistors = R1, R08..R12\n")
        self.assertEqual(self.failed(board).summary["diagnosis"], "wake circuit: wake, R901, thermistor 1")
        self.assertEqual(self.failed(board, "tap02.open").summary["diagnosis"], "tap 2 open: tap02, R09")
        self.assertIn("input resistor of tap 7", self.failed(board, "tap07.open").summary["diagnosis"])

    def test_mistake_in_designators_is_named(self):
        for line, message in (("leds = D9..D1", "no rising range"), ("led = D1", 'Did you mean "leds"?')):
            outcome = self.run_virtual(board=self.own(f"[designators]\n{line}\n"))
            self.assert_status(outcome, 2)
            self.assertIn(message, outcome.text)

    def test_coverage_credits_a_diagnosis_whatever_the_part_is_called(self):
        outcome = self.station("coverage", "--board", self.own(""), "--defects", "R27.open", "--boards", 1,
                               "--good", 0, "--marginal", 0, "--format", "csv")
        row = next(csv.DictReader(outcome.text.splitlines()))
        self.assertEqual((row["diagnosis"], row["diagnosed"]), (PLAIN, "1"))
