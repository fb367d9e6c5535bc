"""Boards without test-mode firmware, whose AFE the station drives itself."""

import binascii
import json

from tests.support.station import StationTest

BARE = "bq76940-bare"
ADAPTERS = ("FT232H", "i2c-dev", "RaspberryPi", "CP2112", "MCP2221", "EV2400")
NOT_HELD = ("--fault", "stuck-open:reset")
TRIMS_ONLY = ("--only", "write_calibration,current_accuracy", "--allow-partial")
# The AFE's OCD comparator trips at twice its setting, and the MCU halves that setting.
HIDDEN_DEFECT = ("--defect", "afe.ocd-high", "--only", "ocd", "--allow-partial")
HALVES_OCD = ["user_mcu.register=7", "user_mcu.value=66"]


class BareTest(StationTest):
    def board(self, *replacements, mcu="absent"):
        return self.edited(f"fixtures/boards/{BARE}.ini", ("user_mcu = absent", f"user_mcu = {mcu}"), *replacements)

    def bench(self, model, name="line"):
        return self.edited(f"fixtures/benches/{name}.ini", ("model = FT232H", f"model = {model}"))

    def run_with_facts(self, *options, **keywords):
        path = self.scratch / "run.json"
        outcome = self.run_virtual("--json", path, *options, **keywords)
        return outcome, self.find_facts(json.loads(path.read_text()))

    def find_facts(self, tree):
        while "facts" not in tree:
            tree = tree["runs"][0]
        return tree["facts"]


class GoodAndBadBoards(BareTest):
    def test_drawn_boards_pass_through_every_adapter(self):
        for model in ADAPTERS:
            with self.subTest(model):
                outcome = self.run_virtual("--bench", self.bench(model), "--count", 4, board=BARE)
                self.assertEqual([run["verdict"] for run in outcome.runs], ["PASS"] * 4, outcome.text)

    def test_it_runs_on_the_desk_through_each_kind_of_adapter(self):
        for seed, model in enumerate(("FT232H", "CP2112", "EV2400")):
            with self.subTest(model):
                outcome = self.run_virtual("--bench", self.bench(model, "desk"), "--possible", "--allow-partial",
                                           "--seed", seed, board=self.board(mcu="held"), sets=["cell07.offset_mv=25"])
                self.assert_status(outcome, 0)
                self.assertAlmostEqual(outcome.value("cell_raw_error.07.3500"), 25, delta=3)
                self.assertAlmostEqual(outcome.value("cell_error.07.3475"), 0, delta=3)
                wanted = {"ocd.delay", "scd.delay", "balance_current.15", "standby.current", "ship.current"}
                self.assertLessEqual(wanted, set(outcome.with_verdict("PASS")))

    def test_cells_are_trimmed_and_verified_without_a_current_loop(self):
        outcome = self.run_virtual("--bench", "starter", "--possible", board=BARE)
        self.assert_status(outcome, 5)
        self.assertEqual(outcome.rows["shunt.gain"]["verdict"], "SKIPPED")
        self.assertRegex(outcome.text, r"(?s)ok +accuracy .*ok +write_calibration ")

    def test_a_supply_that_cannot_power_the_board_is_named_once(self):
        bench = self.edited("fixtures/benches/starter.ini", ("channels = 1, 2\n", ""))
        outcome = self.run_virtual("--bench", bench, board=BARE)
        self.assert_status(outcome, 2)
        self.assertEqual(outcome.text.count("[cells] channels"), 1, outcome.text)

    def test_other_variants_and_cell_counts_pass(self):
        for change in (("bq7694003", "bq7694000"), ("bq7694003", "bq7694006"), ("count = 15", "count = 12")):
            with self.subTest(change):
                self.assert_status(self.run_virtual(board=self.board(change)), 0)

    def test_set_values_come_out_and_the_trims_take_them_away(self):
        outcome = self.run_virtual(board=BARE, sets=["cell07.offset_mv=25", "shunt.gain_pct=2", "ocd.delay_ms=180",
                                                     "thermistor2.error_c=1", "standby.current_ua=80"])
        self.assert_status(outcome, 0)
        for name, value, within in (("cell_raw_error.07.3500", 25, 1.5), ("cell_error.07.3475", 0, 1.5),
                                    ("shunt.gain", -2, 0.3), ("current_error.8000", 0, 20), ("ocd.delay", 180, 4),
                                    ("thermistor.2", 26, 0.3), ("standby.current", 80, 2)):
            self.assertAlmostEqual(outcome.value(name), value, delta=within, msg=name)

    def test_each_defect_fails_in_its_step(self):
        for defect, step in {"afe.no-crc": "identity", "afe.ignores-writes": "identity", "wake.dead": "power_up",
                             "tap07.open": "raw_accuracy", "charge.short": "fets", "RT2.open": "temperatures",
                             "afe.uv-dead": "uv", "balance09.open": "balancing", "afe.scd-slow": "scd",
                             "ship.leak": "ship", "standby.leak": "standby"}.items():
            with self.subTest(defect):
                outcome, facts = self.run_with_facts("--defect", defect, "--keep-going", board=BARE)
                self.assert_status(outcome, 1)
                self.assertEqual(outcome.rows[outcome.summary["first_failure"]]["step"], step)
                self.assertNotIn("calibration.stored", facts)

    def test_a_noisy_bus_is_no_intruder_and_no_fault_of_the_board(self):
        for fault in ("i2c-nack", "afe-blank-boot", "afe-slow-start"):
            with self.subTest(fault):
                self.assert_status(self.run_virtual("--fault", fault, board=self.board(mcu="held")), 0)

    def test_a_run_replays(self):
        outcome = self.run_virtual("--defect", "standby.leak", board=BARE)
        self.assert_status(self.station("replay", outcome.trace), 1)

    def test_the_monitor_shows_it(self):
        outcome = self.station("monitor", "--board", BARE, "--virtual", "--count", 1)
        self.assert_status(outcome, 0)
        self.assertIn("untrimmed", outcome.text)

    def test_what_needs_firmware_is_refused(self):
        for change, words in ((("standby,", "standby, serial_line,"), "needs a board with test-mode firmware"),
                              (("write_calibration\n", "write_calibration, retention\n"), "test-mode firmware"),
                              (("link = none", "link = none\nboot_ms = 5"), "boot_ms needs test-mode firmware"),
                              (("user_mcu = absent\n", ""), "user_mcu"),
                              ((" accuracy, current_accuracy,", ""), "write_calibration needs accuracy")):
            with self.subTest(words):
                outcome = self.run_virtual(board=self.board(change))
                self.assert_status(outcome, 2)
                self.assertIn(words, outcome.text)
        for command in (("images",), ("flash", "--virtual"), ("calibration", "--virtual")):
            outcome = self.station(*command, "--board", BARE)
            self.assert_status(outcome, 2)
            self.assertRegex(outcome.text, "link = none|no test-mode firmware")


