"""bms-station coverage, as a test engineer uses it."""

import csv
import re
from fnmatch import fnmatch

from tests.support.station import BOARD, SOURCE, StationTest

SHIP_LIMIT = "ship.current,,7.5"


def listed_defects():
    """The patterns in the last column of the failure-mode tables."""
    rows = [line for line in (SOURCE / "docs/failure-modes.md").read_text().splitlines() if line.startswith("|")]
    return [pattern for row in rows for pattern in re.findall("`(.*?)`", row.split("|")[-2])]


class CoverageTest(StationTest):
    def coverage(self, *options, board=BOARD, defects="ship.leak", boards=1, good=0, marginal=0):
        outcome = self.station("coverage", "--board", board, "--defects", defects, "--boards", boards, "--good", good,
                               "--marginal", marginal, *options)
        self.assert_status(outcome, 0)
        return outcome.text

    def rows(self, *options, **sizes):
        lines = self.coverage("--format", "csv", *options, **sizes).splitlines()
        return {row["defect"]: row for row in csv.DictReader(lines) if row["seed"] is not None}

    def share(self, text, title):
        return tuple(map(int, re.search(re.escape(title) + r".*?(\d+) of (\d+)", text).groups()))

    def test_a_skipped_step_or_a_wider_limit_shows_as_an_escape(self):
        wide = self.edited("limits/tida-010074.csv", (SHIP_LIMIT, "ship.current,,75"))
        for options, detected, step in (((), "1", "ship"), (("--skip", "ship"), "0", ""), (("--limits", wide), "0", "")):
            with self.subTest(options=options):
                row = self.rows(*options)["ship.leak"]
                self.assertEqual((row["breaks_spec"], row["broken_limit"], row["detected"], row["step"]),
                                 ("1", "ship.current", detected, step))

    def test_harm_follows_from_the_board_and_not_from_limits_or_plan(self):
        blind = self.edited("fixtures/boards/tida-010074.ini", (" ov, uv,", ""), ("limits = tida-010074", "limits = blind.csv"))
        (self.scratch / "blind.csv").write_text(re.sub(r"(?m)^(ov|uv)\..*\n", "", (SOURCE / "limits/tida-010074.csv").read_text()))
        for board, defect, expected in ((blind, "afe.ov-dead", ("0", "1", "0", "overcharge")),
                                        (BOARD, "afe.ov-dead", ("1", "1", "1", "overcharge")),
                                        (BOARD, "RC08.short", ("0", "1", "0", "hide")),
                                        (BOARD, "serial.dead", ("1", "0", "1", ""))):
            with self.subTest(defect):
                row = self.rows(board=board, defects=defect)[defect]
                self.assertEqual((row["breaks_spec"], row["harmful"], row["detected"], row["harm"]), expected)

    def test_a_step_without_which_nothing_harmful_escapes_is_named(self):
        for defect, needed in (("afe.ov-dead", "ov"), ("fets.resistive", "fets"), ("fets.tied", None)):
            with self.subTest(defect):
                named = re.search(r"nothing harmful escapes: (.*)", self.coverage(board="tida-00449", defects=defect))[1]
                self.assertEqual({"ov", "fets"} - set(named.split(", ")), {needed} - {None})

    def test_the_failure_mode_tables_name_only_defects_that_exist(self):
        names = [name for board in (BOARD, "tida-00449", "bq76925-6s")
                 for name in self.station("list", "defects", "--board", board).text.split()]
        self.assertEqual([pattern for pattern in listed_defects() if not any(fnmatch(name, pattern) for name in names)], [])

    def test_a_narrower_limit_shows_as_false_fails(self):
        narrow = self.edited("limits/tida-010074.csv", (SHIP_LIMIT, "ship.current,,2"))
        text = self.coverage("--limits", narrow, "--only", "ship", good=10)
        self.assertEqual(self.share(text, "False fails"), (10, 10))
        self.assertIn("69.15 to 100.00 %", text)

    def test_marginal_boards_fall_on_both_sides_and_none_passes_wrongly(self):
        text = self.coverage(board="bq76925-6s", marginal=40)
        passed, drawn = self.share(text, "Passed, of boards close")
        self.assertTrue(drawn == 40 and 5 <= passed <= 25, text)
        self.assertEqual(self.share(text, "though outside")[0], 0, text)

    def test_a_listed_defect_can_be_run_again_and_lies_just_outside_its_limit(self):
        row = self.rows(defects="RB04.just-high")["RB04.just-high"]
        for option in (("--set", row["setting"]), ("--defect", row["defect"])):
            outcome = self.run_virtual("--seed", row["seed"], *option)
            self.assertEqual(outcome.summary["diagnosis"], row["diagnosis"])
            self.assertAlmostEqual(outcome.value("balance_current.04"), 79.8, delta=1)

    def test_what_the_bench_cannot_see_stays_in_the_list_with_its_reason(self):
        for board, defect, reason in (("tida-00449", "S2.open", "button"), (BOARD, "CC08.open", "in-circuit"),
                                      (BOARD, "RT2.wrong-b", "another temperature")):
            with self.subTest(defect):
                row = self.rows(board=board, defects=defect)[defect]
                self.assertEqual((max(row["breaks_spec"], row["harmful"]), row["detected"]), ("1", "0"))
                self.assertIn(reason, row["reason"])

    def test_an_open_led_a_slow_clock_and_an_open_bus_are_the_boards_fault(self):
        for defect, step in (("D26.open", "leds"), ("group1.time_base.just-high", "identity"), ("sda.open", "power_up")):
            with self.subTest(defect):
                row = self.rows(board="tida-00449", defects=defect)[defect]
                self.assertEqual((row["detected"], row["diagnosed"], row["step"]), ("1", "1", step))

    def test_a_step_that_catches_nothing_is_named(self):
        idle = re.search(r"catch nothing: (.*)", self.coverage()).group(1).split(", ")
        self.assertIn("standby", idle)
        self.assertNotIn("ship", idle)

    def test_the_result_does_not_depend_on_the_number_of_threads(self):
        one, three = (self.coverage("--jobs", jobs, board="bq76925-6s", defects="R*4*", good=5, marginal=5)
                      for jobs in (1, 3))
        self.assertEqual(one, three)

    def test_the_true_value_lies_within_u(self):
        for board in (BOARD, "tida-00449", "bq76925-6s", "bq76940-bare"):
            with self.subTest(board):
                text = self.coverage(board=board, good=12)
                within, readings = self.share(text, "True value within U")
                self.assertGreater(within, 0.95 * readings, text)
                self.assertLessEqual(float(re.search(r"^cell_error\.#.* (\S+)$", text, re.M).group(1)), 0.25)
                self.assertEqual(self.share(text, "False fails"), (0, 12), text)

    def test_every_defect_of_the_smallest_board_is_caught_or_has_its_reason(self):
        rows = self.rows(board="bq76925-6s", defects="*").values()
        escapes = [row["defect"] for row in rows if "1" in (row["breaks_spec"], row["harmful"])
                   and (row["detected"], row["reason"]) == ("0", "")]
        caught = [row for row in rows if row["detected"] == "1"]
        self.assertEqual(escapes, [])
        self.assertGreater(len(caught), 200)
        self.assertGreaterEqual(sum(row["diagnosed"] == "1" for row in caught), 0.9 * len(caught))
        listed = listed_defects()
        self.assertEqual([row["defect"] for row in rows if row["harmful"] == "1"
                          and not any(fnmatch(row["defect"], pattern) for pattern in listed)], [])
        self.assertEqual([row["defect"] for row in rows if row["abuse"] == "1"], [])

    def test_bad_usage_is_named(self):
        for options, words in ((("--format", "xml"), "text or csv"), (("--boards", "0"), "--boards"),
                               (("--defects", "R999.*"), "no such defect"), (("--skip", "nonsense"), "nonsense")):
            with self.subTest(options):
                outcome = self.station("coverage", "--board", BOARD, *options)
                self.assert_status(outcome, 2)
                self.assertIn(words, outcome.text)
