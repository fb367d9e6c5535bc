"""A fixture with contacts, hum and EMF neither fails a good board nor passes a bad one, and a worn one is named."""

import csv
import io

from tests.support.station import StationTest

BOARDS = {"tida-010074": 17, "tida-00449": 10, "bq76925-6s": 6}
WORST_ORDINARY = ["fixture.pin_ohm=0.1", "fixture.lead_ohm=0.05", "fixture.relay_ohm=0.2", "fixture.hum_mv=3",
                  "fixture.shunt_hum_uv=300", "fixture.emf_uv=50", "fixture.loop_uh=3", "fixture.loop_mohm=6",
                  "fixture.latency_ms=30", "fixture.usb_latency_ms=3"]
LINE = "fixtures/benches/line.ini"
CONTACTOR = ("loop = 214\n", "")


class FixtureTest(StationTest):
    def only(self, steps, *options, **keywords):
        return self.run_virtual("--only", steps, "--allow-partial", *options, **keywords)

    def assert_true_within_u(self, outcome, name, truth):
        self.assertAlmostEqual(outcome.value(name), truth, delta=float(outcome.rows[name]["uncertainty"]), msg=name)

    def assert_bench_error(self, outcome, words):
        self.assert_status(outcome, 3)
        self.assertIn(words, outcome.text)
        self.assertEqual(outcome.with_verdict("FAIL"), [])


class OrdinaryFixture(FixtureTest):
    def test_good_boards_pass_with_everything_at_the_end_of_its_range(self):
        for board in BOARDS:
            for bench in ("line", "lab"):
                with self.subTest(board=board, bench=bench):
                    outcome = self.run_virtual("--bench", bench, "--seed", 3, board=board, sets=WORST_ORDINARY)
                    self.assert_status(outcome, 0)

    def test_contacts_are_recorded_as_they_are(self):
        sets = ["fixture.pin_ohm=0.04", "fixture.pin05_ohm=0.3", "fixture.pin17_ohm=0.2", "fixture.relay_ohm=0.12",
                "fixture.lead_ohm=0", "fixture.hum_mv=3"]
        for bench in ("line", "lab"):
            with self.subTest(bench):
                outcome = self.only("contacts", "--bench", bench, sets=sets)
                for tap in range(18):
                    self.assert_true_within_u(outcome, f"contact.pin.{tap:02}", {5: 300, 17: 200}.get(tap, 40))
                self.assert_true_within_u(outcome, "contact.ammeter_relay", 120)
                self.assert_true_within_u(outcome, "hum.cells", 3000)
                self.assertEqual(outcome.rows["contact.pin.05"]["verdict"], "INFO")

    def test_wear_shows_in_the_statistics(self):
        out = self.new_out()
        for ohm in (0.1, 0.2, 0.3):
            self.only("contacts", out=out, sets=[f"fixture.pin07_ohm={ohm}"])
        table = csv.DictReader(io.StringIO(self.station("stats", "--out", out, "--virtual", "--format", "csv").text))
        pin = next(row for row in table if row["measurement"] == "contact.pin.07")
        self.assertAlmostEqual(float(pin["mean"]), 200, delta=5)
        self.assertAlmostEqual(float(pin["sd"]), 100, delta=5)

    def test_balancing_currents_are_true_behind_unequal_pins(self):
        pins = [f"fixture.pin{tap:02}_ohm={0.4 if tap % 3 == 0 else 0.02}" for tap in range(18)]
        for bench in ("line", "lab"):
            with self.subTest(bench):
                outcome = self.only("balancing", "--bench", bench, sets=[*pins, "fixture.relay_ohm=0.4"])
                self.assert_status(outcome, 0)
                for cell in range(1, 18):
                    self.assert_true_within_u(outcome, f"balance_current.{cell:02}", 4200 / 47)
                    self.assert_true_within_u(outcome, f"balance_stray.{cell:02}", 0)

    def test_pins_do_not_lift_a_weak_balancing_current_into_its_limits(self):
        for cell in (1, 8, 17):
            with self.subTest(cell):
                outcome = self.only("balancing", "--defect", f"RB{cell:02}.wrong", sets=["fixture.pin_ohm=0.1"])
                self.assertEqual(outcome.with_verdict("FAIL"), [f"balance_current.{cell:02}"])
                self.assert_true_within_u(outcome, f"balance_current.{cell:02}", 4200 / 56)

    def test_hum_does_not_hide_a_cells_error(self):
        outcome = self.only("raw_accuracy", sets=["fixture.hum_mv=9", "cell09.offset_mv=8.5"])
        for name in outcome.values(r"cell_raw_error\.09\..*"):
            self.assert_true_within_u(outcome, name, 8.5)

    def test_hum_does_not_pass_a_threshold_that_is_too_high(self):
        outcome = self.only("ocd", "--count", 10, "--seed", 1, sets=["fixture.shunt_hum_uv=900", "ocd.current_a=13.6"])
        self.assertEqual([run["first_failure"] for run in outcome.runs], ["ocd.current"] * 10)

    def test_emf_is_not_written_into_the_current_trim(self):
        self.assert_true_within_u(self.only("shunt", sets=["fixture.emf_uv=150"]), "shunt.offset", 0)

    def test_microamps_are_true_behind_emf_and_a_worn_bypass(self):
        outcome = self.only("standby,ship",
                            sets=["fixture.emf_uv=150", "fixture.relay_ohm=0.45", "standby.current_ua=90"])
        self.assert_true_within_u(outcome, "standby.current", 90)
        self.assert_true_within_u(outcome, "ship.current", 5)

    def test_short_circuit_delay_is_true_with_a_soft_start_and_a_slow_loop(self):
        for seed in (0, 3):  # on the second, the load was left at its longest soft start
            with self.subTest(seed):
                outcome = self.only("scd", "--seed", seed, sets=["fixture.loop_uh=5", "scd.delay_us=90"])
                self.assert_true_within_u(outcome, "scd.delay", 90)


