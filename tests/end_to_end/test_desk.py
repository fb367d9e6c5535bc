"""A bench whose scanner, relays, supply or meter a person plays, and that person's slips."""

import re
import unittest

from tests.support.desk import DESK, SETS, TRUTH, TYPED_METER, doubts, prompts, trimmed_error_mv
from tests.support.station import BOARD, SOURCE, STATION, VIRTUAL_BENCH, StationTest

FILE = "fixtures/benches/desk.ini"
LINE = "fixtures/benches/line.ini"


class DeskTest(StationTest):
    def run_desk(self, *options, sets=(), **others):
        return self.run_virtual(*DESK, *options, sets=[*SETS, *sets], **others)

    def assert_verdict(self, outcome, verdict):
        self.assertEqual(outcome.summary["verdict"], verdict, outcome.text)

    def assert_near(self, outcome, name, truth, share):
        self.assertAlmostEqual(outcome.value(name), truth, delta=share * truth, msg=name)
        self.assertAlmostEqual(outcome.value(name), truth, delta=float(outcome.rows[name]["uncertainty"]), msg=name)

    def number_of(self, outcome, words, nth=0):
        return [number for number, text in enumerate(prompts(outcome), 1) if words in text][nth]


class WholeRuns(DeskTest):
    def test_what_is_set_comes_out_within_forty_prompts_and_replays(self):
        outcome = self.run_desk("--seed", "3", sets=["balance09.ohm=45"])
        self.assert_status(outcome, 0)
        self.assert_verdict(outcome, "PARTIAL")
        self.assertLessEqual(len(prompts(outcome)), 40)
        self.assertEqual(doubts(outcome), [])
        self.assert_near(outcome, "ocd.current", TRUTH["ocd.current_a"], 0.01)
        self.assert_near(outcome, "ocd.delay", TRUTH["ocd.delay_ms"], 0.06)
        self.assert_near(outcome, "scd.delay", TRUTH["scd.delay_us"], 0.15)
        self.assert_near(outcome, "standby.current", TRUTH["standby.current_ua"], 0.05)
        self.assert_near(outcome, "ship.current", TRUTH["ship.current_ua"], 0.05)
        self.assertAlmostEqual(outcome.value("balance_current.09"), 4200 / 45, delta=2)
        self.assertLess(trimmed_error_mv(outcome), 5)
        for name in ("scd.current_at.56", "calibration.retained", "cell_error.17.4200"):
            self.assertEqual(outcome.rows[name]["verdict"], "PASS")
        self.assertIn("the gate was not seen", outcome.text)
        self.assertNotIn("gate.on", outcome.rows)

        replayed = self.station("replay", outcome.trace)
        self.assertIn("PARTIAL", replayed.text)
        self.assertNotIn("differ", replayed.text)
        self.assertIn(b"meter-on-cell cell=17", outcome.trace.read_bytes())

    def test_other_boards_run_too(self):
        for board in ("tida-00449", "bq76925-6s"):
            with self.subTest(board):
                outcome = self.run_virtual(*DESK, "--seed", "2", board=board)
                self.assert_verdict(outcome, "PARTIAL")
                self.assertEqual(outcome.rows["ocd.delay"]["verdict"], "PASS")

    def test_bad_boards_fail_and_are_not_taken_for_slips(self):
        for step, flaw, row in (("scd", "--set=scd.delay_us=150", "scd.delay"),
                                ("ship", "--set=ship.current_ua=9", "ship.current"),
                                ("ship", "--set=cell07.leak_ua=4500", "ladder_drain.07"),
                                ("balancing", "--defect=balance05-06.swapped", "balance_current.05")):
            with self.subTest(row):
                outcome = self.run_virtual(*DESK, "--only", step, flaw)
                self.assert_verdict(outcome, "FAIL")
                self.assertEqual(outcome.rows[row]["verdict"], "FAIL")

    def test_a_poor_desk_is_an_error_that_says_what_is_wrong(self):
        for setting, step, words in (("fixture.loop_uh=20", "scd", "inductance"),
                                     ("fixture.pin00_ohm=2", "contacts", "tap 0"),
                                     ("fixture.pin06_ohm=1", "contacts", "tap 6"),
                                     ("fixture.supply_drift_ppm=1500", "contacts", "drifted")):
            with self.subTest(setting):
                outcome = self.run_desk("--only", step, sets=[setting])
                self.assert_verdict(outcome, "ERROR")
                self.assertIn(words, outcome.text)

    def test_a_load_that_gives_no_pulse_is_found_out(self):
        load = self.edited("drivers/instruments/DL3021.ini",
                           ("pulse_trigger = :TRIG", "pulse_trigger = :TRIG:SOUR BUS"), name="DL3021.ini")
        bench = self.edited(FILE, ("model = DL3021", f"model = {load}"))
        outcome = self.run_virtual("--bench", bench, "--only", "ocd")
        self.assert_verdict(outcome, "ERROR")
        self.assertIn("check the pulse commands", outcome.text)


