"""Runs through the I2C adapters that do not show the lines: Linux's i2c-dev, and TI's EV2400."""

from tests.support.station import StationTest

BLIND = ("i2c-dev", "CP2112", "MCP2221", "EV2400")
SHORT = ("--only", "power_up,identity", "--allow-partial")


class Adapters(StationTest):
    def bench(self, model, *replacements):
        return self.edited("fixtures/benches/line.ini", ("model = FT232H", f"model = {model}"), *replacements)

    def run_with(self, model, *options, without=(), **keywords):
        return self.run_virtual("--bench", self.bench(model, *without), *options, **keywords)

    def test_a_board_with_firmware_passes_through_each(self):
        for seed, model in enumerate(BLIND):
            with self.subTest(model):
                self.assert_status(self.run_with(model, "--seed", seed, board="bq76925-6s"), 0)

    def test_an_adapter_that_hangs_is_an_error_wherever_it_does(self):
        for model in BLIND:
            for moment in ("#1", "#20", "#40", "#120"):
                with self.subTest(model=model, moment=moment):
                    self.assert_status(self.run_with(model, *SHORT, "--fault", f"dead:i2c@{moment}"), 3)

    def test_an_adapter_that_hangs_for_a_while_fails_no_good_board(self):
        for moment in range(5, 150, 9):
            for hang_ms in (100, 450):
                with self.subTest(moment=moment, hang_ms=hang_ms):
                    outcome = self.run_with("CP2112", "--only", "ship", "--allow-partial", "--fault",
                                            f"i2c-hangs={hang_ms}@#{moment}", board="bq76925-6s")
                    self.assertIn(outcome.status, (0, 3), outcome.text)

    def test_a_shorted_line_fails_the_board_only_where_the_adapter_sees_it(self):
        for defect in ("sda.stuck", "scl.stuck"):
            self.assert_status(self.run_with("FT232H", *SHORT, "--defect", defect), 1)
            for model in BLIND:
                with self.subTest(model=model, defect=defect):
                    self.assert_status(self.run_with(model, *SHORT, "--defect", defect), 3)

    def test_a_silent_board_fails_where_the_link_is_shown_to_work(self):
        for model in ("CP2112", "EV2400"):
            for defect in ("wake.dead", "sda.open", "mcu.blank", "afe.wrong-address"):
                with self.subTest(model=model, defect=defect):
                    self.assert_status(self.run_with(model, *SHORT, "--defect", defect), 1)

    def test_silence_is_an_error_where_nothing_shows_that_the_link_works(self):
        outcome = self.run_with("CP2112", *SHORT, "--defect", "sda.open", without=[("witness = yes", "")])
        self.assert_status(outcome, 3)
        self.assertIn("cannot tell", outcome.text)

    def test_a_bus_that_runs_too_fast_is_an_error(self):
        outcome = self.run_with("i2c-dev", *SHORT, "--fault", "i2c-too-fast")
        self.assert_status(outcome, 3)
        self.assertIn("faster than the 100 kHz", outcome.text)

    def test_harmful_ev2400_firmware_never_touches_the_board(self):
        outcome = self.run_with("EV2400", *SHORT, "--fault", "old-firmware=0.05")
        self.assert_status(outcome, 3)
        self.assertIn("update it to 0.18", outcome.text)

    def test_what_cannot_work_is_refused_before_the_run(self):
        for model, words in (("RaspberryPi", "dtoverlay=i2c-gpio"), ("CH341", "CP2112, MCP2221 or EV2400"),
                             ("CP2112", "write_calibration: its CP2112 writes at most 61 bytes")):
            outcome = self.run_with(model)
            self.assert_status(outcome, 2)
            self.assertIn(words, outcome.text)
        outcome = self.run_with("CP2112", without=[("CP2112\naddress =", "CP2112\naddress = ftdi://")])
        self.assert_status(outcome, 2)
        self.assertIn("i2c:// address", outcome.text)

    def test_check_says_that_the_ev2400_is_experimental(self):
        outcome = self.station("check", "--board", "tida-010074", "--bench", self.bench("EV2400"), "--virtual")
        self.assert_status(outcome, 0)
        self.assertIn("experimental", outcome.text)

    def test_a_run_through_each_link_replays(self):
        for model in ("CP2112", "EV2400"):
            outcome = self.run_with(model, *SHORT, "--defect", "mcu.blank")
            self.assert_status(self.station("replay", outcome.trace), 1)
