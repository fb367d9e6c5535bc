"""Boards that would harm a pack fail, with the right cause and no calibration, also under older files."""

import json
import re

from tests.support.station import BOARD, SOURCE, StationTest

MEDIUM, SMALL = "tida-00449", "bq76925-6s"
NEWER_ROWS = r"(?m)^(cell_drain|ladder_drain|sense_line|room_error|one_way|fets|gate)\..*\n"
NEWER_WIRING = r"(?m)^(feeds|fets|room) = .*\n"

# Board, bench, what is wrong with it, the row that must fail first, and a part that the cause must name.
CASES = (
    (BOARD, "lab", "RC08.open", "sense_line.08", "RC08"),
    (MEDIUM, "lab", "RC09.open", ("cell_raw_error.", "sense_line.09"), "RC09"),
    (BOARD, "line", "cell08.leak_ua=6000", "cell_drain.08", "cell08"),
    (SMALL, "line", "cell04.leak_ua=200", "cell_drain.04", "cell04"),
    (SMALL, "lab", "cell06.leak_ua=3100", "ladder_drain.06", "cell06"),
    (BOARD, "line", "gate.on_v=4.3", "fets.resistance", "gate"),
    (BOARD, "line", "gate.on_v=7.5", "gate.on", "gate"),
    (SMALL, "line", "gate.on_v=4.3", "fets.resistance", "gate"),
    (BOARD, "lab", "fets.on_mohm=40", "fets.resistance", "fets"),
    (MEDIUM, "line", "fets.on_mohm=12", "fets.resistance", "fets"),
    (SMALL, "line", "fets.on_mohm=800", "fets.resistance", "fets"),
    (MEDIUM, "lab", "fets.tied", "one_way.discharge", "fets"),
    (BOARD, "line", "balance03-07.swapped", "balance_", "balance03-07"),
    (MEDIUM, "line", "balance02-10.bridged", "balance_stray.", "balance02-10"),
    (SMALL, "line", "balance02-03.bridged", "open_wire.", "balance02-03"),
    (BOARD, "line", "thermistors.wrong-reel", "room_error.1", "thermistors"),
    (SMALL, "lab", "mcu.wrong-temperatures", "firmware.identity", "mcu"),
    (MEDIUM, "line", "afe.uv-unheeded", "uv.fets", "afe"),
    (BOARD, "line", "R27.x10", "wake.button", "R27"),
)


def options_for(wrong):
    return ("--set" if "=" in wrong else "--defect", wrong)


