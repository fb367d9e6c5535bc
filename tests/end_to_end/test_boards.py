"""Every shipped board, and boards that users describe with files alone."""

import csv
import re

from tests.support.station import SOURCE, StationTest

BOARDS = ("tida-00449", "bq76925-6s", "lifepo4-16s", "bq76940-bare")

# Each defect, and the step that must be the first to fail.
DEFECTS = {
    "tida-010074": {
        "charge.short": "fets", "charge.open": "fets", "discharge.short": ("predischarge", "fets"),
        "predischarge.open": "predischarge", "RP.x10": "predischarge", "charger-wake.dead": "wake",
        "serial.dead": "serial_line", "RT1.open": "temperatures", "RT3.short": "temperatures",
    },
    "tida-00449": {
        "shunt.missing": "shunt", "discharge.open": "fets", "charge.short": "fets", "lmt01.dead": "temperatures",
        "RT2.open": "temperatures", "serial.dead": "status_frames", "balance03.open": "balancing",
        "wake.dead": "power_up", "ship.leak": "ship",
    },
    "bq76925-6s": {
        "tap03.open": ("raw_accuracy", "open_wire"), "shunt.x10": "shunt", "alert.open": ("ocd", "wake"), "RT1.short": "temperatures",
        "wake.dead": "wake", "ship.leak": "ship", "mcu.blank": "identity",
    },
}


class ShippedBoards(StationTest):
    def test_at_least_99_of_100_drawn_boards_pass(self):
        for board in BOARDS:
            for bench in ("line", "lab"):
                with self.subTest(board=board, bench=bench):
                    verdicts = [run["verdict"] for run in self.run_virtual("--bench", bench, "--count", 101, board=board).runs]
                    self.assertEqual(verdicts[0], "PASS")
                    self.assertGreaterEqual(verdicts[1:].count("PASS"), 99)

    def test_starter_refuses_a_full_run_and_does_the_rest(self):
        for board in BOARDS:
            with self.subTest(board):
                refusal = self.run_virtual("--bench", "starter", board=board)
                self.assert_status(refusal, 2)
                self.assertIn("no current loop", refusal.text)
                self.assert_status(self.run_virtual("--bench", "starter", "--skip", refusal.text.split()[-1], board=board), 5)

    def test_each_defect_fails_in_its_step(self):
        for board, defects in DEFECTS.items():
            for defect, step in defects.items():
                with self.subTest(board=board, defect=defect):
                    outcome = self.run_virtual("--defect", defect, board=board)
                    self.assert_status(outcome, 1)
                    self.assertTrue(outcome.rows[outcome.summary["first_failure"]]["step"].startswith(step), outcome.text)

    def test_set_values_come_out_on_the_other_boards(self):
        cases = {
            "tida-00449": [
                ("cell07.offset_mv=25", "cell_raw_error.07.3550", 25, 1.5, 0), ("cell02.offset_mv=-45", "cell_raw_error.02.4200", -45, 1.5, 1),
                # At 33 mV, in place of the product's 100 mV and 155 mV.
                ("ocd.current_a=210", "ocd.current_at.33", 69.3, 2, 0), ("scd.current_a=200", "scd.current_at.33", 42.6, 1.2, 1),
                ("ocd.delay_ms=45", "ocd.delay", 45, 0.9, 0), ("ocd.delay_ms=70", "ocd.delay", 70, 1.4, 1),
                ("scd.delay_us=180", "scd.delay", 180, 3, 0), ("scd.delay_us=400", "scd.delay", 400, 3, 1),
                ("scd.delay_us=40", "scd.delay", 40, 3, 1), ("balance10.ohm=40", "balance_current.10", 105, 3, 1),
                ("standby.current_ua=150", "standby.current", 150, 4.5, 1), ("ship.current_ua=3", "ship.current", 3, 0.1, 0),
            ],
            "bq76925-6s": [
                ("cell04.offset_mv=20", "cell_raw_error.04.3400", 20, 1.5, 0), ("cell06.gain_pct=1.5", "cell_raw_error.06.4100", 61.5, 1.5, 1),
                ("ocd.current_a=10.8", "ocd.current", 10.8, 0.32, 0), ("ocd.current_a=15", "ocd.current", 15, 0.45, 1),
                ("ocd.delay_ms=0.15", "ocd.delay", 0.15, 0.003, 0), ("ocd.delay_ms=2", "ocd.delay", 2, 0.04, 1),
                ("balance02.ohm=250", "balance_current.02", 16.8, 0.5, 1), ("ship.current_ua=6", "ship.current", 6, 0.18, 1),
            ],
        }
        for board, settings in cases.items():
            for setting, measurement, expected, tolerance, status in settings:
                with self.subTest(board=board, setting=setting):
                    outcome = self.run_virtual(board=board, sets=[setting])
                    self.assert_status(outcome, status)
                    self.assertAlmostEqual(outcome.value(measurement), expected, delta=tolerance)

    def test_every_limit_names_its_source(self):
        for path in (SOURCE / "limits").glob("*.csv"):
            with open(path, newline="") as file:
                self.assertEqual([row["measurement"] for row in csv.DictReader(file) if not row["source"]], [], path)

    def test_temperature_limits_serve_to_verify_and_never_to_trim(self):
        self.assert_status(self.run_virtual("--limits", "tida-010074-temperature"), 2)
        outcome = self.run_virtual("--limits", "tida-010074-temperature", "--only", "accuracy")
        self.assertEqual(outcome.rows["cell_error.17.4200"]["high"], "10")

    def test_operator_can_be_asked_about_the_leds(self):
        board = self.edited("fixtures/boards/tida-00449.ini", ("leds, ov", "leds, prompt.leds, ov"))
        limits = self.edited("limits/tida-00449.csv", ("gauge.*", "prompt.*,1,1,count\ngauge.*"))
        self.assert_status(self.run_virtual("--limits", limits, "--answer", "leds=yes", board=board), 0)