class WithoutScope(DeskTest):
    def line(self):
        scope = re.search(r"^\[scope\].*?(?=^\[)", (SOURCE / LINE).read_text(encoding="utf-8"), re.S | re.M)[0]
        return self.edited(LINE, (scope, ""), ("= PLZ1004W", "= DL3021"), ("per_us = 2.5", "per_us = 0.5"))

    def test_a_slow_gate_that_nobody_saw_is_no_pass(self):
        outcome = self.run_virtual("--bench", self.line(), "--defect", "gate.slow")
        self.assert_status(outcome, 5)
        self.assertEqual(outcome.with_verdict("SKIPPED"), ["ocd.fet_timing", "scd.fet_timing"])
        self.assertIn("the gate was not seen", outcome.text)

    def test_a_fet_that_never_opens_fails_at_the_terminals_or_in_the_loop(self):
        for board, bench in ((BOARD, self.line()), ("tida-00449", "desk"), ("bq76925-6s", "desk")):
            with self.subTest(board):
                outcome = self.run_virtual("--bench", bench, "--only", "ocd", "--defect=discharge.short", board=board)
                self.assertEqual(outcome.with_verdict("FAIL"), ["ocd.flag"])


class Drift(DeskTest):
    def test_a_rung_that_warms_after_its_visit_is_an_error_and_writes_nothing(self):
        for bench, cell in (("desk", 1), ("desk", 5), (self.edited(FILE, TYPED_METER), 5)):
            with self.subTest(cell):
                outcome = self.run_desk("--bench", bench, "--only", "write_calibration",
                                        sets=[f"fixture.hot_rung{cell:02}_ppm=3000"])
                self.assert_verdict(outcome, "ERROR")
                self.assertIn(f"cell {cell} has drifted", outcome.text)
                self.assertEqual(outcome.rows["calibration.read_back"]["verdict"], "SKIPPED")

    def test_a_bad_channel_is_not_taken_for_it(self):
        for defect in ("cell02.noisy", "cell16.nonlinear", "amplifier16.dead"):
            with self.subTest(defect):
                self.assert_verdict(self.run_virtual(*DESK, "--only", "trim", "--defect", defect), "FAIL")


