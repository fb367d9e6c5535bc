"""A bench whose instruments are all on VXI-11 tests as any other does."""

from tests.support.lan_bench import vxi11_bench
from tests.support.station import StationTest


class Vxi11(StationTest):
    def run_on_vxi11(self, *options, **more):
        return self.run_virtual("--bench", vxi11_bench(self), *options, **more)

    def test_true_values_are_found_and_the_trace_replays(self):
        outcome = self.run_on_vxi11("--trace", sets=["scd.delay_us=90", "ship.current_ua=5"])
        self.assert_status(outcome, 0)
        for name, truth in (("scd.delay", 90), ("ship.current", 5)):
            self.assertAlmostEqual(outcome.value(name), truth, delta=float(outcome.rows[name]["uncertainty"]))
        self.assertEqual(outcome.trace.read_text().count(" open vxi11 "), 7)
        self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_quirks_of_the_link_pass(self):
        for fault in ("split-reply", "late-reply", "empty-reply", "garbled-reply", "newline-in-block", "reset@#1"):
            with self.subTest(fault):
                self.assert_status(self.run_on_vxi11("--fault", fault), 0)

    def test_source_whose_link_breaks_is_switched_off_when_it_takes_a_client_again(self):
        for fault in ("reset:cells", "unplug:cells@#120"):
            outcome = self.run_on_vxi11("--fault", fault, sets=["link.refuse_s=5"])
            self.assert_status(outcome, 3)
            self.assertRegex(outcome.text, r"(?s)DANGER: cells may still be LIVE.*now confirmed off")
            self.assertNotIn("abuse", outcome.text)