class UsersMcu(BareTest):
    def assert_found_out(self, outcome):
        self.assert_status(outcome, 3)
        self.assertRegex(outcome.text, "held in reset|no MCU is using the bus")

    def test_one_that_is_blank_or_held_changes_nothing(self):
        self.assert_status(self.run_virtual(board=self.board(mcu="blank")), 0)
        self.assert_status(self.run_virtual(board=self.board(mcu="held"), sets=HALVES_OCD), 0)
        self.assert_status(self.run_virtual(*HIDDEN_DEFECT, board=self.board(mcu="held"), sets=HALVES_OCD), 1)

    def test_holding_needs_a_relay(self):
        outcome = self.run_virtual("--bench", "lab", board=self.board(mcu="held"))
        self.assert_status(outcome, 2)
        self.assertIn("[relays] has no reset", outcome.text)

    def test_one_that_only_reads_is_an_error(self):
        for model in ADAPTERS:
            for period_ms in (20, 1000):
                with self.subTest(model=model, period_ms=period_ms):
                    self.assert_found_out(self.run_virtual("--bench", self.bench(model), *NOT_HELD,
                                                           board=self.board(mcu="held"),
                                                           sets=[f"user_mcu.period_ms={period_ms}"]))

    def test_one_that_was_to_be_blank_and_sets_the_afe_up_once_is_an_error(self):
        sets = ["user_mcu.programmed=1", "user_mcu.period_ms=0", "user_mcu.register=11", "user_mcu.value=25"]
        self.assert_found_out(self.run_virtual(board=self.board(mcu="blank"), sets=sets))

    def test_one_that_runs_on_the_desk_is_an_error(self):
        once = ["user_mcu.period_ms=0", "user_mcu.register=1", "user_mcu.value=4", "user_mcu.restore_ms=400"]
        for model in ("FT232H", "CP2112", "EV2400"):
            for habit in ([], [*once, "user_mcu.start_ms=100000"], [*once, "user_mcu.start_ms=203000"]):
                with self.subTest(model=model, habit=habit):
                    self.assert_found_out(self.run_virtual("--bench", self.bench(model, "desk"), "--possible",
                                                           board=self.board(mcu="blank"),
                                                           sets=["user_mcu.programmed=1", *habit]))

    def test_one_that_rewrites_a_threshold_and_puts_it_back_is_an_error_whenever_it_does(self):
        board = self.board(mcu="held")
        for start_ms in range(2000, 7000, 700):
            with self.subTest(start_ms):
                sets = [*HALVES_OCD, "user_mcu.period_ms=0", "user_mcu.restore_ms=50", f"user_mcu.start_ms={start_ms}"]
                self.assert_found_out(self.run_virtual(*HIDDEN_DEFECT, *NOT_HELD, board=board, sets=sets))

    def test_one_that_balances_a_cell_now_and_then_gives_no_trims(self):
        sets = ["user_mcu.register=1", "user_mcu.value=4", "user_mcu.restore_ms=400", "user_mcu.period_ms=0",
                "user_mcu.start_ms=7000"]
        outcome, facts = self.run_with_facts(*NOT_HELD, *TRIMS_ONLY, board=self.board(mcu="held"), sets=sets)
        self.assert_status(outcome, 3)
        self.assertNotIn("calibration.stored", facts)

    def test_an_adapter_that_cannot_watch_for_one_serves_only_a_board_without(self):
        options = ("--bench", self.bench("EV2400"), "--fault", "old-firmware")
        self.assert_status(self.run_virtual(*options, board=BARE), 0)
        outcome = self.run_virtual(*options, board=self.board(mcu="held"))
        self.assert_status(outcome, 3)
        self.assertIn("update its firmware", outcome.text)


