"""Steps that share their waits measure what they would alone, and --timeline accounts for the time."""

import re

from tests.support.station import StationTest

BOARD_FILE = "fixtures/boards/tida-010074.ini"
TRIPS = "ov,uv,firmware_ov,firmware_uv"
TRIMMED = ["firmware.trimmed=1"]


class SharedWaits(StationTest):
    def with_plan(self, steps, *replacements):
        path = self.edited(BOARD_FILE, *replacements)
        path.write_text(re.sub(r"(?m)^steps = (.*)$", lambda old: f"steps = {steps(old[1])}", path.read_text()))
        return path

    def test_trips_that_come_at_once_are_told_apart(self):
        # These make the AFE's trips fall on the firmware's, at 2 s and 4 s, however the starts are staggered.
        for ov_s, uv_s in ((1.65, 3.65), (1.7, 3.7), (2.6, 4.9), (3.6, 3.6)):
            with self.subTest(ov_s=ov_s, uv_s=uv_s):
                outcome = self.run_virtual("--only", TRIPS, "--keep-going",
                                           sets=[*TRIMMED, f"ov.delay_s={ov_s}", f"uv.delay_s={uv_s}"])
                self.assertEqual(list(outcome.values(r".*v\.fets").values()), [1] * 4)
                for name, true_s in (("ov", ov_s), ("uv", uv_s), ("firmware_ov", 2), ("firmware_uv", 4)):
                    self.assertAlmostEqual(outcome.value(name + ".delay"), true_s, delta=0.08)

    def test_trips_of_equal_delays_need_no_second_trial(self):
        for board, steps in (("bq76925-6s", "firmware_ov,firmware_uv"), ("tida-00449", "ov,uv")):
            for latency_ms in (0, 30):
                with self.subTest(board=board, latency_ms=latency_ms):
                    outcome = self.run_virtual("--only", steps, "--allow-partial", "--trace", board=board,
                                               sets=[*TRIMMED, f"fixture.latency_ms={latency_ms}"])
                    self.assert_status(outcome, 0)
                    # Only a step across a threshold is sent twice: ahead, and then with its read-back.
                    sent = re.findall(r'cells > "(SOUR\d+:VOLT [\d.]+)', outcome.trace.read_text())
                    self.assertEqual(sum(first == second for first, second in zip(sent, sent[1:])), 2)

    def test_a_trip_that_fails_is_laid_at_its_own_step(self):
        for setting, failure in (("uv.delay_s=5.4", "uv.delay"), ("uv.delay_s=30", "uv.delay uv.fets"),
                                 ("uv.threshold_mv=2900", "uv.threshold"), ("ov.threshold_mv=4990", "ov.threshold")):
            with self.subTest(setting):
                outcome = self.run_virtual("--only", TRIPS, "--keep-going", sets=[*TRIMMED, setting])
                self.assertEqual(outcome.with_verdict("FAIL"), failure.split(), outcome.text)

    def test_a_resistor_left_for_the_thermistors_does_not_add_to_the_standby_current(self):
        board = self.with_plan(lambda steps: steps.replace("standby, ", "").replace("ocd,", "standby, ocd,"))
        outcome = self.run_virtual(board=board, sets=["standby.current_ua=70"])
        self.assert_status(outcome, 0)
        self.assertAlmostEqual(outcome.value("standby.current"), 70, delta=0.5)

    def test_thermistors_are_judged_alike_early_and_late_in_the_plan(self):
        late = "temperatures, temperature_limits, "
        early = self.with_plan(lambda steps: steps.replace(late, "").replace("raw_accuracy,", late + "raw_accuracy,"))
        for board in (early, "tida-010074"):
            with self.subTest(board=board):
                self.assert_status(self.run_virtual(board=board), 0)
                outcome = self.run_virtual("--keep-going", board=board, sets=["thermistor2.error_c=4"])
                self.assertAlmostEqual(outcome.value("thermistor_error.2"), 4, delta=0.2)
                self.assertIn("temperature_limit.charge_max", outcome.with_verdict("FAIL"))

    def test_a_charger_that_has_just_driven_the_first_thermistor_input_fails_no_board(self):
        board = self.with_plan(lambda steps: "power_up, fets, temperatures, detection, temperature_limits")
        limits = self.edited("limits/tida-010074.csv")
        limits.write_text("".join(line for line in limits.read_text().splitlines(True) if re.match(
            r"measurement|power_up|\w+_fet|thermistor|temperature|detection", line)))
        runs = self.run_virtual("--limits", limits, "--seed", 1, "--count", 20, board=board).runs
        self.assertEqual({run["verdict"] for run in runs}, {"PASS"})

    def test_nothing_is_taken_ahead_across_a_users_own_step(self):
        board = self.edited("fixtures/boards/tida-00449.ini", (" temperatures,", " prompt.leds, temperatures,"))
        limits = self.edited("limits/tida-00449.csv", ("ocd.flag,", "prompt.leds,1,1,count,,\nocd.flag,"))
        outcome = self.run_virtual("--answer", "prompt.leds=yes", "--limits", limits, board=board)
        self.assert_status(outcome, 0)
        # SLUSBK2I: one conversion in 2 s, for the resistors and again for the thermistors.
        self.assertGreater(float(re.search(r"temperatures +([\d.]+) s", outcome.text)[1]), 4)

    def test_balancing_waits_for_a_ladder_to_come_down(self):
        board = self.edited("fixtures/boards/bq76925-6s.ini", ("raw_accuracy, open_wire", "open_wire, raw_accuracy"))
        outcome = self.run_virtual("--bench", "lab", "--only", "open_wire,raw_accuracy,balancing", board=board)
        self.assert_status(outcome, 5)

    def test_leds_that_the_shunts_clamp_hides_are_the_benchs_fault(self):
        bench = self.edited("fixtures/benches/line.ini", ("ohm = 100\n", "ohm = 200\n"))
        outcome = self.run_virtual("--bench", bench, "--only", "leds", board="tida-00449")
        self.assert_status(outcome, 3)
        self.assertIn("smaller shunt", outcome.text)

    def test_a_drive_on_the_next_cell_is_found_by_either_choice_of_sets(self):
        thorough = self.edited(BOARD_FILE, ("[step.standby]", "[step.balancing]\nevery_pair = yes\n\n[step.standby]"))
        for board in (thorough, "tida-010074"):
            with self.subTest(board=board):
                outcome = self.run_virtual("--only", "balancing", "--defect", "balance07.neighbour", board=board)
                self.assertEqual(outcome.with_verdict("FAIL"), ["balance_current.07", "balance_stray.08"])

    def test_an_open_tap_shows_between_the_closest_cells_too(self):
        for seed in range(1, 9):
            outcome = self.run_virtual("--only", "trim", "--seed", seed, "--defect", "RC09.open", board="tida-00449")
            self.assert_status(outcome, 1)

    def test_time_that_steps_share_is_divided_among_them(self):
        def seconds(*options):
            return {name: float(time) for name, time in
                    re.findall(r"(?m)^ +ok +(\S+) +([\d.]+) s", self.run_virtual(*options).text)}

        whole = seconds()
        # The board file's UV delay is 4 s, and OV passes within it.
        self.assertEqual(whole["ov"], whole["uv"])
        self.assertGreater(whole["ov"] + whole["uv"], 4)
        # The rounds around the limits are taken between earlier steps, and are not laid at their door.
        self.assertGreater(whole["temperature_limits"], 0.2)
        self.assertAlmostEqual(whole["balancing"], seconds("--skip", "temperatures")["balancing"], delta=0.15)

    def test_timeline_accounts_for_the_whole_run(self):
        outcome = self.run_virtual("--timeline")
        rows = {found[1]: [float(number.replace("-", "0")) for number in found[2].split()]
                for found in re.finditer(r"(?m)^(\S+|in all) +((?:[\d.-]+ +){9})[.#]{30}$", outcome.text)}
        total = rows.pop("in all")
        self.assertAlmostEqual(total[0], float(outcome.summary["duration_s"]), delta=0.06)
        self.assertAlmostEqual(sum(row[0] for row in rows.values()), total[0], delta=0.1)
        self.assertAlmostEqual(sum(row[1] for row in rows.values()), total[1], delta=0.1)
        self.assertLess(total[1], total[0])
        # The meter averages for the board file's 2 s; only the two current trips use the scope for long.
        self.assertGreater(rows["standby"][4], 2)
        self.assertEqual([name for name, row in rows.items() if row[7] > 0.05], ["ocd", "scd"])
        # 4 s of UV with OV inside it, by the AFE and again by the firmware, and 0.32 s of OCD.
        self.assertRegex(outcome.text, r"protection delays +8\.32 ")
