"""check --exercise."""

import re

from tests.support.station import STATION, VIRTUAL_BENCH, StationTest, read_csv

BENCHES = (("line", "tida-010074"), ("lab", "tida-010074"), ("starter", "tida-00449"))


def headers(lines):
    """The headers of the commands, with channels and parameters left out."""
    return {(role, re.sub(r"\d+", "#", re.split(r"[ (]", command.replace("relay ", "relay:"))[0]))
            for role, line in lines for command in re.split(r"\\[nr]|;", line) if role not in ("i2c", "serial")}


class Exercise(StationTest):
    def exercise(self, *faults, bench="line", board="tida-010074"):
        return self.station("check", "--exercise", "--report", "report.txt", "--virtual", "--board", board, "--bench",
                            bench, *[word for fault in faults for word in ("--fault", fault)])

    @property
    def report(self):
        return (self.scratch / "report.txt").read_text(encoding="utf-8")

    def remarks(self):
        return re.findall(r"^(?:warning|ERROR) +Exercise, (.*)", self.report, re.M)

    def test_it_is_clean_and_harmless_on_each_served_bench(self):
        for bench, board in BENCHES:
            with self.subTest(bench=bench):
                outcome = self.execute([VIRTUAL_BENCH, "--board", board, "--bench", bench, "--log", "log.csv", "--",
                                        STATION, "check", "--exercise", "--report", "report.txt"])
                self.assert_status(outcome, 0)
                # A busy machine is slow in truth.
                self.assertEqual([text for text in self.remarks() if not re.search("latency|settle", text)], [])
                events = read_csv(self.scratch / "log.csv")
                last = {event["role"]: event["event"] for event in events if event["event"] in ("on", "off")}
                self.assertEqual(set(last.values()), {"off"})

    def test_it_sends_every_command_of_a_run(self):
        for bench, board in BENCHES:
            with self.subTest(bench=bench):
                self.exercise(bench=bench, board=board)
                self.assertEqual(self.remarks(), [])
                tried = headers(re.findall(r"^ *[\d.]+ (\w+) +> (.*)", self.report, re.M))
                only = ("--only", "raw_accuracy,balancing,ov,ship", "--allow-partial") if bench == "starter" else ()
                trace = self.run_virtual("--bench", bench, "--trace", *only, board=board).trace
                used = headers(re.findall(r"^\S+ (\w+) > \"(.*)\"$", trace.read_text(encoding="utf-8"), re.M))
                self.assertGreater(len(used), 25)
                self.assertEqual(used - tried, set())

    def test_it_names_each_quirk(self):
        for bench, fault, status, words in [
            ("line", "ending=lf-nul", 0, "meter: ends its replies with the bytes 0A 00"),
            ("line", "ending:load=lf-digit", 0, "load: ends its replies with the bytes 0A 30"),
            ("lab", "ending:scope=cr", 0, "scope: ends its replies with the bytes 0D"),
            ("line", "other-forms", 0, "meter: writes readings in another form"),
            ("lab", "other-forms:relays", 0, "relays: takes a relay's number in three digits"),
            ("line", "echo", 0, "meter: echoes"),
            ("line", "slow=100", 0, "cells .*latency of 10"),
            ("line", "slow-settling", 0, "cells: takes .* s to settle"),
            ("line", "empty-line-error", 0, "supply: logs an empty line as an error"),
            ("line", "needs-pause", 3, r"give pause_ms in \[supply\]"),
            ("line", "left-odd", 0, "scope: was left at FIF.*, until CH2:TERMINATION MEG"),
            ("line", "left-odd:load", 0, "load: was left at 1, until PULS OFF"),
            ("line", "left-on", 0, "cells: was found on"),
            ("lab", "sibling", 0, "scanner: is a 34972A"),
            ("line", "sibling:load=PLZ334W", 3, "load: .*write model = PLZ334W"),
            ("line", "wrong-card", 3, "scanner: .*slot 2 holds a DAQM901A"),
            ("line", "wrong-model", 3, "meter: .*not a 34465A"),
            ("line", "refuses:load=INP:TIM", 3, "load: .*after INP:TIM"),
            ("line", "refuses:scope=CH1:DESKEW", 0, "scope: refuses CH1:DESKEW"),
            ("line", "ignores-settings:supply@#1", 3, "supply: .*not with what was set"),
            ("line", "late-reply@#12", 0, "meter: needed a second try"),
            ("line", "hangs-on-clear", 3, "scope: device clear"),
            ("lab", "ovp-margin", 0, "cells: insists on an over-voltage level"),
            ("lab", "arps", 0, "charger: speaks its older language"),
            ("lab", "no-handshake", 3, "meter: .*DTR and DSR"),
            ("line", "i2c-misreads", 3, "i2c: .*misreads data"),
            ("line", "i2c-nack", 3, "i2c: witness: it answers 11. times of 120"),
        ]:
            with self.subTest(bench=bench, fault=fault):
                outcome = self.exercise(fault, bench=bench)
                self.assertRegex("\n".join(self.remarks()), words)
                self.assert_status(outcome, status)

    def test_a_failure_hides_no_later_one_and_keeps_its_output_off(self):
        outcome = self.exercise("dead:meter@#1", "refuses:load=FUNC:SST", "refuses:charger=OUTP:OVP:VAL",
                                "refuses:scope=HORIZONTAL", "i2c-misreads")
        self.assert_status(outcome, 3)
        for words in ("meter: identity", "after FUNC:SST", "charger: protections", "after HORIZONTAL:SCALE",
                      "after HORIZONTAL:DELAY:TIME", "misreads", "charger: output: not tried"):
            self.assertIn(words, "\n".join(self.remarks()))
        self.assertNotRegex(self.report, r"> (:OUTP|INP) ON")
        self.assertRegex(self.report, r"ok +Exercise, supply: output: \d")

    def test_a_report_that_cannot_be_written_is_refused_at_once(self):
        outcome = self.station("check", "--exercise", "--virtual", "--board", "tida-010074", "--report", "no/such.txt")
        self.assert_status(outcome, 2)
        self.assertIn("cannot be written", outcome.text)
