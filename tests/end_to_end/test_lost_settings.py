"""The station sends no setting that is already so. One that a reset or a hand has changed since is a bench error."""

from tests.support.station import StationTest


def times_of(outcome, role, text):
    return [float(line.split()[0]) for line in outcome.trace.read_text().splitlines()
            if f" {role} > " in line and text in line]


class LostSettings(StationTest):
    def test_a_charger_that_has_lost_its_current_limit_is_not_switched_on(self):
        options = ("--only", "fets,detection", "--allow-partial", "--trace")
        struck_s = times_of(self.run_virtual(*options), "charger", ":OUTP ON")[-2] - 0.3
        for change in (":SOUR:CURR 3", "*RST"):
            with self.subTest(change):
                outcome = self.run_virtual(*options, "--fault", f"changed:charger={change}@{struck_s:.2f}")
                self.assert_status(outcome, 3)
                self.assertIn("front panel", outcome.rows["detection"]["note"])
                self.assertLess(times_of(outcome, "charger", ":OUTP ON")[-1], struck_s)

    def test_readings_on_another_range_give_no_verdict(self):
        for bench in ("line", "lab"):
            with self.subTest(bench):
                options = ("--bench", bench, "--only", "raw_accuracy", "--allow-partial", "--trace")
                struck_s = times_of(self.run_virtual(*options), "cells", ":VOLT ")[-2]
                outcome = self.run_virtual(*options, "--fault", f"changed:meter=VOLT:RANG 100@{struck_s:.2f}")
                self.assert_status(outcome, 3)
                self.assertIn("front panel", outcome.text)

    def test_a_scanner_that_was_reset_does_not_scan_without_its_timer(self):
        """On this bench no relay of the scanner's opens to show it."""
        options = ("--bench", "lab", "--only", "balancing", "--allow-partial", "--trace")
        struck_s = times_of(self.run_virtual(*options), "scanner", "COUN 2;")[0] - 0.02
        outcome = self.run_virtual(*options, "--fault", f"changed:scanner=*RST@{struck_s:.2f}")
        self.assert_status(outcome, 3)
        self.assertIn("may have been reset", outcome.text)
