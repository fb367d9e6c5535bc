"""bms-station flash and bms-station calibration."""

import hashlib
import sqlite3
from contextlib import closing

from tests.firmware_images.toolchain import IMAGES, MCU_OF, read_hex
from tests.flashing.case import FlashingTest
from tests.support.station import BOARD

END = ":00000001FF\n"
RESET_VECTOR = ":02FFFE00008081\n"
BAD_SHIP = ["ship.current_ua=500"]
BAD_TRIM = ["cell03.bow_mv=30"]


class Commands(FlashingTest):
    def setUp(self):
        super().setUp()
        self.out = self.new_out()

    def flash(self, *options, board=BOARD):
        return self.station("flash", "--board", board, "--out", self.out, *options)

    def flash_application(self, *options):
        return self.flash("--image", "application", "--serial", "SN0001", *options)

    def restore(self, *options, serial="SN0001"):
        return self.station("calibration", "--board", BOARD, "--virtual", "--out", self.out, "--restore", "--serial",
                            serial, *options)

    def stored(self, statement):
        with closing(sqlite3.connect(self.out / "results.sqlite")) as database, database:
            return database.execute(statement).fetchall()

    def test_every_shipped_image_loads_as_all_of_main_memory(self):
        for board, mcu in MCU_OF.items():
            for kind in ("testmode", "application"):
                image = read_hex(IMAGES / f"{board}-{kind}.hex")
                memory = bytes(image.get(at, 0xFF) for at in range(0xC000 if "g2553" in mcu else 0x8000, 0x10000))
                outcome = self.flash("--driver", "sim", "--image", kind, "--force", board=board)
                self.assert_says(outcome, 0, f"{board}-{kind}.hex sha256:{hashlib.sha256(memory).hexdigest()}")
                self.assertIn("SIMULATED", outcome.text)
                self.assertEqual("FORCED" in outcome.text, kind == "application")

    def test_other_thresholds_need_an_application_of_their_own_even_by_force(self):
        board = self.edited("fixtures/boards/tida-00449.ini", ("ov_mv = 4300", "ov_mv = 3650"))
        options = ["--driver", "sim", "--image", "application", "--force"]
        self.assert_says(self.flash(*options, board=board), 2, "built for another [protection] ov_mv")
        self.assert_status(self.flash("--driver", "sim", board=board), 0)
        board.write_text(f"{board.read_text()}[step.flash_application]\nimage = {IMAGES}/tida-00449-application.hex\n")
        self.assert_says(self.flash(*options, board=board), 2, "its protection.ov_mv is 4300, and not 3650")

    def test_a_missing_programmer_is_a_bench_error(self):
        self.assert_says(self.flash("--driver", "uif", "--device", self.scratch / "no-such-tty", board="tida-00449"), 3,
                         "no-such-tty")
        self.environment["PATH"] = str(self.scratch)
        self.assert_says(self.flash("--driver", "sim"), 3, "install mspdebug")

    def test_the_application_needs_a_pass_as_the_latest_run(self):
        self.assert_says(self.flash("--virtual", "--image", "application"), 2, "give its --serial")
        self.assert_says(self.flash_application("--virtual"), 2, "no simulated run of SN0001")
        self.run_virtual(out=self.out)
        self.assert_says(self.flash_application("--virtual"), 0, "Calibration unchanged: format=1 serial=SN0001")
        self.run_virtual("--only", "identity", out=self.out)
        self.assert_says(self.flash_application("--virtual"), 2, "is PARTIAL")
        self.run_virtual(out=self.out, sets=BAD_SHIP)
        self.assert_says(self.flash_application("--virtual"), 2, "is FAIL")

    def test_a_simulated_pass_does_not_count_for_a_real_board(self):
        self.run_virtual(out=self.out)
        real = ("--driver", "uif", "--device", self.scratch / "no-such-tty")
        self.assert_says(self.flash_application(*real), 2, "no real run of SN0001")
        self.stored("UPDATE runs SET simulated = 0")
        self.assert_says(self.flash_application(*real), 3, "programmer")
        self.assert_says(self.restore(), 2, "no simulated run")

    def test_an_image_of_ones_own_is_checked_before_anything_is_erased(self):
        board = self.board(more="\n[step.flash_testmode]\nimage = own.hex\n")
        for text, words in ((":02FF80005555D5\n" + RESET_VECTOR + END, "line 1: it writes 0xFF80, which holds the sig"),
                            (":0118000000E7\n" + RESET_VECTOR + END, "0x1800, outside the main memory"),
                            (":020000040001F9\n" + RESET_VECTOR + END, "0x1FFFE, outside the main memory"),
                            (":02FFFE00008082\n" + END, "checksum"),
                            ("S00600004844521B\n", "no record of Intel HEX"),
                            (RESET_VECTOR, "cut short"),
                            (RESET_VECTOR + END + RESET_VECTOR, "more after"),
                            (END, "no reset vector")):
            (self.scratch / "own.hex").write_text(text)
            self.assert_says(self.flash("--virtual", "--bench", self.bench(), board=board), 2, words)
            self.assertEqual(self.sessions(), [])
        (self.scratch / "own.hex").write_text(RESET_VECTOR + END)
        self.assert_says(self.flash("--virtual", board=board), 0, "own.hex")

    def test_a_new_board_shows_no_calibration(self):
        self.assert_says(self.station("calibration", "--board", BOARD, "--virtual"), 0, "Calibration: none")

    def test_the_record_of_the_latest_calibration_is_restored(self):
        self.run_virtual(out=self.out)
        self.run_virtual("--defect", "mcu.wrong-ov", "--skip", "identity", out=self.out, sets=["cell03.gain_pct=0.5"])
        written = self.stored("SELECT value FROM facts WHERE key = 'calibration.after' ORDER BY run")[-1][0]
        self.run_virtual("--only", "identity", out=self.out)
        outcome = self.restore()
        self.assert_says(outcome, 0, "Calibration: " + written)
        # -0.4975 %, within the U of a trim.
        self.assertRegex(outcome.text, r"cell 03 +gain +-0\.(4[5-9]|5[0-4])\d %")
        self.assertRegex(outcome.text, r"Written by run .* which is FAIL at firmware_ov.*; its latest .* PARTIAL")
        self.assert_says(self.restore(serial="SN0002"), 2, "no simulated run")

    def test_a_board_with_another_serials_record_is_shown_and_not_overwritten(self):
        other = ("--set", "firmware.trimmed=1")
        self.assert_says(self.station("calibration", "--board", BOARD, "--virtual", *other), 0, "serial=VIRTUAL")
        self.assert_says(self.station("calibration", "--board", BOARD, "--virtual", *other), 0, "verdict is unknown")
        self.run_virtual(out=self.out)
        self.assert_says(self.restore(*other), 2, "holds the record of VIRTUAL")

    def test_trims_that_failed_or_were_not_verified_are_not_restored(self):
        good = self.run_virtual(out=self.out).summary["run_id"]
        self.run_virtual(out=self.out, sets=BAD_TRIM)
        self.assert_says(self.restore(), 2, "failed its step")
        self.run_virtual("--only", "write_calibration", out=self.out)
        self.assert_says(self.restore(), 2, "did not write and verify")
        self.assert_says(self.restore("--run", good), 0, "Restored from run " + good)

    def test_a_stored_record_of_another_serial_or_a_damaged_one_is_not_restored(self):
        self.run_virtual(out=self.out)
        for old, new in (("serial=SN0001", "serial=SN0002"), ("serial=SN0002", "serial=SN0001x"),
                         ("SN0001x station=1 date=", "SN0001 station=1 date=x")):
            self.stored(f"UPDATE facts SET value = replace(value, '{old}', '{new}') WHERE key = 'calibration.after'")
            self.assert_says(self.restore(), 2, "holds no record of SN0001")
