"""The station and its guardian, on a bench that is served over VXI-11."""

from tests.support.lan_bench import vxi11_bench
from tests.support.served import ServedBench, ServedTest, wait_for


class Vxi11(ServedTest):
    def test_station_tests_and_its_guardian_switches_off_over_vxi11(self):
        bench, out = ServedBench(self, "--bench", vxi11_bench(self), "--set", "link.refuse_s=1"), self.new_out()
        outcome = bench.finish(bench.start_run(out, "--only", "power_up,scd"), out)
        self.assert_status(outcome, 5)
        self.assertEqual(outcome.rows["scd.delay"]["verdict"], "PASS")
        station = bench.start_run(out, "--only", "ov")
        wait_for(lambda: "cells" in bench.live(), "the cells to go on")
        station.kill()
        self.assertIn("guardian has switched every output off", bench.finish(station).text)
        self.assert_left_safe(bench)
