"""Boards whose parts do what data sheets, TI's forum and the design guides say that real ones do."""

import re

from tests.support.station import SOURCE, StationTest

RELEASED = SOURCE / "tests/released/0.1.0"


class RealParts(StationTest):
    def run_steps(self, steps, *options, **keywords):
        return self.run_virtual("--only", steps, "--allow-partial", *options, **keywords)

    def test_good_boards_pass_with_any_ship_delay(self):
        for board in ("tida-010074", "tida-00449"):
            for delay_ms in (0, 5, 125, 600):
                with self.subTest(board=board, delay_ms=delay_ms):
                    outcome = self.run_steps("wake,ship", board=board, sets=[f"afe.ship_delay_ms={delay_ms}"])
                    self.assert_status(outcome, 0)

    def test_an_afe_that_takes_many_seconds_to_ship_fails(self):
        outcome = self.run_steps("ship", sets=["afe.ship_delay_ms=20000"])
        self.assert_status(outcome, 1)
        self.assertIn("entering ship mode failed", outcome.text)

    def test_a_factory_trim_that_cannot_reach_the_uv_level_is_judged_by_its_threshold(self):
        for offset_mv, status in ((0, 0), (-128, 1)):
            with self.subTest(offset_mv=offset_mv):
                outcome = self.run_steps("uv", sets=["afe.gain_uv=365", f"afe.adcoffset_mv={offset_mv}"])
                self.assert_status(outcome, status)
                # SLUSBK2I: UV_TRIP at 0xFF is the code 0x1FF0.
                self.assertAlmostEqual(outcome.value("uv.threshold"), 0x1FF0 * 0.365 + offset_mv, delta=5)

    def test_whatever_the_current_input_of_tida_00449_gives_is_recorded_and_not_judged(self):
        for gain, bias_v in ((0.01, 0), (1, 0.3), (10, 1.6)):
            with self.subTest(gain=gain):
                outcome = self.run_steps("mcu_sensing", board="tida-00449",
                                         sets=[f"current_input.gain={gain}", f"current_input.bias_v={bias_v}"])
                self.assert_status(outcome, 0)
                self.assertEqual(outcome.rows["mcu.current_input.loaded"]["verdict"], "INFO")
                self.assertAlmostEqual(outcome.value("mcu.current_input.idle"), 1000 * bias_v, delta=4)
                self.assertAlmostEqual(outcome.value("mcu.current_input.loaded"), 1000 * bias_v + gain * 17.5, delta=4)

    def test_the_divider_of_the_parts_list_passes_and_another_fails(self):
        for top_ohm, status in ((130e3, 0), (190e3, 1)):
            outcome = self.run_steps("mcu_sensing", board="tida-00449", sets=[f"R65={top_ohm}", "R69=10e3"])
            self.assert_status(outcome, status)
            self.assertAlmostEqual(outcome.value("mcu.stack_error"), 100 * (140e3 / (top_ohm + 10e3) - 1), delta=0.3)

    def test_the_gates_of_two_fets_may_fall_half_as_fast_as_the_data_sheets_slowest(self):
        self.assert_status(self.run_steps("scd", board="tida-00449", sets=["RG=1530"]), 0)

    def test_the_released_files_of_tida_00449_keep_working(self):
        outcome = self.run_steps("identity,mcu_sensing", board=RELEASED / "boards/tida-00449.ini")
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.rows["mcu.current_error"]["verdict"], "PASS")
        outcome = self.run_steps("mcu_sensing", "--limits", RELEASED / "limits/tida-00449.csv", board="tida-00449")
        self.assert_status(outcome, 0)

    def test_a_copy_of_the_released_board_file_finds_its_limits_among_the_shipped_ones(self):
        board = self.edited("tests/released/0.1.0/boards/tida-00449.ini")
        outcome = self.run_steps("mcu_sensing", board=board)
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.rows["mcu.current_error"]["verdict"], "PASS")
        outcome = self.run_steps("mcu_sensing", board=board, sets=["R67=5e3"])
        self.assertEqual(outcome.with_verdict("FAIL"), ["mcu.current_error"], outcome.text)

    def without_stretching(self, model):
        return self.edited("fixtures/benches/line.ini", ("model = FT232H", f"model = {model}\nclock_stretching = no"))

    def test_an_adapter_that_would_drive_against_a_stretched_clock_is_refused(self):
        outcome = self.run_virtual("--bench", self.without_stretching("FT2232H"))
        self.assert_status(outcome, 2)
        self.assertRegex(outcome.text, r"line \d+: the MCU of tida-010074 stretches the clock")

    def test_an_open_drain_adapter_that_does_not_wait_for_the_clock_is_warned_of_and_works(self):
        bench = self.without_stretching("FT232H")
        self.assert_status(self.run_virtual("--bench", bench, board="tida-00449"), 0)
        checked = self.station("check", "--board", "tida-00449", "--bench", bench, "--virtual")
        self.assertIn("the MCU stretches the clock", re.sub(r"\s+", " ", checked.text))
