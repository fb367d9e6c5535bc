"""Options and files: what is wrong is named before any power goes on, and leaving steps out is never a pass."""

import contextlib
import os
import pty
import re
import subprocess

from tests.support.station import BOARD, SOURCE, STATION, StationTest

BOARD_FILE = "fixtures/boards/tida-010074.ini"
BENCH_FILE = "fixtures/benches/line.ini"
LIMITS_FILE = "limits/tida-010074.csv"


class Mistakes(StationTest):
    def assert_refused(self, outcome, *words):
        self.assert_status(outcome, 2)
        for word in words:
            self.assertIn(word, outcome.text)
        self.assertFalse(outcome.out and (outcome.out / "runs").exists() and any((outcome.out / "runs").iterdir()))

    def check_file(self, option, shipped, cases):
        for old, new, cause in cases:
            with self.subTest(new):
                path = self.edited(shipped, (old, new))
                before = (SOURCE / shipped).read_text().split(old)[0]
                line = before.count("\n") + new.count("\n") + 1
                outcome = self.run_virtual(board=path) if option == "--board" else self.run_virtual(option, path)
                self.assert_refused(outcome, path.name, f"line {line}", cause)

    def test_malformed_board_file_names_line_and_cause(self):
        self.check_file("--board", BOARD_FILE, [
            ("count = 17", "count = many", "must be a number"),
            ("count = 17", "count = 18", "from 3 to 17"),
            ("count = 17", "cuont = 17", "cuont"),
            ("count = 17", "count = 17\ncount = 16", "already given"),
            ("min_v = 2.5", "min_v = 2,5", "decimal point"),
            ("part = bq7694003", "part = bq999", "bq7694003"),
            ("[shunt]", "[shunt", "must end in ]"),
            ("[fets]", "[fet]", "unknown section"),
            ("ocd_mv = 22", "ocd_mv = 23", "17, 22, 28"),
            ("steps = power_up,", "steps = power_on,", "no step \"power_on\""),
            ("steps = power_up, identity, contacts, raw_accuracy,", "steps = power_up,", "needs raw_accuracy"),
            ("points_mv = 4200, 2500, 3350", "points_mv = 4100", "cannot verify"),
            ("points_mv = 2700, 4100, 3400", "points_mv = 2700, 5100, 3400", "from 2500 to 4200"),
            ("limits = tida-010074", "limits = nowhere", "no limits table is named"),
            ("trim = all", "trim = 18", "from 1 to 17"),
        ])

    def test_malformed_bench_file_names_line_and_cause(self):
        self.check_file("--bench", BENCH_FILE, [
            ("model = 34465A", "model = 34466B", "34401A"),
            ("model = 34465A", "model = PLZ1004W", "no model for [meter]"),
            ("model = 34465A", "modle = 34465A", "modle"),
            ("model = 34465A\naddress =", "model = 34465A\naddress = ftp://meter", "ftp"),
            ("address =\ncalibration_due =", "address =\ncalibration_due = 31.12.2030", "YYYY-MM-DD"),
            ("loop_v = 3.0", "loop_v = 12", "to 3.3"),
            ("wake = 201", "wake = 105", "would join taps"),
            ("link = 202", "link = 201", "two jobs"),
            ("channels = 1, 2", "channels = 1, 7", "channel"),
        ])

    def test_malformed_limits_file_names_line_and_cause(self):
        self.check_file("--limits", LIMITS_FILE, [
            ("ocd.delay,256,384,ms", "ocd.delay,256,384,mV", "a time"),
            ("ocd.delay,256,384,ms", "ocd.delay,384,256,ms", "above"),
            ("ocd.delay,256,384,ms", "ocd.delay,short,384,ms", "short"),
            ("ocd.delay,256,384,ms", "ocd.dealy,256,384,ms", "ocd.dealy"),
        ])

    def test_limits_command_knows_the_units_of_known_measurements(self):
        table = self.scratch / "table.csv"
        table.write_text("measurement,low,high,unit\ncell_error.*,-0.01,0.01,V\nmy.own,1,2,V\n")
        self.assertEqual(self.station("limits", table).text.split()[1:], ["cell_error.*,-10,10,mV,1,", "my.own,1,2,V,1,"])
        self.assert_refused(self.station("limits", table, "--board", BOARD), "line 3", "my.own")
        table.write_text("measurement,low,high,unit\nocd.delay,256,384,mV\n")
        self.assert_refused(self.station("limits", table), "line 2", "a time")
        table.write_text("measurement,low,high,unit\ncell_error.0*,-1,1,mV\ncell_error.*0,-2,2,mV\n")
        self.assert_refused(self.station("limits", table), "line 3", "ties")

    def test_measurement_without_a_limit_is_refused_unless_its_step_is_left_out(self):
        limits = self.edited(LIMITS_FILE, ("ship.current,", "# "))
        self.assert_refused(self.run_virtual("--limits", limits), limits.name, "ship.current")
        self.assert_status(self.run_virtual("--limits", limits, "--only", "identity"), 5)

    def test_bad_options_are_named(self):
        for options, word in [
            (("--colour",), "--colour"), (("stray",), "stray"), (("--seed", "-1"), "--seed"), (("--count", "0"), "--count"),
            (("--only", "ocd,nothing"), "nothing"), (("--only", "ship", "--skip", "ship"), "no step"),
            (("--set", "cell99.offset_mv=1"), "cell99"), (("--set", "ocd.delay_ms=soon"), "soon"),
            (("--defect", "gremlins"), "gremlins"), (("--fault", "gremlins"), "gremlins"),
            (("--bench", "shed"), "lab, line, starter"), (("--limits", "missing.csv"), "missing.csv"),
        ]:
            with self.subTest(options):
                self.assert_refused(self.run_virtual(*options), word)

    def test_mistyped_name_gets_the_valid_ones(self):
        board = ("--board", BOARD, "--virtual")
        run = ("run", *board, "--serial", "SN1")
        for arguments, valid in [
            (("rnu",), "calibration"), (("help", "rnu"), "calibration"), ((*run, "--colour"), "bms-station run --help"),
            (("check", "--board", "tida", "--virtual"), "tida-00449, tida-010074"), ((*run, "--limits", "x"), "bq76925-6s"),
            ((*run, "--skip", "shp"), "power_up, identity"), ((*run, "--defect", "R3.x11"), "R3.x10"),
            ((*run, "--fault", "mut"), "mute, dead"), ((*run, "--fault", "mute:metre"), "cells, meter"),
            (("report", "--format", "htm"), "junit, html or wsjf"), (("stats", "--format", "xls"), "text, csv, yield or html"),
            (("grr", "--by", "shift"), "operator, station or bench"), (("list", "bords"), "boards, benches"),
            (("flash", *board, "--image", "app"), "testmode or application"), (("reference", "chek"), "register, check"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(self.station(*arguments), valid)

    def test_name_that_no_stored_run_has_gets_the_stored_ones(self):
        out = self.run_virtual("--only", "power_up").out
        for command in "report", "stats", "grr":
            text = self.station(command, "--out", out, "--virtual", "--board", "tida", "--bench", "line").text
            self.assertIn(f"--board tida: no stored run has that name; they have {BOARD}\n", text)
            self.assertNotIn("--bench", text)

    def test_table_that_cannot_be_written_is_no_success(self):
        for arguments in ("limits", BOARD), ("list", "boards"), ("list", "steps", "--board", BOARD):
            self.assert_refused(self.execute(["sh", "-c", '"$@" >/dev/full', "sh", STATION, *arguments]), "not be written")

    def test_bad_serials_are_refused(self):
        for serial in ("", " SN1", "SN1\n", "S\tN", "X" * 65):
            with self.subTest(serial):
                self.assert_refused(self.run_virtual(serial=serial), "serial")
        board = self.edited(BOARD_FILE, ("[board]", "[board]\nserial_pattern = SN[0-9]{4}"))
        self.assert_refused(self.run_virtual(board=board, serial="SN00012"), "serial_pattern")

    def test_incomplete_commands_are_refused(self):
        self.assert_refused(self.station(), "Usage")
        self.assert_refused(self.station("rnu"), "rnu")
        self.assert_refused(self.station("run", "--board", BOARD, "--virtual"), "--serial")
        self.assert_refused(self.station("run", "--board", BOARD, "--serial", "1"), "--bench")
        self.assert_refused(self.station("run", "--board", BOARD, "--serial", "1", "--bench", "line", "--seed", "1"), "--virtual")

    def test_shipped_bench_says_which_addresses_to_fill_in(self):
        self.assert_refused(self.station("run", "--board", BOARD, "--serial", "1", "--bench", "line"), "[meter]", "[i2c]")

    def test_export_never_overwrites_the_record_or_an_input(self):
        out, limits = self.run_virtual("--only", "power_up").out, self.edited(LIMITS_FILE)
        for options in (("--json", out / "results.sqlite"), ("--junit", out / ".." / out.name / "summary.csv"),
                        ("--limits", limits, "--html", limits), ("--json", "both", "--junit", "./both")):
            outcome = self.run_virtual(*options, out=out)
            self.assert_status(outcome, 2)
            self.assertIn("would overwrite", outcome.text)
        self.assertEqual([run["attempt"] for run in self.run_virtual("--only", "power_up", out=out).runs], ["1", "2"])

    def test_results_folder_that_cannot_be_written_is_a_bench_error(self):
        (self.scratch / "file").write_text("")
        outcome = self.run_virtual(out=self.scratch / "file" / "results")
        self.assert_status(outcome, 3)
        self.assertNotIn("PASS", outcome.text)


class Terminals(StationTest):
    RUN = ("run", "--board", BOARD, "--virtual", "--serial", "SN1")
    STUDY = ("coverage", "--board", BOARD, "--defects", "R3.x10", "--boards", "1", "--good", "1", "--marginal", "0")
    COLOUR = r"\x1b\[[0-9;]+m"

    def on_terminal(self, arguments, **environment):
        self.environment.pop("NO_COLOR", None)
        ours, theirs = pty.openpty()
        with subprocess.Popen([STATION, *arguments], stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs,
                              env={**self.environment, "TERM": "xterm", **environment}), open(ours, "rb", 0) as screen:
            os.close(theirs)
            shown = b""
            # The end of a terminal is an error to its reader.
            with contextlib.suppress(OSError):
                while part := screen.read(4096):
                    shown += part
        return shown.decode()

    def test_colour_is_only_for_a_terminal_that_wants_it(self):
        self.assertRegex(self.on_terminal(self.RUN), self.COLOUR + "PASS")
        plain = self.on_terminal(self.RUN, NO_COLOR="1")
        self.assertIn("PASS", plain)
        self.assertNotRegex(plain, self.COLOUR)

    def test_progress_is_only_for_a_terminal_that_can_erase_it(self):
        for arguments in self.RUN, self.STUDY:
            self.assertIn("\x1b[K", self.on_terminal(arguments))
            self.assertNotIn("\x1b", self.on_terminal(arguments, TERM="dumb"))
            self.assertNotIn("\x1b", self.station(*arguments).text)


class PartialRuns(StationTest):
    def test_leaving_a_step_out_is_partial(self):
        outcome = self.run_virtual("--skip", "ship")
        self.assert_status(outcome, 5)
        self.assertEqual(outcome.summary["verdict"], "PARTIAL")
        allowed = self.run_virtual("--skip", "ship", "--allow-partial")
        self.assert_status(allowed, 0)
        self.assertEqual(allowed.summary["verdict"], "PARTIAL")

    def test_failure_outranks_partial(self):
        self.assert_status(self.run_virtual("--only", "ship", "--allow-partial", "--defect", "ship.leak"), 1)

    def test_each_step_can_run_alone(self):
        steps = re.search(r"^steps = (.*)", (SOURCE / BOARD_FILE).read_text(), re.M).group(1).split(", ")
        for step in steps:
            with self.subTest(step):
                outcome = self.run_virtual("--only", step)
                self.assertIn(step, {row["step"] for row in outcome.rows.values()
                                     if row["verdict"] == ("INFO" if step == "contacts" else "PASS")})
                # A new board holds no calibration to verify.
                self.assertEqual(outcome.with_verdict("FAIL"), ["calibration.in_use"] if step == "accuracy" else [])

    def test_starter_bench_refuses_a_full_run_and_says_what_to_skip(self):
        refusal = self.run_virtual("--bench", "starter")
        self.assert_status(refusal, 2)
        self.assertIn("no current loop", refusal.text)
        self.assert_status(self.run_virtual("--bench", "starter", "--skip", refusal.text.split()[-1]), 5)

    def test_count_carries_through_the_serials_last_digits(self):
        runs = self.run_virtual("--only", "power_up", "--count", 3, serial="A7-99B").runs
        self.assertEqual([run["serial"] for run in runs], ["A7-99B", "A7-100B", "A7-101B"])


class BenchCheck(StationTest):
    def check(self, *options):
        return self.station("check", "--board", BOARD, "--virtual", *options)

    def test_check_identifies_instruments_and_gives_ratios(self):
        outcome = self.check()
        self.assert_status(outcome, 0)
        self.assertIn("Keysight Technologies,34465A", outcome.text)
        self.assertRegex(outcome.text, r"ok +cell_error\.16\.\* +\d+\.\d:1")

    def test_check_warns_of_a_limit_too_tight_for_the_bench(self):
        limits = self.edited(LIMITS_FILE, ("cell_error.16.*,-5,5", "cell_error.16.*,-1,1"))
        self.assertRegex(self.check("--limits", limits).text, r"warning +cell_error\.16\.\* .*below 4:1")

    def test_check_says_what_a_bench_cannot_do(self):
        outcome = self.check("--bench", "starter")
        self.assert_status(outcome, 5)
        self.assertRegex(outcome.text, r"cannot +scd .*no current loop")
        self.assertRegex(outcome.text, r"cannot +raw_accuracy .*64 V")

    def test_overdue_calibration_is_refused_before_any_output_goes_on(self):
        for section in ("model = 34465A\naddress =\n", "mohm = 1\ntolerance_pct = 0.1\n"):
            bench = self.edited(BENCH_FILE, (section + "calibration_due =", section + "calibration_due = 2020-01-31"))
            self.assert_status(self.check("--bench", bench), 3)
            outcome = self.run_virtual("--bench", bench)
            self.assert_status(outcome, 3)
            self.assertIn("2020-01-31", outcome.text)
            self.assertEqual(outcome.rows["power_up.awake"]["verdict"], "SKIPPED")


class OwnInstruments(StationTest):
    def test_load_from_a_data_file_runs_what_it_can_reach(self):
        bench = self.edited(BENCH_FILE, ("model = PLZ1004W", "model = DL3021"))
        self.assertIn("scd", self.run_virtual("--bench", bench).text)
        outcome = self.run_virtual("--bench", bench, "--skip", "scd", "--trace", sets=["ocd.current_a=12"])
        self.assert_status(outcome, 5)
        self.assertAlmostEqual(outcome.value("ocd.current"), 12, delta=0.36)
        self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_instrument_without_a_virtual_model_gets_a_stand_in(self):
        self.edited("drivers/instruments/DL3021.ini", name="mine.ini")
        outcome = self.run_virtual("--bench", self.edited(BENCH_FILE, ("model = PLZ1004W", "model = mine.ini")), "--trace")
        self.assert_status(outcome, 0)
        self.assertIn("PLZ1004W stands in for mine", outcome.text)
        self.assert_status(self.station("replay", outcome.trace), 0)