class Slips(DeskTest):
    def test_a_slip_at_a_cell_brings_the_prompt_again_and_leaves_the_trims_right(self):
        for sets, doubt in ((["wrong_cell=1"], "somewhere else"), (["wrong_cell=17"], "somewhere else"),
                            (["wrong_cell=19", "cells_off=-3"], "somewhere else"), (["reversed=6"], "wrong way round"),
                            (["loose=18"], "not be touching"), (["skip=18"], "somewhere else"),
                            (["bridge=3"], "one tap only"), (["bridge=17"], "one tap only")):
            with self.subTest(sets):
                outcome = self.run_desk("--only", "trim", sets=["operator." + each for each in sets])
                self.assert_verdict(outcome, "PARTIAL")
                self.assertEqual(len(doubts(outcome)), 1)
                self.assertIn(doubt, doubts(outcome)[0])
                self.assertLess(trimmed_error_mv(outcome), 5)

    def test_a_slip_that_goes_on_is_an_error_and_writes_nothing(self):
        for slip in ("wrong_cell=17", "reversed=4", "skip=2"):
            with self.subTest(slip):
                outcome = self.run_desk("--only", "write_calibration", sets=[f"operator.{slip}", "operator.times=99"])
                self.assert_verdict(outcome, "ERROR")
                self.assertEqual(outcome.rows["calibration.read_back"]["verdict"], "SKIPPED")

    def test_a_bypass_that_is_left_off_is_an_error(self):
        outcome = self.run_desk("--only", "trim", sets=["operator.skip=1", "operator.part=3"])
        self.assert_verdict(outcome, "ERROR")
        self.assertIn("bypass is fitted", outcome.text)

    def test_balancing_shows_the_wrong_cell_where_the_rungs_are_alike(self):
        bench = self.edited(FILE, ("ladder_ohm =", "ladder_ohm = " + "10, " * 16 + "10\n#"), ("pct = 0.1", "pct = 0.2"))
        for prompt in (1, 17, 19):
            with self.subTest(prompt):
                outcome = self.run_desk("--bench", bench, "--only", "trim", sets=[f"operator.wrong_cell={prompt}"])
                self.assertEqual(doubts(outcome), ["The meter seems to be somewhere else."])
                self.assertLess(trimmed_error_mv(outcome), 5)

    def test_with_a_scanner_that_bypass_is_asked_for_again(self):
        bench = self.edited(FILE, ("[scanner]\nmodel = manual", "[scanner]\nmodel = 34970A"))
        outcome = self.run_desk("--bench", bench, "--only", "trim", sets=["operator.skip=1"])
        self.assert_verdict(outcome, "PARTIAL")
        self.assertEqual(doubts(outcome), ["The bypass makes no contact."])

    def test_no_skipped_prompt_or_reversed_lead_changes_a_current(self):
        only = ("--only", "ocd,standby")
        skips = [f"skip={number + 1}" for number in range(len(prompts(self.run_desk(*only))))]
        for slip in [*skips, "reversed=3", "reversed=5"]:
            with self.subTest(slip):
                outcome = self.run_desk(*only, sets=[f"operator.{slip}"])
                self.assert_verdict(outcome, "PARTIAL")
                self.assert_near(outcome, "ocd.current", TRUTH["ocd.current_a"], 0.01)
                self.assert_near(outcome, "standby.current", TRUTH["standby.current_ua"], 0.05)

    def test_an_adapter_that_is_left_in_a_sleeping_board_is_an_error(self):
        unplug = self.number_of(self.run_desk("--only", "ship"), "Unplug", -1)
        outcome = self.run_desk("--only", "ship", sets=[f"operator.skip={unplug}"])
        self.assert_verdict(outcome, "ERROR")
        self.assertIn("still plugged in", outcome.text)

    def test_a_mistyped_digit_is_asked_again(self):
        bench = self.edited(FILE, TYPED_METER)
        for prompt, digit in ((30, 1), (33, 4), (120, 3)):
            with self.subTest(prompt):
                outcome = self.run_desk("--bench", bench, "--only", "write_calibration",
                                        sets=[f"operator.mistype={prompt}", f"operator.digit={digit}"])
                self.assert_verdict(outcome, "PARTIAL")
                self.assertEqual(doubts(outcome), ["Those were not two readings that agree."])
                self.assertLess(trimmed_error_mv(outcome), 5)

    def test_a_millivolt_digit_that_is_mistyped_alike_twice_is_asked_again(self):
        options = ("--bench", self.edited(FILE, TYPED_METER), "--only", "write_calibration")
        clean = self.run_desk(*options)
        visits = [self.number_of(clean, f"to cell {cell}:") for cell in (2, 16)]
        sweep = self.number_of(clean, "to cell 2:", 1) + 3
        for prompt in (visits[0] + 3, visits[1] + 1, visits[1] + 3, visits[1] + 5, sweep, sweep + 2, sweep + 4):
            with self.subTest(prompt):
                outcome = self.run_desk(*options, sets=[f"operator.mistype={prompt}", "operator.times=2",
                                                        "operator.digit=4", "operator.digit_off=2"])
                self.assert_verdict(outcome, "PARTIAL")
                self.assertEqual(len(doubts(outcome)), 1)
                self.assertLess(trimmed_error_mv(outcome), 1)

    def test_a_clip_that_falls_off_the_microamp_shunt_passes_no_current(self):
        pull = self.number_of(self.run_desk("--only", "standby"), "bypass off")
        for after_s in (0.3, 1):
            with self.subTest(after_s):
                outcome = self.run_virtual(*DESK, "--only", "standby", sets=[
                    "standby.current_ua=140", f"operator.falls_off={pull}", f"operator.after_s={after_s}"])
                self.assert_verdict(outcome, "ERROR")
                self.assertIn("clips hold", outcome.text)

    def test_the_rungs_show_a_typed_meter_on_the_wrong_cell(self):
        bench = self.edited(FILE, TYPED_METER)
        for prompt in (1, 40):
            outcome = self.run_desk("--bench", bench, "--only", "trim", sets=[f"operator.wrong_cell={prompt}"])
            self.assert_verdict(outcome, "PARTIAL")
            self.assertEqual(doubts(outcome), ["The meter seems to be somewhere else."])
            self.assertLess(trimmed_error_mv(outcome), 5)


