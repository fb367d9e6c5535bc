"""The real ports of i2c-dev and the EV2400, on a served bench."""

from tests.support.served import ServedBench, ServedTest


class Adapters(ServedTest):
    def test_a_board_is_woken_through_each_link(self):
        for model in ("CP2112", "EV2400"):
            with self.subTest(model):
                file = self.edited("fixtures/benches/line.ini", ("model = FT232H", f"model = {model}"))
                bench = ServedBench(self, "--bench", file)
                out = self.new_out()
                outcome = bench.finish(bench.start_run(out, "--only", "power_up", "--allow-partial"), out)
                self.assert_status(outcome, 0)
                self.assertEqual(outcome.value("power_up.awake"), 1)
                self.assert_left_safe(bench)