class WornFixture(FixtureTest):
    def test_a_bad_pin_is_named_before_anything_is_measured(self):
        for board, top in BOARDS.items():
            for bench in ("line", "lab"):
                for tap, setting in [(tap, setting) for tap in (0, 2, top) for setting in
                                     ("pin{:02}_ohm=1", "pin{:02}_ohm=20", "pin{:02}_ohm=open", "sense{:02}_ohm=open")]:
                    with self.subTest(board=board, bench=bench, setting=setting.format(tap)):
                        outcome = self.only("raw_accuracy", "--bench", bench, board=board,
                                            sets=["fixture." + setting.format(tap)])
                        self.assert_bench_error(outcome, f"tap {tap}: check the pin")
                        self.assertIn(outcome.summary["first_failure"], ("power_up", "contacts"))

    def test_each_other_imperfection_is_named_when_it_is_too_large(self):
        for setting, words in (("relay_ohm=2", "ammeter relay: check its contact"),
                               ("lead05_ohm=1", "cell 5: check the leads"), ("hum_mv=30", "mains hum"),
                               ("shunt_hum_uv=3000", "mains hum"), ("emf_uv=500", "thermal EMF"),
                               ("mains_pct=20", "mains_hz"), ("pack_load_pct=7", "correct pack_load_ohm"),
                               ("pack_pin_ohm=open", "pins of PACK+"),
                               ("loop_uh=30", "inductance"), ("loop_mohm=60", "cables and clamps")):
            with self.subTest(setting):
                self.assert_bench_error(self.only("scd", sets=["fixture." + setting]), words)
        self.assert_bench_error(self.only("scd", "--bench", "lab", sets=["fixture.lead_ohm=2"]), "check the leads")

    def test_a_pin_that_moves_after_the_check_neither_passes_a_bad_board_nor_fails_a_good_one(self):
        for tap, cell in ((0, 1), (8, 8), (17, 17)):
            for was, now, ohm in ((0.03, 0.25, 56), (0.3, 0.03, 47), (0.03, 2, 47)):
                with self.subTest(tap=tap, was=was, now=now):
                    outcome = self.only("raw_accuracy,balancing", sets=[
                        f"fixture.pin{tap:02}_ohm={was}", f"fixture.moved{tap:02}_ohm={now}", "fixture.move_s=11",
                        f"balance{cell:02}.ohm={ohm}"])
                    self.assert_bench_error(outcome, f"tap {tap}: check the pin")
                    self.assertEqual(outcome.summary["first_failure"], "balancing")

    def test_a_pin_that_is_nearly_open_is_not_taken_for_a_load_on_a_ladder(self):
        for setting, words in (("pin10_ohm=150", "tap 10"), ("sense02_ohm=2e5", "tap 2")):
            with self.subTest(setting):
                outcome = self.only("contacts", "--bench", "lab", board="tida-00449", sets=["fixture." + setting])
                self.assert_bench_error(outcome, words)

    def test_defects_still_fail_behind_contacts_that_are_just_allowed(self):
        for board, bench, defect in (("tida-010074", "line", "discharge.open"),
                                     ("tida-010074", "line", "balance01.short"),
                                     ("bq76925-6s", "lab", "taps00-01.bridged"),
                                     ("tida-00449", "lab", "taps09-10.bridged")):
            with self.subTest(board=board, defect=defect):
                self.assert_status(self.run_virtual("--bench", bench, "--defect", defect, board=board,
                                                    sets=["fixture.pin_ohm=0.42", "fixture.relay_ohm=0.45"]), 1)

    def test_a_slow_link_gets_no_pulse_that_could_overheat_the_shunt(self):
        self.assert_bench_error(self.only("scd", sets=["fixture.latency_ms=300"]), "latency")

    def test_a_contactor_that_sticks_is_not_taken_for_the_boards_fets(self):
        for fault, words in (("stuck-closed:loop", "conducts backwards"), ("stuck-open:loop", "its contactor")):
            with self.subTest(fault):
                self.assert_bench_error(self.only("fets,shunt", "--fault", fault, board="tida-00449"), words)

    def test_a_shorted_fet_still_fails(self):
        outcome = self.only("fets", "--defect", "discharge.short", board="tida-00449")
        self.assertIn("discharge_fet.off", outcome.with_verdict("FAIL"))

    def test_the_contact_check_cannot_be_skipped(self):
        outcome = self.run_virtual("--skip", "contacts")
        self.assert_status(outcome, 2)
        self.assertIn("contacts cannot be left out", outcome.text)

    def test_a_wrong_name_or_value_is_refused(self):
        for setting, words in (("fixture.pin18_ohm=1", "pinNN_ohm"), ("fixture.hum_mv=-1", "from 0 to"),
                               ("fixture.hum_mv", "NAME=VALUE")):
            with self.subTest(setting):
                outcome = self.run_virtual(sets=[setting])
                self.assert_status(outcome, 2)
                self.assertIn(words, outcome.text)