class TheLoop(DeskTest):
    def test_a_supply_that_was_left_on_is_asked_off_before_anything_else(self):
        outcome = self.run_desk("--only", "identity", sets=["operator.left_on=1"])
        self.assert_verdict(outcome, "PARTIAL")
        self.assertEqual(prompts(outcome)[0], "Switch the current loop's supply off.")

    def test_it_is_asked_off_after_a_failure_too(self):
        outcome = self.run_desk("--only", "ocd", sets=["ocd.current_a=15"])
        self.assert_verdict(outcome, "FAIL")
        self.assertEqual(prompts(outcome)[-1], "Switch the current loop's supply off.")

    def test_one_that_stays_on_is_named_as_the_danger(self):
        last = len(prompts(self.run_desk("--only", "ocd")))
        outcome = self.run_desk("--only", "ocd", sets=[f"operator.skip={last}", "operator.times=999"])
        self.assert_status(outcome, 3)
        self.assertIn("DANGER: the current loop's supply may still be LIVE: switch it off by hand", outcome.text)

    def test_low_side_fets_do_not_hide_it(self):
        options = (*DESK, "--only", "ocd,standby")
        off = self.number_of(self.run_virtual(*options, board="tida-00449"), "supply off", 1)
        outcome = self.run_virtual(*options, board="tida-00449", sets=[f"operator.skip={off}"])
        self.assert_verdict(outcome, "PARTIAL")
        self.assertEqual(doubts(outcome), ["The current loop is still live."])

    def test_one_that_stays_on_behind_low_side_fets_is_named_as_the_danger(self):
        options = (*DESK, "--only", "ocd")
        last = len(prompts(self.run_virtual(*options, board="tida-00449")))
        outcome = self.run_virtual(*options, board="tida-00449", sets=[f"operator.skip={last}", "operator.times=999"])
        self.assertIn("DANGER: the current loop's supply may still be LIVE", outcome.text)
        failed = self.run_virtual(*options, "--defect", "afe.ocd-high", board="tida-00449")
        self.assert_verdict(failed, "FAIL")
        self.assertNotIn("DANGER", failed.text)


class Choosing(DeskTest):
    def test_a_file_with_only_the_four_instruments_is_not_refused(self):
        bench = self.scratch / "four.ini"
        bench.write_text("[cells]\nmodel = 62050P\nladder_ohm = " + ", ".join(["10"] * 17) +
                         "\n[meter]\nmodel = 34401A\n[load]\nmodel = DL3021\n[i2c]\nmodel = FT232H\n")
        outcome = self.run_virtual("--bench", bench, "--only", "identity")
        self.assert_verdict(outcome, "PARTIAL")
        self.assertEqual(len(prompts(outcome)), 2)

    def test_without_possible_the_run_is_refused_and_says_so(self):
        outcome = self.run_virtual("--bench", "desk")
        self.assert_status(outcome, 2)
        self.assertIn("--possible", outcome.text)

    def test_possible_is_a_pass_where_nothing_is_left(self):
        self.assert_verdict(self.run_virtual("--possible"), "PASS")

    def test_a_coarse_meter_makes_trimming_pointless(self):
        bench = self.edited(FILE, ("model = 34465A\naddress =", "model = manual\naccuracy_pct = 0.1"))
        outcome = self.run_desk("--bench", bench)
        self.assert_verdict(outcome, "PARTIAL")
        self.assertIn("pointless", outcome.rows["trim_residual.16"]["note"])
        self.assertEqual(outcome.rows["firmware_uv.delay"]["verdict"], "SKIPPED")

    def test_starter_fails_no_board_that_it_could_not_trim(self):
        outcome = self.run_virtual("--bench", "starter", "--possible", sets=["cell16.gain_pct=2"])
        self.assert_verdict(outcome, "PARTIAL")
        self.assertIn("without write_calibration", outcome.rows["firmware_uv.delay"]["note"])

    def test_mistakes_in_a_desk_are_named(self):
        for change, words in ((("model = DL3021", "model = manual"), "can be manual"), (("max_a = 40", ""), "max_a"),
                              (("[relays]", "[relays]\nalert = 4"), "take no channels"),
                              (("[scanner]", "[scanner]\npack = 301"), "delete its other channels"),
                              (("[scanner]", "[scanner]\naddress = tcp://127.0.0.1:1"), "has no address")):
            with self.subTest(words):
                outcome = self.run_desk("--bench", self.edited(FILE, change))
                self.assert_status(outcome, 2)
                self.assertIn(words, outcome.text)
        alike = self.run_desk("--bench", self.edited(FILE, TYPED_METER, ("9.88", "10.47")))
        self.assertIn("rungs 1 and 2 are so alike", alike.text)

    def test_safe_says_what_is_left_to_the_person(self):
        outcome = self.execute([VIRTUAL_BENCH, "--board", BOARD, "--bench", "desk", "--", STATION, "safe"])
        self.assert_status(outcome, 0)
        self.assertIn("Switch the current loop's supply off by hand", outcome.text)

    def test_a_real_desk_needs_a_person(self):
        addresses = ("tcp://127.0.0.1:1", "tcp://127.0.0.1:2", "tcp://127.0.0.1:3", "ftdi://")
        bench = self.edited(FILE, *[("address =\n", f"address = {address}\n") for address in addresses])
        outcome = self.station("run", "--board", BOARD, "--bench", bench, "--possible", "--serial", "SN1")
        self.assert_status(outcome, 2)
        self.assertIn("nobody to prompt", outcome.text)


if __name__ == "__main__":
    unittest.main()