class OwnBoards(StationTest):
    def variant(self, cells, *changes):
        """The LiFePO4 example with another number of cells, less what belongs to cells that it lacks."""
        steps = () if cells > 15 else (("firmware_ov, firmware_uv, ", ""),)
        board = self.edited("fixtures/boards/lifepo4-16s.ini", ("count = 16", f"count = {cells}"), *steps, *changes)
        lines = (SOURCE / "limits/lifepo4-16s.csv").read_text().splitlines()
        if cells < 16:
            lines = [line for line in lines if not re.match(r"firmware_.v|[a-z_]+\.16", line)]
        if cells > 16:
            lines += [line.replace(".16", ".17", 1) for line in lines if re.match(r"[a-z_]+\.16", line)]
        (self.scratch / "lifepo4-16s.csv").write_text("\n".join(lines))
        return board

    def test_any_count_from_9_to_17_cells_passes(self):
        for cells in range(9, 18):
            for bench in ("line", "lab"):
                with self.subTest(cells=cells, bench=bench):
                    outcome = self.run_virtual("--bench", bench, "--seed", cells, board=self.variant(cells))
                    self.assert_status(outcome, 0)
                    self.assertEqual(len(outcome.values(r"balance_current\..*")), cells)

    def test_every_afe_suffix_passes(self):
        for suffix in ("00", "01", "02", "06"):
            with self.subTest(suffix):
                self.assert_status(self.run_virtual(board=self.variant(16, ("bq7694003", "bq76940" + suffix))), 0)

    def test_step_that_the_board_has_nothing_for_is_refused(self):
        outcome = self.run_virtual(board=self.edited("fixtures/boards/bq76925-6s.ini", ("ocd, bal", "ocd, scd, bal")))
        self.assert_status(outcome, 2)
        self.assertIn("the step scd needs a board with a bq769x0", outcome.text)
