"""The flash steps in a run, on the virtual bench and the real mspdebug's simulator."""

import json
import signal
import subprocess

from tests.flashing.case import FlashingTest
from tests.support.served import wait_for
from tests.support.station import STATION, Outcome

# The sessions of a run: look, load the test-mode image, look, load the application.
LOOK_AGAIN, LOAD_APPLICATION = 3, 4


class Steps(FlashingTest):
    def run_with(self, *options, mischief="", **more):
        return self.run_virtual("--bench", self.bench(mischief), *options, board=self.board(), **more)

    def test_a_good_board_gets_both_images_and_its_trace_replays_without_mspdebug(self):
        outcome = self.run_with("--trace", "--json", "run.json")
        self.assert_status(outcome, 0)
        self.assertEqual([outcome.value("flash.testmode"), outcome.value("flash.application"), self.loads()], [1, 1, 2])
        self.assertRegex(json.dumps(json.loads((self.scratch / "run.json").read_text())),
                         r"tida-010074-application\.hex sha256:[0-9a-f]{64}")
        self.assertEqual({session[2] for session in self.sessions()}, {"sim"})
        self.assertEqual({word for session in self.sessions() for word in session if "erase" in word}, {"erase"})
        self.assert_says(self.station("replay", outcome.trace), 0, "Every value and verdict is the same")
        self.assertEqual(len(self.sessions()), 4)

    def test_the_application_is_seen_from_outside_to_start_and_to_protect(self):
        for board in ("tida-010074", "tida-00449", "bq76925-6s"):
            for setting, failed in ((None, []), ("application.hangs=1", ["application.starts"]),
                                    ("application.uv_mv=2000", ["application.protects"])):
                with self.subTest(board=board, setting=setting):
                    outcome = self.run_virtual("--bench", self.bench(), "--seed", 3, board=self.board(shipped=board),
                                               sets=[setting] if setting else [])
                    self.assert_status(outcome, 1 if failed else 0)
                    self.assertEqual(outcome.with_verdict("FAIL"), failed)
                    self.assertIn("application.protects", outcome.rows)
                    self.assertIn(f"application {board}-application.hex sha256:", outcome.summary["firmware"])

    def test_an_application_that_waits_for_a_host_can_go_unchecked(self):
        board = self.board(more="[step.flash_application]\ncheck = no\n")
        outcome = self.run_virtual("--bench", self.bench(), board=board, sets=["application.hangs=1"])
        self.assertEqual((outcome.status, "application.starts" in outcome.rows), (0, False))

    def test_only_a_whole_pass_gets_the_application(self):
        for options, status in ((["--set", "ship.current_ua=500"], 1),
                                (["--set", "ship.current_ua=500", "--keep-going"], 1),
                                (["--skip", "balancing"], 5),
                                (["--skip", "balancing", "--allow-partial"], 0),
                                (["--only", "flash_testmode,flash_application"], 5),
                                (["--fault", "mute:meter@5", "--keep-going"], 3)):
            with self.subTest(options):
                outcome = self.run_with(*options)
                self.assert_status(outcome, status)
                self.assertEqual((outcome.rows["flash.application"]["verdict"], self.loads()), ("SKIPPED", 1))

    def test_a_missing_mspdebug_or_programmer_is_an_error_and_not_a_failure(self):
        unplugged = f"arguments[2:3] = ['-d', {str(self.scratch / 'no-such-tty')!r}, 'uif']"
        for bench, words in (({"program": self.scratch / "nothing"}, "install mspdebug"),
                             ({"mischief": unplugged}, "check the programmer"),
                             ({"mischief": "sys.exit(0)"}, "did not read"),
                             ({"mischief": "os.kill(os.getpid(), 9)"}, "it failed")):
            with self.subTest(words):
                outcome = self.run_virtual("--bench", self.bench(**bench), board=self.board())
                self.assert_says(outcome, 3, words)
                self.assertEqual((outcome.summary["verdict"], outcome.with_verdict("FAIL")), ("ERROR", []))
                self.assert_says(self.station("replay", outcome.trace), 3, "Every value and verdict is the same")

    def test_memory_that_does_not_hold_the_application_fails_the_board_which_is_erased(self):
        outcome = self.run_with(mischief=f"if session >= {LOAD_APPLICATION}: after('load_raw', 'mw 0xff00 00')")
        self.assert_says(outcome, 1, "mismatch at ff00")
        self.assertIn("mw 0xfffe ff ff", self.sessions()[-1])

    def test_one_bad_transfer_is_tried_again_and_two_unlike_ones_blame_the_bench(self):
        self.assert_status(self.run_with(mischief="if session == 2: after('load_raw', 'mw 0xff00 00')"), 0)
        self.assert_says(self.run_with(mischief="after('load_raw', f'mw 0xff0{session} 00')"), 3, "did not verify")

    def test_an_image_that_was_not_compared_does_not_pass(self):
        self.assert_says(self.run_with(mischief="arguments = [word for word in arguments if 'verify' not in word]"), 3,
                         "did not verify")

    def test_a_calibration_that_does_not_survive_is_found(self):
        outcome = self.run_with(mischief=f"if session == {LOAD_APPLICATION}: after('erase', 'mw 0x1800 ff')")
        self.assert_says(outcome, 3, "the application was erased again: loading changed the calibration's memory")

    def test_a_programmer_on_another_board_loads_nothing(self):
        outcome = self.run_with(mischief=f"if session == {LOOK_AGAIN}: after('mw', 'mw 0x1800 ff')")
        self.assert_says(outcome, 3, "not on the board that was tested")
        self.assertEqual(self.loads(), 1)

    def test_a_board_that_holds_another_serial_keeps_its_application(self):
        self.run_with(serial="OTHER")
        record = [word for word in self.sessions()[LOOK_AGAIN - 1] if word.startswith("mw ")]
        outcome = self.run_with(mischief=f"arguments[3:3] = {record!r}")
        self.assert_says(outcome, 3, "holds the serial OTHER")
        self.assertEqual(self.loads(), 0)

    def test_a_stop_ends_a_programmer_that_hangs(self):
        out = self.new_out()
        pid_file = self.scratch / "pid"
        bench = self.bench(f"os.symlink(f'/proc/{{os.getpid()}}', {str(pid_file)!r}); time.sleep(600)")
        with subprocess.Popen([STATION, "run", "--board", self.board(), "--bench", bench, "--virtual", "--serial", "SN1",
                               "--out", out], env=self.environment, stdout=subprocess.DEVNULL) as station:
            wait_for(pid_file.is_symlink, "mspdebug to start")
            station.send_signal(signal.SIGINT)
        outcome = Outcome(subprocess.CompletedProcess([], station.returncode, "", ""), out)
        self.assertEqual((outcome.status, outcome.summary["verdict"], pid_file.exists()), (4, "ABORTED", False))

    def test_a_board_with_other_thresholds_does_not_get_the_shipped_application(self):
        for old, new in (("ov_mv = 4200", "ov_mv = 4190"), ("charge_max_c = 55", "charge_max_c = 54"),
                         ("mohm = 2", "mohm = 1.9")):
            board = self.board()
            board.write_text(board.read_text().replace(old, new, 1))
            self.assert_says(self.run_virtual("--bench", self.bench(), board=board), 2, f"] {old.split()[0]}: its")
            self.assertEqual(self.sessions(), [])

    def test_the_steps_must_be_first_and_last(self):
        for first, last, words in (("flash_application, ", "", "needs a test before it"),
                                   ("", ", flash_testmode", "must be the first"),
                                   ("flash_testmode, flash_application, ", "", "must be the last")):
            self.assert_says(self.run_virtual(board=self.board(first, last)), 2, words)

    def test_a_real_bench_needs_a_real_programmer(self):
        for bench, words in (("line", "has no [programmer]"), (self.bench(driver="sim"), "unprogrammed")):
            self.assert_says(self.station("run", "--board", self.board(), "--bench", bench, "--serial", "SN1"), 2, words)