class DangerousBoards(StationTest):
    def without(self, pattern, shipped):
        path = self.scratch / ("old-" + shipped.replace("/", "-"))
        path.write_text(re.sub(pattern, "", (SOURCE / shipped).read_text(encoding="utf-8")), encoding="utf-8")
        return path

    def test_each_fails_with_its_cause_before_it_is_calibrated(self):
        for board, bench, wrong, row, part in CASES:
            with self.subTest(board=board, bench=bench, wrong=wrong):
                outcome = self.run_virtual("--bench", bench, "--seed", 2, "--json", "run.json", *options_for(wrong),
                                           board=board)
                self.assert_status(outcome, 1)
                self.assertTrue(outcome.summary["first_failure"].startswith(row), outcome.text)
                self.assertIn(part, outcome.summary["diagnosis"].split(": ")[-1].split(", "))
                facts = json.loads((self.scratch / "run.json").read_text())["runs"][0]["facts"]
                self.assertEqual(facts["calibration.after"], "none")

    def test_an_open_input_that_latches_a_fault_is_still_named(self):
        outcome = self.run_virtual("--seed", 4, "--defect", "RC04.open")
        self.assert_status(outcome, 1)
        self.assertEqual(outcome.summary["diagnosis"], "tap 4 open: tap04, RC04")

    def test_a_drain_behind_worn_contacts_is_the_fault_of_the_board(self):
        outcome = self.run_virtual("--seed", 1, board=MEDIUM,
                                   sets=["cell01.leak_ua=6000", "fixture.pin_ohm=0.4", "fixture.relay_ohm=0.45"])
        self.assert_status(outcome, 1)
        self.assertIn("cell01", outcome.summary["diagnosis"])

    def test_a_drain_on_most_cells_is_not_taken_for_the_baseline(self):
        for board, bench, cells, leak_ua, row in ((SMALL, "line", range(2, 7), 200, "cell_drain"),
                                                  (MEDIUM, "line", range(6, 11), 70, "cell_drain"),
                                                  (MEDIUM, "lab", range(2, 11), 4500, "ladder_drain")):
            with self.subTest(board=board, bench=bench):
                outcome = self.run_virtual("--bench", bench, "--seed", 1, "--only", "ship", board=board,
                                           sets=[f"cell{cell:02}.leak_ua={leak_ua}" for cell in cells])
                self.assertEqual(outcome.with_verdict("FAIL"), [f"{row}.{cell:02}" for cell in cells])

    def test_a_contact_that_sticks_during_a_measurement_hides_nothing(self):
        for step, wrong, fault in (("fets", "fets.on_mohm=12", "stuck-closed:pack_load"),
                                   ("ship", "cell03.leak_ua=200", "stuck-open:304")):
            options = ("--only", step, "--set", wrong)
            end_s = float(self.run_virtual(*options, board=SMALL).summary["duration_s"])
            for at_s in (end_s - 0.3 * i for i in range(2, 15)):
                with self.subTest(fault=fault, at_s=at_s):
                    outcome = self.run_virtual(*options, "--fault", f"{fault}@{at_s:.2f}", board=SMALL)
                    self.assertIn(outcome.status, (1, 3), outcome.text)

    def test_the_new_readings_are_the_true_values(self):
        outcome = self.run_virtual("--seed", 4, "--only", "fets,ocd,temperatures,ship", "--keep-going", board=MEDIUM,
                                   sets=["fets.on_mohm=5.5", "gate.on_v=10.4", "cell07.leak_ua=120",
                                         "temperature_c=31"])
        for name, true in (("fets.resistance", 5.5), ("gate.on", 10.4), ("cell_drain.07", 120), ("cell_drain.06", 0),
                           ("room.temperature", 31)):
            self.assertAlmostEqual(outcome.value(name), true, delta=float(outcome.rows[name]["uncertainty"]), msg=name)

    def test_a_trip_is_judged_at_the_terminals_whatever_the_board_reports(self):
        for board, step in ((MEDIUM, "ov"), (MEDIUM, "uv"), (SMALL, "firmware_ov"), (SMALL, "firmware_uv")):
            with self.subTest(step):
                outcome = self.run_virtual("--only", step, "--defect", "fets.tied", board=board)
                self.assertEqual(outcome.with_verdict("FAIL"), [step + ".fets"])

    def test_a_memory_that_fades_fails_even_if_the_plan_does_not_ask(self):
        board = self.edited(f"fixtures/boards/{SMALL}.ini", (", retention", ""))
        outcome = self.run_virtual("--only", "retention", "--defect", "store.fades", board=board)
        self.assertEqual(outcome.with_verdict("FAIL"), ["retention.record"])

    def test_a_cold_room_fails_no_good_board(self):
        for board in (BOARD, MEDIUM, SMALL):
            self.assert_status(self.run_virtual(board=board, sets=["temperature_c=9"]), 0)
        narrow = self.edited(f"limits/{SMALL}.csv", ("thermistor.*,0,", "thermistor.*,10,"))
        outcome = self.run_virtual("--limits", narrow, "--only", "temperatures", board=SMALL, sets=["temperature_c=9"])
        self.assert_status(outcome, 3)
        self.assertIn("the room is at 9", outcome.text)

    def test_sensors_of_two_kinds_that_agree_outvote_the_rooms(self):
        outcome = self.run_virtual("--only", "temperatures", board=MEDIUM,
                                   sets=["thermistor1.error_c=6", "thermistor2.error_c=6", "lmt01.error_c=6"])
        self.assert_status(outcome, 3)

    def test_a_dead_channel_hides_nothing_and_blames_no_board(self):
        for channel, wrong in ((305, "cell04.leak_ua=200"), (319, "fets.on_mohm=40"), (319, "RG=510"), (320, "RG=510")):
            with self.subTest(channel=channel, wrong=wrong):
                outcome = self.run_virtual("--fault", f"stuck-open:{channel}", board=SMALL, sets=[wrong])
                self.assert_status(outcome, 3)
                self.assertIn(f"channel {channel}", outcome.text)

    def test_an_older_table_gets_built_in_limits_and_is_told(self):
        old = self.without(NEWER_ROWS, f"limits/{MEDIUM}.csv")
        # Written for the counts, this row matches every newer measurement too.
        old.write_text(old.read_text() + "*,1,1,count,,\n")
        checked = self.station("check", "--board", MEDIUM, "--virtual", "--limits", old)
        self.assertRegex(checked.text, r"built-in limits: .*fets\.resistance.*cell_drain")
        self.assertNotIn("built-in", self.station("check", "--board", MEDIUM, "--virtual").text)
        self.assert_status(self.station("limits", old, "--board", MEDIUM), 0)
        good = self.run_virtual("--limits", old, "--html", "run.html", board=MEDIUM)
        self.assertEqual((good.status, good.rows["gate.on"]["note"]), (0, "built-in limit"))
        self.assertIn("gate.on", good.summary["built_in_limits"])
        self.assertIn("took built-in limits", (self.scratch / "run.html").read_text())
        bad = self.run_virtual("--limits", old, board=MEDIUM, sets=["fets.on_mohm=12"])
        self.assertEqual(bad.with_verdict("FAIL"), ["fets.resistance"])

    def test_an_older_bench_runs_and_is_told_what_it_lets_through(self):
        old = self.without(NEWER_WIRING, "fixtures/benches/line.ini")
        checked = self.station("check", "--board", BOARD, "--virtual", "--bench", old)
        passed = self.run_virtual("--bench", old, "--html", "run.html")
        self.assert_status(passed, 0)
        for words in ("add feeds", "add a fets channel", "add a room channel"):
            for text in (checked.text, passed.text, (self.scratch / "run.html").read_text()):
                self.assertIn(words, text)
        self.assertNotIn("Unseen", self.run_virtual("--only", "fets,ship,temperatures", board=SMALL).text)
        for wrong, row in (("fets.tied", "one_way.discharge"), ("gate.on_v=3.5", "gate.on")):
            self.assertEqual(self.run_virtual("--bench", old, *options_for(wrong)).summary["first_failure"], row)

    def test_a_plan_that_calibrates_early_is_told(self):
        board = self.edited(f"fixtures/boards/{SMALL}.ini", ("ship, write_calibration", "write_calibration, ship"))
        self.assertIn("put them earlier: ship", self.station("check", "--board", board, "--virtual").text)
        self.assertNotIn("put them earlier", self.station("check", "--board", SMALL, "--virtual").text)