class OlderFiles(FixtureTest):
    def test_a_plan_without_the_contact_check_gets_it(self):
        board = self.edited("fixtures/boards/tida-010074.ini", ("identity, contacts, ", "identity, "))
        self.assert_bench_error(self.run_virtual(board=board, sets=["fixture.pin07_ohm=2"]), "tap 7: check the pin")

    def test_a_loop_that_does_not_block_serves_high_side_fets(self):
        self.assert_status(self.run_virtual("--bench", self.edited(LINE, CONTACTOR)), 0)

    def test_beside_low_side_fets_it_loses_only_the_steps_that_it_would_falsify(self):
        bench = self.edited(LINE, CONTACTOR)
        outcome = self.run_virtual("--bench", bench, board="tida-00449")
        self.assert_status(outcome, 5)
        self.assertIn("add a contactor", outcome.text)
        self.assertIn("add a contactor", outcome.rows["discharge_fet.off"]["note"])
        self.assertEqual({outcome.rows[name]["verdict"] for name in ("ocd.delay", "calibration.retained")}, {"PASS"})
        check = self.station("check", "--board", "tida-00449", "--bench", bench, "--virtual")
        self.assert_status(check, 5)
        self.assertRegex(check.text, r"cannot +fets .*add a contactor")

    def test_fets_that_do_not_conduct_still_fail_there(self):
        bench = self.edited(LINE, CONTACTOR)
        for defect in ("discharge.open", "RG.open", "shunt.open"):
            with self.subTest(defect):
                self.assert_status(self.run_virtual("--bench", bench, "--defect", defect, board="tida-00449"), 1)

    def test_a_diode_does_in_place_of_the_contactor(self):
        bench = self.edited(LINE, CONTACTOR, ("loop_v = 3.0", "loop_v = 3.3\nblocking_diode = yes"))
        self.assert_status(self.run_virtual("--bench", bench, board="tida-00449"), 0)