class HandOver(BareTest):
    def with_program(self, script, mcu="held"):
        path = self.scratch / "write-trims"
        path.write_text("#!/bin/sh\n" + script + "\n")
        path.chmod(0o755)
        return self.board(("# command =", "command ="), mcu=mcu)

    def test_the_program_gets_the_record_that_was_verified(self):
        board = self.with_program('echo "$BMS_CALIBRATION_HEX" > eeprom; echo "record $(cat eeprom)"')
        outcome, facts = self.run_with_facts(board=board, sets=["cell01.offset_mv=20"])
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.value("calibration.read_back"), 1)
        self.assertEqual(facts["calibration.after"], facts["calibration.applied"])
        self.assertEqual(facts["calibration.stored"], facts["calibration.applied"])

        record = bytes.fromhex((self.scratch / "eeprom").read_text())
        self.assertEqual(binascii.crc_hqx(record[:-2], 0xFFFF), int.from_bytes(record[-2:], "little"))
        self.assertEqual((record[2], record[5:12]), (15, b"SN0001\0"))
        packed = int.from_bytes(record[32:35], "little")
        gain, offset = ((bits ^ 0x800) - 0x800 for bits in (packed & 0xFFF, packed >> 12))
        self.assertAlmostEqual(3520 * (1 + gain / 32768) + offset / 10, 3500, delta=1.5)

    def test_only_what_is_read_back_rightly_passes(self):
        for script, status in (('echo "record = $BMS_CALIBRATION"', 0), ("echo record FFFF", 1), ("true", 3),
                               ('echo "record $BMS_CALIBRATION_HEX"; exit 1', 3), ("echo record 1; echo record 1", 3)):
            with self.subTest(script):
                outcome, facts = self.run_with_facts(*TRIMS_ONLY, board=self.with_program(script))
                self.assert_status(outcome, status)
                self.assertEqual(facts["calibration.after"] == "unknown", status != 0)

    def test_the_program_gets_nothing_from_a_board_that_failed(self):
        outcome = self.run_virtual("--keep-going", board=self.with_program("touch ran"), sets=["cell03.bow_mv=25"])
        self.assert_status(outcome, 1)
        self.assertFalse((self.scratch / "ran").exists())

    def test_a_shunt_trim_that_was_not_verified_is_not_handed_over(self):
        options = ("--only", "shunt,write_calibration", "--allow-partial")
        outcome, facts = self.run_with_facts(*options, board=BARE, sets=["shunt.gain_pct=2"])
        self.assert_status(outcome, 0)
        self.assertIn(" shunt=0/0 ", facts["calibration.stored"])
