"""Slow links and instruments cost time, or end in an ERROR that names them; they never change a verdict."""

from tests.support.station import StationTest, read_csv

BOARDS = ("tida-010074", "tida-00449", "bq76925-6s")
BENCHES = ("line", "lab")
TIMED_STEPS = {"tida-010074": "identity,ov,uv", "tida-00449": "identity,ov,uv",
               "bq76925-6s": "identity,firmware_ov,firmware_uv"}


class SlowLinks(StationTest):
    def timed(self, board, bench, *options, sets=()):
        return self.run_virtual("--bench", bench, "--only", TIMED_STEPS[board], "--allow-partial", *options,
                                board=board, sets=sets)

    def test_ordinary_latencies_pass_on_every_bench(self):
        for board in BOARDS:
            for bench in BENCHES:
                with self.subTest(board=board, bench=bench):
                    sets = ["fixture.usb_latency_ms=3", "fixture.latency_ms=30"]
                    outcome = self.timed(board, bench, "--seed", 1, "--count", 2, sets=sets)
                    self.assert_status(outcome, 0)
                    self.assertEqual(outcome.value("i2c.retries"), 0)

    def test_ten_times_those_never_fail_a_good_board_and_an_error_names_them(self):
        errors = 0
        for setting, words in (("fixture.usb_latency_ms=30", "i2c (FT232H) has a latency of 30 ms"),
                               ("fixture.latency_ms=300", "has a latency of 3")):
            for board in BOARDS:
                for bench in BENCHES:
                    with self.subTest(board=board, bench=bench, setting=setting):
                        outcome = self.timed(board, bench, sets=[setting])
                        self.assertIn(outcome.status, (0, 3), outcome.text)
                        if outcome.status == 3:
                            errors += 1
                            self.assertIn(words, outcome.text)
        self.assertGreater(errors, 0)

    def test_a_frame_is_timed_within_its_uncertainty_at_any_latency(self):
        frame_ms = self.run_virtual("--only", "identity", sets=["fixture.usb_latency_ms=0"]).value("afe.frame")
        self.assertAlmostEqual(frame_ms, 250, delta=7)
        for latency_ms in (3, 10, 30):
            outcome = self.run_virtual("--only", "identity", sets=[f"fixture.usb_latency_ms={latency_ms}"])
            row = outcome.rows["afe.frame"]
            self.assertLessEqual(float(row["uncertainty"]), 12)
            self.assertAlmostEqual(float(row["value"]), 250, delta=float(row["uncertainty"]))

    def test_an_afe_without_a_crc_is_timed_too_or_the_adapter_is_named(self):
        board = self.edited("fixtures/boards/tida-010074.ini", ("part = bq7694003", "part = bq7694002"))
        for latency_ms, status in ((3, 5), (30, 3)):
            outcome = self.run_virtual("--only", "identity", board=board, sets=[f"fixture.usb_latency_ms={latency_ms}"])
            self.assert_status(outcome, status)
        self.assertIn("latency of 30 ms", outcome.text)

    def test_a_cell_source_that_takes_long_over_each_line_gives_the_same_delays(self):
        for board in BOARDS:
            clean = self.timed(board, "line").rows
            for line_ms in (100, 120, 300):
                with self.subTest(board=board, line_ms=line_ms):
                    outcome = self.timed(board, "line", "--fault", f"slow:cells={line_ms}")
                    self.assert_status(outcome, 0)
                    delays = [name for name, row in clean.items() if name.endswith("v.delay") and row["value"]]
                    self.assertTrue(delays)
                    for name in delays:
                        allowed = float(outcome.rows[name]["uncertainty"]) + float(clean[name]["uncertainty"])
                        self.assertAlmostEqual(outcome.value(name), float(clean[name]["value"]), delta=allowed)

    def test_a_cell_source_that_settles_slowly_is_waited_for(self):
        self.assert_status(self.run_virtual("--fault", "slow-settling"), 0)

    def test_the_mcu_is_never_hurried_into_holding_the_clock(self):
        """Even seeds have an adapter that misreads a stretched bit; without the wire to AD7 none waits at all."""
        unwired = self.edited("fixtures/benches/line.ini", ("model = FT232H", "model = FT232H\nclock_stretching = no"))
        for bench in ("line", unwired):
            outcome = self.run_virtual("--bench", bench, "--only", "standby,ship", "--allow-partial", "--count", 2)
            self.assert_status(outcome, 0)
            for run in read_csv(outcome.out / "summary.csv"):
                self.assertEqual(float(outcome.rows_of(run)["i2c.retries"]["value"]), 0)


class SwitchCards(StationTest):
    def test_a_wrong_card_is_refused_before_any_output_goes_on(self):
        for bench, fault, words in [
            ("line", "wrong-card=2,901", "slot 2 holds a DAQM901A, and channel 201 needs separate relays"),
            ("line", "wrong-card=1,903", "slot 1 holds a DAQM903A"),
            ("line", "wrong-card=3,908", "slot 3 holds a DAQM908A"),
            ("lab", "wrong-card=1,908", "slot 1 holds a 34908A"),
            ("lab", "wrong-card=1,902", "channel 117 needs a two-wire multiplexer of 20 channels"),
            ("lab", "wrong-card=3,0", "slot 3 holds no card"),
            ("lab", "wrong-card=3,907", "slot 3 holds a 34907A"),
        ]:
            with self.subTest(bench=bench, fault=fault):
                check = self.station("check", "--board", "tida-010074", "--virtual", "--bench", bench, "--fault", fault)
                self.assert_status(check, 3)
                self.assertIn(words, check.text)
                run = self.run_virtual("--bench", bench, "--fault", fault)
                self.assert_status(run, 3)
                self.assertEqual(run.summary["first_failure"], "connect")
                self.assertIn(words, run.text)
                self.assertEqual(run.with_verdict("PASS"), [])
                self.assertNotIn("DANGER", run.text)
